"""Folders import one way."""

import ast
from graphlib import TopologicalSorter

from support import ROOT

LAYERS = ["knowledge", "engine", "repl"]
ENGINE = "audio parsing search events prosody acoustics reader understanding dialogue domains session training".split()
"""Each may import only those before it."""


def imports():
    """Pairs of an importing module and an imported name, as lists of names below `saywhat`. Late imports count."""
    for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{path} has a relative import"
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for package, *names in ((prefix + alias.name).split(".") for alias in node.names):
                    if package == "saywhat" and names[0] in LAYERS:
                        yield list(path.relative_to(ROOT).with_suffix("").parts), names


def backward(order, depth, pairs):
    return [(a, b) for a, b in pairs if order.index(b[depth]) > order.index(a[depth])]


def test_the_layers_import_downwards():
    assert not backward(LAYERS, 0, imports())


def test_the_engine_imports_in_the_order_of_the_path():
    inside = [(a, b) for a, b in imports() if a[0] == b[0] == "engine" and a[1] != "__init__"]
    assert len(inside) > 100
    assert not backward([*ENGINE, "Session"], 1, inside)


def test_no_folders_of_knowledge_or_files_of_repl_import_each_other():
    graph = TopologicalSorter()
    for a, b in imports():
        if a[0] == b[0] != "engine" and a[1] != b[1]:
            graph.add(tuple(a[:2]), tuple(b[:2]))
    order = list(graph.static_order())  # It raises CycleError, which names the circle.
    assert order.index(("knowledge", "errors")) < order.index(("knowledge", "data"))

"""Plain-text drawings of trees."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, TypeVar

Node = TypeVar("Node")
Words = tuple[str, ...]
_MARK = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|[()\[\],]""")


def branches(node: Node, below: Callable[[Node], Sequence[Node]], indent: str = "") -> Iterator[tuple[str, Node]]:
    """Every node under `node`, each with the guide lines that lead to it."""
    children = below(node)
    for place, child in enumerate(children, 1):
        last = place == len(children)
        yield indent + ("└ " if last else "├ "), child
        yield from branches(child, below, indent + ("  " if last else "│ "))


def constituents(spans: Sequence[tuple[Any, int, int]], length: int) -> Iterator[tuple[str, Any, int]]:
    """Each node's guide lines, its symbol and its first word. `spans` come outermost first. A word has no symbol."""

    def below(node: tuple[int, int, int]) -> list[tuple[int, int, int]]:
        number, start, end = node
        children = []
        while number < len(spans) and start < end:
            inner = [
                (-stop, n) for n, (_, begin, stop) in enumerate(spans) if n > number and begin == start and stop <= end
            ]
            stop, child = min(inner, default=(-start - 1, len(spans)))
            children.append((child, start, -stop))
            start = -stop
        return children

    for guide, (number, start, _) in branches((-1, 0, length), below):
        yield guide, spans[number][0] if number < len(spans) else None, start


def word_tree(sentences: Sequence[Words]) -> Iterator[tuple[str, Words]]:
    """Sentences with their common beginnings shared: each line's text, and the words from the root to its end."""

    def below(node: tuple[int, Words]) -> list[tuple[int, Words]]:
        start, groups = len(node[1]), dict[str, list[Words]]()
        for words in sentences:
            if words[:start] == node[1] and len(words) > start:
                groups.setdefault(words[start], []).append(words)
        shared = [
            next((i for i, column in enumerate(zip(*g)) if len(set(column)) > 1), min(map(len, g)))
            for g in groups.values()
        ]
        return [(start, group[0][:length]) for group, length in zip(groups.values(), shared)]

    root: tuple[int, Words] = (0, ())
    for guide, (start, words) in branches(root, below):
        yield guide + " ".join(words[start:]), words


def bracketed(text: str, width: int, indent: str = "", end: str = "") -> Iterator[str]:
    """An expression on one line if it fits, and otherwise with the parts of its first bracket indented below."""
    depth, cuts = 0, []
    for mark in _MARK.finditer(text) if len(indent + text + end) > width else ():
        depth += mark[0] in "(["
        cuts += [mark.end()] * (depth == 1 and mark[0] in "([,)]")
        if mark[0] in ")]" and not (depth := depth - 1):
            break
    if depth or len(cuts) < 2:
        yield indent + text + end
        return
    yield indent + text[: cuts[0]]
    for start, stop in pairwise(cuts):
        last = text[stop - 1 :] + end if stop == cuts[-1] else ","
        yield from bracketed(text[start : stop - 1].strip(), width, indent + "  ", last)

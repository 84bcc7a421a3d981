"""The query language as text, the way that the written questions are labelled."""

import re

from saywhat.engine.reader import words
from saywhat.engine.reader.terminals import KEYWORDS, Keyword, Pointer, Step, terminal_of
from saywhat.knowledge.data.catalog import Catalog, Field

TOKEN = re.compile(r'\[([^\]]*)\]|"([^"]*)"(?:\{([^}]*)\})?|@([^\s()]+)|([()]|[^\s()]+)')
_OF_A_TABLE = (Keyword.COUNT, Keyword.ALL, Keyword.ANY, Keyword.ROW)


class Mislabelled(ValueError):
    pass


def field_named(catalog: Catalog, name: str) -> Field:
    wanted = " ".join(name.lower().split())
    found = [field for field in catalog.fields if wanted in (field.name.lower(), repr(field).lower())]
    if len(found) != 1:
        raise Mislabelled(f"{'several columns' if found else 'no column'} [{name}]")
    return found[0]


def stretch(split: list[words.Word], text: str, said: str, taken: set[int]) -> tuple[int, int]:
    """Where the words stand in the question: for choice, at a place that no other value has."""
    places = []
    for found in re.finditer(f"(?=({re.escape(said)}))", text, re.I):
        inside = [n for n, word in enumerate(split) if word.end > found.start(1) and word.start < found.end(1)]
        if inside:
            is_cut = split[inside[0]].start < found.start(1) or split[inside[-1]].end > found.end(1)
            places.append((is_cut, inside[0] in taken, inside[0], inside[-1]))
    if not places:
        raise Mislabelled(f'"{said}" is not in the question')
    return min(places)[2:]


def _in_order(tokens: list[re.Match[str]]) -> list[re.Match[str]]:
    """A label may have its order before its conditions."""
    depth, order = 0, None
    for place, token in enumerate(tokens):
        depth += (token[0] == "(") - (token[0] == ")")
        if not depth and token[0] in ("top", "bottom", "sort", "sortdown", "union", "intersect", "except"):
            order = place if token[0].startswith(("top", "bottom", "sort")) else None
        elif not depth and token[0] in ("where", "having") and order is not None:
            return tokens[:order] + tokens[place:] + tokens[order:place]
    return tokens


def steps(label: str, text: str, catalog: Catalog) -> list[Step]:
    split, taken, found = words.split(text), set[int](), []
    tokens = _in_order(list(TOKEN.finditer(label)))
    for token, following in zip(tokens, [*tokens[1:], None]):
        column, said, _, table, keyword = token.groups()
        if column is not None:
            found.append(Step(terminal_of(field := field_named(catalog, column)), field))
        elif said is not None:
            first, last = stretch(split, text, said, taken)
            taken.add(first)
            found += [Step(Pointer.FROM, first), Step(Pointer.TO, last)]
        elif table:
            if not (relation := next((each for each in catalog.relations if each.name.lower() == table.lower()), None)):
                raise Mislabelled(f"no table @{table}")
            found.append(Step(Pointer.TABLE, relation))
        elif keyword in KEYWORDS:
            found.append(Step(Keyword(keyword)))
            if keyword in _OF_A_TABLE and not (
                following and (following[4] or (following[0] == "(" and keyword == Keyword.COUNT))
            ):
                if len(catalog.relations) > 1:
                    raise Mislabelled(f"{keyword} needs its @table")
                found.append(Step(Pointer.TABLE, catalog.relations[0]))
        else:
            raise Mislabelled(f"unknown keyword {keyword}")
    return found

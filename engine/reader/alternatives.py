"""What else some words of a question might stand for, drawn from the data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from rapidfuzz import fuzz, process

from saywhat.engine.reader import coverage, words
from saywhat.engine.reader.language import Stretch
from saywhat.engine.reader.links import Link
from saywhat.engine.reader.reader import Interpretation
from saywhat.engine.reader.usage import is_guessed, stretches
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree

MOST, ALIKE = 4, 60
"""How many are given, and rapidfuzz's ratio from which a spelling is worth offering."""
FEW = 5
"""A column with no more values has them all offered."""


def values(found: Interpretation, field: Field, said: str) -> list[str]:
    """The column's values that are nearest to the words, in meaning or in spelling."""
    held = found.linked.values[found.linked.place(field) or 0]
    near = [value for each in held.find(said) if len(each.values) == 1 and each.quality > 0.01 for value in each.values]
    spelled = process.extract(
        said, held.values, scorer=fuzz.WRatio, processor=str.lower, score_cutoff=ALIKE, limit=MOST
    )
    every = list(held.values) if len(held.values) <= FEW else []
    return list(dict.fromkeys([*near, *(value for value, _, _ in spelled), *every]))[: max(MOST, len(every))]


def senses(found: Interpretation, start: int, end: int) -> list[tuple[Field, str]]:
    """The columns whose names or values are likest the words, each with the words that would say it."""
    linked, links = found.linked, found.linked.links[start:end]
    by_name, by_value = (
        links[:, :, [Link.LIKE_NAME, Link.LIKE_NAME_IN_CONTEXT]].max((0, 2)),
        links[:, :, Link.LIKE_VALUE].max(0),
    )
    is_free = linked.links[:, :, Link.WHOLE_NAME].max(0) == 0
    scores, named = (np.maximum(by_name, by_value) + 0.3 * found.tags.used) * is_free, []
    for place in np.argsort(-scores, kind="stable").tolist():
        if isinstance(field := linked.entries[place].part, Field) and is_free[place]:
            listed = values(found, field, linked.said(start, end - 1)) if by_value[place] > by_name[place] else []
            named.append((field, [*listed, linked.entries[place].label][0]))
        if len(named) == MOST:
            break
    return named


def guessed(found: Interpretation) -> list[int]:
    """The new words, if they are in a row and are all that names one of the query's columns."""
    parts = found.account.parts
    new = [n for n, is_new in enumerate(coverage.is_new(found.linked)) if is_new and n not in found.account.values]
    if not new or not isinstance(field := parts[new[0]], Field):
        return []
    return new if new == [n for n, part in enumerate(parts) if part is field] == [*range(*coverage.run_at(new))] else []


def guessed_value(found: Interpretation) -> tuple[Stretch, Field, str] | None:
    """Words that the query takes for one value of a column by their meaning alone, with that column and value."""
    parts = [part for part in tree.walk(found.statement, nested=True) if isinstance(part, tree.Comparison)]
    for first, last, field in stretches(found.steps):
        held = [part.right.value for part in parts if part.left is field and isinstance(part.right, tree.Literal)]
        if field and len(held) == 1 and is_guessed(found.linked, first, last, field):
            return Stretch(first, last), field, held[0]
    return None


def contested(rivals: Sequence[Interpretation | None]) -> tuple[int, int, list[Field | str | None]] | None:
    """The words that the first two readings take for different columns or values, if they differ in nothing else. For
    each reading, it gives the column or value, or None if it differs otherwise."""
    if len(rivals) < 2 or not (best := rivals[0]):
        return None
    changes = [_change(best.statement, rival.statement) if rival else None for rival in rivals[1:]]
    if not (change := changes[0]):
        return None
    if isinstance(old := change[0], Field):
        free = [
            n
            for n, word in enumerate(best.linked.words)
            if word.text not in words.PLACES and n not in best.account.values
        ]
        new = [n for n in free if coverage.is_new(best.linked)[n]]
        own = [] if new else [n for n in free if best.account.parts[n] is old]
        places = [n for n in new if best.account.parts[n] is old] or own
        places = places or [n for n in new if best.account.parts[n] is None]
    else:
        compared = [
            part.left
            for part in tree.walk(best.statement, nested=True)
            if getattr(part, "right", None) == tree.Literal(old)
        ]
        places = [n for n in sorted(best.account.values) if best.account.parts[n] in compared]
    if not places or places != list(range(*(run := coverage.run_at(places)))):
        return None
    return *run, [old, *(each[1] if each and each[0] == old else None for each in changes)]


def _change(one: tree.Statement, other: tree.Statement) -> tuple[Field | str, Field | str] | None:
    """The one column, or text value, that has only to be replaced to make the other statement."""
    own, others = (
        [part for part in tree.walk(each, nested=True) if isinstance(part, Field | tree.Literal)]
        for each in (one, other)
    )
    pairs = {(old, new) for old, new in zip(own, others) if old != new}
    if len(pairs) != 1:
        return None
    ((old, new),) = pairs
    if tree.transform(one, lambda part: new if part == old else part) != other:
        return None
    sides: list[Any] = [getattr(part, "value", part) for part in (old, new)]
    return (sides[0], sides[1]) if all(isinstance(side, Field | str) for side in sides) else None

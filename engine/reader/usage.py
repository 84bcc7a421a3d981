"""How the words of a question lie beside the columns, tables and values that one query has."""

import numpy as np

from saywhat.engine.reader import routes, words
from saywhat.engine.reader.links import Link, Linked
from saywhat.engine.reader.terminals import Keyword, Pointer, Step
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree

KINDRED, SYNONYM = 0.3, 0.6
"""Similarities: below the first a word has nothing to do with a name, and from the second it may stand for it."""
SERIALS = ("id", "no", "number", "ref")


class Usage:
    def __init__(self, steps: tuple[Step, ...], statement: tree.Statement, linked: Linked) -> None:
        """`statement` is the whole query, which for a follow-up has more than the steps."""
        self.steps, self.statement, self.linked = steps, statement, linked
        self.said, self.keywords = [word.text for word in linked.words], {step.terminal for step in steps}
        written, inside = {step.value for step in steps}, {*tree.walk(statement, nested=True)}
        self.fields = [part for part in inside if isinstance(part, Field)]
        inside |= {field.relation for field in self.fields}
        passed = routes.passed(linked.index.catalog, statement) - written
        passed -= {part.relation for part in written if isinstance(part, Field)}
        self.is_passed = np.array([entry.part in passed for entry in linked.entries])
        """Whether it is only on the way from one of the query's tables to another."""
        self.pointed = np.array([entry.part in written for entry in linked.entries])
        self.used = self.pointed | self.is_passed | [entry.part in inside for entry in linked.entries]
        self.is_table = np.array([entry.part is entry.relation for entry in linked.entries])
        self.spans = stretches(steps)
        self.valued = {place: field for first, last, field in self.spans for place in range(first, last + 1)}
        spelled = linked.links[:, :, [Link.NAME_WORD, Link.WHOLE_NAME, Link.NEAR_NAME_WORD]].max(2)
        alike = linked.links[:, :, [Link.LIKE_NAME, Link.LIKE_NAME_WORD]].max(2)
        self.likeness = np.maximum.reduce([spelled, alike, SYNONYM * linked.ordinary])
        """[words, entries]."""
        numbers_rows = [entry.relation in inside and entry.names[0][-1] in SERIALS for entry in linked.entries]
        self.named = (spelled * (self.used | self.is_table)).any(1) | _is_plural_of(linked, numbers_rows)
        self.nearest = (self.likeness * self.used).max(1)
        self.content = np.array([word not in words.PLACES and word not in words.HARMLESS for word in self.said])


def _is_plural_of(linked: Linked, serials: list[bool]) -> np.ndarray:
    """For each word, whether it names the rows as "orders" does beside a column Order ID."""
    is_spelled = linked.links[:, serials, Link.NAME_WORD].max(1, initial=0) > 0
    return is_spelled & [word.text.endswith("s") and word.text[:-1] not in SERIALS for word in linked.words]


def stretches(steps: tuple[Step, ...]) -> list[tuple[int, int, Field | None]]:
    """Each value's first and last word, and the column that it is compared with."""
    found, field = [], None
    for step, following in zip(steps, steps[1:]):
        if isinstance(step.value, Field):
            field = step.value
        elif step.terminal in (Keyword.TOP, Keyword.BOTTOM, Keyword.COUNT):
            field = None
        elif step.terminal is Pointer.FROM:
            found.append((step.value, following.value, field))
    return found


def unvalued(steps: tuple[Step, ...], linked: Linked) -> list[str]:
    """The words that are no part of a value."""
    valued = {place for first, last, _ in stretches(steps) for place in range(first, last + 1)}
    return [word.text for place, word in enumerate(linked.words) if place not in valued]


def is_guessed(linked: Linked, first: int, last: int, field: Field | None) -> bool:
    """Whether the words stand for a text value though they spell none of the column's, even in part or amiss."""
    spelling = [Link.WHOLE_VALUE, Link.VALUE_WORD, Link.NEAR_VALUE]
    links = linked.links[first : last + 1, linked.place(field) or 0]
    return field is not None and field.kind == "text" and not links[:, spelling].any()


def unlikeness(similarity: np.ndarray) -> float:
    """The sum, from 0 for a synonym to 1 for a word that has nothing to do with the name."""
    return float(np.clip((SYNONYM - similarity) / (SYNONYM - KINDRED), 0, 1).sum())

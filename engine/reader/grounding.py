"""Give a sketch of a query its values: from stretches of the question to numbers, periods and cells of the data."""

import math
from dataclasses import replace
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from saywhat.engine.reader import numerals
from saywhat.engine.reader.choices import RIVALS, Choice, Chooser
from saywhat.engine.reader.language import Contrast, Stated, Stretch
from saywhat.engine.reader.links import Linked
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.edits import Edit
from saywhat.knowledge.queries.tree import Aggregate, Among, Comparison, Condition, Literal, Logic

RIVAL_SHARE = 0.1
"""A rival is tried if its quality is at least this share of the best choice's."""


class Grounded(NamedTuple):
    meaning: Any
    quality: float
    absent: dict[Stretch, Field]


def grounded(sketch: Any, grounder: "Grounder") -> list[Grounded]:
    """The best values first, and then with a rival for one of them."""
    choices = {part: grounder.choices(part) for part in tree.walk(sketch, nested=True) if isinstance(part, Stated)}
    if not all(choices.values()):
        return []
    best = {part: each[0] for part, each in choices.items()}
    rivals = [
        best | {part: c}
        for part, each in choices.items()
        for c in each[1:RIVALS]
        if c.quality > RIVAL_SHARE * each[0].quality
    ]
    found = []
    for chosen in (best, *rivals):
        try:
            meaning = tree.transform(_with_conditions(sketch, chosen), grounder.completed)
        except LookupError:
            continue
        absent = {c.absent: tree.fields_of(part)[0] for part, c in chosen.items() if c.absent}
        found.append(Grounded(meaning, math.prod(c.quality for c in chosen.values()), absent))
    return found


def _with_conditions(sketch: Any, chosen: dict[Stated, Choice]) -> Any:
    return tree.transform(sketch, lambda part: chosen[part].condition if isinstance(part, Stated) else part)


class Grounder:
    def __init__(self, linked: Linked, today: date) -> None:
        self.linked, self.choices = linked, cache(Chooser(linked, today).choices)

    def _said(self, stretch: Stretch) -> str:
        return self.linked.said(stretch.first, stretch.last)

    def completed(self, part: Any) -> Any:
        """Whatever else waits for a value. Raises LookupError if the words do not give one."""
        if isinstance(part, tree.Order) and isinstance(part.count, Stretch):
            said = self._said(part.count)
            count = numerals.quantity(said) or (numerals.Quantity(5) if said.lower() in ("few", "several") else None)
            if not count or not isinstance(count.value, int) or not 0 < count.value < 10**9:
                raise LookupError
            return (
                replace(part, count=1, skip=count.value - 1) if count.is_ordinal else replace(part, count=count.value)
            )
        if isinstance(part, tree.Arithmetic) and isinstance(part.right, Stretch):
            if not (factor := numerals.quantity(self._said(part.right))):
                raise LookupError
            return replace(
                part, right=Literal(factor.value / 100 if factor.unit == numerals.UNITS["%"] else factor.value)
            )
        if isinstance(part, tree.Query) and any(isinstance(item, Contrast) for item in part.select):
            return _contrasted(part)
        if isinstance(part, Edit) and any(isinstance(item, Contrast) for item in (*part.select, *part.also)):
            raise LookupError
        return part


def _contrasted(query: tree.Query) -> tree.Query:
    """The condition with two values gives one to each side of the difference."""
    for condition in query.where:
        sides = condition.conditions if isinstance(condition, Logic) and condition.operator == "or" else ()
        sides = (
            tuple(Comparison("=", condition.left, v) for v in condition.values)
            if isinstance(condition, Among)
            else sides
        )
        if len(sides) == 2:
            break
    else:
        raise LookupError

    def held(measure: Any, side: Condition) -> Any:
        def narrowed(part: Any) -> Any:
            return (
                replace(part, where=tree.conjunction((*filter(None, [part.where]), side)))
                if isinstance(part, Aggregate)
                else part
            )

        return tree.transform(measure, narrowed)

    def contrasted(item: Any) -> Any:
        if not isinstance(item, Contrast):
            return item
        first, second = (held(item.measure, side) for side in sides)
        return (
            tree.Arithmetic("apart", first, second) if item.operator == "diff" else tree.Arithmetic("-", second, first)
        )

    return replace(
        query, select=tuple(map(contrasted, query.select)), where=tuple(c for c in query.where if c is not condition)
    )

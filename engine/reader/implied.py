"""Put into a query what its question leaves unsaid: the sign of an amount, either side of a match, and a unit."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from saywhat.engine.reader import ledgers, numerals, sides
from saywhat.engine.reader.links import Linked
from saywhat.engine.reader.terminals import Step
from saywhat.engine.reader.usage import unvalued
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import edits, tree
from saywhat.knowledge.queries.tree import Statement


def whole(statement: Statement, steps: tuple[Step, ...], linked: Linked) -> Statement:
    """A word that is a value, as a category Income is, gives no sign."""
    said = unvalued(steps, linked)
    for entry in linked.entries:
        if isinstance(entry.part, Field) and (entry.is_signed or entry.direction):
            statement = (ledgers.signed if entry.is_signed else ledgers.with_direction)(statement, entry.part, said)
    return _in_unit(sides.on_either(statement, sides.opposites(linked)), said, linked)


def edited(edit: edits.Edit, last: Statement, steps: tuple[Step, ...], linked: Linked) -> Statement | None:
    for entry in linked.entries:
        if isinstance(entry.part, Field) and entry.is_signed:
            return ledgers.edited(edit, last, entry.part, unvalued(steps, linked))
    return edits.apply(edit, last)


def _asks_for_unit(before: str, word: str) -> bool:
    """ "How many days" counts them, and is not so many hours over 24."""
    if not (unit := numerals.UNITS.get(word)) or word == "min":
        return False
    is_counted = unit.measure == "time" and unit.size > numerals.UNITS["hour"].size
    return before == "in" or (before in ("many", "total", "average") and not is_counted)


def _in_unit(statement: Statement, said: list[str], linked: Linked) -> Statement:
    """ "How many miles" of a column of kilometres. Conditions and groups stay in the column's own unit."""
    pairs = pairwise(word.text for word in linked.words)
    units = [word for before, word in pairs if word in said and _asks_for_unit(before, word)]
    if len(units) != 1 or not isinstance(statement, tree.Query):
        return statement
    others: dict[Any, Field | None] = {entry.part: entry.converted(units[0]) for entry in linked.entries}
    is_grouped = statement.is_grouped

    def converted(item: Any) -> Any:
        if isinstance(item, tree.Aggregate) and item.function != "different":
            return replace(item, of=others.get(item.of) or item.of)
        return item if is_grouped else others.get(item) or item

    return replace(statement, select=tuple(map(converted, statement.select)))

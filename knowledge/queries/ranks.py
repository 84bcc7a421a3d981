"""Text is ranked in its own order where it has one, and never by the alphabet where that would mislead."""

import operator
from typing import Any

from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.tree import Unanswerable

MOST_VALUES = 1000
"""Each is named in the query."""
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def in_order(part: Any) -> list[str]:
    """A field's values, if they have an order of their own and all are known."""
    if not (isinstance(part, Field) and part.sort_key) or len(part.values) > MOST_VALUES or part.unlisted:
        return []
    places = {value: part.sort_key(value) or () for value in part.values}
    return sorted(places, key=places.__getitem__) if all(places.values()) else []


def passing(comparison: tree.Comparison) -> list[str] | None:
    """The values of such a field that are before or after a given one. None for any other comparison."""
    field, given = comparison.left, comparison.right
    if not (isinstance(field, Field) and field.sort_key and isinstance(given, tree.Literal)):
        return None
    if not (test := _TESTS.get(comparison.operator)):
        return None
    if not (edge := field.sort_key(str(given.value))):
        raise Unanswerable(f'"{given.value}" is not like the values of {field.name}, such as "{field.sample[0]}".')
    return [value for value in in_order(field) if test(field.sort_key(value) or (), edge)]


def check(statement: tree.Statement) -> None:
    for field in map(_ranked, tree.walk(statement, nested=True)):
        if isinstance(field, Field) and field.unordered:
            advice = "A vocabulary file can give it a type."
            raise Unanswerable(f"I cannot put {field.name} in order, as {field.unordered}. {advice}")
        if isinstance(field, Field) and field.sort_key and not in_order(field):
            raise Unanswerable(f"I cannot put {field.name} in order: it is text, with too many or too varied values.")


def _ranked(part: Any) -> Any:
    match part:
        case tree.Order():
            return part.key
        case tree.Aggregate(function="minimum" | "maximum"):
            return part.of
        case tree.Between() | tree.Comparison(operator="<" | "<=" | ">" | ">="):
            return part.left
    return None

"""Put conditions together in their simplest form."""

from dataclasses import replace
from typing import Any

from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.tree import Among, Comparison, Condition, Literal, Logic, Not


def equals(left: Any, values: list[Literal]) -> Condition:
    return Comparison("=", left, values[0]) if len(values) == 1 else Among(left, tuple(values))


def either(conditions: list[Condition]) -> Condition:
    """Values of one thing are listed together."""
    listed = list(filter(None, map(_listing, conditions)))
    if len(listed) == len(conditions) and len({each.left for each in listed}) == 1:
        return equals(listed[0].left, list(dict.fromkeys(value for each in listed for value in each.values)))
    return conditions[0] if len(conditions) == 1 else Logic("or", tuple(conditions))


def _listing(condition: Condition) -> Among | None:
    match condition:
        case Comparison(operator="=", right=Literal() as value):
            return Among(condition.left, (value,))
    return condition if isinstance(condition, Among) else None


def negated(condition: Condition) -> Condition:
    match condition:
        case tree.Flagged():
            return replace(condition, truth=not condition.truth)
        case Comparison(operator="="):
            return replace(condition, operator="<>")
    return Not(condition)

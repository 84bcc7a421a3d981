"""A table of matches has a team in either of two columns. A question that says neither "home" nor "away" means both."""

from dataclasses import replace
from typing import Any

from saywhat.engine.reader.links import Linked
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.tree import Comparison, Literal, Logic, Statement

_AWAY = ("away", "visitor", "visiting")
_SAYING = frozenset((*_AWAY, "home", "host", "hosts", "hosted", "visitors", "visit", "visited", "road"))


def opposites(linked: Linked) -> dict[Field, Field]:
    """Each column of one side, with that of the other. There are none if the question says which it means."""
    named = {(entry.relation, entry.names[0]): entry.part for entry in linked.entries if isinstance(entry.part, Field)}
    pairs = [
        (field, other)
        for (relation, name), field in named.items()
        if "home" in name and _SAYING.isdisjoint(word.text for word in linked.words)
        for away in _AWAY
        if (other := named.get((relation, tuple(away if word == "home" else word for word in name))))
    ]
    return dict(pairs) | {other: field for field, other in pairs}


def on_either(statement: Statement, others: dict[Field, Field]) -> Statement:
    """Only where the sides come in through conditions alone: the goals of one side are not a team's goals."""
    parts = list(tree.walk(statement, nested=True))
    named = [part for part in parts if _names_a_side(part, others)]
    if not named or len(named) < sum(part in others for part in parts if isinstance(part, Field)):
        return statement

    def either(part: Any) -> Any:
        return Logic("or", (part, replace(part, left=others[part.left]))) if part in named else part

    return tree.transform(statement, either)


def is_one_sided(statement: Statement, others: dict[Field, Field]) -> bool:
    used = {*tree.fields_of(statement, nested=True)}
    return any(field in used and other not in used for field, other in others.items())


def _names_a_side(part: Any, others: dict[Field, Field]) -> bool:
    is_equal = isinstance(part, Comparison) and part.operator == "=" and isinstance(part.right, Literal)
    return is_equal and part.left in others and part.left.kind == "text"

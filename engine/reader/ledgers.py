"""In a bank statement, money that goes out is negative. People leave the sign unsaid: their biggest expense is its
lowest amount."""

from dataclasses import replace
from typing import Any

from saywhat.knowledge.data import english
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.tree import Aggregate, Between, Comparison, Literal, Logic, Query, Statement

OUTGOING = frozenset(
    "spend spends spent spending expense expenses expensive outgoings purchase purchases pay paid cost costs".split()
)
INCOMING = frozenset("income earn earned earnings received deposit deposits".split())
NAMES = ("spending", "spent", "expense", "income")
"""Further names of such a column."""
_AMOUNTS = frozenset(("amount", "amt", "value"))
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "<>": "<>"}
_OPPOSITE = {"minimum": "maximum", "maximum": "minimum"}


def is_signed(field: Field) -> bool:
    """Whether it is an amount that is more often negative than not."""
    if field.kind != "number" or _AMOUNTS.isdisjoint(english.plain_words(field.name).split()):
        return False
    return 2 * sum(isinstance(value, int | float) and value < 0 for value in field.sample) > len(field.sample)


def signed(statement: Statement, field: Field, said: set[str]) -> Statement:
    """With the sign that the words imply. A query that minds the sign itself stays as it is."""
    parts = list(tree.walk(statement, nested=True))
    bounds = [end for part in parts if _is_about(part, field) for end in _ends(part)]
    if any(isinstance(end, int | float) and end <= 0 for end in bounds):
        return statement
    is_out, is_in = not OUTGOING.isdisjoint(said), not INCOMING.isdisjoint(said)
    if is_out == is_in:
        return tree.transform(statement, lambda part: _by_size(part, field))
    if is_out:
        statement = tree.transform(statement, lambda part: _mirrored(part, field))
    sign = Comparison("<" if is_out else ">", field, Literal(0))
    return tree.transform(statement, lambda part: _narrowed(part, sign, field))


def _is_about(part: Any, field: Field) -> bool:
    """Whether it compares the amount, or a measure of it."""
    return isinstance(part, Comparison | Between) and tree.source_of(part.left) is field


def _ends(part: Comparison | Between) -> list[Any]:
    ends = (part.low, part.high) if isinstance(part, Between) else (part.right,)
    return [end.value for end in ends if isinstance(end, Literal)]


def _mirrored(part: Any, field: Field) -> Any:
    if _is_about(part, field):
        ends = [Literal(-end) for end in _ends(part)]
        if isinstance(part, Between):
            return Between(part.left, *reversed(ends))
        return Comparison(_MIRRORED[part.operator], part.left, ends[0] if ends else part.right)
    if isinstance(part, tree.Order) and tree.source_of(part.key) is field:
        return replace(part, descending=not part.descending)
    if isinstance(part, Aggregate) and part.of is field:
        return replace(part, function=_OPPOSITE.get(part.function, part.function))
    return part


def _by_size(part: Any, field: Field) -> Any:
    """A transaction over 100 may have gone either way."""
    if not (_is_about(part, field) and part.left is field and _ends(part)):
        return part
    if getattr(part, "operator", "") in ("<", "<="):
        return Logic("and", (_mirrored(part, field), part))
    return part if getattr(part, "operator", "") == "<>" else Logic("or", (part, _mirrored(part, field)))


def _narrowed(part: Any, sign: Comparison, field: Field) -> Any:
    if not isinstance(part, Query) or field.relation not in tree.relations_of(part.outputs):
        return part
    signs = [getattr(each, "operator", sign.operator)[0] for each in part.where if _is_about(each, field)]
    return part if sign.operator in signs else replace(part, where=(*part.where, sign))

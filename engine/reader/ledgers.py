"""In a bank statement, money that goes out is negative. People leave the sign unsaid: their biggest expense is its
lowest amount. Other statements have a column for each way that money goes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeGuard

from saywhat.knowledge.data import english
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import edits, tree
from saywhat.knowledge.queries.tree import Aggregate, Between, Comparison, Literal, Logic, Query, Statement

_OUTGOING = re.compile(
    r"\b(spen[dt]\w*|expenses?|expensive|outgoings|purchases?|pay(?! me| us)|(?<!g[eo]t )paid(?! in| me| us)"
    r"|costs?|withdrawals?|payments?|(went|go|gone) out)\b"
)
_INCOMING = re.compile(
    r"\b(income|earn\w*|receive[ds]?|deposits?|refunds?|(c[ao]me|paid) in|g[eo]t (back|paid)|pa(y|id) (me|us))\b"
)
_NAMES = {
    -1: ("spending", "spent", "expense", "went out"),
    0: (),
    1: ("income", "earned", "received", "deposit", "came in", "got back"),
}
_DEBIT = re.compile(r"\b(debits?|withdrawals?|(paid|money) out)\b")
_CREDIT = re.compile(r"\b(credits?|deposits?|(paid|money) in)\b")
_AMOUNTS = frozenset(("amount", "amt", "value"))
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "<>": "<>"}
_OPPOSITE = {"minimum": "maximum", "maximum": "minimum"}


def is_signed(field: Field) -> bool:
    """Whether it is an amount that is more often negative than not."""
    if field.kind != "number" or _AMOUNTS.isdisjoint(english.plain_words(field.name).split()):
        return False
    return 2 * sum(isinstance(value, int | float) and value < 0 for value in field.sample) > len(field.sample)


def direction(field: Field) -> int:
    """-1 for the column of money out and 1 for that of money in, where a statement has the two. Else 0."""
    for own, other, sign in ((_DEBIT, _CREDIT, -1), (_CREDIT, _DEBIT, 1)):
        if _is_named(field, own) and any(_is_named(each, other) for each in field.relation.fields):
            return sign
    return 0


def said_direction(said: Sequence[str]) -> int:
    """The same, of a question's words."""
    return bool(_INCOMING.search(text := " ".join(said))) - bool(_OUTGOING.search(text))


def says_both(said: Sequence[str]) -> bool:
    return all(each.search(" ".join(said)) for each in (_INCOMING, _OUTGOING))


def other_names(field: Field) -> tuple[str, ...]:
    return (*_NAMES[-1], "income") if is_signed(field) else _NAMES[direction(field)]


def with_direction(statement: Statement, field: Field, said: Sequence[str]) -> Statement:
    """ "How many deposits" is of the rows that have something in the column of money in."""
    if direction(field) != said_direction(said) or any(map(direction, tree.fields_of(statement, nested=True))):
        return statement
    is_blank_otherwise = field.profile.missing and field.profile.low
    held = tree.Not(tree.Missing(field)) if is_blank_otherwise else Comparison(">", field, Literal(0))
    return tree.transform(statement, lambda part: _narrowed(part, held, field))


def _is_named(field: Field, pattern: re.Pattern[str]) -> bool:
    return field.kind == "number" and bool(pattern.search(english.plain_words(field.name)))


def signed(statement: Statement, field: Field, said: Sequence[str]) -> Statement:
    """With the sign that the words imply. A query that minds the sign itself stays as it is."""
    if _minds_sign(statement, field):
        return statement
    if not (way := said_direction(said)):
        return tree.transform(statement, lambda part: _by_size(part, field))
    if way < 0:
        statement = tree.transform(statement, lambda part: _mirrored(part, field))
    sign = Comparison("<" if way < 0 else ">", field, Literal(0))
    return tree.transform(statement, lambda part: _narrowed(part, sign, field))


def edited(edit: edits.Edit, last: Statement, field: Field, said: Sequence[str]) -> Statement | None:
    """After a question about spending, "the top 3" are still the lowest amounts."""
    is_out = any(_is_about(each, field) and max(_ends(each), default=1) <= 0 for each in tree.leading(last).where)
    if not is_out or _minds_sign(edit, field):
        return edits.apply(edit, last)
    mirrored = partial(tree.transform, change=partial(_mirrored, field=field))
    changed = edits.apply(edit, mirrored(last))
    return mirrored(changed) if changed and said_direction(said) <= 0 else changed


def _minds_sign(whole: Any, field: Field) -> bool:
    ends = [end for part in tree.walk(whole, nested=True) if _is_about(part, field) for end in _ends(part)]
    return any(isinstance(end, int | float) and end <= 0 for end in ends)


def _is_about(part: Any, field: Field) -> TypeGuard[Comparison | Between]:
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


def _narrowed(part: Any, sign: tree.Condition, field: Field) -> Any:
    """A bound on the amount, once it has been given the sign, says all that is needed."""
    if not isinstance(part, Query) or field.relation not in tree.relations_of(part.outputs):
        return part
    signs = {getattr(each, "operator", "<>")[0] for each in part.where if _is_about(each, field)}
    is_bounded = getattr(sign, "operator", "") in signs or any(
        isinstance(each, Between) and each.left is field for each in part.where
    )
    return part if is_bounded else replace(part, where=(*part.where, sign))

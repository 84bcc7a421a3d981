"""Shapes of query that are often a misreading, as features."""

from saywhat.engine.reader import words
from saywhat.engine.reader.links import Link, Linked
from saywhat.engine.reader.terminals import Keyword, spelled_as
from saywhat.engine.reader.usage import Usage
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import sql, tree

WIDE = 4
"""Columns. A query that selects more has seldom picked them."""
GROUP_ROWS = 5
"""A column with more rows than this for each value groups them, and does not name them."""
_TYPICAL = ("average", "median")
_HALF_NAMES = frozenset("firstname lastname fname lname givenname familyname forename surname".split())
_NAME_WORDS = _HALF_NAMES | {"first", "last", "given", "family", "surnames", "forenames"}
_CLAUSES = spelled_as("by each with via where having top bottom sort sortdown union intersect except ( edit")


def features(usage: Usage) -> dict[str, bool]:
    statement = usage.statement
    parts = list(tree.walk(statement, nested=True))
    query = tree.leading(statement)
    fixed = [each.left for each in query.where if isinstance(each, tree.Comparison) and each.operator == "="]
    aggregates = [part for part in parts if isinstance(part, tree.Aggregate)]
    ordered: list[object] = [part.key for part in parts if isinstance(part, tree.Order) and part.count]
    ordered += [part.of for part in aggregates if part.function in ("minimum", "maximum")]
    ordered += [part.left for part in parts if tree.is_range(part)]
    kinds: list[object] = [key for part in parts if isinstance(part, tree.Query) for key in part.groups]
    kinds = [key for key in kinds if not _follows_by(usage, key)]
    kinds += [part.of for part in aggregates if part.function == "different"]
    amounts: list[object] = [part.of for part in aggregates if part.function in ("sum", "average")]
    amounts += [side for part in parts if isinstance(part, tree.Arithmetic) for side in (part.left, part.right)]
    return {
        "text_order": any(getattr(each, "kind", "") in ("text", "code", "note") for each in ordered),
        "amount_as_kind": any(isinstance(f, Field) and f.kind == "number" and not f.profile.whole for f in kinds),
        "key_as_amount": any(_is_key(each, usage.linked) for each in amounts),
        "negated_key": any(_is_negated_key(part, usage.linked) for part in parts),
        "echo": all(item in fixed or _is_listed(usage, item, query) for item in query.select),
        "text_for_amount": usage.said[0] in ("how", "count")
        and all(getattr(item, "kind", "") == "text" or _is_key(item, usage.linked) for item in query.select)
        and statement is query,
        "fixed_group": any(key in fixed for key in query.groups),
        "by_position": any(isinstance(part, tree.Position) for part in parts),
        "whole_rows": len(query.select) > WIDE,
        "shows_key": _shows_key(statement, usage.linked),
        "unrelated_nesting": any(_is_unrelated(part, usage.linked) for part in parts),
        "idle_by": Keyword.BY in usage.keywords and not any(getattr(part, "is_grouped", False) for part in parts),
        "against_many": is_against_many(statement),
        "repeated": _is_repeated(usage),
        "half_name": _is_half_a_name(statement, usage.linked),
    }


def is_against_many(statement: tree.Statement) -> bool:
    """Whether it is a yes or no that compares rows with those of a whole group, as if the group had one value."""
    parts = tree.walk(statement, nested=True) if sql.is_verdict(statement) else ()
    ranges = [part for part in parts if isinstance(part, tree.Comparison) and part.operator not in ("=", "<>")]
    others = [part.right for part in ranges if isinstance(part.left, Field)]
    return any(_is_of_a_group(other) for other in others if isinstance(other, tree.Statement))


def _is_of_a_group(statement: tree.Statement) -> bool:
    query = tree.leading(statement)
    if not query.where or any(getattr(part, "function", "") in _TYPICAL for part in (statement, query.select[0])):
        return False
    return all(GROUP_ROWS * field.profile.distinct < field.profile.rows for field in tree.fields_of(query.where))


def _is_listed(usage: Usage, item: object, query: tree.Query) -> bool:
    """Whether the question gives the column's values, and does not ask which of them."""
    is_choice = query.order or query.having or not {"which", "who", "what"}.isdisjoint(usage.said)
    return not is_choice and any(isinstance(each, tree.Among) and each.left == item for each in query.where)


def _follows_by(usage: Usage, part: object) -> bool:
    named = usage.linked.links[1:, usage.linked.place(part) or 0, Link.WHOLE_NAME]
    return any(is_named and before == "by" for is_named, before in zip(named, usage.said))


def _is_key(part: object, linked: Linked) -> bool:
    return isinstance(part, Field) and (part in linked.index.referring or part.relation.key == (part,))


def _is_negated_key(part: object, linked: Linked) -> bool:
    """Whether it looks for the things that lack something among the rows that refer to them, and not in their table."""
    if isinstance(part, tree.Combination) and part.operator == "except":
        return tree.leading(part.left).select[0] in linked.index.referring
    within = part.condition if isinstance(part, tree.Not) else None
    return isinstance(within, tree.Within) and within.left[0] in linked.index.referring


def _is_unrelated(part: object, linked: Linked) -> bool:
    """Whether it compares a column with a query of another, which is neither joined to it nor of the same name."""
    if isinstance(part, tree.Within):
        one, other = tree.source_of(part.left[0]), tree.source_of(tree.leading(part.query).select[0])
    elif isinstance(part, tree.Comparison) and isinstance(part.right, tree.Statement):
        one, other = tree.source_of(part.left), tree.source_of(part.right)
    else:
        return False
    if not (one and other) or one.name.lower() == other.name.lower():
        return False
    keys = [
        {side, *(to[0] for start, to in linked.index.catalog.references if start[0] is side)} for side in (one, other)
    ]
    return keys[0].isdisjoint(keys[1])


def _is_repeated(usage: Usage) -> bool:
    """Whether it asks for one thing twice, or for the share of what all its rows are."""
    query, steps = tree.leading(usage.statement), usage.steps
    items = steps[: next((n for n, step in enumerate(steps) if step.terminal in _CLAUSES), len(steps))]
    written = sum(isinstance(step.value, Field) for step in items)
    is_twice = written > sum(isinstance(part, Field) for part in tree.walk(query.select))
    return is_twice or any(isinstance(item, tree.Share) and item.part.where in query.where for item in query.select)


def _shows_key(statement: tree.Statement, linked: Linked) -> bool:
    """Whether it gives the number of another table's row, which nobody asked for, in place of its name."""
    referring, said = linked.index.referring, {words.stem(word.text) for word in linked.words}
    keys = [item for item in tree.leading(statement).select if isinstance(item, Field) and item in referring]
    return any(key.kind != "text" for key in keys) and not said & {"id", "ids", "code", "numb", "all"}


def _is_half_a_name(statement: tree.Statement, linked: Linked) -> bool:
    """Whether it gives only one of a person's names, though the question names neither."""
    shown = [linked.index.entries.get(item) for item in tree.leading(statement).select if isinstance(item, Field)]
    endings = [{entry.names[0][-1], "".join(entry.names[0][-2:])} for entry in shown if entry]
    return sum(bool(each & _HALF_NAMES) for each in endings) == 1 and not any(
        word.text in _NAME_WORDS for word in linked.words
    )

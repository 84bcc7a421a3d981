"""Queries that the grammar of the query language allows, and that still mean nothing."""

from saywhat.knowledge.data.catalog import Catalog
from saywhat.knowledge.queries import joins, tree
from saywhat.knowledge.queries.tree import Aggregate, Period, Query, Unanswerable


def is_sound(catalog: Catalog, statement: tree.Statement) -> bool:
    parts = list(tree.walk(statement, nested=True))
    if any(map(_is_mismatched, parts)):
        return False
    try:
        return all(_is_sound(joins.plan(catalog, part).query) for part in parts if isinstance(part, Query))
    except Unanswerable:
        return False


def _is_mismatched(part: object) -> bool:
    """Whether it compares a date or a time with something that is none."""
    if isinstance(part, tree.Within):
        sides = [part.left[0], tree.leading(part.query).select[0]]
    elif isinstance(part, tree.Comparison) and not isinstance(getattr(part.right, "value", part.right), str | Period):
        sides = [part.left, part.right]
    else:
        return False
    kinds = {getattr(tree.source_of(side), "kind", "") for side in sides}
    return len(kinds) > 1 and bool(kinds & {"date", "time"})


def _is_sound(query: Query) -> bool:
    if query.is_grouped and not query.groups and (query.order or query.having):
        return False  # One row has no order.
    key = query.order.key if query.order and query.order.count else None
    if key and not tree.is_measure(key) and key not in query.select and any(map(tree.is_measure, query.select)):
        return False  # The top rows are no groups.
    parts = list(tree.walk(query.outputs))
    if any(isinstance(part, tree.Share) and not part.whole for part in parts) and (query.having or not query.groups):
        return False
    if any(isinstance(part, tree.Arithmetic) and part.left == part.right and part.operator != "*" for part in parts):
        return False
    kept = ("minimum", "maximum", "average", "median", "different")
    if any(isinstance(part, Aggregate) and part.function in kept and part.of in query.groups for part in parts):
        return False  # Each group has only the one value.
    if any(isinstance(part, Aggregate) and part.function == "any" for part in parts) and len(query.select) > 1:
        return False
    equal = [
        each.left
        for each in query.where
        if isinstance(each, tree.Comparison) and each.operator == "=" and isinstance(each.right, tree.Literal)
    ]
    return len(set(equal)) == len(equal) and not any(
        isinstance(each, tree.Position) for each in query.select if query.is_grouped
    )

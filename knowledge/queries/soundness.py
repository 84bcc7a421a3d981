"""Queries that the grammar of the query language allows, and that still mean nothing."""

from saywhat.knowledge.data.catalog import Catalog
from saywhat.knowledge.queries import joins, tree
from saywhat.knowledge.queries.tree import Aggregate, Query, Unanswerable


def is_sound(catalog: Catalog, statement: tree.Statement) -> bool:
    parts = list(tree.walk(statement, nested=True))
    try:
        return all(_is_sound(joins.plan(catalog, part).query) for part in parts if isinstance(part, Query))
    except Unanswerable:
        return False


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

"""Queries that the grammar of the query language allows, and that still mean nothing."""

from collections.abc import Iterable

from saywhat.knowledge.data.catalog import Catalog
from saywhat.knowledge.queries import joins, tree
from saywhat.knowledge.queries.tree import Aggregate, Period, Query, Unanswerable

_NUMBERED = ("decade", "year", "hour", "day of week", "month of year")


def is_sound(catalog: Catalog, statement: tree.Statement) -> bool:
    parts = list(tree.walk(statement, nested=True))
    if any(map(_is_mismatched, parts)):
        return False
    try:
        return all(_is_sound(joins.plan(catalog, part).query) for part in parts if isinstance(part, Query))
    except Unanswerable:
        return False


def _is_mismatched(part: object) -> bool:
    """Whether it sets values side by side that cannot be compared, as a date or a name and an amount."""
    pairs: Iterable[tuple[object, object]] = ()
    if isinstance(part, tree.Within):
        pairs = zip(part.left, tree.leading(part.query).select)
    elif isinstance(part, tree.Summary) and part.function in ("sum", "average", "median"):
        pairs = [(tree.leading(part.of), tree.Literal(0))]
    elif isinstance(part, tree.Combination):
        pairs = zip(tree.leading(part.left).select, tree.leading(part.right).select)
    elif isinstance(part, tree.Comparison) and not isinstance(getattr(part.right, "value", part.right), str | Period):
        pairs = [(part.left, part.right)]
    families = [{*map(_family, pair)} for pair in pairs]
    return any(len(each) > 1 and each not in ({"code", "text"}, {"code", "number"}) for each in families)


def _family(part: object) -> str:
    if isinstance(part, Query):
        return _family(part.select[-1])
    if isinstance(part, tree.Part):
        return "number" if part.unit in _NUMBERED else part.unit
    kind = getattr(tree.source_of(part), "kind", "number")
    return {"note": "text", "year": "number", "flag": "number"}.get(kind, kind)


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
    if any(isinstance(part, tree.Share) and part.part.function not in ("count", "sum", "different") for part in parts):
        return False
    if query.is_grouped and query.order and query.order.within not in (None, *query.groups):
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

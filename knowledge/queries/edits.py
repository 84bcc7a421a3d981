"""A follow-up, as an edit of the last query's tree."""

from dataclasses import dataclass, replace
from typing import Any

from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import calendar, tree
from saywhat.knowledge.queries.tree import Aggregate, Comparison, Condition, Expression, Order, Period, Query, Share

_EXTREMES = {"maximum": "minimum", "minimum": "maximum"}
_REVERSED = {">": "<", "<": ">", ">=": "<=", "<=": ">="}


@dataclass(frozen=True)
class Edit(tree.Node):
    select: tuple[Expression, ...] = ()
    distinct: bool = False
    also: tuple[Expression, ...] = ()
    function: str = ""
    swap: tuple[Field, ...] = ()
    """The old field and the new."""
    percent: bool = False
    flip: bool = False
    drop: Field | None = None
    by: tuple[Expression, ...] = ()
    also_by: tuple[Expression, ...] = ()
    where: tuple[Condition, ...] = ()
    having: tuple[Condition, ...] = ()
    order: Order | None = None
    """Its key is None where that of the last query is meant."""


def apply(edit: Edit, last: tree.Statement) -> tree.Statement | None:
    """None if the edit does not fit the last query, or changes nothing."""
    if isinstance(last, tree.Combination):
        return (
            tree.Summary("count", last)
            if [getattr(item, "function", "") for item in edit.select] == ["count"]
            else None
        )
    if isinstance(last, tree.Summary):
        if edit.function:
            return replace(last, function=edit.function)
        if edit.select:
            return apply(edit, last.of) or last.of
        inner = apply(edit, last.of)
        return inner and replace(last, of=inner)
    query: Any = last
    for step in (_swapped, _dropped, _narrowed, _reselected, _regrouped, _as_percentage, _reordered, _flipped):
        query = step(edit, query) if isinstance(query, Query) and query.select else query
    return None if query == last or not (query and tree.leading(query).select) else query


def _measures(query: Query) -> tuple[Expression, ...]:
    return tuple(filter(tree.is_measure, query.select))


def _swapped(edit: Edit, query: Query) -> Query | None:
    if edit.function:
        changed = tree.transform(query, lambda p: replace(p, function=edit.function) if _is_statistic(p) else p)
        if changed == query and (numbers := [f for f in query.select if isinstance(f, Field) and f.kind == "number"]):
            return replace(query, select=tuple(Aggregate(edit.function, field) for field in numbers), order=None)
        return replace(changed, select=tuple(dict.fromkeys(changed.select))) if changed != query else None
    if not edit.swap:
        return query
    old, new = edit.swap
    changed = tree.transform(query, lambda part: new if part is old else part)
    for part in tree.walk((*changed.outputs, *changed.where), nested=True):
        is_valued = isinstance(part, Condition | tree.Part) and not isinstance(
            part, tree.Missing | tree.Not | tree.Logic
        )
        is_added = isinstance(part, tree.Arithmetic) or (_is_statistic(part) and part.function not in _EXTREMES)
        if new in tree.fields_of(part) and (
            (is_valued and old.kind != new.kind) or (is_added and new.kind not in (old.kind, "number"))
        ):
            return None
    return changed if changed != query else None


def _is_statistic(part: Any) -> bool:
    return isinstance(part, Aggregate) and part.function in ("sum", "average", "median", *_EXTREMES)


def _dropped(edit: Edit, query: Query) -> Query:
    def without(parts: tuple) -> tuple:
        return tuple(part for part in parts if edit.drop not in tree.fields_of(part))

    if without(query.where) != query.where:
        return replace(query, where=without(query.where))
    return replace(query, select=without(query.select), each=without(query.each))


def _subject(condition: Condition) -> Any:
    """Two conditions with one subject are rivals: the later takes the place of the earlier."""
    if isinstance(condition, tree.Logic | tree.Not):
        return _subject(condition.condition if isinstance(condition, tree.Not) else condition.conditions[0])
    if isinstance(condition, tree.Within):
        return (condition.left, *map(_subject, tree.leading(condition.query).where))
    return condition.left


def _is_exclusion(condition: Condition) -> bool:
    return isinstance(condition, tree.Not) or getattr(condition, "operator", "") == "<>"


def _same_season(old: Condition, new: Condition) -> Condition | None:
    """After "July 2015", "and August?" keeps the year and "and 2014?" keeps the month."""
    if not (isinstance(old, Comparison) and isinstance(new, Comparison) and old.operator == new.operator == "="):
        return None
    if not (isinstance(old.right, Period) and tree.fields_of(old) == tree.fields_of(new)):
        return None
    year, month = int(old.right.start[:4]), int(old.right.start[5:7])
    if getattr(new.left, "unit", "") == "month of year" and old.right.end <= calendar.year_period(year).end:
        return replace(old, right=calendar.months_period(year, getattr(new.right, "value", month)))
    if isinstance(new.right, Period) and new.right == calendar.year_period(other := int(new.right.start[:4])):
        return (
            replace(old, right=calendar.months_period(other, month))
            if old.right == calendar.months_period(year, month)
            else None
        )
    return None


def _merged(old: tuple[Condition, ...], new: tuple[Condition, ...]) -> tuple[Condition, ...]:
    kept = list(old)
    added = []
    for condition in new:
        seasons = [(each, found) for each in kept if (found := _same_season(each, condition))]
        rivals = [each for each, _ in seasons] or [each for each in kept if _is_rival(each, condition)]
        kept = [each for each in kept if each not in rivals]
        added.append(seasons[0][1] if seasons else condition)
    return (*kept, *added)


def _is_rival(old: Condition, new: Condition) -> bool:
    if _subject(old) != _subject(new):
        return False
    if _is_exclusion(new):  # "Leave out x" narrows, unless x is all there was.
        return isinstance(old, Comparison) and old.operator == "=" and old.right == getattr(new, "right", None)
    return True


def _narrowed(edit: Edit, query: Query) -> Query:
    where = edit.where
    for condition in edit.where:

        def retargeted(part: Any, new: Condition = condition) -> Any:
            """ "What percentage are red", and then "and blue?"."""
            if isinstance(part, Share) and part.part.where and _subject(part.part.where) == _subject(new):
                return part if _is_exclusion(new) else replace(part, part=replace(part.part, where=new))
            return part

        if (changed := tree.transform(query, retargeted)) != query:
            query, where = changed, tuple(each for each in where if each is not condition)
    return replace(query, where=_merged(query.where, where), having=_merged(query.having, edit.having))


def _reselected(edit: Edit, query: Query) -> Query | None:
    if edit.also:
        return replace(query, select=tuple(dict.fromkeys(query.select + edit.also)))
    if not edit.select:
        return query
    items, measures, order = edit.select, _measures(query), query.order
    asks_measure = any(map(tree.is_measure, items))
    if measures and query.groups:
        if not asks_measure:
            return replace(query, select=items, distinct=edit.distinct) if set(items) <= set(query.groups) else None
        follows = order and order.key in measures
        order = replace(order, key=next(filter(tree.is_measure, items))) if order and follows else order
        return replace(
            query, select=tuple(dict.fromkeys((*(k for k in query.select if k not in measures), *items))), order=order
        )
    if query.groups and (query.having or (order and order.count)):
        if set(items) == {order and order.key} or (asks_measure and order and order.count != 1 and not query.having):
            return replace(
                query, select=items if order and order.count == 1 else (*query.select, *items), each=query.groups
            )
        if query.having and [getattr(item, "function", "") for item in items] == ["count"]:
            return tree.Summary("count", query)  # type: ignore[return-value]
        return Query(items, (*query.where, tree.Within(query.select, query)), distinct=edit.distinct)
    if not asks_measure and len(measures) == 1 and isinstance(only := measures[0], Aggregate | Share):
        if isinstance(only, Share):  # The rows that the percentage was of.
            return Query(items, (*query.where, *filter(None, [only.part.where])), distinct=edit.distinct)
        order = Order(only.of, only.function == "maximum", 1) if only.function in _EXTREMES else None  # type: ignore[arg-type]
        return replace(query, select=items, order=order, distinct=edit.distinct or only.function == "different")
    if asks_measure and not measures:
        if order and order.count and not order.within:  # Of just those rows.
            rows = (*query.select, order.key)
            return Query(items, (*query.where, tree.Within(rows, replace(query, select=rows))))
        if query.distinct and [getattr(item, "function", "") for item in items] == ["count"]:
            return replace(query, select=(Aggregate("different", query.select[0]),), order=None, distinct=False)
        order = None
    if asks_measure and len(measures) == 1 and isinstance(share := measures[0], Share) and share.part.where:
        return replace(query, select=items, where=query.where + (share.part.where,) * (not isinstance(items[0], Share)))
    return replace(query, select=items, order=order, distinct=edit.distinct)


def _regrouped(edit: Edit, query: Query) -> Query | None:
    if not (edit.by or edit.also_by):
        return query
    keys = edit.by or (*(key for key in query.select if key in query.groups), *edit.also_by)
    if query.order and tree.is_measure(query.order.key) and not _measures(query):
        return replace(query, select=keys, each=())
    measures = _measures(query) or (Aggregate("count", tree.relations_of(query.select)[0]),)
    order = query.order if query.order and tree.is_measure(query.order.key) else None
    # A breakdown by what the last question fixed to one value would have one row.
    where = [
        c for c in query.where if c in edit.where or not (getattr(c, "operator", "") == "=" and _subject(c) in keys)
    ]
    return replace(
        query, select=tuple(dict.fromkeys((*keys, *measures))), where=tuple(where), each=(), order=order, distinct=False
    )


def _as_percentage(edit: Edit, query: Query) -> Query | None:
    """Of the whole that the last condition picked from."""
    if not edit.percent:
        return query
    relations = tree.relations_of(query.select)
    (measure, *more) = _measures(query) or [Aggregate("count", relation) for relation in relations[:1]]
    if more or not isinstance(measure, Aggregate) or measure.function not in ("count", "sum", "different"):
        return None
    if query.groups:
        return replace(query, select=tuple(Share(measure) if item == measure else item for item in query.select))
    if not query.where:
        return None
    return Query((Share(replace(measure, where=query.where[-1]), measure),), query.where[:-1], through=query.through)


def _reordered(edit: Edit, query: Query) -> Query | None:
    if not (order := edit.order):
        return query
    key = order.key or (query.order.key if query.order else next(iter(_measures(query)), None))
    if not key:
        compared = [each.left for each in query.where if isinstance(each, Comparison) and each.operator in _REVERSED]
        figures = [each for each in query.select if getattr(each, "kind", "") == "number"]
        key = [*compared, *figures, query.select[0]][0]
    if isinstance(key, Field) and query.is_grouped and key not in query.select:
        key = next((item for item in query.select if key in tree.fields_of(item)), None)
    if not key or (query.is_grouped and not query.groups):
        return None
    if order.count is None and query.order and query.order.count and key != query.order.key:
        chosen = tuple(item for item in query.select if not tree.is_measure(item))
        query = replace(query, where=(*query.where, tree.Within(chosen, replace(query, select=chosen))))
    elif order.count is None and query.order:
        order = replace(order, count=query.order.count)
    elif not order.key and query.order and order.descending and not query.order.descending and query.order.count:
        order = replace(order, descending=False)  # "The top 3" of the cheapest are the three cheapest.
    return replace(query, order=replace(order, key=key))


def _flipped(edit: Edit, query: Query) -> Query:
    if not edit.flip:
        return query
    if query.order:
        return replace(query, order=replace(query.order, descending=not query.order.descending))

    def opposite(part: Any) -> Any:
        if isinstance(part, Aggregate) and part.function in _EXTREMES:
            return replace(part, function=_EXTREMES[part.function])
        return replace(part, truth=not part.truth) if isinstance(part, tree.Flagged) else part

    if (select := tree.transform(query.select, opposite)) != query.select:
        return replace(query, select=select)
    last = query.where[-1] if query.where else None
    if isinstance(last, Comparison) and last.operator in _REVERSED:
        return replace(query, where=(*query.where[:-1], replace(last, operator=_REVERSED[last.operator])))
    return replace(query, where=(*query.where[:-1], opposite(last))) if last else query

"""Amounts in different currencies or units are never added up or ranked together."""

from collections.abc import Callable
from typing import Any

from saywhat.knowledge.data import amounts
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.tree import Aggregate, Missing, Not, Query, Summary, Unanswerable


def refusal(field: Field) -> Unanswerable:
    advice = f" Ask for each {field.units.name}, or for one." if field.units else ""
    return Unanswerable(f"I cannot work with the figures in {field.name}, as {field.unsummable}.{advice}")


def check(statement: tree.Statement, run: Callable[[Query], list[Any]]) -> None:
    """The data is asked whether the rows that come together have one unit."""
    for part in tree.walk(statement, nested=True):
        if isinstance(part, tree.Arithmetic) and part.operator in ("+", "-", "apart"):
            units = {each.unit for each in map(tree.source_of, (part.left, part.right)) if each and each.unit}
            if len({amounts.currency(unit) for unit in units} - {""}) > 1:
                raise Unanswerable(f"I cannot put {' and '.join(sorted(units))} together.")
        elif isinstance(part, Summary) and part.function not in ("count", "any"):
            _check(tree.leading(part), tree.leading(part).select[-1], (), run)
        elif isinstance(part, Query):
            for each in tree.walk(part.outputs):
                if isinstance(each, Aggregate):
                    _check(part, each, part.groups, run)
                elif isinstance(each, tree.Share) and not each.whole:
                    _check(part, each.part, (), run)
                elif isinstance(each, tree.Order):
                    _check(part, each.key, (each.within,) if each.within else (), run)


def _amounts(part: Any) -> list[Field]:
    if isinstance(part, Aggregate):
        return [] if part.function in ("count", "any", "every", "different") else _amounts(part.of)
    if isinstance(part, tree.Arithmetic):
        return _amounts(part.left) + _amounts(part.right)
    return [part] if isinstance(part, Field) and part.unsummable else []


def _check(query: Query, figure: Any, groups: tuple, run: Callable[[Query], list[Any]]) -> None:
    own = (figure.where,) if isinstance(figure, Aggregate) and figure.where else ()
    for field in _amounts(figure):
        if not field.units:
            raise refusal(field)
        if field.units not in groups:
            where = (*query.where, *own, Not(Missing(field)))
            rows = run(Query((*groups, field.units, tree.Literal(1)), where, distinct=True, through=query.through))
            if len({row[: len(groups)] for row in rows}) < len(rows):
                raise refusal(field)

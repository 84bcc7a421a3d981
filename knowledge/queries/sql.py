"""Write a query tree as SQL, through sqlglot. Values are always bound parameters, and names are always quoted."""

from dataclasses import replace
from typing import Any, NamedTuple

from sqlglot import exp

from saywhat.knowledge.data.catalog import Catalog, Relation
from saywhat.knowledge.queries import joins, ranks, tree, units
from saywhat.knowledge.queries.scope import FUNCTIONS, Scope, named
from saywhat.knowledge.queries.tree import Combination, Missing, Not, Order, Query, Statement, Summary

_COMBINED = {"union": exp.Union, "union all": exp.Union, "intersect": exp.Intersect, "except": exp.Except}


class Sql(NamedTuple):
    sql: str
    parameters: dict[str, Any]


def write(catalog: Catalog, statement: Statement, limit: int | None = None) -> Sql:
    ranks.check(statement)
    units.check(statement, lambda query: catalog.database.query(*_written(catalog, query)))
    return _written(catalog, statement, limit)


def _written(catalog: Catalog, statement: Statement, limit: int | None = None) -> Sql:
    writer = Writer(catalog)
    written = writer.statement(statement, shown=True)
    if limit and not written.args.get("limit"):
        written = written.limit(limit, copy=False)
    return Sql(written.sql(writer.dialect, copy=False), writer.parameters)


def run(catalog: Catalog, statement: Statement, limit: int | None = None) -> list[list[Any]]:
    rows = [list(row) for row in catalog.database.query(*write(catalog, statement, limit))]
    if is_verdict(statement):
        return [[None if rows[0][0] is None else bool(rows[0][0])]]
    return rows


def is_verdict(statement: Statement) -> bool:
    """Whether the answer is yes or no."""
    asked = statement.select if isinstance(statement, Query) else (statement,)
    return len(asked) == 1 and getattr(asked[0], "function", "") in ("any", "every")


def width(statement: Statement) -> int:
    if isinstance(statement, Combination):
        return width(statement.left)
    return len(statement.select) if isinstance(statement, Query) else 1


def _selected(columns: list[exp.Expr], source: exp.Query | None = None, aliased: bool = True) -> exp.Select:
    chosen = [exp.alias_(column, f"c{n}", copy=False) if aliased else column for n, column in enumerate(columns)]
    select = exp.Select(expressions=chosen)
    return select.from_(source.subquery("found", copy=False), copy=False) if source else select


class Writer:
    def __init__(self, catalog: Catalog) -> None:
        self.catalog, self.dialect = catalog, catalog.database.dialect
        self.parameters: dict[str, Any] = {}

    def bind(self, value: Any) -> exp.Expr:
        same = (name for name, bound in self.parameters.items() if bound == value and type(bound) is type(value))
        name = next(same, f"p{len(self.parameters) + 1}")
        self.parameters[name] = value
        return exp.Var(this=f":{name}")

    def statement(self, statement: Statement, shown: bool = False) -> exp.Query:
        """Unless it is what is `shown`, its columns are named c0, c1 and so on, and its order does not matter."""
        if isinstance(statement, Query):
            return self._query(statement, shown)
        if isinstance(statement, Summary):
            return self._summary(statement)
        left, right = (self.plain(side) for side in (statement.left, statement.right))
        return _COMBINED[statement.operator](this=left, expression=right, distinct=statement.operator != "union all")

    def plain(self, statement: Statement) -> exp.Query:
        """With no LIMIT or UNION of its own, which engines refuse in some places."""
        written = self.statement(statement)
        if isinstance(written, exp.Select) and not written.args.get("limit"):
            return written
        return _selected([named(f"c{n}") for n in range(width(statement))], written)

    def _summary(self, summary: Summary) -> exp.Select:
        rows, last = self.statement(summary.of), named(f"c{width(summary.of) - 1}", "found")
        if summary.function == "median":
            place = exp.Window(this=exp.RowNumber(), order=exp.Order(expressions=[exp.Ordered(this=last.copy())]))
            rows = _selected([last, place, exp.Window(this=exp.Count(this=exp.Star()))], rows)
            rows = rows.where(exp.not_(last.copy().is_(exp.null())))
            middle = (named("c1") * 2).between(named("c2"), named("c2") + 2)
            return _selected([exp.Avg(this=exp.cast(named("c0"), "DOUBLE"))], rows).where(middle)
        if summary.function in ("count", "any"):
            counted = exp.Count(this=exp.Star())
            return _selected(
                [counted if summary.function == "count" else exp.case().when(counted > 0, "1").else_("0")], rows
            )
        operand = exp.cast(last, "DOUBLE") if summary.function == "average" else last
        return _selected([FUNCTIONS[summary.function](this=operand)], rows)

    def _table(self, relation: Relation) -> exp.Expr:
        name = exp.to_identifier(relation.name, quoted=True)
        if relation.definition:
            return exp.Subquery(this=exp.Var(this=relation.definition), alias=exp.TableAlias(this=name))
        return exp.Table(this=name, db=exp.to_identifier(relation.namespace or None, quoted=True))

    def _rows(self, query: Query) -> tuple[exp.Select, Scope]:
        """FROM, WHERE, GROUP BY and HAVING, with nothing selected yet."""
        plan = joins.plan(self.catalog, query)
        query, select, scope = plan.query, exp.Select(), Scope(self, qualified=bool(plan.joins))
        if plan.root:
            select.from_(self._table(plan.root), copy=False)
        for join in plan.joins:
            pairs = [scope.key(near, far).eq(scope.key(far, near)) for near, far in zip(join.near, join.far)]
            select.append("joins", exp.Join(this=self._table(join.relation), on=exp.and_(*pairs, copy=False)))
        if query.where:
            select.where(*map(scope.condition, query.where), copy=False)
        select = scope.staged(select, query)
        if query.groups:
            select.group_by(*map(scope.value, query.groups), copy=False)
        if query.having:
            select.having(*map(scope.condition, query.having), copy=False)
        return select, scope

    def _query(self, query: Query, shown: bool) -> exp.Query:
        query = self._completed(query)
        order = query.order
        if order and (order.count == 1 or (order.count and order.within) or query.distinct):
            return self._ranked(query, order, shown)
        select, scope = self._rows(query)
        select.set("expressions", _selected(list(map(scope.value, query.select)), aliased=not shown).expressions)
        select.distinct(distinct=query.distinct, copy=False)
        if (order and order.count) or (shown and (order or query.groups or query.distinct)):
            # Later keys settle ties, so that every engine gives the same rows.
            ties = query.groups or (query.select if order and order.count or query.distinct else ())
            keys = [exp.Ordered(this=scope.sorted(order.key, query), desc=order.descending)] if order else []
            ties = tuple(filter(tree.relations_of, ties))
            keys += [exp.Ordered(this=scope.value(key) if query.distinct else scope.sorted(key, query)) for key in ties]
            select.order_by(*keys, copy=False)
        return select.limit(order.count, copy=False) if order and order.count else select

    def _completed(self, query: Query) -> Query:
        """What is missing is no candidate for the top, and no kind of thing."""
        query = joins.with_own_conditions(self.catalog, query)
        order, known = query.order, list[tree.Expression]()
        if order and order.count:
            known = [*(query.groups if len(query.groups) == 1 else ()), order.key]
        elif query.distinct and len(query.select) == 1:
            known = list(query.select)
        for value in (value for value in known if not isinstance(value, tree.Position | tree.Share)):
            if not tree.is_measure(value):
                query = replace(query, where=(*query.where, *{Not(Missing(value))}.difference(query.where)))
            elif getattr(value, "function", "") not in ("count", "different"):
                query = replace(query, having=(*query.having, Not(Missing(value))))
        return query

    def _ranked(self, query: Query, order: Order, shown: bool) -> exp.Query:
        """Ordered outside a subquery that has the key as its last column."""
        size = len(query.select)

        def keyed(*more: tree.Expression) -> exp.Select:
            select, scope = self._rows(query)
            values = [*map(scope.value, query.select), scope.sorted(order.key, query), *map(scope.value, more)]
            return select.select(*_selected(values).expressions, copy=False)

        def chosen(rows: exp.Query) -> exp.Select:
            return _selected([named(f"c{n}") for n in range(size)], rows, aliased=False)

        key, furthest = named(f"c{size}", "found"), exp.Max if order.descending else exp.Min
        by_key = exp.Ordered(this=key.copy(), desc=order.descending)
        places = [exp.Ordered(this=named(f"c{n}", "found")) for n in range(size)]
        if order.within:
            group = named(f"c{size + 1}", "found")
            rank = exp.Window(this=exp.Rank(), partition_by=[group], order=exp.Order(expressions=[by_key]))
            ranks = _selected([*(named(f"c{n}") for n in range(size)), rank, group.copy()], keyed(order.within))
            select = chosen(ranks).where(key.between(order.skip + 1, order.skip + (order.count or 0)))
            return select.order_by(exp.Ordered(this=group.copy()), key.copy(), *places) if shown else select
        if order.count != 1:
            select = chosen(keyed()).group_by(*(place.this.copy() for place in places))
            select = select.order_by(exp.Ordered(this=furthest(this=key), desc=order.descending), *places)
            return select.limit(order.count) if order.count else select
        if not (order.skip or tree.is_measure(order.key)):  # Two passes cost less than sorting a large table.
            edge = _selected([furthest(this=key.copy())], keyed(), False).subquery()
            select = chosen(keyed()).where(key.eq(edge), copy=False).distinct(distinct=query.distinct, copy=False)
            return select.order_by(*places, copy=False) if shown and query.distinct else select
        # Of ties at the second place, all are kept: they start at it or before, and end at it or after.
        sorting = exp.Order(expressions=[by_key])
        first = exp.Window(this=exp.Rank(), order=sorting)
        last = exp.Window(this=exp.Count(this=exp.Star()), order=sorting.copy())
        ranks = _selected([*(named(f"c{n}") for n in range(size)), first, *[last] * bool(order.skip)], keyed())
        kept = [key <= order.skip + 1, *[named(f"c{size + 1}") > order.skip] * bool(order.skip)]
        select = chosen(ranks).where(*kept, copy=False).distinct(distinct=query.distinct, copy=False)
        return select.order_by(*places, copy=False) if shown else select  # Tied groups have no order of their own.

"""Turn the sentence grammar's quadrigrams into the query tree."""

from dataclasses import replace
from functools import reduce
from typing import Any

from saywhat.knowledge.data.catalog import Catalog, Field
from saywhat.knowledge.data.schema import Column, Hop, Link, Table
from saywhat.knowledge.meaning.quadrigram import Bound, Extreme, Fact, Logic, Quad, Question, Tally
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.tree import Aggregate, Comparison, Condition, Expression, Literal, Query, Summary


def listed_columns(question: Question, table: Table) -> list[Column]:
    if question.columns:
        return list(question.columns)
    return [table.title] if table.title and question.function == "list" else table.visible or table.columns


def _pointing_column(records: Quad) -> Column | None:
    """For "the capital of Ohio", the column that holds the name, even where the other table lacks that record."""
    link = records.attribute
    if isinstance(link, Link) and not records.record and not link.forward and len(link.hops) == 1:
        return link.hops[0].to[0] if link.hops[0].start == (records.table.title,) else None
    return None


def _keys(columns: tuple[Column, ...]) -> tuple[Field, ...]:
    return tuple(column.fields[0] for column in columns)


class Lowering:
    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog

    def question(self, question: Question) -> tree.Statement:
        records, function = question.records[0], question.function
        column = self.value(question.columns[0]) if question.columns else None
        if question.distinct and column:
            return (
                self.query(records, Aggregate("different", column))
                if function == "count"
                else replace(self.query(records, column), distinct=True)
            )
        if function == "whether" and question.test:
            return self.query(
                records, Aggregate("every", records.table.relation, tree.conjunction(self.conditions(question.test)))
            )
        if function in ("list", "describe") and len(question.records) == 1:
            return self._listing(question, records)
        if len(question.records) > 1 or function == "exists":
            parts: list[tree.Statement] = [self._listing(question, each) for each in question.records]
            together = reduce(lambda a, b: tree.Combination("union all", a, b), parts)
            return (
                together
                if function in ("list", "describe")
                else Summary("any" if function == "exists" else "count", together)
            )
        total: Expression = Aggregate(function, column or records.table.relation)
        if isinstance(group := question.group, Link):
            table = group.target
            label = self.value(table.title or table.key or table.columns[0])
            total = self.measure(Tally(group.reverse, records, function, question.columns[0] if column else None))
            query = Query((label, total), order=tree.Order(label, False))
        else:
            query = self.things(records, *([self.value(group)] if group else []), total)
        if question.highest is None:
            return query
        known = tree.Not(tree.Missing(query.select[0]))
        return replace(
            query, select=query.select[:1], where=(*query.where, known), order=tree.Order(total, question.highest, 1)
        )

    def shown(self, records: Quad, attributes: list[Column | Link]) -> Query:
        """A link is shown as the name of the record that it leads to."""
        query = self.query(records, *map(self._shown, attributes))
        return replace(query, distinct=records.table.spread, order=self._order(records))

    def query(self, records: Quad, *select: Expression) -> Query:
        return Query(select, self.conditions(records), through=(records.table.relation,))

    def things(self, records: Quad, *select: Expression) -> Query:
        """Each thing counts once, however many rows it takes."""
        return replace(self.query(records, *select), once=self._once(records))

    def _once(self, records: Quad) -> tuple[Expression, ...]:
        return (self.value(records.table.title),) if records.table.spread and records.table.title else ()

    def _order(self, records: Quad) -> tree.Order | None:
        if isinstance(records.value, Extreme) and records.value.count != 1 and not records.table.spread:
            return tree.Order(self.measure(records.attribute), records.value.highest)
        return None

    def _listing(self, question: Question, records: Quad) -> Query:
        if question.function == "list" and not question.columns and (column := _pointing_column(records)):
            return replace(self.query(records.value, self.value(column)), distinct=True)
        columns = listed_columns(
            replace(question, function="list") if question.function in ("count", "exists") else question, records.table
        )
        values = list(map(self.value, columns))
        if len(question.records) == 1 and not question.columns:  # A name is given as it is stored, in two columns.
            values = list(dict.fromkeys(part for value in values for part in getattr(value, "parts", [value])))
        return replace(
            self.things(records, *values), order=self._order(records) if len(question.records) == 1 else None
        )

    def value(self, column: Column) -> Expression:
        field = column.fields[0]
        if len(column.fields) > 1:
            return tree.Joined(column.fields)
        if field.relation is column.table.relation:
            return field
        start, to = next(each for each in self.catalog.references if each.start[0].relation is field.relation)
        return tree.Lookup(Query((*start, field)), to)

    def _shown(self, attribute: Column | Link) -> Expression:
        if isinstance(attribute, Column):
            return self.value(attribute)
        ((start, table, to),) = attribute.hops
        if not table.title or to == (table.title,):
            return start[0].fields[0]
        return tree.Lookup(Query((*_keys(to), self.value(table.title))), _keys(start))

    def conditions(self, records: Quad) -> tuple[Condition, ...]:
        before = self.conditions(records.record) if records.record else ()
        attribute, value, table = records.attribute, records.value, records.table
        if isinstance(value, Logic):
            parts = tuple(tree.conjunction(self.conditions(part)) for part in value.parts)
            either = parts[0] if len(parts) == 1 else tree.Logic("or", parts)
            return (*before, tree.Not(either) if value.operator == "not" else either)
        if isinstance(attribute, Link):
            condition = self._joined(attribute.hops, value)
            once = self._once(records)
            return (*before, tree.Within(once, Query(once, (condition,))) if once else condition)
        if isinstance(value, Extreme) and value.count:
            return (*before, self._extreme(self.measure(attribute), value, records.record or Quad(table)))
        return (*before, self._comparison(self.measure(attribute), value)) if isinstance(value, Bound) else before

    def _joined(self, hops: tuple[Hop, ...], records: Quad) -> Condition:
        start, table, to = hops[0]
        own, theirs = tuple(map(self.value, start)), tuple(map(self.value, to))
        if len(hops) > 1:
            return tree.Within(own, Query(theirs, (self._joined(hops[1:], records),)))
        if len(to) == 1 and records == Quad(table, None, to[0], records.value) and records.is_name:
            return self._comparison(own[0], records.value)
        return tree.Within(own, self.query(records, *theirs))

    def measure(self, attribute: Any) -> Expression:
        if isinstance(attribute, Column):
            return self.value(attribute)
        link, records, column = attribute.link, attribute.records, attribute.column
        first, owner = link.hops[0], link.source
        if len(link.hops) > 1 or not link.many:
            near = first.to if link.many else (owner.title or first.start[0],)
            far, keys = link.hops[-1], first.start if link.many else near
            totals = Query(
                (*_keys(near), Aggregate("different", far.start[0].fields[0])), (self._joined((far,), records),)
            )
            return tree.Lookup(totals, _keys(keys), 0)
        total = Aggregate(attribute.function, self.value(column) if column else records.table.relation)
        return tree.Lookup(self.things(records, *_keys(first.to), total), _keys(first.start), None if column else 0)

    def _extreme(self, measure: Expression, extreme: Extreme, among: Quad) -> Condition:
        """Ties are all kept."""
        if extreme.count == 1:
            return Comparison(
                "=", measure, self.query(among, Aggregate("maximum" if extreme.highest else "minimum", measure))
            )
        top = replace(self.things(among, measure), order=tree.Order(measure, extreme.highest, extreme.count))
        return Comparison(
            *((">=", measure, Summary("minimum", top)) if extreme.highest else ("<=", measure, Summary("maximum", top)))
        )

    def _comparison(self, measure: Expression, bound: Bound) -> Condition:
        operator, operand = bound.operator, bound.operand
        if operator == "missing":
            return tree.Missing(measure)
        if operator == "true":
            return tree.Flagged(measure, True) if isinstance(measure, Field) else Comparison("=", measure, Literal(1))
        if operator == "between":
            return tree.conjunction(
                tuple(self._comparison(measure, Bound(side, end)) for side, end in zip((">=", "<="), operand))
            )
        if operator in ("in", "all"):
            return tree.Among(measure, tuple(map(Literal, operand)))
        if operator in ("starts", "ends"):
            return tree.Match(operator, measure, f"{operand} " if operator == "starts" else f" {operand}")
        if not isinstance(operand, Fact):
            return Comparison(operator, measure, operand if isinstance(operand, tree.Period) else Literal(operand))
        other = self.value(operand.column)
        if operand.average:
            return Comparison(operator, measure, self.things(operand.records, Aggregate("average", other)))
        if operator in ("=", "<>"):
            same = tree.Within((measure,), self.query(operand.records, other))
            return same if operator == "=" else tree.Not(same)
        return Comparison(
            operator,
            measure,
            self.query(operand.records, Aggregate("maximum" if ">" in operator else "minimum", other)),
        )

"""Compile a meaning to SQL. Values are always bound parameters, and names are always quoted."""

from dataclasses import replace
from typing import Any, NamedTuple

from saywhat.knowledge.data.schema import Column, Hop, Link, Table
from saywhat.knowledge.meaning.quadrigram import Bound, Extreme, Fact, Logic, Period, Quad, Question, Tally

_FUNCTIONS = {"sum": "SUM", "average": "AVG", "minimum": "MIN", "maximum": "MAX"}


class Query(NamedTuple):
    sql: str
    parameters: dict[str, Any]


def listed_columns(question: Question, table: Table) -> list[Column]:
    if question.columns:
        return list(question.columns)
    return [table.title] if table.title and question.function == "list" else table.visible or table.columns


def compile_question(question: Question) -> Query:
    compiler = _Compiler()
    return Query(compiler.question(question), compiler.parameters)


def select(records: Quad, columns: list[Column | Link], limit: int | None = None) -> Query:
    """A link is shown as the name of the record that it leads to."""
    compiler = _Compiler()
    chosen = ", ".join(map(compiler.shown, columns))
    sql = compiler.select(f"DISTINCT {chosen}" if records.table.spread else chosen, records) + compiler.order(records)
    return Query(sql + (f" LIMIT {limit}" if limit else ""), compiler.parameters)


def _names(columns: tuple[Column, ...]) -> str:
    return ", ".join(column.sql for column in columns)


def _pointing_column(records: Quad) -> Column | None:
    """For "the capital of Ohio", the column that holds the name, even where the other table lacks that record."""
    link = records.attribute
    if isinstance(link, Link) and not records.record and not link.forward and len(link.hops) == 1:
        return link.hops[0].to[0] if link.hops[0].start == (records.table.title,) else None
    return None


class _Compiler:
    def __init__(self) -> None:
        self.parameters: dict[str, Any] = {}

    def bind(self, value: Any) -> str:
        name = next((name for name, bound in self.parameters.items() if bound == value), f"p{len(self.parameters) + 1}")
        self.parameters[name] = value
        return f":{name}"

    def select(self, what: str, records: Quad, *more: str) -> str:
        conditions = [*self.conditions(records), *more]
        return f"SELECT {what} FROM {records.table.source}" + (
            f" WHERE {' AND '.join(conditions)}" if conditions else ""
        )

    def things(self, records: Quad, *expressions: str) -> str:
        """One row for each thing, with the expressions as v0, v1 and so on."""
        chosen = [f"{expression} AS v{i}" for i, expression in enumerate(expressions)]
        if records.table.spread and records.table.title:
            return f"({self.select('DISTINCT ' + ', '.join([*chosen, records.table.title.sql]), records)}) AS things"
        return f"({self.select(', '.join(chosen or ['1']), records)}) AS things"

    def order(self, records: Quad) -> str:
        if isinstance(records.value, Extreme) and records.value.count != 1 and not records.table.spread:
            return f" ORDER BY {self.measure(records.attribute)}{' DESC' * records.value.highest}"
        return ""

    def question(self, question: Question) -> str:
        records, function = question.records[0], question.function
        if question.highest is not None:
            groups = f"WITH grouped (label, total) AS ({self.question(replace(question, highest=None))})"
            furthest = f"SELECT {'MAX' if question.highest else 'MIN'}(total) FROM grouped WHERE label IS NOT NULL"
            return f"{groups} SELECT label FROM grouped WHERE label IS NOT NULL AND total = ({furthest})"
        if question.distinct:
            name = question.columns[0].sql
            return self.select(
                f"COUNT(DISTINCT {name})" if function == "count" else f"DISTINCT {name}", records, f"{name} IS NOT NULL"
            )
        if function == "whether":
            assert question.test
            test = " AND ".join(self.conditions(question.test)) or "1 = 1"
            verdict = f"CASE WHEN {test} THEN 2 WHEN NOT ({test}) THEN 0 ELSE 1 END"
            return self.select(f"CASE MIN({verdict}) WHEN 2 THEN 1 WHEN 0 THEN 0 END", records)
        if function == "exists":
            found = " OR ".join(f"EXISTS ({self.select('1', each)})" for each in question.records)
            return f"SELECT CASE WHEN {found} THEN 1 ELSE 0 END"
        if function in ("list", "describe"):
            return " UNION ALL ".join(self.listing(question, each) for each in question.records) + (
                self.order(records) if len(question.records) == 1 else ""
            )
        if len(question.records) > 1:
            return "SELECT " + " + ".join(f"(SELECT COUNT(*) FROM {self.things(each)})" for each in question.records)
        column = question.columns[0] if question.columns else None
        if isinstance(question.group, Link):
            table = question.group.target
            total = self.measure(Tally(question.group.reverse, records, function, column))
            label = table.title or table.key or table.columns[0]
            return f"SELECT {label.sql}, {total} FROM {table.source} ORDER BY 1"
        parts = [part.sql for part in (column, question.group) if part]
        source = records.table.source
        if records.table.spread:
            parts, source, records = (
                [f"v{i}" for i in range(len(parts))],
                self.things(records, *parts),
                Quad(records.table),
            )
        total = f"{_FUNCTIONS[function]}({parts[0]})" if column else "COUNT(*)"
        where = " WHERE " + " AND ".join(conditions) if (conditions := self.conditions(records)) else ""
        if question.group:
            return f"SELECT {parts[-1]}, {total} FROM {source}{where} GROUP BY 1 ORDER BY 1"
        return f"SELECT {total} FROM {source}{where}"

    def listing(self, question: Question, records: Quad) -> str:
        if question.function == "list" and not question.columns and (column := _pointing_column(records)):
            return self.select(f"DISTINCT {column.sql}", records.value, f"{column.sql} IS NOT NULL")
        columns = listed_columns(question, records.table)
        if records.table.spread and records.table.title not in columns:
            names = ", ".join(f"v{i}" for i in range(len(columns)))
            return f"SELECT {names} FROM {self.things(records, *(column.sql for column in columns))}"
        return self.select("DISTINCT " * records.table.spread + _names(tuple(columns)), records)

    def shown(self, attribute: Column | Link) -> str:
        if isinstance(attribute, Column):
            return attribute.sql
        ((start, table, to),) = attribute.hops
        if not table.title or to == (table.title,):
            return start[0].sql
        names = f"(SELECT {to[0].sql} AS k, {table.title.sql} AS n FROM {table.source}) AS named"
        return f"(SELECT MIN(n) FROM {names} WHERE k = {attribute.source.sql}.{start[0].sql})"

    def conditions(self, records: Quad) -> list[str]:
        before = self.conditions(records.record) if records.record else []
        attribute, value, table = records.attribute, records.value, records.table
        if isinstance(value, Logic):
            parts = [" AND ".join(self.conditions(part)) or "1 = 1" for part in value.parts]
            return [*before, f"{'NOT ' * (value.operator == 'not')}({' OR '.join(parts)})"]
        if isinstance(attribute, Link):
            condition = self.joined(attribute.hops, value)
            if table.spread and table.title:
                condition = f"{table.title.sql} IN (SELECT {table.title.sql} FROM {table.source} WHERE {condition})"
            return [*before, condition]
        if isinstance(value, Extreme) and not value.count:
            return before
        if isinstance(value, Extreme):
            return [*before, self.extreme(self.measure(attribute), value, records.record or Quad(table))]
        return [*before, self.comparison(self.measure(attribute), value)] if value else before

    def joined(self, hops: tuple[Hop, ...], records: Quad) -> str:
        start, table, to = hops[0]
        own = _names(start) if len(start) == 1 else f"({_names(start)})"
        if len(hops) > 1:
            return f"{own} IN ({self.select(_names(to), Quad(table), self.joined(hops[1:], records), *self.known(to))})"
        if len(to) == 1 and records == Quad(table, None, to[0], records.value) and records.is_name:
            return self.comparison(own, records.value)
        return f"{own} IN ({self.select(_names(to), records, *self.known(to))})"

    @staticmethod
    def known(columns: tuple[Column, ...]) -> list[str]:
        """One NULL in a list would make NOT IN unknown for every row."""
        return [f"{c.sql} IS NOT NULL" for c in columns if c not in (c.table.key, c.table.title)]

    def measure(self, attribute: Any) -> str:
        if isinstance(attribute, Column):
            return attribute.sql
        link, records, column = attribute.link, attribute.records, attribute.column
        first, owner = link.hops[0], link.source
        keys = first.start
        if len(link.hops) > 1 or not link.many:
            through, near = (first.table, first.to) if link.many else (owner, (owner.title or first.start[0],))
            keys, far = keys if link.many else near, link.hops[-1]
            chosen = ", ".join([*(f"{key.sql} AS v{i}" for i, key in enumerate(near)), f"{far.start[0].sql} AS far"])
            rows = f"({self.select(f'DISTINCT {chosen}', Quad(through), self.joined((far,), records))}) AS things"
        else:
            rows = self.things(records, *(key.sql for key in first.to), *([column.sql] if column else []))
        total = f"{_FUNCTIONS[attribute.function]}(v{len(keys)})" if column else "COUNT(*)"
        group = ", ".join(f"v{i}" for i in range(len(keys)))
        same = " AND ".join(f"v{i} = {owner.sql}.{key.sql}" for i, key in enumerate(keys))
        totals = f"(SELECT {group}, {total} AS total FROM {rows} GROUP BY {group}) AS totals"
        found = f"(SELECT total FROM {totals} WHERE {same})"
        return found if column else f"COALESCE({found}, 0)"

    def extreme(self, measure: str, extreme: Extreme, among: Quad) -> str:
        """Ties are all kept."""
        if extreme.count == 1:
            return f"{measure} = ({self.select(('MAX' if extreme.highest else 'MIN') + f'({measure})', among)})"
        function, operator, order = ("MIN", ">=", " DESC") if extreme.highest else ("MAX", "<=", "")
        top = f"SELECT v0 FROM {self.things(among, measure)} WHERE v0 IS NOT NULL"
        top += f" ORDER BY v0{order} LIMIT {extreme.count}"
        return f"{measure} {operator} (SELECT {function}(v0) FROM ({top}) AS top)"

    def comparison(self, measure: str, bound: Bound) -> str:
        operator, operand = bound.operator, bound.operand
        if operator in ("missing", "true"):
            return f"{measure} IS NULL" if operator == "missing" else f"{measure} = TRUE"
        if operator == "between":
            ends = (self.comparison(measure, Bound(side, end)) for side, end in zip((">=", "<="), operand))
            return " AND ".join(ends)
        if operator in ("in", "all"):
            return f"{measure} IN ({', '.join(map(self.bind, operand))})"
        if operator in ("starts", "ends"):
            word = operand.replace("!", "!!").replace("%", "!%").replace("_", "!_")
            return f"{measure} LIKE {self.bind(f'{word} %' if operator == 'starts' else f'% {word}')} ESCAPE '!'"
        if isinstance(operand, Fact):
            column = operand.column.sql
            if operand.average:
                return f"{measure} {operator} (SELECT AVG(v0) FROM {self.things(operand.records, column)})"
            if operator in ("=", "<>"):
                return f"{measure} {'NOT ' * (operator == '<>')}IN ({self.select(column, operand.records)})"
            furthest = f"MAX({column})" if ">" in operator else f"MIN({column})"
            return f"{measure} {operator} ({self.select(furthest, operand.records)})"
        if isinstance(operand, Period):
            if operator in ("=", "<>"):
                within = f"{measure} >= {self.bind(operand.start)} AND {measure} < {self.bind(operand.end)}"
                return f"NOT ({within})" if operator == "<>" else within
            edge = operand.start if operator in ("<", ">=") else operand.end
            return f"{measure} {'<' if '<' in operator else '>='} {self.bind(edge)}"
        return f"{measure} {operator} {self.bind(operand)}"

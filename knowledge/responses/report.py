"""The answer to a query tree, in English: a sentence that states the whole query, a table, and what was left out."""

from dataclasses import replace
from typing import Any

from saywhat.knowledge.data.catalog import Field, Relation
from saywhat.knowledge.data.schema import Schema
from saywhat.knowledge.queries import sql, tree
from saywhat.knowledge.queries.tree import Aggregate, Query
from saywhat.knowledge.responses.answers import NAMES_IN_SENTENCE, Answer
from saywhat.knowledge.responses.description import Description
from saywhat.knowledge.responses.sheet import SHOWN_ROWS, Sheet, choose_chart
from saywhat.knowledge.responses.wording import Wording, figure

COUNTED_ROWS = 5
"""Fewer rows than this can be counted by eye."""
_CHARTED_AS = {"weekday": "text", "hour": "number", "decade": "year", "year": "year"}


def odd_cells(statement: tree.Statement, say: Wording) -> list[str]:
    """Cells that a figure could not use."""
    asked = tree.fields_of(statement, nested=True)
    is_whole_rows = any(
        set(asked).issuperset(field.relation.fields) and len(field.relation.fields) > 3 for field in asked
    )
    return [
        say(
            "odd_cell" if field.odd[0] == 1 else "odd_cells",
            column=field.name,
            count=figure(field.odd[0]),
            cell=field.odd[1],
        )
        for field in asked
        if field.odd[0] and not is_whole_rows
    ]


def _align_decimals(cells: list[list[str]], place: int, values: list[Any]) -> None:
    """Give a column's fractions one number of decimals, unless that would hide what the small ones hold."""
    figures = [
        (row, value) for row, value in zip(cells, values) if isinstance(value, float) and figure(value) in row[place]
    ]
    if figures and max(abs(value) for _, value in figures) >= 1:
        decimals = min(2, max(len(figure(value).partition(".")[2]) for _, value in figures))
        for row, value in figures:
            if (abs(value) >= 0.005 or not value) and f"{value:,.2f}" not in row[place]:
                row[place] = row[place].replace(figure(value), f"{value:,.{decimals}f}", 1)


def _items(statement: tree.Statement) -> tuple[Any, ...]:
    return (statement,) if isinstance(statement, tree.Summary) else tree.leading(statement).select


class Report:
    def __init__(self, schema: Schema) -> None:
        self.catalog, self.words = schema.catalog, Description(schema)
        self.say = self.words.say

    def answer(self, statement: tree.Statement, rows: list[list[Any]]) -> Answer:
        query, items = tree.leading(statement), _items(statement)
        names = [
            item.name if isinstance(item, Field) else self.words.value(item, self.words.owner(query)) for item in items
        ]
        names = [
            repr(item) if names.count(name) > 1 and isinstance(item, Field) else name
            for name, item in zip(names, items)
        ]
        sentence, sheet = self.worded(statement, rows)
        return Answer(sentence, sql.write(self.catalog, statement), names, rows, sheet)

    def worded(self, statement: tree.Statement, rows: list[list[Any]]) -> tuple[str, Sheet | None]:
        query, items, sheet = tree.leading(statement), _items(statement), None
        if sql.is_verdict(statement):
            sentence = self._verdict(query, rows[0][0])
        elif not rows or (query.is_grouped and rows == [[None] * len(items)] and not self._count(query)):
            sentence = self._nothing(statement)
        elif isinstance(statement, tree.Summary):
            sentence = self._is(self.words.subject(statement), rows[0][0], statement)
        elif not isinstance(statement, Query):
            sentence, sheet = self._listed(self.words.subject(statement), len(rows)), self._sheet(query, items, rows)
        elif statement.is_grouped and not statement.groups:
            sentence = self._figures(statement, rows[0])
        else:
            sentence, sheet = self._rows(statement, rows)
        notes = [*odd_cells(statement, self.say), self._unjudged(query)]
        sentence = f"{sentence[:-1]}." if any(notes) and sentence.endswith(":") else sentence
        return self.say.sentences(sentence, *notes), sheet

    def _count(self, query: Query, *where: tree.Condition) -> int:
        """Of the rows that meet these conditions, or else the query's own."""
        owner = self.words.owner(query)
        counted = Query((Aggregate("count", owner),), where or query.where, through=query.through) if owner else None
        return sql.run(self.catalog, counted)[0][0] if counted else 1

    def _is(self, subject: str, value: Any, of: Any) -> str:
        if value is None:
            return self.say("is_unrecorded", subject=subject)
        return self.say("is", subject=subject + "," * (", " in subject), value=self.words.figure(value, of))

    def _there(self, query: Query, count: int) -> str:
        rows = self.words.records(query, count != 1)
        if not count:
            return self.say("none", rows)
        return self.say("count_one" if count == 1 else "count", count=figure(count), records=rows)

    def _verdict(self, query: Query, verdict: bool) -> str:
        there = self._there(query, self._count(query))
        return self.say("yes" if verdict else "no", there[0].lower() + there[1:])

    def _nothing(self, statement: tree.Statement) -> str:
        if (
            not isinstance(statement, Query)
            or statement.having
            or (statement.order and statement.order.skip)
            or self._count(statement)
        ):
            return f"I found nothing for {self.words.subject(statement)}."
        return self.say.sentences(self._there(statement, 0), self._span(statement))

    def _span(self, query: Query) -> str:
        """Why a period may have nothing in it."""
        dated = [
            each.left
            for each in query.where
            if any(isinstance(part, tree.Period) for part in tree.walk(each)) and hasattr(each, "left")
        ]
        if not dated or not isinstance(field := dated[0], Field):
            return ""
        first, last = sql.run(self.catalog, Query((Aggregate("minimum", field), Aggregate("maximum", field))))[0]
        return f"The {self.words.label(field)} runs from {str(first)[:10]} to {str(last)[:10]}." if first else ""

    def _figures(self, query: Query, row: list[Any]) -> str:
        first = query.select[0]
        if len(row) == 1 and isinstance(first, Aggregate) and isinstance(first.of, Relation) and not first.where:
            return self._there(query, row[0]) if row[0] else self._nothing(query)
        if len(row) == 1:
            return self._is(self.words.subject(query), row[0], first)
        conditions = self.words.limits(query, owner := self.words.owner(query))
        parts = [
            f"the {self.words.value(item, owner)} is {self.words.figure(value, item)}"
            for item, value in zip(query.select, row)
        ]
        return f"{conditions}, " * bool(conditions) + f"{self.say.series(parts)}."

    def _listed(self, subject: str, count: int) -> str:
        if subject == "the rows":
            return f"the {figure(count)} rows:" if count > 1 else "the row:"
        return f"{subject} ({figure(count)} rows):" if count > COUNTED_ROWS else f"{subject}:"

    def _rows(self, query: Query, rows: list[list[Any]]) -> tuple[str, Sheet | None]:
        """Beside what was asked for stands what it was chosen by."""
        compared: list[Any] = [c.left for c in (*query.having, *query.where) if tree.is_range(c)]
        beside = [*([query.order.key] if query.order else []), *compared]
        beside = [
            each for each in beside if tree.is_measure(each) == query.is_grouped and not isinstance(each, tree.Position)
        ]
        owners = tree.relations_of(query.outputs)
        items = tuple(
            dict.fromkeys(
                [
                    *query.select,
                    *(each for each in beside if not query.distinct and set(tree.relations_of(each)) <= set(owners)),
                ]
            )
        )
        shown = rows if items == query.select else sql.run(self.catalog, replace(query, select=items), SHOWN_ROWS)
        width, is_one = len(query.select), len({*map(repr, rows)}) == 1
        is_name = width == 2 and [self.words.value(item, owners[0])[:4] for item in query.select] in (
            ["firs", "last"],
            ["give", "fami"],
        )
        subject = self.words.subject(query, plural=len(rows) > 1 and not is_one)
        if (
            (width == 1 or is_name)
            and (len(rows) <= NAMES_IN_SENTENCE or is_one)
            and not (query.order and query.order.count != 1 and len(rows) > 1)
            and (is_one or not any(", " in str(row[0]) for row in rows))
        ):
            values = []
            for row in shown:
                cells = list(map(self.words.figure, row, items))
                values.append(" ".join(cells[:width]) + (f" ({', '.join(cells[width:])})" if cells[width:] else ""))
            values = list(dict.fromkeys(values))[:NAMES_IN_SENTENCE]
            return self.say(
                "is" if len(values) == 1 else "are",
                subject=subject + "," * (", " in subject),
                value=self.say.series(values),
            ), None
        return self._listed(subject, len(rows)), self._sheet(query, items, shown)

    def _sheet(self, query: Query, items: tuple, rows: list[list[Any]]) -> Sheet:
        owner = self.words.owner(query)
        headings = [
            self.words.value(item, owner).partition(" where ")[0] if len(items) < 3 else self.words.value(item, owner)
            for item in items
        ]
        cells = [list(map(self.words.figure, row, items)) for row in rows[:SHOWN_ROWS]]
        for place in range(len(items)):
            _align_decimals(cells, place, [row[place] for row in rows[:SHOWN_ROWS]])
        numeric = [
            tree.is_measure(item) or isinstance(item, tree.Arithmetic) or getattr(item, "kind", "") == "number"
            for item in items
        ]
        first, labels, chart = items[0], [row[0] for row in rows], None
        kind = _CHARTED_AS.get(first.unit, "date") if isinstance(first, tree.Part) else getattr(first, "kind", "text")
        if len(items) == 1:
            chart = choose_chart(kind, labels)
        elif (
            len(items) == 2
            and numeric[1]
            and len(rows) > 1
            and (query.groups or query.order or kind in ("date", "year"))
        ):
            chart = choose_chart(kind, labels, [row[1] for row in rows], getattr(items[1], "function", "") == "count")
        elif len(items) > 2 and numeric[-1] and len(query.groups) == len(items) - 1 and len(rows) > 1:
            chart = choose_chart("text", labels, [row[-1] for row in rows])
        return Sheet(headings, cells, numeric, chart)

    def _unjudged(self, query: Query) -> str:
        """Rows that a comparison could not judge."""
        for condition in query.where:
            field = getattr(condition, "left", None)
            is_ranged = isinstance(condition, tree.Between) or getattr(condition, "operator", "=") != "="
            if (
                isinstance(field, Field)
                and field.profile.missing
                and is_ranged
                and field.relation is self.words.owner(query)
            ):
                others = (each for each in query.where if field not in tree.fields_of(each))
                if unknown := self._count(query, *others, tree.Missing(field)):
                    return self.say(
                        "left_out", attribute=self.words.label(field, field.relation), count=figure(unknown)
                    )
        return ""

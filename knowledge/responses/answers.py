"""Run a question and word its answer."""

from dataclasses import dataclass, field, replace
from typing import Any

from saywhat.knowledge.data.catalog import Catalog
from saywhat.knowledge.data.schema import Column, Link
from saywhat.knowledge.meaning.lowering import Lowering, listed_columns
from saywhat.knowledge.meaning.quadrigram import Bound, Extreme, Fact, Quad, Question, chain
from saywhat.knowledge.queries import sql, tree
from saywhat.knowledge.responses.paraphrase import Paraphrase, is_place
from saywhat.knowledge.responses.sheet import SHOWN_ROWS, Sheet, choose_chart
from saywhat.knowledge.responses.wording import Wording, figure

NAMES_IN_SENTENCE = 4
"""More values than this go into a table."""


@dataclass
class Answer:
    sentence: str
    query: sql.Sql | None = None
    columns: list[str] = field(default_factory=list)
    rows: list[list[Any]] | None = None
    sheet: Sheet | None = None


def result(catalog: Catalog, question: Question) -> list[list[Any]]:
    return sql.run(catalog, Lowering(catalog).question(question))


def select(
    catalog: Catalog, records: Quad, attributes: list[Column | Link], limit: int | None = None
) -> list[list[Any]]:
    return sql.run(catalog, Lowering(catalog).shown(records, attributes), limit)


def count(catalog: Catalog, records: Quad) -> int:
    return result(catalog, Question("count", (records,)))[0][0]


def column_names(question: Question, statement: tree.Statement) -> list[str]:
    """Of the result of `statement`, which is the question's query."""
    function, group = question.function, question.group
    names = [column.name for column in listed_columns(question, question.records[0].table)]
    if function not in ("list", "describe"):
        names = [*([group.label] if group else []), f"{function} {names[0]}" if question.columns else function]
    elif sql.width(statement) != len(names):
        names = [getattr(item, "name", "") for item in tree.leading(statement).select]
    return names if question.highest is None else names[:1]


class Answerer:
    def __init__(self, catalog: Catalog, wording: Wording) -> None:
        self.catalog, self.say, self.restate = catalog, wording, Paraphrase(wording)

    def worded(self, question: Question, rows: list[list[Any]]) -> tuple[str, Sheet | None, list[list[Any]]]:
        """The sentence and the table for a question's result, and its rows: none for a verdict on no record."""
        function, records, sheet = question.function, question.records[0], None
        if function == "whether" and rows == [[None]] and not count(self.catalog, records):
            rows = []
        if not rows:
            sentence = self._emptied(question.records)
        elif question.highest is not None:
            sentence = self._leading(question, rows)
        elif question.distinct:
            sentence, sheet = self._distinct(question, rows)
        elif question.group:
            sentence, sheet = self._grouped(question, rows)
        elif function in ("list", "describe"):
            sheet = self._sheet(question)
            if len(question.columns) == 1 and isinstance(column := question.columns[0], Column):
                sheet.chart = choose_chart(column.kind, [row[0] for row in rows])
            sentence = self._listed(question, rows, sheet)
            sheet = None if len(sheet.cells) < 2 and function == "list" else sheet
        else:
            sentence = self._single(question, rows[0][0])
        caveat = self._left_out(records) if function in ("list", "count") and len(question.records) == 1 else ""
        return self.say.sentences(sentence, caveat), sheet, rows

    def _stated(self, subject: str, value: Any, column: Column | Link | None) -> str:
        if value is None or value == "":
            return self.say("is_unrecorded", subject=subject)
        return self.say("is", subject=subject, value=self.say.value(value, column))

    def _counted(self, groups: tuple[Quad, ...], number: int) -> str:
        if not number:
            return self._emptied(groups)
        if len(groups) > 1:
            counts = [(each, count(self.catalog, each)) for each in groups]
            parts = (
                self.say("counted", count=figure(n), records=self.restate.records(each, n != 1, False))
                for each, n in counts
            )
            return self.say("counts", self.say.series(parts, "and_apart"))
        records = self.restate.groups(groups, number != 1, False)
        return self.say("count_one" if number == 1 else "count", count=figure(number), records=records)

    def _single(self, question: Question, value: Any) -> str:
        if question.function == "count":
            return self._counted(question.records, value)
        if question.function == "exists":
            found = self._counted(question.records, sum(count(self.catalog, each) for each in question.records))
            return self._verdict(value, found)
        if question.function == "whether":
            return self._whether(question, value)
        if value is None and not count(self.catalog, question.records[0]):
            return self._emptied(question.records)
        return self._stated(self.restate.subject(question), value, question.columns[0])

    def _verdict(self, verdict: bool, reason: str) -> str:
        reason = reason[0].lower() + reason[1:] if reason.startswith("There") else reason
        return self.say("yes" if verdict else "no", reason)

    def _whether(self, question: Question, verdict: bool | None) -> str:
        assert question.test
        records, steps = question.records[0], question.test.steps()
        described = self.restate.records(records)
        if len(steps) == 1 and isinstance(column := steps[0].attribute, Column) and not steps[0].is_name:
            values = select(self.catalog, records, [column], 2)
            if len(values) == 1:
                subject = self.say("of", attribute=self.say.attribute(column), records=described)
                fact = self._stated(subject, values[0][0], column)
                fact = fact if verdict is None else self._verdict(verdict, fact)
                return self.say.sentences(fact, self._compared_with(getattr(steps[0].value, "operand", None)))
        if verdict is None:
            return self.say("unknowable", described)
        condition = self.restate.conditions(steps)
        return self._verdict(verdict, self.say("holds" if verdict else "fails", records=described, condition=condition))

    def _compared_with(self, operand: Any) -> str:
        if not isinstance(operand, Fact):
            return ""
        if operand.average:
            values = result(self.catalog, Question("average", (operand.records,), (operand.column,)))
        else:
            values = select(self.catalog, operand.records, [operand.column], 2)
        return (
            self._stated(self.restate.operand(operand, None), values[0][0], operand.column) if len(values) == 1 else ""
        )

    def _listed(self, question: Question, rows: list[list[Any]], sheet: Sheet) -> str:
        say, records = self.say, question.records[0]
        described = self.restate.groups(question.records, None if question.columns else len(rows) > 1)
        if question.function == "describe":
            return say("described", described)
        if question.columns and len(rows) == 1:
            if records.table.title and not any(step.is_name and step.value.operator == "=" for step in records.steps()):
                described += f" ({sheet.cells[0][0]})" if sheet.cells else ""
            if len(question.columns) == 1 and rows[0][0] and is_place(place := question.columns[0]):
                return say("is_in", subject=described, value=say.value(rows[0][0], place))
            subjects = [say("of", attribute=say.attribute(column), records=described) for column in question.columns]
            return say.sentences(*map(self._stated, subjects, rows[0], question.columns))
        if question.columns:
            return say("listed", subject=self.restate.subject(question), count=figure(len(rows)))
        if len(rows) > NAMES_IN_SENTENCE or not records.table.title:
            return self._counted(question.records, len(rows))
        names = [row[0] for row in sheet.cells] if len(sheet.cells) == len(rows) else [str(row[0]) for row in rows]
        if len(rows) == 1 and sheet.cells and len(sheet.cells[0]) > 1:
            names[0] += f" ({say('comma').join(sheet.cells[0][1:])})"
        return say("is" if len(rows) == 1 else "are", subject=described, value=say.series(names))

    def _sheet(self, question: Question) -> Sheet:
        """Beside what was asked for stand each record's name and the columns that the conditions are about."""
        cells: list[list[str]] = []
        for records in question.records:
            table, steps = records.table, records.steps()
            tested = [s.attribute for s in steps if isinstance(s.attribute, Column) and not _is_equality(s)]
            places = list(filter(is_place, table.visible))[:1] if any(step.is_name for step in steps) else []
            shown: list[Any] = [table.title, *listed_columns(question, table), *tested, *places]
            if question.function == "describe":
                shown += [link for link in table.links if link.forward and not link.many]
            shown = [table.title] if len(question.records) > 1 else list(filter(None, dict.fromkeys(shown)))
            for row in select(self.catalog, records, shown, SHOWN_ROWS):
                cells.append([*map(self.say.value, row, shown), *[self.say.noun(table)] * (len(question.records) > 1)])
        extra = [""] * (len(question.records) > 1)
        numeric = [isinstance(column, Column) and column.kind in ("number", "time") for column in shown]
        return Sheet([*map(self.say.attribute, shown), *extra], cells, numeric + [False] * len(extra))

    def _leading(self, question: Question, rows: list[list[Any]]) -> str:
        assert question.group
        say, column = self.say, question.columns[0] if question.columns else None
        measure = (
            say(question.function, say.attribute(column))
            if column
            else self.restate.subject(question).removeprefix("the ")
        )
        condition = say("highest" if question.highest else "lowest", attribute=measure, count="")
        subject = say("the", say("modified", noun=say.attribute(question.group), condition=condition))
        return say("is", subject=subject, value=say.series(say.value(label, question.group) for (label,) in rows))

    def _distinct(self, question: Question, rows: list[list[Any]]) -> tuple[str, Sheet | None]:
        subject, column = self.restate.subject(question), question.columns[0]
        if question.function == "count":
            return self._stated(subject, rows[0][0], None), None
        cells = [[self.say.value(value, column)] for (value,) in rows[:SHOWN_ROWS]]
        return self.say("listed", subject=subject, count=figure(len(rows))), Sheet(
            [self.say.attribute(column)], cells, [False]
        )

    def _grouped(self, question: Question, rows: list[list[Any]]) -> tuple[str, Sheet]:
        assert question.group
        say, column = self.say, question.columns[0] if question.columns else None
        heading = say(question.function, say.attribute(column)) if column else say("count_heading")
        cells = [[say.value(key, question.group), say.value(total, column)] for key, total in rows[:SHOWN_ROWS]]
        kind = question.group.kind if isinstance(question.group, Column) else "text"
        chart = choose_chart(kind, [key for key, _ in rows], [total for _, total in rows], question.function == "count")
        sentence = say("grouped", subject=self.restate.subject(question), group=say.attribute(question.group))
        return sentence, Sheet([say.attribute(question.group), heading], cells, [False, True], chart)

    def _emptied(self, groups: tuple[Quad, ...]) -> str:
        """Find the first condition that leaves no record."""
        say, table = self.say, groups[0].table
        steps = sorted(groups[0].steps(), key=lambda step: not step.is_name) if len(groups) == 1 else []
        before = 0
        for place, step in enumerate(steps):
            if left := count(self.catalog, chain(table, steps[: place + 1])):
                before = left
            elif step.is_name and not place:
                return say("nothing_on", self.restate.name(step))
            elif place:
                kept, condition = chain(table, steps[:place]), self.restate.condition(step)
                if steps[0].is_name:
                    missing = say("not_there", name=self.restate.records(kept), condition=condition)
                    return say.sentences(missing, self._elsewhere(kept, step.attribute))
                records = self.restate.records(kept, before != 1, False)
                return say("emptied", count=figure(before), records=records, condition=condition)
            else:
                return say("none", self.restate.records(step, True, False))
        return say("none", self.restate.groups(groups, True, False))

    def _elsewhere(self, records: Quad, attribute: Any) -> str:
        if not (is_place(attribute) or (isinstance(attribute, Column) and attribute.kind == "text")):
            return ""
        rows = select(self.catalog, records, [attribute], 2 * NAMES_IN_SENTENCE)
        places = dict.fromkeys(self.say.value(place, attribute) for (place,) in rows if place)
        return self.say("elsewhere", self.say.series(places)) if places else ""

    def _left_out(self, records: Quad) -> str:
        """Records that a comparison could not judge."""
        steps = records.steps()
        for place, step in enumerate(steps):
            compared = isinstance(step.value, Bound) and step.value.operator not in ("missing", "true")
            if compared and isinstance(step.attribute, Column) and step.attribute.kind not in ("text", "code"):
                others = [other for other in steps[:place] + steps[place + 1 :] if not isinstance(other.value, Extreme)]
                if unknown := count(
                    self.catalog, chain(records.table, [*others, replace(step, value=Bound("missing"))])
                ):
                    return self.say("left_out", attribute=self.say.attribute(step.attribute), count=figure(unknown))
        return ""


def _is_equality(step: Quad) -> bool:
    return isinstance(step.value, Bound) and step.value.operator == "="

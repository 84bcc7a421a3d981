"""The actions that the grammars call to build a meaning during the parse. None rejects that parse."""

from dataclasses import dataclass, replace
from typing import Any

from saywhat.knowledge.data.schema import Column, Link, Table
from saywhat.knowledge.meaning.quadrigram import Bound, Extreme, Fact, Logic, Quad, Question, Tally, chain
from saywhat.knowledge.meaning.quantities import Quantities, fitted

_OPPOSITE = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "=": "=", "<>": "<>"}


@dataclass(frozen=True)
class Scale:
    """What an adjective means: "cheap" is the low end of a price."""

    column: Column
    high: bool


def retarget(records: Quad, table: Table) -> Quad | None:
    """The same conditions on a table that has columns of the same names."""
    if records.table is table:
        return records
    steps = []
    for step in records.steps():
        if not isinstance(step.attribute, Column) or not (twin := table.column(step.attribute.name)):
            return None
        steps.append(Quad(table, None, twin, step.value))
    return chain(table, steps)


class Semantics(Quantities):
    def __init__(self) -> None:
        self.previous: Question | None = None
        """The last question answered, which follow-ups refer to."""

    # Records and the tests on them. A test is a Quad too: the records that pass it.

    def every(self, table: Table) -> Quad:
        return Quad(table)

    def narrow(self, records: Quad, *tests: Quad | None) -> Quad:
        """A superlative applies last: "the state with most people that borders Ohio" is chosen among Ohio's."""
        steps = [step for part in (records, *tests) if part for step in part.steps()]
        return chain(records.table, sorted(steps, key=lambda step: isinstance(step.value, Extreme)))

    def bound(self, operator: str, operand: Any = None) -> Bound:
        return Bound(operator, operand)

    def between(self, low: Any, high: Any) -> Bound:
        return Bound("between", (low, high))

    def compare(self, column: Column, bound: Bound) -> Quad | None:
        ends = tuple(fitted(end, column) for end in (bound.operand if bound.operator == "between" else [bound.operand]))
        if None in ends:
            return None
        return Quad(column.table, None, column, Bound(bound.operator, ends if len(ends) > 1 else ends[0]))

    def missing(self, column: Column) -> Quad:
        return Quad(column.table, None, column, Bound("missing"))

    def fact(self, column: Column, records: Quad) -> Fact | None:
        twin = records.table.column(column.name)
        return Fact(twin, records) if twin and twin.kind == column.kind else None

    def mean(self, column: Column, records: Quad | None = None) -> Fact:
        return Fact(column, records or Quad(column.table), average=True)

    def during(self, column: Column, decade: int) -> Quad | None:
        ends = {"year": (decade, decade + 9), "date": (self.day(decade), self.day(decade + 9))}.get(column.kind)
        return self.compare(column, Bound("between", ends)) if ends else None

    def column_of(self, scale: Scale) -> Column:
        return scale.column

    def scale(self, column: Column, high: bool) -> Scale:
        return Scale(column, high)

    def degree(self, scale: Scale, high: bool) -> Scale:
        return Scale(scale.column, scale.high == high)

    def direction(self, high: bool) -> str:
        return ">" if high else "<"

    def beyond(self, scale: Scale, operand: Any, operator: str = ">") -> Quad | None:
        operand = self.fact(scale.column, operand) if isinstance(operand, Quad) else operand
        operator = operator if scale.high else _OPPOSITE[operator]
        return None if operand is None else self.compare(scale.column, Bound(operator, operand))

    def extreme(self, scale: Scale, count: int | None = None) -> Quad:
        return Quad(scale.column.table, None, scale.column, Extreme(scale.high, count or 1))

    def ranked(self, scale: Scale, column: Column) -> Quad | None:
        """ "The largest area": the adjective has to be one for that attribute."""
        return self.extreme(scale) if scale.column is column else None

    def link(self, source: Table, target: Table) -> Link | None:
        return source.link_to(target)

    def related(self, link: Link, records: Quad) -> Quad:
        names = records.value
        if (link.many or link.source.spread) and isinstance(names, Bound) and names.operator == "all":
            each = [replace(records, value=Bound("=", name)) for name in names.operand]
            return chain(link.source, [Quad(link.source, None, link, one) for one in each])
        return Quad(link.source, None, link, records)

    def reached(self, link: Link, records: Quad) -> Quad:
        return Quad(link.target, None, link.reverse, records)

    def located(self, table: Table, records: Quad) -> Quad | None:
        link = table.link_to(records.table)
        return self.related(link, records) if link else None

    def beneath(self, table: Table, records: Quad) -> Quad:
        for link in reversed(table.path_to(records.table)):
            records = self.related(link, records)
        return records

    def ordered(self, records: Quad, column: Column | None, descending: bool | None) -> Quad | None:
        """With no column, by name."""
        is_ranked, column = isinstance(records.value, Extreme) or records.table.spread, column or records.table.title
        return None if is_ranked or not column else Quad(records.table, records, column, Extreme(bool(descending), 0))

    def tally(self, link: Link, records: Quad, value: Bound | bool) -> Quad | None:
        if not (link.many or link.source.spread):
            return None
        return Quad(link.source, None, Tally(link, records), value if isinstance(value, Bound) else Extreme(value))

    def totalled(self, link: Link, function: str, column: Column, value: Bound | bool) -> Quad | None:
        if isinstance(value, Bound):
            test = self.compare(column, value)
            if not test:
                return None
            value = test.value
        tally = Tally(link, Quad(column.table), function, column)
        return Quad(link.source, None, tally, value if isinstance(value, Bound) else Extreme(value))

    def negated(self, test: Quad) -> Quad:
        return Quad(test.table, None, None, Logic("not", (test,)))

    def either(self, one: Quad, other: Quad) -> Quad:
        return Quad(one.table, None, None, Logic("or", (one, other)))

    def among(self, records: Quad) -> Quad:
        ranked = any(isinstance(step.value, Extreme) for step in records.steps())
        return Quad(records.table, None, None, Logic("among", (records,))) if ranked else records

    def listed(self, earlier: Quad, last: Quad, operator: str) -> Quad:
        """Names or values joined by "and" (all) or "or" (in)."""
        if not all(part.value and part.value.operator in ("=", "in", "all") for part in (earlier, last)):
            return self.either(earlier, last)  # One is only part of a name.
        before = (earlier.value.operand,) if earlier.value.operator == "=" else earlier.value.operand
        return replace(earlier, value=Bound(operator, (*before, last.value.operand)))

    def numbered(self, table: Table, number: Any) -> Quad | None:
        return Quad(table, None, table.key, Bound("=", number)) if table.key and table.key.kind == "number" else None

    def several(self, earlier: Any, last: Any = None) -> tuple | None:
        parts = (*(earlier if isinstance(earlier, tuple) else [earlier]), *([last] if last else []))
        return parts if len(set(parts)) == len(parts) else None

    def each(self, groups: tuple[Quad, ...], test: Quad) -> tuple | None:
        """One test for records of several tables."""
        tests = [retarget(test, records.table) for records in groups]
        return None if None in tests else tuple(map(self.narrow, groups, tests))

    # Questions.

    def ask(self, function: str, records: Any, columns: Any = None, group: Column | Link | None = None) -> Any:
        columns = () if columns is None else columns if isinstance(columns, tuple) else (columns,)
        groups = records if isinstance(records, tuple) else (records or Quad(columns[0].table),)
        if len(groups) > 1 and not all(each.table.title for each in groups):
            return None
        if function == "list" and len(groups) == 1 and columns == (groups[0].table.title,):
            return self.which(groups[0])
        if function == "list" and not columns and len(groups) == 1 and any(step.is_name for step in groups[0].steps()):
            function = "describe"
        return Question(function, groups, columns, group=group)

    def distinct(self, function: str, records: Quad | None, column: Column) -> Question:
        return Question(function, (records or Quad(column.table),), (column,), distinct=True)

    def leading(self, grouped: Question, highest: bool) -> Question:
        return replace(grouped, highest=highest)

    def which(self, records: Quad) -> Question:
        return Question("list", (records,))

    def lookup(self, asked: Column | Link, records: Quad) -> Question:
        if isinstance(asked, Link):
            return Question("list", (self.reached(asked, records),))
        return Question("list", (records,), (asked,))

    def measured(self, asked: Column, records: Quad | None) -> Question:
        """ "How many people live in ...": one record's own figure, or the sum over several."""
        steps = records.steps() if records else []
        single = any(s.is_name or isinstance(s.value, Extreme) or isinstance(s.attribute, Link) and s.attribute.named
                     and len(s.attribute.hops) == 1 for s in steps)  # fmt: skip
        return self.ask("list" if single else "sum", records, asked)

    def whether(self, records: Quad, test: Quad) -> Question:
        return Question("whether", (records,), test=self.among(test))

    def in_unit(self, question: Question, unit: str) -> Question | None:
        return question if question.columns and all(column.unit == unit for column in question.columns) else None

    # Follow-ups.

    def those(self, table: Table) -> Quad | None:
        groups = self.previous.records if self.previous else ()
        return next((self.among(records) for records in groups if records.table is table), None)

    def instead(self, new: Quad) -> Question | None:
        """The last question, asked of other records or under another condition."""
        if not (last := self.previous):
            return None
        old = last.records[0]
        if new.is_everything or (new.is_name and any(step.is_name for step in old.steps())):
            records = retarget(old, new.table) if new.is_everything else new
        elif (test := retarget(new, old.table) or self.located(old.table, new)) and test.steps():
            changed = {step.attribute for step in test.steps()}
            if last.test and last.test.attribute in changed:
                return replace(last, test=test)
            records = self.narrow(chain(old.table, [s for s in old.steps() if s.attribute not in changed]), test)
        else:
            return None
        if records is None or (last.group and records.table is not old.table):
            return None
        columns = [records.table.column(column.name) for column in last.columns]
        test = last.test and retarget(last.test, records.table)
        if None in columns or (last.test and not test):
            return None
        return replace(last, records=(records,), columns=tuple(filter(None, columns)), test=test)

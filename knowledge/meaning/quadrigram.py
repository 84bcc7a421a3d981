"""Meaning: a function over nested quadrigrams [table, record, attribute, value] (Niimi and Kobayashi)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from saywhat.knowledge.data.schema import Column, Link, Table
from saywhat.knowledge.queries.tree import Period


@dataclass(frozen=True)
class Quad:
    """Those of `record`, or of the whole table, whose attribute has the value.

    With a column or a tally, the value is a Bound or an Extreme; with a link, it is the Quad of the linked records;
    with no attribute, it is a Logic or nothing.
    """

    table: Table
    record: "Quad | None" = None
    attribute: "Column | Link | Tally | None" = None
    value: Any = None

    @property
    def is_everything(self) -> bool:
        return self.record is None and self.value is None

    @property
    def is_name(self) -> bool:
        """Whether this step picks records by what they are called."""
        naming = self.attribute is not None and self.attribute in (self.table.title, self.table.key)
        return naming and isinstance(self.value, Bound) and self.value.operator in ("=", "in", "all", "starts", "ends")

    def steps(self) -> list["Quad"]:
        """The conditions one by one, in the order that they apply."""
        before = self.record.steps() if self.record else []
        return before if self.value is None else [*before, replace(self, record=None)]

    def walk(self) -> Iterator["Quad"]:
        """Every condition, at any depth."""
        for step in self.steps():
            yield step
            inner = step.value.parts if isinstance(step.value, Logic) else [step.value]
            for part in inner:
                yield from part.walk() if isinstance(part, Quad) else ()


@dataclass(frozen=True)
class Fact:
    """An attribute of other records, used as a value."""

    column: Column
    records: Quad
    average: bool = False


@dataclass(frozen=True)
class Bound:
    operator: str
    """= <> < <= > >= between, in or all (of a tuple), starts or ends (with a word), missing, or true."""
    operand: Any = None


@dataclass(frozen=True)
class Extreme:
    highest: bool
    count: int = 1
    """0 keeps every record, and only puts them in order."""


@dataclass(frozen=True)
class Logic:
    operator: str
    """not, or, among."""
    parts: tuple[Quad, ...]


@dataclass(frozen=True)
class Tally:
    """The count, or a column's sum or average, of the linked records."""

    link: Link
    records: Quad
    function: str = "count"
    column: Column | None = None


@dataclass(frozen=True)
class Question:
    function: str
    """list, describe, count, sum, average, minimum, maximum, exists or whether."""
    records: tuple[Quad, ...]
    columns: tuple[Column, ...] = ()
    test: Quad | None = None
    group: Column | Link | None = None
    highest: bool | None = None
    """Where only the group with the highest, or the lowest, total is asked for."""
    distinct: bool = False
    """Where the column's different values are listed or counted."""


def chain(table: Table, steps: list[Quad]) -> Quad:
    records = None
    for step in steps:
        records = replace(step, record=records)
    return records or Quad(table)


def notation(part: Any) -> str:
    """The papers' bracket notation, with * for every record and ? for what is asked."""
    match part:
        case Question():
            asked = [
                f"[{records.table}, {notation(records)}, {column.name if column else '*'}, ?]"
                for records in part.records
                for column in part.columns or [records.table.title]
            ]
            extras = [notation(part.test)] if part.test else [f"per {part.group}"] if part.group else []
            whole = f"{'distinct ' * part.distinct}{part.function}({', '.join(asked + extras)})"
            return whole if part.highest is None else f"{'highest' if part.highest else 'lowest'}({whole})"
        case Quad() if not part.is_everything:
            return f"[{part.table}, {', '.join(map(notation, (part.record, part.attribute, part.value)))}]"
        case Quad() | None:
            return "*"
        case Bound():
            return f"{part.operator} {notation(part.operand)}".removesuffix(" *")
        case Extreme():
            return f"{'highest' if part.highest else 'lowest'} {part.count}"
        case Logic():
            return f"{part.operator}({', '.join(map(notation, part.parts))})"
        case Tally():
            return f"{part.function}({part.column or part.link}, {notation(part.records)})"
        case Fact():
            fact = f"[{part.records.table}, {notation(part.records)}, {part.column.name}, ?]"
            return f"average({fact})" if part.average else fact
        case Column():
            return part.name
        case Period():
            return part.shown
        case tuple():
            return f"({', '.join(map(notation, part))})"
    return repr(part)

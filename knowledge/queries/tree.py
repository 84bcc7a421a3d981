"""The query tree, which both the sentence grammar and the reader produce. It has no joins: `joins.py` finds them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeGuard, TypeVar

from saywhat.knowledge.data.catalog import Field, Relation
from saywhat.knowledge.errors import SaywhatError


class Unanswerable(SaywhatError):
    """The words were understood, but the data cannot give an honest figure for them."""


@dataclass(frozen=True)
class Node:
    pass


@dataclass(frozen=True)
class Literal(Node):
    value: Any
    shown: str = field(default="", compare=False)
    """How it is said, where the value does not show it: "March" for 3."""


@dataclass(frozen=True)
class Period(Node):
    """From `start` up to, but without, `end`. Both are ISO 8601."""

    start: str
    end: str
    shown: str = field(compare=False)


@dataclass(frozen=True)
class Position(Node):
    """A row's place in its file."""

    relation: Relation


@dataclass(frozen=True)
class Part(Node):
    unit: str
    """decade, year, quarter, month, week or day; or one that recurs: weekday, hour, time of day, day of week (1 is
    Monday) or month of year."""
    of: Field


@dataclass(frozen=True)
class Joined(Node):
    """Text fields with a space between, as a first and a last name."""

    parts: tuple[Field, ...]


@dataclass(frozen=True)
class Arithmetic(Node):
    operator: str
    """+ - * /, or `apart` for the size of the difference. Dates subtract to days."""
    left: "Expression"
    right: "Expression"


@dataclass(frozen=True)
class Aggregate(Node):
    function: str
    """count, any or every (of a relation's rows); different, sum, average, minimum, maximum or median."""
    of: "Expression | Relation"
    where: "Condition | None" = None
    """Only these rows count. For `every`, it is what must hold."""


@dataclass(frozen=True)
class Share(Node):
    """A percentage. With no `whole`, it is of the sum over all groups."""

    part: Aggregate
    whole: Aggregate | None = None


@dataclass(frozen=True)
class Lookup(Node):
    """The last column of that row of `query` whose other columns equal this row's `keys`."""

    query: "Query"
    keys: tuple[Field, ...]
    otherwise: int | None = None


@dataclass(frozen=True)
class Comparison(Node):
    operator: str
    """= <> < <= > >="""
    left: "Expression"
    right: "Expression | Period"


@dataclass(frozen=True)
class Between(Node):
    left: "Expression"
    low: Literal | Period
    high: Literal | Period


@dataclass(frozen=True)
class Among(Node):
    left: "Expression"
    values: tuple[Literal, ...]


@dataclass(frozen=True)
class Within(Node):
    """The row's fields are those of some row of the query."""

    left: tuple["Expression", ...]
    query: "Statement"


@dataclass(frozen=True)
class Match(Node):
    how: str
    """contains, starts or ends. Case does not matter."""
    left: "Expression"
    text: str


@dataclass(frozen=True)
class Missing(Node):
    left: "Expression"


@dataclass(frozen=True)
class Flagged(Node):
    left: Field
    truth: bool


@dataclass(frozen=True)
class Not(Node):
    condition: "Condition"


@dataclass(frozen=True)
class Logic(Node):
    operator: str
    """and, or."""
    conditions: tuple["Condition", ...]


@dataclass(frozen=True)
class Order(Node):
    key: "Expression"
    descending: bool
    count: int | None = None
    """None keeps every row. One keeps its ties too."""
    skip: int = 0
    within: "Expression | None" = None
    """The count is for each value of this."""


@dataclass(frozen=True)
class Query(Node):
    """Where there is a measure, whatever else is selected is grouped by."""

    select: tuple["Expression", ...]
    where: tuple["Condition", ...] = ()
    having: tuple["Condition", ...] = ()
    order: Order | None = None
    distinct: bool = False
    each: tuple["Expression", ...] = ()
    """Grouped by too, and not shown."""
    through: tuple[Relation | Field, ...] = ()
    """Relations that the rows must be joined to, and keys that joins are to use."""
    once: tuple["Expression", ...] = ()
    """Rows that agree in these, and in all that is asked, are one thing."""

    @property
    def outputs(self) -> tuple["Node | Field", ...]:
        """Everything but the conditions on single rows."""
        return (*self.select, *self.each, *self.having, *filter(None, [self.order]))

    @property
    def is_grouped(self) -> bool:
        return any(map(is_measure, self.outputs))

    @property
    def groups(self) -> tuple["Expression", ...]:
        if not self.is_grouped:
            return ()
        keys = (*self.select, *self.each, *([self.order.key] if self.order else []))
        return tuple(dict.fromkeys(key for key in keys if relations_of(key) and not is_measure(key)))


@dataclass(frozen=True)
class Summary(Node):
    """An aggregate of another statement's rows, or of its last column."""

    function: str
    of: "Statement"


@dataclass(frozen=True)
class Combination(Node):
    operator: str
    """union, union all, intersect or except."""
    left: "Statement"
    right: "Statement"


Statement = Query | Summary | Combination
Expression = Field | Literal | Position | Part | Joined | Arithmetic | Aggregate | Share | Lookup | Statement
Condition = Comparison | Between | Among | Within | Match | Missing | Flagged | Not | Logic
T = TypeVar("T")


def walk(part: Any, nested: bool = False) -> Iterator[Any]:
    """Every node, field and relation, outermost first. Statements inside are entered only if `nested`."""
    waiting = [part]
    while waiting:
        if isinstance(part := waiting.pop(), tuple):
            waiting += part[::-1]
        elif isinstance(part, Node):
            yield part
            if nested or not isinstance(part, Statement):
                waiting += reversed(vars(part).values())
        elif isinstance(part, (Field, Relation)):
            yield part


def transform(part: T, change: Callable[[Any], Any]) -> T:
    """A copy with `change` applied to every node and field, innermost first."""
    if isinstance(part, tuple):
        return tuple(transform(each, change) for each in part)  # type: ignore[return-value]
    if isinstance(part, Node):
        return change(replace(part, **{f.name: transform(getattr(part, f.name), change) for f in fields(part)}))
    return change(part) if isinstance(part, Field) else part


def fields_of(part: Any, nested: bool = False) -> list[Field]:
    return list(dict.fromkeys(each for each in walk(part, nested) if isinstance(each, Field)))


def relations_of(part: Any, nested: bool = False) -> list[Relation]:
    found = (each.relation if isinstance(each, Field) else each for each in walk(part, nested))
    return list(dict.fromkeys(each for each in found if isinstance(each, Relation)))


def is_measure(part: Any) -> bool:
    return any(isinstance(each, Aggregate) for each in walk(part))


def is_range(part: Any) -> TypeGuard[Between | Comparison]:
    return isinstance(part, Between) or (isinstance(part, Comparison) and part.operator not in ("=", "<>"))


def conjunction(conditions: tuple[Condition, ...]) -> Condition:
    return conditions[0] if len(conditions) == 1 else Logic("and", conditions)


def leading(statement: Statement) -> Query:
    """The query whose rows the statement is about."""
    if isinstance(statement, Query):
        return statement
    return leading(statement.of if isinstance(statement, Summary) else statement.left)


def source_of(part: Any) -> Field | None:
    """The field whose kind and unit an expression's values have."""
    match part:
        case Field():
            return part
        case Aggregate(function="sum" | "average") if isinstance(part.of, Field) and part.of.kind == "flag":
            return None
        case Aggregate(function="sum" | "average" | "minimum" | "maximum" | "median"):
            return source_of(part.of)
        case Arithmetic(operator="+" | "-" | "apart"):
            source = source_of(part.left)
            return source if source and source.kind == "number" else None
        case Lookup():
            return source_of(part.query)
        case Summary(function="count" | "any"):
            return None
        case Query() | Summary() | Combination():
            return source_of(leading(part).select[-1])
    return None

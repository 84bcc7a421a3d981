"""The terminals of the query language. Each one's value is its spelling, in the grammar and in labelled questions.

The network knows them by their places, so a change to either list needs training again.
"""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from saywhat.knowledge.data.catalog import Field, Relation


class Keyword(StrEnum):
    DISTINCT = "distinct"
    BY = "by"
    EACH = "each"
    WITH = "with"
    VIA = "via"
    WHERE = "where"
    HAVING = "having"
    WITHIN = "within"
    ALL = "all"
    COUNT = "count"
    DIFFERENT = "different"
    SUM = "sum"
    AVG = "avg"
    MIN = "min"
    MAX = "max"
    MEDIAN = "median"
    PCT = "pct"
    PART = "part"
    SHARE = "share"
    DIFF = "diff"
    CHANGE = "change"
    ANY = "any"
    YEAR = "year"
    QUARTER = "quarter"
    MONTH = "month"
    WEEK = "week"
    DAY = "day"
    WEEKDAY = "weekday"
    HOUR = "hour"
    DECADE = "decade"
    AND = "and"
    OR = "or"
    EQUAL = "="
    UNEQUAL = "!="
    MORE = ">"
    LESS = "<"
    AT_LEAST = ">="
    AT_MOST = "<="
    BETWEEN = "between"
    ZERO = "zero"
    ONE = "one"
    YES = "yes"
    NO = "no"
    HAS = "has"
    LACKS = "lacks"
    STARTS = "starts"
    ENDS = "ends"
    MISSING = "missing"
    PRESENT = "present"
    IN = "in"
    NOT_IN = "notin"
    ROW = "row"
    AFTER = "after"
    BEFORE = "before"
    TOP = "top"
    BOTTOM = "bottom"
    SORT = "sort"
    SORT_DOWN = "sortdown"
    UNION = "union"
    INTERSECT = "intersect"
    EXCEPT = "except"
    OPEN = "("
    CLOSE = ")"
    PLUS = "+"
    MINUS = "-"
    TIMES = "*"
    OVER = "/"
    EDIT = "edit"
    ALSO = "also"
    USE = "use"
    SWAP = "swap"
    PERCENT = "percent"
    FLIP = "flip"
    DROP = "drop"
    ALSO_BY = "alsoby"


class Pointer(StrEnum):
    """A terminal that points at something: a column of one kind, a table, or the first or last word of a value."""

    NUMBER = "NUMBER"
    YEAR = "YEAR"
    DATE = "DATE"
    TIME = "TIME"
    FLAG = "FLAG"
    TEXT = "TEXT"
    TABLE = "TABLE"
    FROM = "FROM"
    TO = "TO"


Terminal = Keyword | Pointer
KEYWORDS = tuple(Keyword)
TERMINALS: tuple[Terminal, ...] = (*Keyword, *Pointer)
NUMBERS = {terminal: number for number, terminal in enumerate(TERMINALS)}
_OF_KIND = {
    "number": Pointer.NUMBER,
    "year": Pointer.YEAR,
    "date": Pointer.DATE,
    "time": Pointer.TIME,
    "flag": Pointer.FLAG,
    "text": Pointer.TEXT,
}
COLUMNS = tuple(_OF_KIND.values())


class Step(NamedTuple):
    terminal: Terminal
    value: Any = None
    """A field, a relation, or the number of a word."""


def spelled_as(spellings: str) -> frozenset[Keyword]:
    return frozenset(map(Keyword, spellings.split()))


def terminal_of(part: Field | Relation) -> Pointer:
    return Pointer.TABLE if isinstance(part, Relation) else _OF_KIND.get(part.kind, Pointer.TEXT)


def written(steps: Sequence[Step], said: Callable[[int, int], str]) -> list[str]:
    """A query, or the beginning of one, as it is shown. `said` gives a stretch of the question."""
    shown = []
    for place, (terminal, value) in enumerate(steps):
        if isinstance(terminal, Keyword):
            shown.append(terminal.value)
        elif terminal is Pointer.TO:
            shown.append(f'"{said(steps[place - 1].value, value)}"')
        elif terminal is not Pointer.FROM:
            shown.append(f"[{value.name}]")
    return shown

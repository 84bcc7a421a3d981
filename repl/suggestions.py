"""Word some questions about a table, from its most telling columns. `examples.py` chooses among them."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from saywhat.knowledge.data import english
from saywhat.knowledge.data.schema import Column, Schema, Table
from saywhat.knowledge.meaning.quantities import CURRENCIES
from saywhat.knowledge.responses import nouns
from saywhat.knowledge.responses.sheet import FEWEST_POINTS

MOST_GROUPS, BEST_GROUPS = 12, 5
"""Values of a column. A chart of more does not fit a small screen."""
MOST_MONTHS = 48
"""A longer series is asked for by year."""
TOP_ROWS = 5
"""The number in "top 5" questions."""
SUMMED = {"amount", "sales", "revenue", "quantity", "spend", "tip", "units", "total"}
"""Words for what people add up. Other numbers are averaged."""
TELLING = {"amount", "sales", "revenue", "total", "price", "cost", "income", "salary", "gross", "profit"}
"""Words for what people ask about first."""
FRAME_WORDS = set("what which how many is are has there the of by per highest".split())
"""The questions' own words, which would be misread as the name of a column."""
IDENTIFYING = {"id", "key", "code", "number", "no", "index", "rowid", "rownames", "column"}
"""Last words of the names of columns that only tell rows apart."""


class Suggestion(NamedTuple):
    text: str
    columns: tuple[Column, ...] = ()
    """Those that its query must use."""


class Suggester:
    """Only names that mean one thing in the table are used, and the table is named where there are several."""

    def __init__(self, schema: Schema, table: Table, is_tried: bool) -> None:
        """Questions that are not tried before they are shown must keep to the words of the sentence grammar."""
        self.table, self.is_alone = table, len(schema.tables) == 1
        self.row = nouns.row_noun(table)
        self.rows = english.plural(self.row) + f" in {table.label}" * (self.row == "row" and not self.is_alone)
        self.plain_rows = "rows" if self.is_alone else self.rows if is_tried else english.plural(table.noun)
        self.elsewhere = {column.label for other in schema.tables if other is not table for column in other.visible}
        joined = {column for link in table.links for column in link.hops[0].start}
        uses = Counter(column.label for column in table.visible)
        uses.update(() if self.is_alone else (other.label for other in schema.tables))
        columns = [
            column
            for column in table.visible
            if column.fields[0].profile.distinct > 1 and uses[column.label] == 1 and _is_plain(column.label)
            if column not in joined and column.label.split()[-1] not in IDENTIFYING
        ]
        times = (c for c in columns if c.kind in ("date", "year") and c.fields[0].profile.distinct >= FEWEST_POINTS)
        self.times = sorted(times, key=lambda column: column.kind != "date")
        self.is_named = bool(table.title and table.title.kind == "text" and not _is_grouping(table.title))
        columns = [column for column in columns if column is not table.key]
        groups = [column for column in columns if column.kind == "text" and _is_grouping(column)]
        self.groups = sorted(groups, key=lambda column: abs(column.fields[0].profile.distinct - BEST_GROUPS))
        numbers = (column for column in columns if column.kind == "number" and not column.fields[0].unsummable)
        self.numbers = sorted(numbers, key=_interest, reverse=True)

    def everyday(self) -> Iterator[Suggestion]:
        """Questions for the reader, each of another kind."""
        numbers, groups = self.numbers, self.groups
        if numbers and groups:
            yield Suggestion(f"{self._measure(numbers[0])} by {groups[0].label}", (numbers[0], groups[0]))
        if self.times:
            what = self._measure(numbers[0]) if numbers else f"Number of {self.rows}"
            yield Suggestion(f"{what} by {_step(self.times[0])}", (*numbers[:1], self.times[0]))
        parents = [link.target for link in self.table.links if link.forward and not (link.many or link.named)]
        for parent, title in [(each, each.title) for each in parents if each.title and each is not self.table][:1]:
            yield Suggestion(f"Top {TOP_ROWS} {english.plural(parent.noun)} by number of {self.rows}", (title,))
        if numbers and (self.is_alone or not parents):
            number = numbers[1 % len(numbers)]
            if self.is_named and not (self.row == "row" and groups):
                yield Suggestion(f"Top {TOP_ROWS} {self.rows} by {number.label}", (number,))
            elif groups:
                group, measure = groups[1 % len(groups)], self._measure(number).lower()
                yield Suggestion(f"Which {group.label} has the highest {measure}?", (group, number))
        if groups:
            group = groups[2 % len(groups)]
            yield Suggestion(f"Percentage of {self.rows} by {group.label}", (group,))
        for number in numbers[:1] if self.is_alone else ():
            yield Suggestion(f"Median {number.label}", (number,))

    def plain(self) -> Iterator[Suggestion]:
        """Questions that the sentence grammar also has rules for."""
        numbers, groups = [number for number in self.numbers if number.label != "total"], self.groups
        if numbers and groups:
            measure = self._measure(numbers[0]).lower()
            yield Suggestion(f"What is the {measure} by {groups[0].label}?", (numbers[0], groups[0]))
        if groups:
            group = groups[1 % len(groups)]
            yield Suggestion(f"How many {self.plain_rows} are there per {group.label}?", (group,))
        if numbers and self.is_named:
            number = numbers[1 % len(numbers)]
            yield Suggestion(f"Which {self.table.noun} has the highest {number.label}?", (number,))
        for number in numbers[:3] if self.is_alone else ():
            yield Suggestion(f"What is the {self._measure(number).lower()}?", (number,))

    def simplest(self) -> Iterator[Suggestion]:
        yield Suggestion(f"How many {self.plain_rows} are there?")
        yield Suggestion(f"List the {self.plain_rows}")

    def _measure(self, column: Column) -> str:
        first, *_ = words = column.label.split()
        function = "Average" if words[-1] not in SUMMED else "Sum of" if first == "total" else "Total"
        return f"{function} {column.label}{self._whose(column)}"

    def _whose(self, column: Column) -> str:
        """A file such as cafe.csv is not named for its rows, so it is named only where another has the column too."""
        if self.row == self.table.noun and not self.is_alone:
            return f" of {self.rows}"
        return f" in {self.table.label}" * (column.label in self.elsewhere)


def _is_plain(label: str) -> bool:
    return label not in FRAME_WORDS and label.isascii() and label.replace(" ", "").isalpha()


def _is_grouping(column: Column) -> bool:
    profile = column.fields[0].profile
    return profile.distinct <= MOST_GROUPS and profile.distinct < profile.rows - profile.missing


def _interest(column: Column) -> tuple[bool, bool, bool, int]:
    """Amounts and money first, and then what varies most."""
    words = column.label.split()
    is_telling = column.unit in CURRENCIES or not TELLING.isdisjoint(words)
    return is_telling and words[-1] in SUMMED, is_telling, words[-1] in SUMMED, column.fields[0].profile.distinct


def _step(column: Column) -> str:
    """The unit of time that gives a line worth drawing."""
    if column.kind == "year":
        return column.label
    profile = column.fields[0].profile
    ends = (re.match(r"(\d{4})-(\d\d)", str(end)) for end in (profile.low, profile.high))
    first, last = (12 * int(end[1]) + int(end[2]) if end else 0 for end in ends)
    months = last - first + 1
    return "day" if months < FEWEST_POINTS else "month" if months <= MOST_MONTHS else "year"

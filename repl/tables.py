"""Fit a table to a width: wrap its headings, then its long texts, and last split its columns into bands."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells
from rich.text import Text

from saywhat.knowledge.responses.escaping import visible
from saywhat.knowledge.responses.sheet import Bars, Sheet
from saywhat.repl import charts

CELL_CHARACTERS = 300
"""Shown of one cell. An export has it whole."""
GAP = 2
"""Cells between columns."""
NARROWEST_TEXT = 24
"""Cells. Text that is wrapped tighter than this is hard to read."""
BAND_SHARE = 0.4
"""The most of the width that one column of a band takes, so that another always fits beside the first."""
SHORTEST_BARS = 8
"""Cells."""
PADDED_DECIMALS = 2
"""Larger numbers are rounded to this many, so more zeros would claim digits that are not known."""
_NUMBER = re.compile(r"(-?[$€£]?\d[\d,]*)(?:\.(\d+))?(%| \D+|)")


def shown(cell: str) -> str:
    return visible(cell if len(cell) <= CELL_CHARACTERS else cell[:CELL_CHARACTERS] + "…")


def _width(text: str) -> int:
    return max(map(cell_len, text.split("\n")))


def wrapped(text: str, width: int) -> list[str]:
    """Lines of at most `width` cells, broken at spaces where there are any."""
    lines = []
    for paragraph in text.split("\n"):
        line, *words = [paragraph] if cell_len(paragraph) <= width else paragraph.split(" ")
        for word in [*words, None]:
            if cell_len(line) > width:
                *full, line = chop_cells(line, max(2, width))
                lines += full
            if word is not None and cell_len(line) + 1 + cell_len(word) <= width:
                line += " " + word
            else:
                lines.append(line)
                line = word or ""
    return lines


def _aligned(cells: list[str]) -> list[str]:
    """Numbers with the same count of decimals, so that their points stand in line: $8.00 under $12.50."""
    numbers = list(map(_NUMBER.fullmatch, cells))
    places = max((len(number[2] or "") for number in numbers if number), default=0)
    if not 0 < places <= PADDED_DECIMALS:
        return cells
    return [f"{n[1]}.{n[2] or '':0<{places}}{n[3]}" if n else cell for n, cell in zip(numbers, cells)]


def _padded(text: str, width: int, right: bool = False) -> str:
    space = " " * (width - cell_len(text))
    return space + text if right else text + space


def beside(left: Sequence[Text], right: Sequence[Text], start: int) -> list[Text]:
    """`right` begins at cell `start`."""
    return [
        Text.assemble(one, " " * (start - one.cell_len), other) if other else one
        for one, other in zip_longest(left, right, fillvalue=Text())
    ]


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + GAP * len(widths)


class Layout:
    """A sheet's columns at one width. Each band is a list of columns, led by the first, which names the row."""

    def __init__(self, sheet: Sheet, width: int) -> None:
        self.numeric, self.headings = sheet.numeric, list(map(shown, sheet.headings))
        columns = [list(map(shown, column)) for column in zip(*sheet.cells)]
        self.cells = list(zip(*(_aligned(each) if numeric else each for each, numeric in zip(columns, self.numeric))))
        values = sheet.chart.values if isinstance(sheet.chart, Bars) else []
        self.widths = self._widths(width, SHORTEST_BARS + GAP if values else 0)
        self.bands = [[0]]
        for column in range(1, len(self.widths)):
            if len(self.bands[-1]) > 1 and self.span([*self.bands[-1], column]) > width:
                self.bands.append([0])
            self.bands[-1].append(column)
        room = min(charts.BAR_CELLS, width - self.span(self.bands[-1]) - GAP)
        self.bars = charts.bars(values, room) if room >= SHORTEST_BARS else []

    def _widths(self, width: int, reserved: int) -> list[int]:
        cells = [max(1, *map(_width, column)) for column in zip(*self.cells)]
        whole = [max(each, _width(heading)) for each, heading in zip(cells, self.headings)]
        if _span(whole) + reserved <= width:
            return whole
        tight = [max([each, *map(cell_len, heading.split())]) for each, heading in zip(cells, self.headings)]
        for cap in range(min(max(tight), width) + NARROWEST_TEXT, NARROWEST_TEXT - 1, -1):
            if _span(capped := [min(each, cap) for each in tight]) + reserved <= width:
                return capped
        return [min(each, max(2, int(BAND_SHARE * width))) for each in tight]

    def span(self, band: list[int]) -> int:
        return _span([self.widths[column] for column in band])

    def _lines(self, texts: Sequence[str], band: list[int], from_below: bool = False) -> list[str]:
        pieces = [wrapped(texts[column], self.widths[column])[:: -1 if from_below else 1] for column in band]
        lines = [
            " " + (" " * GAP).join(_padded(text, self.widths[c], self.numeric[c]) for text, c in zip(parts, band))
            for parts in zip_longest(*pieces, fillvalue="")
        ]
        return [line.rstrip() for line in lines][:: -1 if from_below else 1]

    def header(self, band: list[int]) -> list[Text]:
        names = [Text(line, "cyan") for line in self._lines(self.headings, band, from_below=True)]
        return [*names, Text("─" * self.span(band), "dim")]

    def row(self, number: int, band: list[int]) -> list[Text]:
        lines = list(map(Text, self._lines(self.cells[number], band)))
        return beside(lines, self.bars[number : number + 1], self.span(band) + 1) if band is self.bands[-1] else lines

    def draw(self, rows: range, bands: int | None = None) -> list[Text]:
        lines: list[Text] = []
        for band in self.bands[:bands]:
            lines += [Text(), *self.header(band), *(line for number in rows for line in self.row(number, band))]
        return lines[1:]


def record(sheet: Sheet, width: int, height: int) -> list[Text]:
    """One row, down the screen, and in more stacks than one if it is too tall and they fit."""
    fields = [(shown(heading), shown(cell)) for heading, cell in zip(sheet.headings, sheet.cells[0])]
    left = max(2, min(max(_width(heading) for heading, _ in fields), int(BAND_SHARE * width)))
    lines = [
        Text.assemble(" ", (_padded(heading, left + GAP), "cyan"), value)
        for field in fields
        for heading, value in zip_longest(*map(wrapped, field, (left, width - left - 2 * GAP)), fillvalue="")
    ]
    step = max(line.cell_len for line in lines) + GAP
    stacks = max(1, min(-(-len(lines) // height), width // step)) if len(lines) == len(fields) else 1
    depth = -(-len(lines) // stacks)
    drawn = lines[:depth]
    for stack in range(1, stacks):
        drawn = beside(drawn, lines[stack * depth : (stack + 1) * depth], stack * step)
    return drawn

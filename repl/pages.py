"""A result and its chart, a screenful at a time. Only `open_pager` takes the keyboard, and only when the user asks."""

import os
import shutil
import subprocess
from contextlib import suppress

from rich.text import Text

from saywhat.engine import SaywhatError
from saywhat.knowledge.responses.sheet import Histogram, Line, Sheet
from saywhat.repl import charts, tables

FEWEST_ROWS = 3
"""A page has this many, even if the screen has no room for them."""
ROWS_BEFORE_BANDS = 5
"""A page shows another band of columns only if this many rows still fit."""
RECORD_COLUMNS = 4
"""One row with this many columns reads better down the screen."""
CHART_LINES = 13
"""The height of a line chart, with its time axis."""
CHART_WIDTHS = (40, 100)
"""Cells: the least that a line needs beside its table, and the most that it takes."""
NOT_RUN = (126, 127)
"""A shell's exit statuses for a command that it could not run."""
UNBOUNDED = 1_000_000
"""A width or a height that sets no limit."""


class Pages:
    def __init__(self, sheet: Sheet, total: int) -> None:
        """`total` counts the result's rows, of which the sheet may hold only the first."""
        self.sheet, self.total, self.seen = sheet, total, 0
        self._chart = sheet.chart
        """None once it has been drawn."""

    @property
    def finished(self) -> bool:
        return self.seen == len(self.sheet.cells)

    def turn(self, width: int, height: int = UNBOUNDED) -> list[Text]:
        """The next rows that fit in `height` lines. The first page has the chart."""
        sheet, start = self.sheet, self.seen
        if len(sheet.cells) == 1 and len(sheet.headings) >= RECORD_COLUMNS:
            self.seen = 1
            return tables.record(sheet, width, height)
        layout, chart, self._chart = tables.Layout(sheet, width), self._chart, None
        above: list[Text] = []
        if isinstance(chart, Line):
            span = layout.span(layout.bands[0]) + tables.GAP
            if len(sheet.cells) + 2 <= min(height, 2 * CHART_LINES) and width - span >= CHART_WIDTHS[0]:
                self.seen = len(sheet.cells)
                drawn = charts.line(chart, min(width - span, CHART_WIDTHS[1]), min(height, CHART_LINES))
                return tables.beside(layout.draw(range(self.seen)), drawn, span)
            above = charts.line(chart, min(width, CHART_WIDTHS[1]), min(height - FEWEST_ROWS - 3, CHART_LINES))
        elif isinstance(chart, Histogram):
            above = charts.histogram(chart, width)
            if len(above) + len(sheet.cells) + 2 > height:  # Its first few numbers would add nothing to it.
                return [*above, Text(f"/more lists the {self.total:,} rows, and /view opens a pager.", "dim")]
        bands, self.seen = self._fitting(layout, height - len(above))
        hidden = [layout.headings[column] for band in layout.bands[bands:] for column in band[1:]]
        return [*above, *layout.draw(range(start, self.seen), bands), *self._notes(start, hidden, width)]

    def _fitting(self, layout: tables.Layout, height: int) -> tuple[int, int]:
        """How many bands to show, and the row to stop before. Each note on what is left out takes a line."""
        start, end = self.seen, len(layout.cells)
        if height > UNBOUNDED / 2:
            return len(layout.bands), end
        first, bands = range(start, min(end, start + ROWS_BEFORE_BANDS)), 1
        while bands < len(layout.bands) and len(layout.draw(first, bands + 1)) + 2 <= height:
            bands += 1
        used = len(layout.draw(range(0), bands)) + (bands < len(layout.bands))
        for row in range(start, end):
            used += sum(len(layout.row(row, band)) for band in layout.bands[:bands])
            if used + (row + 1 < self.total) > height and row - start >= FEWEST_ROWS:
                return bands, row
        return bands, end

    def _notes(self, start: int, hidden: list[str], width: int) -> list[Text]:
        notes = []
        if hidden:
            hint, names = " /view shows all.", " ".join(", ".join(hidden).split())
            note = Text(f"{len(hidden)} more column{'s' * (len(hidden) > 1)}: {names}.", "dim")
            note.truncate(max(1, width - len(hint)), overflow="ellipsis")
            notes.append(note.append(hint))
        if self.seen < self.total:
            way = "/export writes them all." if self.finished else "/more goes on, and /view opens a pager."
            notes.append(Text(f"Rows {start + 1:,} to {self.seen:,} of {self.total:,}. {way}", "dim"))
        return notes

    def open_pager(self) -> None:
        """Every row and column, each row on one line where the pager can scroll sideways."""
        if not (command := os.environ.get("PAGER") or next(filter(shutil.which, ("less", "more")), None)):
            raise SaywhatError("/view needs a pager. Install less, or set PAGER.")
        text = "".join(line.plain + "\n" for line in Pages(self.sheet, self.total).turn(UNBOUNDED))
        environment = os.environ | {"LESS": f"-S {os.environ.get('LESS', '')}"}
        pager = subprocess.Popen(command, shell=True, stdin=subprocess.PIPE, env=environment, errors="replace")
        assert pager.stdin
        with suppress(OSError, KeyboardInterrupt), pager.stdin:  # The user may leave before it has read everything.
            pager.stdin.write(text)
        while pager.returncode is None:
            with suppress(KeyboardInterrupt):  # Ctrl-C is the pager's own key while it has the terminal.
                pager.wait()
        if pager.returncode in NOT_RUN:
            raise SaywhatError(f'The pager "{command}" could not be run. Check PAGER.')

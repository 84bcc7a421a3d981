"""Draw a reply: what was heard, the sentence, the options, and a table or a bar chart."""

import os
import shutil
import sys
from contextlib import nullcontext

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from saywhat.engine import Reply
from saywhat.engine.understanding.readings import GAP_MARK
from saywhat.knowledge.responses.escaping import visible
from saywhat.knowledge.responses.sheet import SHOWN_ROWS, Bars, Sheet
from saywhat.knowledge.sounds import spelling

BAR_CELLS = 30
CELL_CHARACTERS = 300
STYLES = {"answer": "bold", "clarify": "bold yellow", "rejected": "yellow", "error": "red", "ok": ""}


def bar(share: float, cells: int) -> str:
    whole, part = divmod(round(8 * cells * max(0, min(1, share))), 8)
    return "█" * whole + " ▏▎▍▌▋▊▉"[part].strip()


def table(sheet: Sheet) -> Table:
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, header_style="cyan")
    for heading, numeric in zip(sheet.headings, sheet.numeric):
        drawn.add_column(Text(visible(heading)), justify="right" if numeric else "left", overflow="fold")
    bars = sheet.chart.values if isinstance(sheet.chart, Bars) else []
    longest = max(map(abs, bars), default=0) or 1
    for place, cells in enumerate(sheet.cells):
        chart = [
            Text(bar(abs(value) / longest, BAR_CELLS), "cyan" if value >= 0 else "red")
            for value in bars[place : place + 1]
        ]
        shortened = (cell if len(cell) <= CELL_CHARACTERS else cell[:CELL_CHARACTERS] + "…" for cell in cells)
        drawn.add_row(*(Text(visible(cell)) for cell in shortened), *chart)
    return drawn


def _upright(sheet: Sheet) -> Sheet:
    """One record with many columns reads better down the screen."""
    if len(sheet.cells) != 1 or len(sheet.headings) < 4:
        return sheet
    return Sheet(
        [sheet.headings[0], sheet.cells[0][0]], list(map(list, zip(sheet.headings, sheet.cells[0])))[1:], [False] * 2
    )


def show(console: Console, reply: Reply, interactive: bool, line: str) -> None:
    if reply.status == "error" and not interactive:
        print(visible(reply.response), file=sys.stderr)
        return
    as_typed = spelling.spell(reply.heard, "en") == spelling.spell(line, "en")
    if GAP_MARK in reply.heard or (reply.heard and not as_typed and (interactive or reply.status == "clarify")):
        heard = Text("      " + visible(reply.heard), "dim")
        heard.highlight_words([GAP_MARK], "not dim yellow")
        console.print(heard)
    if reply.response:
        console.print(Text(visible(reply.response), STYLES[reply.status]), soft_wrap=not interactive)
    for number, option in enumerate(reply.gap.options if reply.gap else (), 1):
        console.print(Text.assemble((f"  {number} ", "cyan"), visible(option)))
    if reply.sheet and reply.sheet.cells:
        long = (
            interactive
            and len(reply.sheet.cells) + 4 > console.height
            and (os.environ.get("PAGER") or shutil.which("less"))
        )
        with console.pager() if long else nullcontext():
            console.print(table(_upright(reply.sheet)))
        if len(reply.sheet.cells) >= SHOWN_ROWS:
            console.print(Text(f"The first {len(reply.sheet.cells):,} rows are shown. /export writes them all.", "dim"))

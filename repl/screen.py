"""Show replies: for a person, or as JSON. Whatever came from data is shown as text and nothing more."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from saywhat.engine import Listener, Reply
from saywhat.engine.events import Partial, View
from saywhat.knowledge.responses.escaping import CONTROLS, visible
from saywhat.knowledge.responses.sheet import SHOWN_ROWS

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

    from saywhat.repl.live import LiveView
    from saywhat.repl.pages import Pages

PIPE_WIDTH, DRAWING_WIDTH = 200, 80
"""Cells, where there is no terminal: for tables, and for the drawings of a recording."""
PROGRESS_CELLS = 20
"""Of the bar for a download or a compilation."""
PROMPT_LINES = 7
"""What a page leaves free: the question's line, a blank one, and those of the next prompt and the status bar."""


class Reporter(Listener):
    """Notices and progress go to standard error; the search goes to the live view while there is one."""

    view: "LiveView | None" = None

    def notice(self, text: str) -> None:
        print(visible(text), file=sys.stderr, flush=True)

    def progress(self, task: str, done: int, total: int) -> None:
        if sys.stderr.isatty():
            bar = "━" * (PROGRESS_CELLS * done // total)
            line = f"{task} {bar:─<{PROGRESS_CELLS}} {done / total:4.0%}"
            print("\r" + (line if done < total else " " * len(line) + "\r"), end="", file=sys.stderr, flush=True)
        elif done == 1:
            self.notice(f"{task}, once.")

    def search(self, view: View) -> None:
        if self.view:
            self.view.search(view)

    def transcript(self, text: str) -> None:
        if self.view:
            self.view.transcript = text

    def queries(self, partials: list[Partial]) -> None:
        if self.view:
            self.view.read(partials)


class Screen:
    def __init__(self, interactive: bool = False) -> None:
        self.interactive, self.listener = interactive, Reporter()
        self.pages: Pages | None = None
        """Of the last answer's table."""

    @cached_property
    def console(self) -> "Console":
        from rich.console import Console  # JSON mode does without rich.

        return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else PIPE_WIDTH)

    @property
    def width(self) -> int:
        return self.console.width if self.interactive else DRAWING_WIDTH

    def show(self, reply: Reply, line: str) -> None:
        for each in (reply, *reply.more):
            if each.status == "error" and not self.interactive:
                print(visible(each.response), file=sys.stderr)
            else:
                self._show(each, line)

    def _show(self, reply: Reply, line: str) -> None:
        from saywhat.repl import rendering
        from saywhat.repl.pages import Pages

        sentences, sheet, pages = rendering.sentences(reply, self.interactive, line), reply.sheet, None
        if self.interactive:
            sentences = [piece for sentence in sentences for piece in rendering.fitted(sentence, self.width)]
        if sentences:
            self.draw(sentences)
        if sheet and sheet.cells:
            cut = len(sheet.cells) >= SHOWN_ROWS
            pages = Pages(sheet, max(len(sheet.cells), cut * len(reply.rows or ())))
        if reply.status == "answer":
            self.pages = pages
        if pages and reply.status == "answer" and self.interactive:
            self.turn(pages, len(sentences))
        elif pages:
            self.draw(pages.turn(self.console.width))

    def turn(self, pages: "Pages", used: int = 0) -> None:
        """Show the next page, under `used` lines that should stay in sight."""
        self.draw(pages.turn(self.width, max(1, self.console.height - PROMPT_LINES - used)))

    def draw(self, lines: Sequence["Text"]) -> None:
        """The lines have been fitted to the width already."""
        self.console.print(*lines, sep="\n", soft_wrap=True)

    def fail(self, message: str) -> None:
        """An error before the first line."""
        self.listener.notice(f"saywhat: {message}")

    @contextmanager
    def live(self) -> Iterator[None]:
        if not self.interactive:
            yield
            return
        from saywhat.repl.live import LiveView

        with LiveView(self.console) as view:
            self.listener.view, self.listener.watching = view, True
            try:
                yield
            finally:
                self.listener.view, self.listener.watching = None, False


class JsonScreen(Screen):
    def show(self, reply: Reply, line: str) -> None:
        text = json.dumps(reply.to_json(), ensure_ascii=False)
        print(CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text), flush=True)

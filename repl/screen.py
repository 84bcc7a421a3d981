"""Show replies: for a person, or as JSON. Whatever came from data is shown as text and nothing more."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from saywhat.engine import Listener, Reply
from saywhat.knowledge.responses.escaping import CONTROLS, visible

if TYPE_CHECKING:
    from rich.console import Console


class Reporter(Listener):
    """Notices and progress go to standard error; the search goes to the live view while there is one."""

    view: Any = None

    def notice(self, text: str) -> None:
        print(visible(text), file=sys.stderr, flush=True)

    def progress(self, task: str, done: int, total: int) -> None:
        if sys.stderr.isatty():
            bar = "━" * (20 * done // total)
            line = f"{task} {bar:─<20} {done / total:4.0%}"
            print("\r" + (line if done < total else " " * len(line) + "\r"), end="", file=sys.stderr, flush=True)
        elif done == 1:
            self.notice(f"{task}, once.")

    def search(self, view: Any) -> None:
        self.view.search(view)


class Screen:
    def __init__(self, interactive: bool = False) -> None:
        self.interactive, self.listener = interactive, Reporter()

    @cached_property
    def console(self) -> "Console":
        from rich.console import Console  # JSON mode does without rich.

        return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 200)

    @property
    def width(self) -> int:
        return self.console.width if self.interactive else 80

    def show(self, reply: Reply, line: str) -> None:
        from saywhat.repl import rendering

        for each in (reply, *reply.more):
            rendering.show(self.console, each, self.interactive, line)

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

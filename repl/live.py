"""The live view: the level, the phonemes heard, and the tree of partial sentences as the search grows and prunes it."""

import math
from typing import Self

from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.text import Text

from saywhat.engine.events import Partial, View
from saywhat.engine.understanding.readings import GAP_MARK
from saywhat.knowledge.responses.escaping import visible
from saywhat.knowledge.sounds import phonemes
from saywhat.repl import drawing
from saywhat.repl.charts import bar
from saywhat.repl.drawing import Words

BRANCHES, FADING = 6, 3
"""Lines of a tree: the hypotheses that are alive, and those just pruned."""
FADE_VIEWS = 4
"""How many updates a pruned branch stays on screen."""
QUIETEST, LOUDEST = -70, -15
"""The meter's range in decibels."""
METER_CELLS, SHARE_CELLS = 24, 10
"""Of the level's bar, and of a hypothesis's."""


class Branches:
    """The best partial sentences or queries of a search, and those that it has just pruned."""

    def __init__(self) -> None:
        self.alive: dict[Words, float] = {}
        self.pruned: dict[Words, int] = {}

    def after(self, partials: list[Partial]) -> "Branches":
        """A new one, so that the drawing thread never sees half a change."""
        new = Branches()
        for cost, words in partials:
            if words and len(new.alive) < BRANCHES:
                new.alive.setdefault(tuple(words), cost)
        aged = dict.fromkeys(self.alive, 0) | {words: age + 1 for words, age in self.pruned.items()}
        lost = [
            (w, age) for w, age in aged.items() if age < FADE_VIEWS and not any(a[: len(w)] == w for a in new.alive)
        ]
        new.pruned = dict(lost[:FADING])
        return new


class LiveView:
    def __init__(self, console: Console) -> None:
        self.console = console
        self.view: View | None = None
        self.level: float | None = None
        self.transcript = ""
        self.sentences, self.queries = Branches(), Branches()
        self.live = Live(console=console, get_renderable=self.draw, transient=True, refresh_per_second=20)

    def __enter__(self) -> Self:
        self.live.start(refresh=True)
        return self

    def __exit__(self, *_: object) -> None:
        self.live.stop()

    def search(self, view: View) -> None:
        first, self.view, self.sentences = not self.view, view, self.sentences.after(view.partials)
        if first or view.frame == len(view.evidence):
            self.live.refresh()

    def read(self, partials: list[Partial]) -> None:
        was_drawn, self.queries = any(self.queries.alive), self.queries.after(partials)
        if not was_drawn:
            self.live.refresh()

    def draw(self) -> RenderableType:
        view, queries, width, lines = self.view, self.queries, self.console.width - 4, []
        room = max(1, (self.console.height - 7) // (2 if view and queries.alive else 1))
        if self.level is not None:
            meter = bar((self.level - QUIETEST) / (LOUDEST - QUIETEST), METER_CELLS)
            lines.append(
                Text.assemble(("level   ", "cyan"), (meter.ljust(METER_CELLS, "·"), "green"), "  Ctrl-C cancels")
            )
        if view:
            heard = " ".join(phonemes.decode(view.evidence.symbols(0, view.frame))).lower()
            lines.append(Text.assemble(("heard   ", "cyan"), heard[-max(1, width - 8) :]))
            lines += _drawn(self.sentences, view.evidence.tuning.temperature, width)[:room]
        if self.transcript:
            lines.append(Text.assemble(("words   ", "cyan"), visible(self.transcript)[-max(1, width - 8) :]))
        if queries.alive:
            lines += [Text("query", "cyan"), *_drawn(queries, 1.0, width)[:room]]
        title = "listening" if self.level is not None else "searching"
        status = f"{view.active:,} hypotheses{', gaps allowed' * view.gaps}" if view else ""
        for line in lines:
            line.truncate(width, overflow="ellipsis")
        return Panel(
            Group(*lines), title=title, title_align="left", subtitle=status, subtitle_align="right", border_style="dim"
        )


def _drawn(branches: Branches, temperature: float, width: int) -> list[Text]:
    alive, pruned = branches.alive, branches.pruned
    best, lines = min(alive.values(), default=0), []
    room = width - SHARE_CELLS - len("100% ") - 2
    weights = {words: math.exp((best - cost) / temperature) for words, cost in alive.items()}
    for label, words in drawing.word_tree([*alive, *pruned]):
        label = visible(label)
        while cell_len(label) > max(room - 1, 4):
            label = "…" + label[2:]
        line = Text(label + " " * (room - cell_len(label)))
        if words in alive:
            share = weights[words] / sum(weights.values())
            line.append(f"{share:4.0%} ").append(bar(share, SHARE_CELLS), "cyan")
            line.stylize("bold" if alive[words] == best else "")
        elif words in pruned:
            line.append("   × pruned").stylize("dim" if pruned[words] < FADE_VIEWS / 2 else "dim bright_black")
        line.highlight_words([GAP_MARK], "yellow")
        lines.append(line)
    return lines

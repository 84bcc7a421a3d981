"""Drive the search loop: feed it the category tree as it asks, and read word strings out of its history."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from saywhat.engine.parsing.categories import CategoryTree, grown
from saywhat.engine.search import kernel as k
from saywhat.engine.search import methods, native
from saywhat.engine.search.evidence import NEVER, Evidence
from saywhat.engine.search.lexicon import Lexicon
from saywhat.knowledge.grammar.model import Role

CAPACITY = 1 << 15
"""Tokens in one frame."""
STRAY_SURCHARGE = 1.5
"""Nats: how much more it costs to open a gap that stands for no part of the sentence."""
WILDCARD_COST = 1.0
"""Nats, for entering a JSGF wildcard."""
SPOKEN_REPAIR = 0.5
"""The share of a gap's cost that a spoken "no" pays, as it is easily imagined."""
INTERPRETED_TOKENS = 4000
"""A search that has visited more than this waits for the compiled loop."""
LOADING_TOKENS = 1500
"""Once all searches have visited as many, which takes a few questions, the compiled loop is worth loading."""
WATCH_FRAMES = 6
"""Frames between snapshots."""
WATCHED_TOKENS, WATCHED_PATHS = 200, 12
"""A snapshot holds the first paths of the best tokens."""
PATHS = 10
"""Read out beyond the rivals of one category."""

Alignment = tuple[tuple[int, int], ...]
"""Each symbol of a word, with the frame at which the search entered it."""
_UNSHOWN = (Role.FILLER, Role.SILENCE)


class Step(NamedTuple):
    """One word of a path."""

    terminal: int
    word: int
    start: int
    end: int
    """Frames."""
    cost: float
    category: int
    """Reached after it."""
    alignment: Alignment
    replaces: tuple["Step", ...] = ()
    """The words that the speaker took back just before this one."""
    beside: float = 0.0
    """The cost of the fillers and the opening silence next to it, which are not steps."""


class Path(NamedTuple):
    cost: float
    steps: tuple[Step, ...]
    origin: int
    """Which of the starting categories it came from."""
    category: int


class Snapshot(NamedTuple):
    """The search at one frame, for the live view."""

    frame: int
    active: int
    paths: list[Path]


@dataclass(frozen=True)
class Pass:
    beam: float
    """Nats."""
    gaps: bool = False
    restarts: bool = False
    window: bool = True
    rivals: int = 5
    """Hypotheses with different keywords that one state keeps."""
    tokens: int = 2500
    hubs: int = 120
    """About the most tokens, and word ends, that a frame keeps for each phase of a symbol."""
    most_cost: float = NEVER / 2
    """Nats. No dearer path is wanted, so the search gives up once all of them are."""


class Beam:
    """Owns the working memory, which is reused from one search to the next."""

    def __init__(self, notice: Callable[[str], None] = lambda _: None) -> None:
        self.notice = notice
        self.banks = np.zeros((3, CAPACITY, k.TRAIL + 1), np.int32)
        self.scores = np.zeros((3, CAPACITY), np.float32)
        self.outlooks = np.zeros(2 * CAPACITY, np.float32)
        self.slots = np.zeros((4 * CAPACITY, 2), np.int32)
        self.bins, self.wanted = np.zeros(k.BINS, np.int32), np.zeros(CAPACITY, np.int32)
        self.history = np.zeros((2 * CAPACITY, k.SPELLED + 1), np.int32)
        self.totals, self.trails = np.zeros(2 * CAPACITY, np.float32), np.zeros((4 * CAPACITY, 3), np.int32)
        self.counters = np.zeros(k.TRAILS + 1, np.int64)

    @property
    def visited(self) -> int:
        """Tokens made by all searches so far."""
        return int(self.counters[k.VISITED])

    def search(
        self,
        evidence: Evidence,
        tree: CategoryTree,
        lexicon: Lexicon,
        starts: Sequence[int],
        options: Pass,
        switches: methods.Methods,
        ends: Callable[[int], bool],
        watch: Callable[[Snapshot], None] | None = None,
    ) -> list[Path]:
        """The best paths from one of the `starts` to a category that `ends` allows, best first."""
        *costs, widths = methods.prepare(evidence, switches, options.window)
        heard = (*costs, evidence.edges, widths * np.float32(options.beam), evidence.units)
        compiled = (
            evidence.junctions,
            *lexicon.nodes,
            lexicon.roots,
            lexicon.roles,
            _entry_costs(evidence, lexicon, options),
        )
        rivals = options.rivals if switches.merge_states else CAPACITY
        phases = evidence.units.shape[2]
        settings = np.array(
            [rivals, options.tokens * phases, options.hubs * phases, options.restarts, switches.merge_meanings],
            np.int64,
        )
        counters, visited = self._begin(starts), self.visited
        if visited > LOADING_TOKENS:
            native.load_soon()
        stop = 0
        while stop < len(evidence):
            interpreted = not native.is_ready() and evidence.samples is None
            interpreted = interpreted and self.visited - visited < INTERPRETED_TOKENS
            stop = min(len(evidence), stop + (1 if interpreted else WATCH_FRAMES if watch else len(evidence)))
            if not interpreted and native.is_slow_to_load():
                self.notice("Compiling the search for this machine, once. It takes about 15 s.")
            advance: Callable[..., int] = k.advance if interpreted else native.compiled()
            while status := advance(
                *(stop, counters, settings, *heard, *compiled, tree.first_arc, tree.arcs, self.banks, self.scores),
                *(self.outlooks, self.slots, self.bins, self.history, self.totals, self.trails, self.wanted),
            ):
                if status == k.NEEDS_ROOM:
                    records, trails = counters[k.RECORDS] + CAPACITY, counters[k.TRAILS] + 2 * CAPACITY + 1
                    self.history, self.totals = grown(self.history, records), grown(self.totals, records)
                    self.trails = grown(self.trails, trails)
                else:
                    for arc in set(self.wanted[: counters[k.WANTED]].tolist()):
                        tree.expand(arc)
            if watch:
                watch(self._snapshot(lexicon))
            if self.scores[stop % 2, : counters[k.ACTIVE]].min(initial=NEVER) >= options.most_cost:
                return []
        hubs = self.banks[2, : max(0, counters[k.HUBS])]
        records = [record for category, record in hubs[:, [k.ARC, k.PAST]].tolist() if ends(category)]
        records = sorted((r for r in records if self.totals[r] < options.most_cost), key=self.totals.__getitem__)
        return [self._path(record, lexicon) for record in records[: PATHS + options.rivals]]

    def _begin(self, starts: Sequence[int]) -> np.ndarray:
        for i, category in enumerate(starts):
            self.history[i], self.totals[i] = (-1, -1, i, 0, 0, category, i, -1, -1), 0
            self.banks[2, i], self.scores[2, i] = (category, 0, -1, i, 0, i, 0, 0, -1, 0, -1), 0
        self.counters[[k.FRAME, k.ACTIVE, k.HUBS, k.RECORDS, k.TRAILS]] = 0, 0, len(starts), len(starts), 0
        return self.counters

    def _step(self, record: int) -> Step:
        previous, terminal, word, start, end, category, _, taken_back, trail = self.history[record].tolist()
        cost = self.totals[record] - self.totals[previous if taken_back < 0 else taken_back]
        alignment = []
        while trail >= 0:
            trail, symbol, frame = self.trails[trail].tolist()
            alignment.append((symbol, frame))
        return Step(terminal, word, start, end, float(cost), category, tuple(reversed(alignment)))

    def _path(self, record: int, lexicon: Lexicon) -> Path:
        cost, category = float(self.totals[record]), int(self.history[record, k.CATEGORY])
        steps: list[Step] = []
        last = 0.0
        while (previous := self.history[record, k.PREVIOUS]) >= 0:
            step, back = self._step(record), self.history[record, k.TAKEN_BACK]
            if back >= 0:
                dropped = [step]
                while back > previous:
                    dropped.append(self._step(back))
                    back = self.history[back, k.PREVIOUS]
                if not steps:
                    return Path(NEVER, (), 0, category)  # Nothing came to replace what was taken back.
                steps[-1] = steps[-1]._replace(replaces=(*reversed(dropped), *steps[-1].replaces))
            elif int(lexicon.roles[step.terminal]) not in _UNSHOWN:
                steps.append(step._replace(beside=0 if steps else last))
            elif steps:
                steps[-1] = steps[-1]._replace(beside=steps[-1].beside + step.cost)
            else:
                last += step.cost
            record = previous
        return Path(cost, tuple(reversed(steps)), int(self.history[record, k.WORD]), category)

    def _snapshot(self, lexicon: Lexicon) -> Snapshot:
        frame, active = int(self.counters[k.FRAME]), int(self.counters[k.ACTIVE])
        order = np.argsort(self.scores[frame % 2, :active])[:WATCHED_TOKENS]
        leading: dict[int, float] = {}
        for past, score in zip(self.banks[frame % 2, order, k.PAST].tolist(), self.scores[frame % 2, order].tolist()):
            leading.setdefault(past, score)
        shown = list(leading.items())[:WATCHED_PATHS]
        paths = [self._path(record, lexicon)._replace(cost=score) for record, score in shown]
        return Snapshot(frame, active, paths)


def _entry_costs(evidence: Evidence, lexicon: Lexicon, options: Pass) -> np.ndarray:
    """The cost of entering each terminal."""
    entry_costs = lexicon.sizes * np.float32(evidence.tuning.class_size)
    entry_costs[lexicon.roles == Role.GAP] = evidence.tuning.gap if options.gaps else NEVER
    entry_costs[lexicon.roles == Role.STRAY] = evidence.tuning.gap + STRAY_SURCHARGE if options.gaps else NEVER
    entry_costs[lexicon.roles == Role.REPAIR] = 0 if evidence.text else SPOKEN_REPAIR * evidence.tuning.gap
    entry_costs[lexicon.roles == Role.WILDCARD] = WILDCARD_COST
    return entry_costs

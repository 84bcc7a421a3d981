"""Beam search for a question's queries. The LR table says what may come next, and the networks how likely each is."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import methodcaller
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from saywhat.engine.acoustics import runtime
from saywhat.engine.reader import inputs
from saywhat.engine.reader.language import language
from saywhat.engine.reader.links import Linked
from saywhat.engine.reader.terminals import NUMBERS, Keyword, Pointer, Step

WEIGHTS = Path(__file__).with_name("weights")
"""A folder for each network. They were trained apart, so they seldom make the same mistake."""
BEAM, FINISHED, MOST_STEPS = 9, 10, 70
"""Hypotheses kept at each step, whole queries kept, and the steps of the longest query."""
TEMPERATURE = 1.35
"""The network is too sure of itself. Softer scores keep more of the right queries in the beam."""
WINDOW = 9.0
"""Nats behind the best whole query, beyond which a hypothesis is dropped."""


class Hypothesis(NamedTuple):
    cost: float
    """Nats."""
    steps: tuple[Step, ...]
    category: int
    column: int = 0
    first: int = 0
    """The last entry, and the last first word of a value, that it pointed at."""
    opinions: np.ndarray | float = 0.0
    """What it costs by each network alone."""

    @property
    def dissent(self) -> float:
        """Nats between the networks."""
        return float(np.ptp(self.opinions))


class Tags(NamedTuple):
    """What the encoder believes before any query is written. Each is a probability."""

    unknown: np.ndarray
    """[words]: that the data has nothing for the word."""
    value: np.ndarray
    """[words]: that the word is part of a value."""
    used: np.ndarray
    """[entries]: that the query needs the entry."""


Given = TypeVar("Given")
Made = TypeVar("Made")
Watch = Callable[[list[Hypothesis]], None]


class Network:
    def __init__(self, folder: Path) -> None:
        self.encoder, self.decoder = (
            runtime.session((folder / f"{part}.onnx").read_bytes(), threads=1) for part in ("encoder", "decoder")
        )
        self.view_names = [each.name for each in self.encoder.get_outputs()[2:]]
        """Of what the encoder hands to every step of the decoder."""
        self.state_size = next(each.shape[1] for each in self.decoder.get_inputs() if each.name == "state")


class _Writing:
    """One network's state, for each hypothesis about one question."""

    def __init__(self, network: Network, given: inputs.Inputs) -> None:
        self.fed, self.tags, *view = network.encoder.run(None, given._asdict())
        self.decoder, self.view = network.decoder, dict(zip(network.view_names, view))
        self.state = np.zeros((1, network.state_size), np.float32)
        self.read = np.zeros((1, len(self.tags)), np.float32)

    def scores(self, parents: list[int], chosen: list[int], pointers: dict[str, np.ndarray]) -> np.ndarray:
        """[hypotheses, actions], for those that grew from the `parents` by the `chosen` actions."""
        own = {"fed": self.fed[chosen], "state": self.state[parents], "read": self.read[parents]}
        scores, self.state, self.read = self.decoder.run(None, own | pointers | self.view)
        return scores


class Decoder:
    def __init__(self, folder: Path = WEIGHTS) -> None:
        self.networks = [Network(each.parent) for each in sorted(folder.glob("*/encoder.onnx"))]
        self._beside = ThreadPoolExecutor()

    def _each(self, work: Callable[[Given], Made], given: list[Given]) -> list[Made]:
        """The networks run at the same time, as ONNX Runtime lets go of Python's lock."""
        others = [self._beside.submit(work, each) for each in given[1:]]
        return [work(given[0]), *(each.result() for each in others)]

    def search(
        self, linked: Linked, given: inputs.Inputs, may_edit: bool, watch: Watch | None = None
    ) -> tuple[list[Hypothesis], Tags]:
        """Whole queries, likeliest first. A step's score is the mean of the networks'."""
        writings = self._each(partial(_Writing, given=given), self.networks)
        grammar, actions, size = language(), inputs.actions(linked), len(linked.words)
        terminals, entries = inputs.terminal_numbers(actions), len(linked.entries)
        alive, finished = [Hypothesis(0.0, (), grammar.start)], list[Hypothesis]()
        parents, chosen, seen = [0], [inputs.END], np.zeros((1, size + entries), np.float32)
        while alive and len(alive[0].steps) < MOST_STEPS:
            column, first = np.array([(each.column, each.first) for each in alive], np.int64).T.copy()
            pointers = {"seen": seen, "column": column, "first": first}
            scores = np.array(self._each(methodcaller("scores", parents, chosen, pointers), writings)) / TEMPERATURE
            allowed = np.array([grammar.allowed(each.category) for each in alive])[:, terminals]
            allowed[:, NUMBERS[Keyword.EDIT]] &= may_edit
            opinions = _surprises(scores, allowed)
            costs = _surprises(scores.mean(0), allowed) + [[each.cost] for each in alive]
            parents, chosen, grown = [], [], []
            for place in np.argsort(costs, None, kind="stable")[:BEAM].tolist():
                parent, action = divmod(place, len(actions))
                if not (cost := float(costs[parent, action])) < _cut(finished):
                    break
                each = alive[parent]._replace(cost=cost, opinions=alive[parent].opinions + opinions[:, parent, action])
                if (step := actions[action]) is None:
                    finished.append(each)
                    continue
                pointed = action - inputs.END - 1
                each = each._replace(
                    steps=(*each.steps, step), category=grammar.after(each.category, step.terminal) or 0
                )
                each = each._replace(column=pointed) if 0 <= pointed < entries else each
                grown.append(each._replace(first=step.value) if step.terminal is Pointer.FROM else each)
                parents.append(parent)
                chosen.append(action)
            alive, seen = grown, seen[parents]
            for marks, each in zip(seen, alive):
                _mark(marks, each, size)
            if watch:
                watch(sorted([*finished, *alive], key=lambda each: each.cost))
        tags = np.mean([each.tags for each in writings], 0)
        best = sorted(finished, key=lambda each: each.cost)[:FINISHED]
        return best, Tags(tags[:size, 0], tags[:size, 1], tags[size:, 2])


def _mark(seen: np.ndarray, hypothesis: Hypothesis, size: int) -> None:
    """Add the value's words, or the entry, of its last step to the nodes that it has used. `size` counts the words."""
    step = hypothesis.steps[-1]
    if step.terminal is Pointer.TO:
        seen[hypothesis.first : step.value + 1] = 1
    elif step.terminal is not Pointer.FROM and step.value:
        seen[size + hypothesis.column] = 1


def _surprises(scores: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Nats, for each action among those that are allowed. A hypothesis may have none."""
    scores = scores - np.where(allowed, scores, scores.min()).max(-1, keepdims=True)
    sums = np.exp(np.where(allowed, scores, -np.inf)).sum(-1, keepdims=True)
    return np.where(allowed, np.log(np.maximum(sums, 1)) - scores, np.inf)


def _cut(finished: list[Hypothesis]) -> float:
    """What a hypothesis must cost less than, to be among those kept."""
    costs = sorted(each.cost for each in finished)
    return min([WINDOW + (costs[0] if costs else 3 * WINDOW), *costs[FINISHED - 1 : FINISHED]])

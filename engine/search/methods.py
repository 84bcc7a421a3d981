"""The search methods of the directory and speech-interface papers, each behind a switch."""

from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from saywhat.engine.search import native
from saywhat.engine.search.evidence import GAP, NEVER, NUMERAL, Evidence
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.sounds import phonemes

WINDOW_SECONDS = 0.4
"""A phoneme may begin only within a window this wide around a frame where it is likely."""
BACKWARD_WEIGHT = 0.9
"""The paper's 1 - epsilon: the grammar-free estimate of the rest is trusted a little less than what was matched."""
LOOSE_BEAM, TIGHT_BEAM = 1.15, 0.85
"""Shares of the beam: between anchors, and at them."""
ANCHOR_PENALTY = 3.0
"""Nats, for each frame of a robust fricative that is matched by another kind of sound."""


@dataclass(frozen=True)
class Methods:
    """docs/benchmarks.md has the measurements behind the defaults."""

    trellis: bool = True
    window: bool = True
    merge_states: bool = True
    merge_meanings: bool = True
    anchors: bool = False
    lattice: bool = True
    concepts: bool = True
    consistency: bool = True
    prosody: bool = True
    decoder: bool = True
    quick: bool = True

    @classmethod
    def parse(cls, text: str) -> "Methods":
        """From a list such as `anchors,no-window`."""
        known = [field.name for field in fields(cls)]
        switches = {}
        for item in filter(None, text.replace(" ", ",").replace("-", "_").split(",")):
            if item.removeprefix("no_") not in known:
                raise SaywhatError(f'There is no search method "{item}". They are: {", ".join(known)}.')
            switches[item.removeprefix("no_")] = not item.startswith("no_")
        return cls(**switches)


@cache
def _chains(units: bytes, phases: int) -> np.ndarray:
    """The distinct sequences of columns that a symbol may have."""
    return np.unique(np.frombuffer(units, np.int16).reshape(-1, phases), axis=0).astype(np.intp)


def backward_trellis(evidence: Evidence) -> np.ndarray:
    """[frames + 1, units + 1]: how much more the rest costs from each unit than from the best, under a free phoneme
    loop. The last column is for a word end.

    With one state to a phoneme, as in the neural model, any unit can go on as the best does, and all of it is
    zero. `awaited_trellis` serves there.
    """
    rest = np.zeros((len(evidence) + 1, evidence.enter.shape[1] + 1), np.float32)
    if (phases := evidence.units.shape[2]) > 1:
        chains = _chains(evidence.units[: len(phonemes.NAMES)].tobytes(), phases)
        native.jitted(_backward)(evidence.enter, evidence.stay, chains, rest)
    return np.float32(BACKWARD_WEIGHT) * rest


def _backward(enter: np.ndarray, stay: np.ndarray, chains: np.ndarray, rest: np.ndarray) -> None:
    for frame in range(len(enter) - 1, -1, -1):
        here, later, word_end = rest[frame], rest[frame + 1], np.inf
        for unit in range(len(here) - 1):
            here[unit] = stay[frame, unit] + later[unit]
        for first in chains[:, 0]:
            word_end = min(word_end, enter[frame, first] + later[first])
        for chain in range(len(chains)):
            onward = word_end
            for phase in range(chains.shape[1] - 1, -1, -1):
                unit = chains[chain, phase]
                here[unit], onward = min(here[unit], onward), enter[frame, unit] + later[unit]
        here[-1] = lowest = word_end
        for cost in here:
            lowest = min(lowest, cost)
        for unit in range(len(here)):
            here[unit] -= lowest


def awaited_trellis(evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
    """The backward trellis of a CTC model, where what sets hypotheses apart is the phoneme that each must enter next.

    [frames + 1, symbols]: the cost of the rest, if blanks are waited through until that phoneme and a free loop
    follows it. And [frames + 1]: the next phoneme to sound, which a token that is in it need not wait through.
    """
    count = len(phonemes.NAMES)
    waited = np.append(0, np.cumsum(evidence.stay[:, phonemes.PAUSE], dtype=np.float64))[:-1, None]
    cheapest = _by_symbol(evidence)
    rest = np.zeros((len(evidence) + 1, count), np.float32)
    rest[:-1] = np.minimum.accumulate((cheapest + waited)[::-1])[::-1] - waited
    best = np.append(evidence.best, 0)
    sounds = np.where(best != 0, np.arange(len(best)), len(evidence))
    return np.float32(BACKWARD_WEIGHT) * rest, best[np.minimum.accumulate(sounds[::-1])[::-1]].astype(np.uint8)


def _by_symbol(evidence: Evidence) -> np.ndarray:
    """[frames, phonemes]: the cost of entering each after whichever phoneme suits it best."""
    units = evidence.units[: len(phonemes.NAMES), : len(phonemes.NAMES), 0]
    return np.minimum(evidence.enter[:, units.min(0)], evidence.enter[:, units.max(0)])


def adjusting_window(evidence: Evidence, enter: np.ndarray) -> np.ndarray:
    """Forbid each unit wherever no frame nearby is likely to begin it."""
    reach = max(1, round(WINDOW_SECONDS / 2 / float(evidence.places[0, 1] - evidence.places[0, 0])))
    likely = np.cumsum(np.pad(enter < evidence.tuning.likely, ((reach + 1, reach), (0, 0))), 0, dtype=np.int32)
    return np.where(likely[2 * reach + 1 :] > likely[: -2 * reach - 1], enter, np.float32(NEVER))


def anchored(evidence: Evidence, enter: np.ndarray, stay: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Make the robust fricatives be matched by robust phonemes, and prune at anchors, not between them."""
    assert evidence.anchors is not None
    robust = list(phonemes.encode((*phonemes.ROBUST, "Z", "JH", "ZH", "z", "j")))
    others = np.ones(enter.shape[1], bool)
    others[evidence.units[:, [*robust, *range(NUMERAL, GAP + 1)]].ravel()] = False
    penalty = np.float32(ANCHOR_PENALTY) * np.outer(evidence.anchors & (evidence.best != 0), others)
    widths = np.where(np.append(evidence.anchors, False), TIGHT_BEAM, LOOSE_BEAM)
    return enter + penalty, stay + penalty, widths


def prepare(evidence: Evidence, methods: Methods, window: bool) -> tuple[np.ndarray, ...]:
    """The entering and staying costs, the backward trellises and each frame's share of the beam."""
    spoken, memo = evidence.samples is not None, evidence.memo
    if methods not in memo:
        enter, stay, widths = evidence.enter, evidence.stay, np.ones(len(evidence) + 1)
        if spoken and methods.anchors:
            enter, stay, widths = anchored(evidence, enter, stay)
        rest = np.zeros((len(evidence) + 1, enter.shape[1] + 1), np.float32)
        rest = backward_trellis(evidence) if spoken and methods.trellis else rest
        windowed = adjusting_window(evidence, enter) if spoken and methods.window else enter
        awaited, sounding = np.zeros((0, 0), np.float32), np.zeros(0, np.uint8)
        if spoken and methods.trellis and evidence.units.shape[2] == 1:
            awaited, sounding = awaited_trellis(evidence)
        costs = [np.ascontiguousarray(a, np.float32) for a in (enter, windowed, stay, rest, awaited)]
        memo[methods] = [*costs, sounding, widths.astype(np.float32)]
    return memo[methods][window], *memo[methods][2:]

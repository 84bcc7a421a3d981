"""Viterbi alignment of given pronunciations with speech, and word spotting, for evidence with one state a phoneme.

A *front* holds a cost for each boundary between frames: that of having got through some phonemes just there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from saywhat.engine.search.evidence import NEVER, Evidence
from saywhat.knowledge.sounds.phonology import Variant

SPOT_START, SPOT_STEP = 7.0, 1.3
"""A pronunciation is dropped once it costs more than the first, and the second for each phoneme so far."""
SPOT_NODES = 1500
"""Beginnings of pronunciations that are followed at once."""


class Aligner:
    def __init__(self, evidence: Evidence, backward: bool = False) -> None:
        """Aligning `backward`, both the frames and the pronunciations run from their ends."""
        self.step, columns = -1 if backward else 1, evidence.units[0, :, 0]
        enter, stay = (
            np.minimum(each[:, columns].T, NEVER, dtype=np.float64) for each in (evidence.enter, evidence.stay)
        )
        self._stayed = np.pad(stay[:, :: self.step].cumsum(1), ((0, 0), (1, 0)))
        """[symbol, boundary]: the cost of staying in the symbol from the start."""
        self._entered = (enter - stay)[:, :: self.step]
        self.start = np.where(np.arange(len(evidence) + 1), NEVER, 0.0) if backward else self._stayed[0]
        """The front before any word. Silence comes before the first, and is a part of the last."""

    def through(self, fronts: np.ndarray, symbols: int | np.ndarray) -> np.ndarray:
        """The fronts after one more symbol: one for all of them, or one for each."""
        stayed, entered = self._stayed[symbols], self._entered[symbols]
        before = fronts[..., :-1] - stayed[..., :-1]
        if self.step == 1:
            reached = np.minimum.accumulate(before + entered, -1)
        else:  # Backward, the frame that enters the symbol is the last to be met.
            reached = np.minimum.accumulate(before, -1) + entered
        following = np.empty(fronts.shape)
        following[..., 0] = NEVER
        np.add(reached, stayed[..., 1:], out=following[..., 1:])
        return following

    def after(self, fronts: np.ndarray, variants: Sequence[Variant]) -> np.ndarray:
        """The fronts after the best of a word's pronunciations. A word that has none is not said."""
        ends = []
        for sounds, cost in variants:
            reached = fronts + cost
            for symbol in sounds[:: self.step]:
                reached = self.through(reached, symbol)
            ends.append(reached)
        return np.minimum.reduce(ends) if ends else fronts


class Spot(NamedTuple):
    entry: int
    cost: float
    length: int
    """Phonemes."""


class Spotter:
    """Finds which of many pronunciations fit some stretch of speech. Sorted, they serve as a trie."""

    def __init__(self, pronunciations: Sequence[tuple[bytes, int]]) -> None:
        """Each pronunciation comes with the number of its entry."""
        ordered = sorted(pronunciations)
        self.entries = np.array([entry for _, entry in ordered], np.int32)
        self.lengths = np.array([len(sounds) for sounds, _ in ordered], np.int32)
        width = int(self.lengths.max(initial=1))
        joined = b"".join(sounds.ljust(width, b"\0") for sounds, _ in ordered)
        self.symbols = np.frombuffer(joined, np.uint8).reshape(-1, width)

    def spot(self, aligner: Aligner) -> list[Spot]:
        """Costs are relative to each frame's best symbol, so what lies around a word costs nothing."""
        rows, nodes = np.arange(len(self.entries)), np.zeros(len(self.entries), np.intp)
        fronts, spots = np.zeros((1, len(aligner.start))), []
        for depth in range(1, self.symbols.shape[1] + 1):
            if not len(rows):
                break
            symbols = self.symbols[rows, depth - 1]
            forks = np.diff(nodes * 256 + symbols, prepend=-1) != 0
            fronts = aligner.through(fronts[nodes[forks]], symbols[forks])
            best, nodes = fronts.min(1), forks.cumsum() - 1
            crowded = np.partition(best, SPOT_NODES)[SPOT_NODES] if len(best) > SPOT_NODES else NEVER
            costs = best[nodes]
            alive, ending = costs <= min(crowded, SPOT_START + SPOT_STEP * depth), self.lengths[rows] == depth
            found = zip(self.entries[rows[alive & ending]].tolist(), costs[alive & ending].tolist())
            spots += [Spot(entry, cost, depth) for entry, cost in found]
            rows, nodes = rows[alive & ~ending], nodes[alive & ~ending]
        return spots

"""The front end of Niimi and Kobayashi's speech interface: three codebooks, discrete HMMs of 17 broad phonetic
classes, a lattice of those classes, and its match with a lattice of pronunciations."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from saywhat.engine.acoustics.hmm.cepstra import STATIC
from saywhat.engine.search import native
from saywhat.knowledge.sounds import phonemes

CLASSES = tuple(phonemes.BROAD_CLASSES)
CLASS_OF = {phonemes.NUMBER[name]: n for n, names in enumerate(phonemes.BROAD_CLASSES.values()) for name in names}
STREAMS = (list(range(1, STATIC)), list(range(STATIC + 1, 2 * STATIC)), [0, STATIC])
"""The features of each codebook: cepstra, their deltas, and energy with its delta."""
SILENCE_CLASS = CLASSES.index("Q")
CODEWORDS = 256
"""In each codebook."""
ENTRY_COST = 7.0
"""Nats, for each segment."""
CLASS_BEAM, SEGMENT_CLASSES = 1.5, 3
"""A segment keeps its best few classes, if they are within this many nats a frame of the best."""
MISMATCH, DELETION = 3.0, 0.3
"""Nats: for a substituted or inserted class, and for one that was not heard. Short sounds often get no segment, and a
dearer deletion would favour whichever sentence is shortest."""


class Edge(NamedTuple):
    start: int
    end: int
    label: int
    cost: float


def quantise(observed: np.ndarray, codebook: np.ndarray) -> np.ndarray:
    return ((codebook**2).sum(1) - 2 * observed @ codebook.T).argmin(1)


def _segments(costs: np.ndarray) -> list[int]:
    """The boundaries on the best path through a loop of the classes. `costs` is [frames, classes, 3]."""
    totals, begins = np.full(costs.shape[1:], np.inf), np.zeros(costs.shape[1:], int)
    best, began = 0.0, [0]
    for frame, here in enumerate(costs):
        moving = np.column_stack([np.full(len(here), best + ENTRY_COST), totals[:, :2]])
        begins = np.where(moving < totals, np.column_stack([np.full(len(here), frame), begins[:, :2]]), begins)
        totals = np.minimum(moving, totals) + here
        best = totals[:, 2].min()
        began.append(int(begins[totals[:, 2].argmin(), 2]))
    bounds = [len(costs)]
    while bounds[-1]:
        bounds.append(began[bounds[-1]])
    return bounds[::-1]


def phonetic_lattice(observed: np.ndarray, codebooks: Sequence[np.ndarray], outputs: np.ndarray) -> list[Edge]:
    """Edges between frames. `outputs` is [streams, codewords, classes, 3] of costs."""
    costs = np.sum([table[quantise(observed[:, s], book)] for s, book, table in zip(STREAMS, codebooks, outputs)], 0)
    bounds, edges = _segments(costs), []
    nearest = costs.min(2) - costs.min((1, 2))[:, None]
    for start, end in [*pairwise(bounds), *zip(bounds, bounds[2:])]:
        mean = nearest[start:end].mean(0)
        joined = bounds[bounds.index(start) + 1] != end  # Two segments may be one sound.
        excess = mean if joined else mean - mean.min()
        edges += [
            Edge(start, end, int(n), float(excess[n]))
            for n in np.argsort(mean)[:SEGMENT_CLASSES]
            if excess[n] < CLASS_BEAM / (1 + joined)
        ]
    return sorted(edges, key=lambda edge: (edge.start, edge.end, edge.cost))


def anchors(edges: list[Edge], frames: int) -> np.ndarray:
    """The middles of segments that can only be silence or an unvoiced fricative."""
    found, spans = np.zeros(frames, bool), [edge[:2] for edge in edges]
    for start, end, label, _ in edges:
        if CLASSES[label] in "SQ" and spans.count((start, end)) == 1:
            found[start + (end - start) // 3 : end - (end - start) // 3] = True
    return found


def pronunciation_lattice(words: Iterable[Sequence[tuple[bytes, float]]]) -> list[Edge]:
    """Each word's pronunciations side by side, as broad classes. Edges run from lower to higher nodes."""
    edges, start = [], 0
    for variants in words:
        end, free = start + 1 + sum(len(sounds) - 1 for sounds, _ in variants), start + 1
        for sounds, cost in variants:
            nodes, free = [start, *range(free, free + len(sounds) - 1), end], free + len(sounds) - 1
            edges += [Edge(a, b, CLASS_OF[sound], cost / len(sounds)) for (a, b), sound in zip(pairwise(nodes), sounds)]
        start = end
    return sorted(edges)


def distance(heard: list[Edge], words: Sequence[Sequence[tuple[bytes, float]]]) -> float:
    """Lattice-to-lattice DP: the cheapest alignment of any path through what was heard with any pronunciation of the
    words."""
    edges = np.array(heard), np.array(pronunciation_lattice(words or [[(bytes([phonemes.PAUSE]), 0.0)]]))
    ends = [each[:, :3].astype(np.intp) for each in edges]
    totals = np.full([1 + each[:, 1].max() for each in ends], np.inf)
    totals[0, 0] = 0
    native.jitted(_match)(ends[0], edges[0][:, 3], ends[1], edges[1][:, 3], totals)
    return float(totals[-1, -1])


def _match(
    heard: np.ndarray, heard_costs: np.ndarray, expected: np.ndarray, costs: np.ndarray, totals: np.ndarray
) -> None:
    """Fill `totals`, [node heard, node expected]. The edges, [start, end, class], are in the order of their starts."""
    for i in range(len(heard) + 1):
        row = totals[heard[i, 0] if i < len(heard) else -1]
        for j in range(len(expected)):
            row[expected[j, 1]] = min(row[expected[j, 1]], row[expected[j, 0]] + costs[j] + DELETION)
        if i < len(heard):
            onward, label = totals[heard[i, 1]], heard[i, 2]
            for node in range(len(row)):
                onward[node] = min(onward[node], row[node] + heard_costs[i] + MISMATCH * (label != SILENCE_CLASS))
            for j in range(len(expected)):
                matched = row[expected[j, 0]] + costs[j] + heard_costs[i] + MISMATCH * (label != expected[j, 2])
                onward[expected[j, 1]] = min(onward[expected[j, 1]], matched)

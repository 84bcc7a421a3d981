"""Phrase units and their tree, from the F0 contour (Komatsu, Oohira and Ichikawa).

Pitch is in semitones, not hertz, so that one set of weights holds for low and high voices.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from saywhat.engine.audio.signal import Seconds
from saywhat.engine.prosody.pitch import STEP_SECONDS, semitones

SHORTEST_UNIT = 0.2
"""Seconds."""
SMALLEST_GAP = 1.5
"""Semitones of rise after a minimum. Less is taken for an accent."""
RESET = 4.0
"""Semitones. So large a step up begins a unit, though an accent before it may have hidden the minimum."""
RISE_FRAMES = 12
"""Within which the rise after a minimum must come."""
SMOOTHING_FRAMES, VALLEY_FRAMES = 5, 7
"""The width of the median filter, and of the stretch in which a minimum is the lowest."""
JITTER = 0.3
"""Semitones. A smaller difference is no difference."""
LONGEST_CONSONANT = 0.16
"""Seconds. An unvoiced stretch that is longer is a pause."""
CLEAR_PAUSE = 0.3
"""Seconds. A longer pause counts as a reset, whatever the pitch does: a phrase before a comma often ends on a rise."""
FITTING_ROUNDS = 4
"""Of reweighting, for a unit's line."""
LENGTH_CUE, GAP_CUE, PAUSE_CUE = (0, 1.5), (-3, 10), (0, 0.6)
"""The range within which each cue counts: in seconds, semitones and seconds."""
STEEPEST, STEEPEST_DECLINE = 25.0, 8.0
"""Semitones a second: of a line, and of what counts as a phrase's decline. A steeper line is an accent."""
WEIGHTS = np.array([0.15, -0.32, -0.7, -13.28, 2.59])
"""Of decline, length, gap and pause, and a constant. `training/prosody.py` fits them, so that a connection rate is
the log odds that two units belong to one phrase."""


class Unit(NamedTuple):
    start: Seconds
    end: Seconds
    head: float
    tail: float
    """The ends of its line, in semitones above 1 Hz."""


Tree = int | list["Tree"]
"""A unit's number, or two trees."""


@dataclass(frozen=True)
class Structure:
    f0: np.ndarray
    units: list[Unit]
    rates: list[float]
    """Between each unit and the next."""
    tree: Tree


def _line(times: np.ndarray, tones: np.ndarray) -> Unit:
    """The line of least absolute error, by reweighted least squares."""
    weights = np.ones(len(times))
    for _ in range(FITTING_ROUNDS):
        centre, level = weights @ times / weights.sum(), weights @ tones / weights.sum()
        slope = weights @ ((times - centre) * (tones - level)) / (weights @ (times - centre) ** 2 + 1e-9)
        slope = min(max(slope, -STEEPEST), STEEPEST)
        weights = 1 / np.maximum(np.abs(tones - level - slope * (times - centre)), JITTER)
    head, tail = level + slope * (times[[0, -1]] - centre)
    return Unit(round(float(times[0]), 2), round(float(times[-1]) + STEP_SECONDS, 2), float(head), float(tail))


def _around(values: np.ndarray, width: int) -> np.ndarray:
    return np.lib.stride_tricks.sliding_window_view(np.pad(values, width // 2, "edge"), width)


def find_units(f0: np.ndarray) -> list[Unit]:
    voiced = np.flatnonzero(f0)
    if len(voiced) < 3:
        return []
    times, tones = voiced * STEP_SECONDS, semitones(f0[voiced])
    smooth = np.median(_around(tones, SMOOTHING_FRAMES), 1)
    lowest = _around(smooth, VALLEY_FRAMES).min(1)
    cuts = [0]
    for i in range(len(voiced) - 3):
        paused = times[i + 1] - times[i] > LONGEST_CONSONANT + STEP_SECONDS
        rise = smooth[i + 1 : i + RISE_FRAMES].max() - smooth[i]
        is_minimum = smooth[i] <= lowest[i] + JITTER and smooth[i + 1] > smooth[i] + JITTER and rise >= SMALLEST_GAP
        has_room = min(times[i] - times[cuts[-1]], times[-1] - times[i]) >= SHORTEST_UNIT
        if (paused and i - cuts[-1] > 2) or (has_room and (is_minimum or smooth[i + 1] - smooth[i] >= RESET)):
            cuts.append(i + 1)
    return [_line(times[start:end], tones[start:end]) for start, end in pairwise([*cuts, len(voiced)])]


def cues(leading: Unit, following: Unit) -> np.ndarray:
    length, pause = leading.end - leading.start, following.start - leading.end
    decline = np.clip((leading.head - leading.tail) / length, -STEEPEST_DECLINE, STEEPEST_DECLINE)
    gap, silence = following.head - leading.tail, pause - LONGEST_CONSONANT
    return np.array([decline, np.clip(length, *LENGTH_CUE), np.clip(gap, *GAP_CUE), np.clip(silence, *PAUSE_CUE), 1])


def connection_rate(leading: Unit, following: Unit) -> float:
    if following.start - leading.end > CLEAR_PAUSE:
        following = following._replace(head=max(following.head, leading.tail + RESET))
    return float(WEIGHTS @ cues(leading, following))


def build_tree(rates: list[float]) -> Tree:
    """Left to right with a stack: two units are joined once they are bound more tightly than the next two."""
    stack: list[tuple[Tree, float]] = [(0, -np.inf)]  # Each tree, with its rate to the one before.
    for number, rate in enumerate([*rates, -np.inf], 1):
        while len(stack) > 1 and stack[-1][1] >= rate:
            right, (left, before) = stack.pop()[0], stack.pop()
            stack.append(([left, right], before))
        stack.append((number, rate))
    return stack[0][0]


def analyse(f0: np.ndarray) -> Structure:
    units = find_units(f0)
    rates = [connection_rate(*pair) for pair in pairwise(units)]
    return Structure(f0, units, rates, build_tree(rates) if units else [])


def brackets(tree: Tree) -> list[tuple[int, int]]:
    """The first and last unit of every node, with the root last."""
    if isinstance(tree, int):
        return [(tree, tree)]
    parts = list(map(brackets, tree))
    return [*parts[0], *parts[1], (parts[0][-1][0], parts[1][-1][1])] if parts else []

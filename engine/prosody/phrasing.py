"""A recording's prosodic tree, which is worked out only when there is a use for it, and the boundaries in it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from saywhat.engine.audio.signal import RATE, Seconds
from saywhat.engine.prosody import pitch, structure
from saywhat.engine.prosody.structure import Structure
from saywhat.engine.search.evidence import Evidence

REACH = 0.25
"""Seconds: how far a boundary may be from the word edge it belongs to."""
SPLITS = 2
"""Boundaries that are tried as the start of a second question."""
QUIET_FRAMES = 13
"""The width of the window that finds the quietest frame of a boundary."""
ANALYSED_SECONDS = 120
"""From the start of a recording. It bounds the work on one that is mostly silence."""

_last: list[tuple[np.ndarray, Structure]] = []


def of(samples: np.ndarray) -> Structure:
    if not (_last and _last[0][0] is samples):
        _last[:] = [(samples, structure.analyse(pitch.track(samples[: ANALYSED_SECONDS * RATE])))]
    return _last[0][1]


def splits(evidence: Evidence) -> Iterator[tuple[Evidence, Evidence]]:
    """The evidence cut in two at its loosest boundaries, where a second question might begin."""
    assert evidence.samples is not None
    found = of(evidence.samples)
    for rate, (one, other) in sorted(zip(found.rates, pairwise(found.units)))[:SPLITS]:
        times = evidence.places[:, 0]
        between = np.flatnonzero((times >= one.end - pitch.STEP_SECONDS) & (times <= other.start))
        if rate < 0 and len(between):
            quiet = np.convolve(evidence.best == 0, np.hanning(QUIET_FRAMES))[QUIET_FRAMES // 2 :][between]
            frame = int(between[quiet.argmax()])
            if 0 < frame < len(evidence) - 1:
                yield evidence.part(0, frame), evidence.part(frame, len(evidence))


def edges(evidence: Evidence, start: Seconds, end: Seconds) -> tuple[Seconds, Seconds]:
    """A gap's edges, widened to those of phrase units where these are near."""
    assert evidence.samples is not None
    units = of(evidence.samples).units
    return (
        min((unit.start for unit in units if 0 <= start - unit.start <= REACH / 2), default=start),
        max((unit.end for unit in units if 0 <= unit.end - end <= REACH / 2), default=end),
    )

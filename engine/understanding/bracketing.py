"""Prosody as a source of knowledge: how well a parse's constituents agree with the speaker's phrases."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from saywhat.engine.audio.signal import Seconds
from saywhat.engine.prosody import phrasing, structure
from saywhat.engine.prosody.structure import Structure
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding.parses import Parse
from saywhat.knowledge.sounds import spelling

UNCLEAR = 4.0
"""Log odds, as connection rates are. A boundary whose rate is above this has no say."""
CLEAR_MARGIN = 3.0
"""Log odds. A bracket counts in full if its edges are looser, by this much, than what is inside it."""
SOFTNESS = 2.0
"""Log odds: the temperature of the soft minimum of the rates inside a bracket. Lively speech has many rises that are
only accents, and each makes it likelier that the bracket's own edge is one too."""
TOLERANCE = 0.09
"""Seconds: how close two edges are to be one."""
LEANING_WORD = 0.15
"""Seconds. A word this short leans on a neighbour, so a boundary on either side of it is the same boundary."""
OFF_CENTRE = 0.1
"""Among word edges that touch a boundary, what a second between its middle and theirs counts for."""
FAR = 1e9
"""Seconds: the edge of the utterance, for a constituent that reaches it."""
RIVALS = 8.0
"""In temperatures: readings further behind the best are not worth the analysis."""


def _sound(reading: Parse) -> bytes:
    return b"".join(spelling.spell(t.word_class.readings.get(t.word, [t.text])[0], "en") for t in reading.tokens)


def _joints(reading: Parse) -> list[tuple[Seconds, Seconds]]:
    """The stretch between each word and the next."""
    return [(one.extent[1], other.extent[0]) for one, other in pairwise(reading.tokens)]


def with_prosody(readings: list[Parse], evidence: Evidence) -> list[Parse]:
    """Among parses of the same sounds, mark those whose constituents cross the brackets of the tree, from 0 to 1."""
    complete = [reading for reading in readings if not reading.gaps]
    if len(complete) < 2 or (samples := evidence.samples) is None:
        return readings
    temperature, homophones = evidence.tuning.temperature, dict[bytes, list[Parse]]()
    for reading in complete:
        if reading.cost < complete[0].cost + RIVALS * temperature:
            homophones.setdefault(_sound(reading), []).append(reading)
    charges: dict[object, float] = {}
    for rivals in homophones.values():
        if len({reading.value for reading in rivals}) > 1:
            phrases = list(_phrases(phrasing.of(samples), [joint for reading in rivals for joint in _joints(reading)]))
            crossings = {reading.value: _crossings(reading, phrases) for reading in reversed(rivals)}
            charges = {
                value: min(1, crossed - min(crossings.values())) for value, crossed in crossings.items()
            } | charges
    return [each if each.gaps else each.having(prosody=charges.get(each.value, 0.0)) for each in readings]


def _phrases(found: Structure, joints: list[tuple[Seconds, Seconds]]) -> Iterator[tuple[Seconds, Seconds, float]]:
    """The brackets, with their edges moved to the nearest word edges, and how clear each is."""
    edges = [-np.inf]
    for one, other in pairwise(found.units):
        distances = [
            max(start - other.start, one.end - end, 0) + OFF_CENTRE * abs(start + end - one.end - other.start) / 2
            for start, end in joints
        ]
        near = distances and min(distances) <= phrasing.REACH
        edges.append(sum(joints[int(np.argmin(distances))]) / 2 if near else np.nan)
    edges.append(np.inf)
    rates = [-np.inf, *found.rates, -np.inf]
    for first, last in structure.brackets(found.tree)[:-1]:
        inside = np.array([UNCLEAR, *rates[first + 1 : last + 1]])
        margin = float(-SOFTNESS * np.logaddexp.reduce(-inside / SOFTNESS)) - max(rates[first], rates[last + 1])
        if margin > 0:
            yield edges[first], edges[last + 1], min(1, margin / CLEAR_MARGIN)


def _crossings(reading: Parse, phrases: list[tuple[Seconds, Seconds, float]]) -> float:
    joints, total = [sum(joint) / 2 for joint in _joints(reading)], 0.0
    leaning = [
        stretch
        for stretch, token in zip(pairwise(joints), reading.tokens[1:])
        if token.extent[1] - token.extent[0] < LEANING_WORD
    ]

    def squeezed(time: Seconds) -> Seconds:
        return time - sum(min(max(time - start, 0), end - start) for start, end in leaning)

    edges = [-FAR, *map(squeezed, joints), FAR]
    phrases = [(squeezed(start), squeezed(end), weight) for start, end, weight in phrases]
    for a, b in {(edges[start], edges[end]) for _, start, end in reading.spans}:
        crossed = [
            weight
            for c, d, weight in phrases
            if (a + TOLERANCE < c < b - TOLERANCE and b + TOLERANCE < min(d, FAR))
            or (a + TOLERANCE < d < b - TOLERANCE and max(c, -FAR) < a - TOLERANCE)
        ]
        total += max(crossed, default=0)
    return total

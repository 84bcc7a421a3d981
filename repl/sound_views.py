"""Draw what is in a recording: its intonation, its broad phonetic classes, and its noise."""

import numpy as np
from rich.cells import cell_len

from saywhat.engine import Reply, SaywhatError, Session
from saywhat.engine.audio import silence
from saywhat.engine.audio.signal import RATE, decibels
from saywhat.engine.prosody import phrasing, pitch, structure
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import lattice_match
from saywhat.engine.understanding.parses import Parse
from saywhat.knowledge.sounds import phonemes

ROWS, MARGIN = 9, 7
"""Of the pitch plot: its lines, and the columns of its scale."""
MATCHED = 3
"""Readings whose distance from the lattice is shown."""
SHORTEST_ROOM, LONGEST_ROOM = 0.5, 20
"""Seconds."""


def last_recording(session: Session) -> np.ndarray:
    if session.front_end.last is None:
        raise SaywhatError("There is no recording yet. Speak, or use /audio PATH.")
    return session.front_end.last


def _readings(session: Session, evidence: Evidence) -> list[Parse]:
    """Those of the last sentence, if it is this recording."""
    parses = [reading for reading in session.conversation.ranked if isinstance(reading, Parse)]
    return [parse for parse in parses if parse.tokens[0].evidence.samples is evidence.samples]


def _heard(session: Session) -> Evidence:
    last_recording(session)
    assert session.front_end.heard is not None
    return session.front_end.heard


def _labels(placed: list[tuple[int, str]], width: int) -> list[str]:
    """Each label at its column, on the first line with room for it."""
    lines: list[str] = []
    for column, text in placed:
        column = max(0, min(column, width - cell_len(text)))
        row = next((i for i, line in enumerate(lines) if cell_len(line) < column), len(lines))
        lines += [""] * (row == len(lines))
        lines[row] += " " * (column - cell_len(lines[row])) + text
    return lines


def prosody(session: Session, width: int) -> Reply:
    evidence = _heard(session)
    found = phrasing.of(last_recording(session) if evidence.samples is None else evidence.samples)
    units = [{"start": unit.start, "end": unit.end} for unit in found.units]
    data = {"f0": found.f0.round(1).tolist(), "units": units, "tree": found.tree}
    if not found.units:
        return Reply("ok", "Nothing in the last recording is voiced.", prosody=data)
    if readings := _readings(session, evidence):
        words = [(token.extent[0], token.text) for token in readings[0].tokens]
    else:
        starts = np.flatnonzero((np.diff(evidence.best, prepend=0) != 0) & (evidence.best != 0))
        words = [(evidence.places[frame, 0], phonemes.NAMES[evidence.best[frame]].lower()) for frame in starts]
    return Reply("ok", "\n".join(_contour(found, words, width - MARGIN - 1)), prosody=data)


def _contour(found: structure.Structure, words: list[tuple[float, str]], width: int) -> list[str]:
    voiced = np.flatnonzero(found.f0)
    tones = pitch.semitones(found.f0[voiced])
    low, high, start, end = tones.min() - 0.5, tones.max() + 0.5, found.units[0].start, found.units[-1].end

    def column(time: float) -> int:
        return int(np.clip(round((time - start) / (end - start) * (width - 1)), 0, width - 1))

    def row(tone: float) -> int:
        return int(np.clip(round((high - tone) / (high - low) * (ROWS - 1)), 0, ROWS - 1))

    grid = np.full((ROWS, width), " ")
    for unit in found.units:
        columns = range(column(unit.start), column(unit.end) + 1)
        grid[list(map(row, np.linspace(unit.head, unit.tail, len(columns)))), columns] = "─"
    grid[:, [column(unit.start) for unit in found.units[1:]]] = "┊"
    grid[list(map(row, tones)), [column(frame * pitch.STEP_SECONDS) for frame in voiced]] = "•"
    scale = {0: f"{2 ** (high / 12):.0f} Hz", ROWS - 1: f"{2 ** (low / 12):.0f} Hz"}
    lines = [scale.get(i, "").rjust(MARGIN - 1) + " " + "".join(cells) for i, cells in enumerate(grid)]
    below = _labels([(column(time), text) for time, text in words], width)
    levels: list[list[tuple[int, str]]] = [[] for _ in found.units]
    heights: dict[tuple[int, int], int] = {}
    for first, last in structure.brackets(found.tree):
        heights[first, last] = height = 1 + max(
            (h for (a, b), h in heights.items() if first <= a and b <= last), default=-1
        )
        left, right = column(found.units[first].start), column(found.units[last].end)
        levels[height].append((left, "└" + "─" * max(0, right - left - 3) + "┘"))
    below += [line for level in levels for line in _labels(level, width)]
    return [line.rstrip() for line in lines] + [" " * MARGIN + line for line in below]


def lattice(session: Session, width: int) -> str:
    from saywhat.engine.acoustics.hmm import lattice

    evidence, recogniser = _heard(session), session.conversation.recogniser
    edges = session.front_end.hmm.classes(silence.find_speech(last_recording(session)), recogniser.language)
    ends = {edge.start: edge.end for edge in reversed(edges)}
    segments = ["".join(lattice.CLASSES[e.label] for e in edges if e[:2] == span) for span in sorted(ends.items())]
    lines, each = ["Broad classes of each segment, likeliest on top (Q is silence):"], max(1, width // 2 - 1)
    for part in (segments[i : i + each] for i in range(0, len(segments), each)):
        lines += [" ".join(names.ljust(3)[rank] for names in part).rstrip() for rank in range(max(map(len, part)))]
        lines.append("")
    for reading in _readings(session, evidence)[:MATCHED]:
        distance = lattice.distance(edges, lattice_match.pronunciations(reading, recogniser.language))
        lines.append(f"distance {distance:5.1f}  {' '.join(token.text for token in reading.tokens)}")
    return "\n".join(lines).rstrip()


def calibrate(session: Session, samples: np.ndarray) -> str:
    if len(samples) < SHORTEST_ROOM * RATE:
        raise SaywhatError(f"That is too short to measure. Give at least {SHORTEST_ROOM} s of the room's noise.")
    session.front_end.hmm.room = samples[: LONGEST_ROOM * RATE]
    use = (
        "The HMM model now adapts to it."
        if session.front_end.name == "hmm"
        else "It is for --acoustics hmm; the neural model needs none."
    )
    return f"The noise level is {abs(float(decibels(samples.var()))):.0f} dB below full scale. {use}"

"""Queries one step away from the networks' best, which mend slips that they are prone to."""

from collections.abc import Iterator

import numpy as np

from saywhat.engine.reader import ledgers, look_alikes, words
from saywhat.engine.reader.decoding import Hypothesis
from saywhat.engine.reader.links import Link, Linked
from saywhat.engine.reader.terminals import Keyword, Pointer, Step, Terminal
from saywhat.engine.reader.usage import is_guessed, unvalued

REACH = 4
"""Words after a "not", within which the condition that it denies begins."""
_LOWER: dict[Terminal, Keyword] = {Keyword.TOP: Keyword.BOTTOM, Keyword.MAX: Keyword.MIN}
_DENIED = {
    Keyword.EQUAL: Keyword.UNEQUAL,
    Keyword.MORE: Keyword.AT_MOST,
    Keyword.AT_LEAST: Keyword.LESS,
    Keyword.LESS: Keyword.AT_LEAST,
    Keyword.AT_MOST: Keyword.MORE,
    Keyword.HAS: Keyword.LACKS,
    Keyword.YES: Keyword.NO,
}


def repaired(best: Hypothesis, linked: Linked, left: dict[int, str]) -> Iterator[Hypothesis]:
    """`left` are the words that it passes over."""
    negations = [place for place, kind in left.items() if kind == "negation"]
    steps = best.steps
    changes = [*_moved_values(steps, linked), *_denials(steps, linked, negations), *_turned(steps, linked)]
    if look_alikes.is_end_unsure(steps, [word.text for word in linked.words]):
        changes += [(place, Step(_LOWER[step.terminal])) for place, step in enumerate(steps) if step.terminal in _LOWER]
    for place, step in changes:
        yield best._replace(steps=(*steps[:place], step, *steps[place + 1 :]))


def _moved_values(steps: tuple[Step, ...], linked: Linked) -> Iterator[tuple[int, Step]]:
    """Words that were taken for a value by their meaning, though another column of the table has them as they are."""
    for place, (column, sign, first, last) in enumerate(zip(steps, steps[1:], steps[2:], steps[3:])):
        if (column.terminal, sign.terminal, first.terminal) != (Pointer.TEXT, Keyword.EQUAL, Pointer.FROM):
            continue
        said = [word.text for word in linked.words[first.value : last.value + 1]]
        if is_guessed(linked, first.value, last.value, column.value) and words.IDLE.isdisjoint(said):
            holders = np.flatnonzero(linked.links[first.value : last.value + 1, :, Link.VALUE_WORD].min(0))
            own = [each for n in holders if (each := linked.entries[n]).relation is column.value.relation]
            yield from ((place, column._replace(value=each.part)) for each in own[:2] if each.is_text)


def _turned(steps: tuple[Step, ...], linked: Linked) -> Iterator[tuple[int, Step]]:
    """The column of money in for that of money out, or the other way round, as the words have it."""
    ways = {entry.part: entry.direction for entry in linked.entries if entry.direction}
    said = ledgers.said_direction(unvalued(steps, linked)) if ways else 0
    for place, step in enumerate(steps):
        if said and ways.get(step.value) == -said:
            yield from ((place, step._replace(value=part)) for part, way in ways.items() if way == said)


def _denials(steps: tuple[Step, ...], linked: Linked, negations: list[int]) -> Iterator[tuple[int, Step]]:
    """The opposite of the condition that follows a dropped negation."""
    for place, (column, sign, value) in enumerate(zip(steps, steps[1:], (*steps[2:], None))):
        if isinstance(sign.terminal, Keyword) and sign.terminal in _DENIED and linked.place(column.value) is not None:
            starts = np.flatnonzero(linked.links[:, linked.place(column.value), Link.NAME_WORD]).tolist()
            starts += [value.value] if value and value.terminal is Pointer.FROM else []
            if any(0 <= start - negation <= REACH for start in starts for negation in negations):
                yield place + 1, Step(_DENIED[sign.terminal])

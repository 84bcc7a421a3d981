"""Rank the readings of every source together: one for each meaning, each with its probability and its result."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any, TypeVar

from saywhat.engine.reader.shapes import WIDE
from saywhat.engine.understanding.domain import Facts
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Workspace

SURE = 0.85
"""The probability from which a reading is answered without a question."""
NOISE_MARGIN = 0.03
"""Added to that for each unit of a recording's noise, in which the search may have lost the truth."""
SURE_IF_MURKY = 0.96
"""In its place, where noise has left the choice to the decoder. It judges only the few readings that were found."""
SURE_OF_QUERY, SURE_AMONG_TABLES = 0.68, 0.78
"""The same where the reader has taken part. Its probabilities allow for readings that nothing found, so they are
lower, and an answer states its whole query. The reader errs more among linked tables."""
CANDIDATES = 5
"""Readings that are shown to the user."""
CONSIDERED = 20
"""Readings that are kept. In loud noise the second opinion may choose any of them."""
COMPARED = 5000
"""Rows. Longer results are the same only if they are in the same order."""
BENT = 20.0
"""Temperatures of the search's cost, from which a parse has not just mended a slip in what was typed."""
SAME_HEARING = 1.0
"""Nats within which two wordings were heard equally well."""
TIE_DIGITS = 4
"""Decimal places of a cost that count. The rest is the rounding of the search's 32-bit sums."""
Kind = TypeVar("Kind", bound=Reading)


@dataclass
class Ranker:
    facts: Facts
    workspace: Workspace

    def rank(self, readings: Iterable[Reading]) -> list[Reading]:
        """Best first. The readings that are given stay as they are."""
        return self.weigh(map(self.checked, self.distinct(readings)))

    def checked(self, reading: Kind) -> Kind:
        """With what the database says of it."""
        is_asked = self.workspace.methods.consistency and not reading.gaps
        return reading.having(inconsistent=float(is_asked and not self.facts.is_consistent(reading.value)))

    def distinct(self, readings: Iterable[Reading]) -> list[Reading]:
        """The best reading of each meaning, best first."""
        meanings: dict[Hashable, Reading] = {}
        for each in self._ordered(readings):
            meaning = tuple(word.identity for word in each.keywords) if each.gaps else self.facts.meaning(each.value)
            meanings.setdefault(meaning, each)
        return list(meanings.values())

    def weigh(self, readings: Iterable[Reading]) -> list[Reading]:
        """Give distinct readings the probabilities of the features that they now have."""
        ranked = self._ordered(readings)
        for reading, probability in zip(ranked, self.workspace.weights.probabilities(ranked)):
            reading.probability = probability
        kept = ranked[:CONSIDERED]
        kept += [reading for reading in ranked[CONSIDERED:] if reading.consistent and not reading.gaps][:1]
        return self._merged(kept)

    def _ordered(self, readings: Iterable[Reading]) -> list[Reading]:
        """Ties go by the readings themselves, and not by the order in which they were found."""

        def cost(reading: Reading) -> float:
            return round(self.workspace.weights.cost(reading), TIE_DIGITS)

        ties = [list(tied) for _, tied in groupby(sorted(readings, key=cost), cost)]
        return [reading for tied in ties for reading in (sorted(tied, key=_tie_order) if tied[1:] else tied)]

    def _merged(self, readings: list[Reading]) -> list[Reading]:
        """Meanings that give the same result need no question to tell them apart."""
        kept: list[Reading] = []
        for reading in readings:
            if reading.rows is None and not reading.gaps and sum(not each.gaps for each in kept) < CANDIDATES + 1:
                reading.rows = self.facts.result(reading.value, quietly=bool(kept))
            if twin := next((other for other in kept if self._agree(reading, other)), None):
                kept[kept.index(twin)] = _joined(twin, reading)
            else:
                kept.append(reading)
        return sorted(kept, key=lambda reading: -reading.probability)

    def _agree(self, one: Reading, other: Reading) -> bool:
        if (one.records and one.records == other.records) or _is_column_of(one, other) or _is_column_of(other, one):
            return True
        if one.rows is None or other.rows is None or not same_rows(one.rows, other.rows):
            return False
        # Different words may give the same count by chance. So may different conditions give nothing.
        if "read" in one.features | other.features and not any(any(row) for row in one.rows[:1]):
            return self.facts.conditions(one.value) == self.facts.conditions(other.value) and _same_words(one, other)
        named = len(one.rows) > 1 and isinstance(one.rows[0][0], str)
        return named or _same_words(one, other)


def _joined(one: Reading, other: Reading) -> Reading:
    """A parse stands for both, as the grammar words its answers more naturally, unless it has bent the words."""
    if "read" in one.features:
        yields = "parsed" in other.features and other.fits and not _is_bent(other, one)
    else:
        yields = "read" in other.features and one.modality == "typed" and _is_bent(one, other)
    face, twin = (other, one) if yields else (one, other)
    face.probability, face.twins = one.probability + other.probability, (*face.twins, twin, *twin.twins)
    return face


def _is_column_of(narrow: Reading, wide: Reading) -> bool:
    """Whether the one lists whole records, and the other the same records by a column that nobody asked for."""
    if not (narrow.is_open and narrow.rows and wide.rows and len(narrow.rows) == len(wide.rows) <= COMPARED):
        return False
    is_whole = wide.is_every_column or len(wide.rows[0]) > WIDE
    return is_whole and any(same_rows(narrow.rows, [[c] for c in each]) for each in zip(*wide.rows))


def _is_bent(parse: Reading, read: Reading) -> bool:
    if parse.modality == "typed":
        return parse.features["search"] > BENT and not read.features["left_words"]
    return parse.features.get("hearing", 0) > read.features.get("hearing", 0) + SAME_HEARING


def _tie_order(reading: Reading) -> tuple[int, str, list[str]]:
    """The simpler meaning first."""
    written = repr(reading.value)
    return len(written), written, [word.text for word in reading.words]


def same_rows(one: list[list[Any]], other: list[list[Any]]) -> bool:
    """Whatever the order of the rows and of the columns, however often a row repeats, and with or without blanks."""
    if not (one and other) or len(one[0]) != len(other[0]):
        return one == other
    if max(len(one), len(other)) > COMPARED or not any(other[0][0] in row for row in one):
        return one == other
    sets = [{tuple(sorted(map(str, row))) for row in rows if row != [None]} for rows in (one, other)]
    return sets[0] == sets[1]


def _same_words(one: Reading, other: Reading) -> bool:
    """The reader writes what it was given, and the grammar its own words for that."""
    if "read" in one.features | other.features:
        return True
    wordings = [[" ".join(word.text for word in words) for words in (r.words, r.keywords)] for r in (one, other)]
    return any(a.lower() == b.lower() for a, b in zip(*wordings))


def candidates(ranked: list[Reading]) -> list[Reading]:
    """The best complete readings, with one that the database bears out if there is any."""
    complete = [reading for reading in ranked if not reading.gaps]
    chosen = complete[:CANDIDATES]
    if not any(reading.consistent for reading in chosen):
        chosen[-1:] = [reading for reading in complete if reading.consistent][:1] or chosen[-1:]
    return chosen


def is_clear(ranked: list[Reading]) -> bool:
    """Whether the best reading is whole and fits."""
    return bool(ranked) and not ranked[0].gaps and ranked[0].fits


def is_sure(ranked: list[Reading]) -> bool:
    return is_clear(ranked) and is_probable(ranked[0])


def is_probable(reading: Reading) -> bool:
    if {"read", "parsed"} & reading.features.keys():
        return reading.probability >= (SURE_AMONG_TABLES if reading.features.get("linked") else SURE_OF_QUERY)
    if "murky_decoder" in reading.features:
        return reading.probability >= SURE_IF_MURKY
    return reading.probability >= SURE + NOISE_MARGIN * reading.features.get("noise", 0.0)

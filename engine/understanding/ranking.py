"""Rank the readings of every source together: one for each meaning, each with its probability and its result."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import groupby

from saywhat.engine.understanding.domain import Facts
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Workspace

SURE = 0.85
"""The probability from which a reading is answered without a question."""
CANDIDATES = 5
"""Readings that are shown to the user."""
CONSIDERED = 10
"""Readings that are kept."""
TIE_DIGITS = 4
"""Decimal places of a cost that count. The rest is the rounding of the search's 32-bit sums."""


@dataclass
class Ranker:
    facts: Facts
    workspace: Workspace

    def rank(self, readings: Iterable[Reading]) -> list[Reading]:
        """Best first. The readings that are given stay as they are."""
        checked = self.workspace.methods.consistency
        return self.weigh(
            each.having(inconsistent=float(checked and not each.gaps and not self.facts.is_consistent(each.value)))
            for each in self.distinct(readings)
        )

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
            if twin := next((other for other in kept if _agree(reading, other)), None):
                twin.probability += reading.probability
            else:
                kept.append(reading)
        return sorted(kept, key=lambda reading: -reading.probability)


def _tie_order(reading: Reading) -> tuple[int, str, list[str]]:
    """The simpler meaning first."""
    written = repr(reading.value)
    return len(written), written, [word.text for word in reading.words]


def _agree(one: Reading, other: Reading) -> bool:
    if one.rows is None or other.rows is None or len(one.rows) != len(other.rows):
        return False
    if one.rows != other.rows and set(map(repr, one.rows)) != set(map(repr, other.rows)):
        return False
    # Different words may give the same count, or both give nothing, by chance.
    named = bool(one.rows) and isinstance(one.rows[0][0], str) and len(one.rows) > 1
    wordings = [[" ".join(word.text for word in words) for words in (r.words, r.keywords)] for r in (one, other)]
    return named or any(a.lower() == b.lower() for a, b in zip(*wordings))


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
    return is_clear(ranked) and ranked[0].probability >= SURE

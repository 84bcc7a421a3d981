"""Rank readings by meaning, give them probabilities, and judge whether the best fits the input at all."""

import math
from dataclasses import replace

from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding.domain import Domain
from saywhat.engine.understanding.passes import is_crowded, strain
from saywhat.engine.understanding.readings import Reading, Token
from saywhat.engine.understanding.recogniser import Recogniser
from saywhat.knowledge.grammar.model import Role

SURE = 0.85
"""The probability from which a reading is answered without a question."""
CANDIDATES = 5
CONSIDERED = 10
INCONSISTENCY = 7.0
"""In temperatures: the cost of naming a record that the database does not have."""
KEPT_SHARE = 0.3
"""Of the input. With less outside its gaps, a reading is not worth a question."""
CROWDED_FIT = 1.5
"""For each phoneme. In a crowded search, most readings that cost more are wrong."""
PAUSE = 0.25
"""Seconds. Like a comma, it sets "ice, no, honey" apart from "ice, no honey"."""
MENDED_SHARE, ONE_SLIP = 0.65, 3.3
"""A typed keyword whose corrections cost more than the first for each letter is confirmed, unless they are one slip
in a word of three letters or more."""


def rank(readings: list[Reading], domain: Domain, temperature: float, prefer_consistent: bool = True) -> list[Reading]:
    """One reading for each meaning, with its result, best first."""
    meanings: dict[object, Reading] = {}
    for reading in sorted(readings, key=lambda reading: reading.cost):
        meanings.setdefault(reading.keywords if reading.gaps else domain.meaning(reading.value), reading)
    ranked = []
    for reading in meanings.values():
        consistent = bool(reading.gaps) or not prefer_consistent or domain.is_consistent(reading.value)
        ranked.append(
            replace(reading, consistent=consistent, cost=reading.cost + INCONSISTENCY * temperature * (not consistent))
        )
    return weighed(ranked, domain, temperature)


def weighed(readings: list[Reading], domain: Domain, temperature: float) -> list[Reading]:
    ranked = sorted(readings, key=lambda reading: reading.cost)
    weights = [math.exp((ranked[0].cost - reading.cost) / temperature) for reading in ranked]
    for reading, weight in zip(ranked, weights):
        reading.probability = weight / sum(weights)
    kept = ranked[:CONSIDERED]
    kept += [reading for reading in ranked[CONSIDERED:] if reading.consistent and not reading.gaps][:1]
    return _merged(kept, domain)


def _merged(readings: list[Reading], domain: Domain) -> list[Reading]:
    """Meanings that give the same result need no question to tell them apart."""
    kept: list[Reading] = []
    for reading in readings:
        if reading.rows is None and not reading.gaps and sum(not each.gaps for each in kept) < CANDIDATES + 1:
            reading.rows = domain.result(reading.value, quietly=bool(kept))
        if twin := next((other for other in kept if _agree(reading, other)), None):
            twin.probability += reading.probability
        else:
            kept.append(reading)
    return sorted(kept, key=lambda reading: -reading.probability)


def _agree(one: Reading, other: Reading) -> bool:
    if one.rows is None or other.rows is None or len(one.rows) != len(other.rows):
        return False
    if one.rows != other.rows and set(map(repr, one.rows)) != set(map(repr, other.rows)):
        return False
    # Different words may give the same count, or both give nothing, by chance.
    named = bool(one.rows) and isinstance(one.rows[0][0], str) and len(one.rows) > 1
    wordings = [(" ".join(t.text for t in r.tokens), " ".join(text for _, text in r.keywords)) for r in (one, other)]
    return named or any(a.lower() == b.lower() for a, b in zip(*wordings))


def candidates(ranked: list[Reading]) -> list[Reading]:
    """The best complete readings, with one that the database bears out if there is any."""
    complete = [reading for reading in ranked if not reading.gaps]
    chosen = complete[:CANDIDATES]
    if not any(reading.consistent for reading in chosen):
        chosen[-1:] = [reading for reading in complete if reading.consistent][:1] or chosen[-1:]
    return chosen


def fits(tokens: tuple[Token, ...], evidence: Evidence) -> bool:
    """Whether the words are near enough to what was said, and enough of it, to be worth acting on."""
    own = [token for token in tokens if token.evidence is evidence]
    words = [token for token in own if not token.is_gap]
    missed = sum(len(token.symbols) for token in own if token.is_gap)
    kept = len(evidence.symbols()) - missed
    cost = sum(token.cost + token.beside for token in words if token.role != Role.WILDCARD)
    if not missed and len(own) == 2 and [token.role for token in words] == [Role.CARRIER]:
        return False  # A lone "hello" is not the start of a question.
    slack = evidence.tuning.gap / 2 if evidence.samples is not None else 0
    return kept >= max(1, KEPT_SHARE * (kept + missed)) and cost <= evidence.tuning.misfit * kept + slack


def doubtful(ranked: list[Reading], recogniser: Recogniser) -> int | None:
    """A keyword of the best reading that took so much mending that it may be another, or that "no" may deny. Of a
    loose reading from a crowded search, the word that fits worst."""
    tokens = ranked[0].tokens
    crowded = [token for token in tokens if is_crowded(recogniser, token.evidence)]
    if sum(token.cost + token.beside - CROWDED_FIT * len(token.symbols) for token in crowded) > 0:
        return tokens.index(max(crowded, key=lambda token: (token.is_keyword, strain(token))))
    unopposed = not any(reading.gaps for reading in ranked)
    for place, token in enumerate(tokens):
        # A gap that would have fitted better can fall out of the beam while the word's beginning still fits.
        if (
            unopposed
            and token.is_keyword
            and token.evidence.samples is not None
            and strain(token) > 1.5 * token.evidence.tuning.gap
        ):
            return place
        if token.is_keyword and token.replaces and token.replaces[-1].text == "no":
            start, end = token.replaces[-1].extent[1], token.extent[0]
            if not (token.evidence.text[int(start) : int(end)].strip() if token.evidence.text else end - start > PAUSE):
                return place
        typed = token.evidence.alphabet == "letters" and token.role == Role.KEYWORD
        if (
            typed
            and token.cost - token.word_class.costs.get(token.word, 0)
            > max(MENDED_SHARE * len(token.symbols), ONE_SLIP * (len(token.symbols) > 2)) + 0.4
        ):
            return place
    last = tokens[-1]
    imagined = last.is_keyword and last.evidence.samples is not None and len(last.symbols) < 2
    return len(tokens) - 1 if imagined and last.cost > 2 * last.evidence.tuning.temperature else None

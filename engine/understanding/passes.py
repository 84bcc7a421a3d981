"""The passes over one input: a narrow beam first, and wider ones, gaps and restarts only while it fits badly."""

from collections.abc import Iterable
from itertools import pairwise

from saywhat.engine.search.beam import Pass
from saywhat.engine.search.evidence import GAP, Evidence, Tuning
from saywhat.engine.search.typed import EDIT
from saywhat.engine.understanding.parses import Parse, Token
from saywhat.engine.understanding.recogniser import Found, Recogniser
from saywhat.knowledge.grammar.everyday import REPAIR_COST
from saywhat.knowledge.grammar.model import Role
from saywhat.knowledge.sounds import spelling

RIVAL_GAP = 3.0
"""In temperatures. The gap pass runs if a gap could come this close to the best reading."""
MOST_GAPS = 3
"""In one reading."""
CORRECTION_REACH = 6
"""Tokens within which a word that was taken back must be replaced."""
SPARE_MEANINGS = 3
"""Wordings that a pass keeps beyond the rivals of one state."""
FIRST_TOKENS, FIRST_HUBS = 600, 30
"""The limits of the first pass, for each frame."""
MANY_TERMINALS = 100
"""A grammar with more word classes is large."""
FRESH_START_WORDS = 3
"""The fewest words of a sentence that is begun again."""
BREAK = 0.18
"""Seconds: the pause by which a spoken "no" or "I mean" stands."""
MISTYPED_REPAIR = REPAIR_COST + 1.5 * EDIT
"""A typed "no" or "sorry" takes words back, so it may have one slip and no more."""


def schedule(tuning: Tuning) -> list[Pass]:
    first, *wider = tuning.beams
    beams = [Pass(first, tokens=FIRST_TOKENS, hubs=FIRST_HUBS), *(Pass(beam, rivals=tuning.rivals) for beam in wider)]
    return [*beams, Pass(tuning.gap_beam, gaps=True), Pass(wider[-1] if wider else first, restarts=True, rivals=3)]


def is_crowded(recogniser: Recogniser, evidence: Evidence) -> bool:
    """Where costs are flat and the grammar large, a narrow beam loses the truth and some sentence fits."""
    return evidence.tuning.flat and len(recogniser.terminals) > MANY_TERMINALS


def interpret(recogniser: Recogniser, found: Iterable[Found]) -> list[Parse]:
    readings: list[Parse] = []
    seen = set()
    for each in found:
        each.tokens = _without_stammers(each.tokens, recogniser.language)
        words = tuple(token.identity for token in each.tokens)
        if (
            words not in seen
            and _is_sound(each.tokens)
            and len(readings) < each.evidence.tuning.rivals + SPARE_MEANINGS
        ):
            seen.add(words)
            readings += recogniser.readings(each)
    return readings


def may_restart(reading: Parse) -> bool:
    """A false start leaves a stretch of several symbols that the sentence has no use for."""
    return not reading.gaps or any(len(reading.tokens[place].symbols) > 1 for place in reading.gaps)


def _without_stammers(tokens: tuple[Token, ...], language: str) -> tuple[Token, ...]:
    """Drop a typed stray gap that is only the beginning of the next word."""
    return tuple(
        token
        for token, following in zip(tokens, [*tokens[1:], None])
        if not (token.role == Role.STRAY and following and len(begun := spelling.spell(token.typed, language)) > 2)
        or not spelling.spell(following.text, language).startswith(begun)
    )


def _is_sound(tokens: tuple[Token, ...]) -> bool:
    """No keyword is taken back unless another of its kind replaces it, or the speaker says so and starts over."""
    gaps = [token for token in tokens if token.is_gap]
    if len(gaps) > MOST_GAPS or len(gaps) == len(tokens) or any(g.role == Role.STRAY and not g.symbols for g in gaps):
        return False
    for place, token in enumerate(tokens):
        between = (
            token.evidence.text[int(token.replaces[-1].extent[1]) : int(token.extent[0])] if token.replaces else ""
        )
        if between.strip() in list(".?!。？") and token.replaces[-1].role != Role.REPAIR:
            return False  # A finished sentence is no false start.
        if any(old.evidence.text and old.role == Role.REPAIR and old.cost > MISTYPED_REPAIR for old in token.replaces):
            return False
        if token.replaces and not (place == 0 and len(tokens) >= FRESH_START_WORDS and _is_announced(token)):
            if token.replaces[-1].role != Role.REPAIR and token.replaces[0].text.split()[0] != token.text.split()[0]:
                return False  # With no "sorry" or "I mean", only saying a word again shows a false start.
            following = tokens[place : place + CORRECTION_REACH]
            if any(old.is_keyword and not old.is_replaced_in(following) for old in token.replaces):
                return False
    return True


def _is_announced(token: Token) -> bool:
    """Whether "no" or "I mean" comes before the word. In speech it stands by a pause, as a part of a name does not."""
    repair, words = token.replaces[-1], [*token.replaces[-2:], token]
    paused = any(after.extent[0] - before.extent[1] >= BREAK for before, after in pairwise(words))
    return repair.role == Role.REPAIR and (paused or token.evidence.samples is None)


def strain(token: Token) -> float:
    """How much more the word costs than the inside of a gap over the same frames would."""
    evidence = token.evidence
    return token.cost - float(evidence.enter[token.start : token.end, evidence.units[0, GAP, 0]].sum())


def is_strained(tokens: Iterable[Token], evidence: Evidence) -> bool:
    """Whether a gap in place of some run of the words would cost little more than they do."""
    run, limit = 0.0, evidence.tuning.gap - RIVAL_GAP * evidence.tuning.temperature
    for token in (token for token in tokens if token.evidence is evidence):
        run = (
            max(run, 0)
            + strain(token)
            + token.beside
            + sum(old.cost for old in token.replaces if old.role == Role.REPAIR)
        )
        if run > limit:
            return True
    return False

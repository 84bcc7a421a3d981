"""Understand one input: run passes until one fits, with the database's help, then prosody and a second opinion."""

from dataclasses import replace

from saywhat.engine.prosody import phrasing
from saywhat.engine.search.beam import Pass
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import confidence, passes, second_opinion
from saywhat.engine.understanding.domain import Domain
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Found, Recogniser
from saywhat.knowledge.grammar.model import Role

LARGE_CLASS = 5000
CLOSE_FIT = 0.7
"""For each phoneme. A long list has some name for any sounds, so a reading that costs more may hide a better one."""
ANCHORS = 8
"""How many readings lend their items to the restricted search."""
NEAR_ENOUGH = 4.0
"""In temperatures: a reading that the database bears out, this close to the best, ends the search."""
SKETCH_TOKENS, RESCUE_TOKENS = 500, (500, 4000)
"""The second restricted search, on the best sketch alone, runs only if the first fails."""
MENDED_COST = 100.0


def understand(recogniser: Recogniser, domain: Domain, evidence: Evidence) -> list[Reading]:
    """The ranked readings of a new sentence."""
    methods, temperature = recogniser.workspace.methods, evidence.tuning.temperature
    readings = _search(recogniser, domain, evidence) if evidence.symbols() else []
    if methods.prosody and evidence.samples is not None:
        phrasing.rescore(readings)
    ranked = confidence.rank(readings, domain, temperature, methods.consistency)
    complete = confidence.candidates(ranked)
    if complete and not any(reading.consistent for reading in complete):
        ranked = confidence.rank(readings + _mended(recogniser, domain, complete[0]), domain, temperature)
    if methods.decoder and second_opinion.reconsider(ranked, evidence):
        return confidence.weighed(ranked, domain, temperature)
    return ranked


def _search(recogniser: Recogniser, domain: Domain, evidence: Evidence) -> list[Reading]:
    readings: list[Reading] = []
    consulted = not recogniser.workspace.methods.consistency or evidence.samples is None
    for options in passes.schedule(evidence.tuning)[passes.is_crowded(recogniser, evidence) :]:
        if options.restarts and readings and not passes.may_restart(readings[0]):
            break
        readings = _best_first(readings, passes.interpret(recogniser, recogniser.search(evidence, options, shown=True)))
        fits = readings and not readings[0].gaps and not passes.is_strained(readings[0].tokens, evidence)
        if not consulted and not (fits and _is_settled(readings[0], recogniser, domain, evidence)):
            consulted, readings = True, _best_first(readings, _borne_out(recogniser, domain, evidence, readings))
            if any(reading.gaps for reading in readings) and _is_borne_out(readings, domain, evidence):
                break
        if fits:
            break
    return readings


def _best_first(*groups: list[Reading]) -> list[Reading]:
    return sorted((reading for group in groups for reading in group), key=lambda reading: reading.cost)


def _large(recogniser: Recogniser) -> set[int]:
    return {number for number, terminal in enumerate(recogniser.terminals) if len(terminal.texts) > LARGE_CLASS}


def _is_settled(reading: Reading, recogniser: Recogniser, domain: Domain, evidence: Evidence) -> bool:
    loose = reading.cost > CLOSE_FIT * len(evidence.symbols())
    return not (loose and _large(recogniser)) and domain.is_consistent(reading.value)


def _borne_out(recogniser: Recogniser, domain: Domain, evidence: Evidence, readings: list[Reading]) -> list[Reading]:
    """Hear the rest of the sentence with gaps for the long lists of names. Then search again, with a wide beam, over
    only those names that share a record with something heard."""
    lexicon, tuning, large = recogniser.lexicon(evidence.alphabet), evidence.tuning, _large(recogniser)
    sketches: list[Reading] = []
    if large:
        with lexicon.restricted(dict.fromkeys(large, ())):
            found = recogniser.search(
                evidence, Pass(tuning.gap_beam, gaps=True, rivals=ANCHORS, tokens=SKETCH_TOKENS, hubs=30)
            )
        sketches = _best_first(passes.interpret(recogniser, found))
    more: list[Reading] = []
    for anchors, tokens in (
        ([*readings[:ANCHORS], *sketches[:ANCHORS]], RESCUE_TOKENS[0]),
        (sketches[:1], RESCUE_TOKENS[1]),
    ):
        allowed = domain.related_words(anchors, recogniser.terminals)
        if allowed and large <= allowed.keys():
            # A word that no anchor holds could only stand in for a part of the name.
            heard = {token.terminal for reading in anchors for token in reading.tokens}
            unheard = [n for n, each in enumerate(recogniser.terminals) if each.role == Role.KEYWORD and n not in heard]
            with lexicon.restricted({number: [] for number in unheard} | allowed):
                found = recogniser.search(
                    evidence, Pass(tuning.rescue_beam, window=False, rivals=4, tokens=tokens, hubs=tokens // 25)
                )
            more = _best_first(more or sketches, passes.interpret(recogniser, found))
            if _is_borne_out(more, domain, evidence):
                break
    return more


def _is_borne_out(readings: list[Reading], domain: Domain, evidence: Evidence) -> bool:
    reach = NEAR_ENOUGH * evidence.tuning.temperature
    return any(not r.gaps and r.cost < readings[0].cost + reach and domain.is_consistent(r.value) for r in readings)


def _mended(recogniser: Recogniser, domain: Domain, reading: Reading) -> list[Reading]:
    """However badly it fits, there is to be one candidate that the database bears out."""
    for place, text in domain.substitutes(reading):
        old = reading.tokens[place]
        for number, terminal in enumerate(recogniser.terminals):
            if set(terminal.symbols) & set(old.word_class.symbols) and text in terminal.texts:
                token = replace(old, terminal=number, word=terminal.texts.index(text), word_class=terminal)
                tokens = (*reading.tokens[:place], token, *reading.tokens[place + 1 :])
                if found := recogniser.readings(Found(reading.cost + MENDED_COST, tokens)):
                    return found[:1]
    return []

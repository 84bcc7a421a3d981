"""The sentence grammar as a source of readings: passes run until one fits, with the database's help."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from saywhat.engine.search.beam import Pass
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import bracketing, confidence, passes
from saywhat.engine.understanding.domain import Facts, Terminology
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.recogniser import Found, Recogniser
from saywhat.engine.understanding.sources import Source, Stage
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.grammar.model import Role

CLOSE_FIT = 0.7
"""For each phoneme. A long list has some name for any sounds, so a reading that costs more may hide a better one."""
CLOSE_TYPING = 9.0
"""Nats: room for two slips, and none for changing a word that the dictionary has."""
ANCHORS = 8
"""How many readings lend their items to the restricted search."""
NEAR_ENOUGH = 4.0
"""In temperatures: a reading that the database bears out, this close to the best, ends the search."""
SKETCH_TOKENS, RESCUE_TOKENS = 500, (500, 4000)
"""The second restricted search, on the best sketch alone, runs only if the first fails."""
RESCUE_RIVALS, TOKENS_PER_HUB = 4, 25
"""A restricted search's hypotheses in one state, and its tokens for each word end."""


class GrammarSource(Source):
    def __init__(self, recogniser: Callable[[str], Recogniser], facts: Facts, terminology: Terminology) -> None:
        """`recogniser` gives a language's, and is not called before there is something to read."""
        self.recogniser, self.facts, self.terminology = recogniser, facts, terminology

    def read(self, utterance: Utterance) -> Iterator[Stage]:
        """The narrow pass, and then, unless that is enough, all the others."""
        recogniser = self.recogniser(utterance.language)
        recogniser.tidy()
        search = _Search(recogniser, self.facts, self.terminology, utterance.evidence)
        if utterance.evidence.symbols():
            first, *wider = passes.schedule(search.evidence.tuning)[passes.is_crowded(recogniser, search.evidence) :]
            search.run(first)
            if not search.is_settled():
                yield Stage(search.judged(search.readings), final=False)
                search.widen(wider)
        yield Stage(search.judged(search.readings + search.substituted()), final=True)

    def read_closely(self, utterance: Utterance) -> list[Parse]:
        """Only the parses that take typed words nearly as they stand. Where there is none, that is soon known."""
        recogniser = self.recogniser(utterance.language)
        recogniser.tidy()
        search = _Search(recogniser, self.facts, self.terminology, utterance.evidence)
        search.run(replace(passes.schedule(search.evidence.tuning)[0], most_cost=CLOSE_TYPING))
        return search.judged(search.readings + search.substituted())

    def may_go_on(self, utterance: Utterance) -> bool:
        recogniser, evidence = self.recogniser(utterance.language), utterance.evidence
        found = recogniser.search(evidence, passes.schedule(evidence.tuning)[0], ends=lambda _: True)
        whole = [each.cost for each in found if recogniser.tree.accepting[each.category]]
        return bool(found) and (not whole or min(whole) > found[0].cost + evidence.tuning.temperature)


class _Search:
    """The passes over one input, and the parses that they have found."""

    def __init__(self, recogniser: Recogniser, facts: Facts, terminology: Terminology, evidence: Evidence) -> None:
        self.recogniser, self.facts, self.terminology, self.evidence = recogniser, facts, terminology, evidence
        self.methods = recogniser.workspace.methods
        self.readings: list[Parse] = []
        self.may_consult = self.methods.consistency and evidence.samples is not None
        """Whether the search that the database narrows is still to be had."""

    def run(self, options: Pass) -> None:
        found = self.recogniser.search(self.evidence, options, shown=True)
        self.readings = _best_first(self.readings, passes.interpret(self.recogniser, found))

    def widen(self, schedule: list[Pass]) -> None:
        fits = self._fits()
        if self.may_consult:
            self.readings = _best_first(self.readings, self._borne_out())
            if any(reading.gaps for reading in self.readings) and self._is_borne_out(self.readings):
                return
        for options in schedule:
            if fits or (options.restarts and self.readings and not passes.may_restart(self.readings[0])):
                return
            self.run(options)
            fits = self._fits()

    def judged(self, readings: list[Parse]) -> list[Parse]:
        readings = [replace(each, fits=confidence.fits(each.tokens, self.evidence)) for each in readings]
        return bracketing.with_prosody(readings, self.evidence) if self.methods.prosody else readings

    def _fits(self) -> bool:
        return any(not best.gaps and not passes.is_strained(best.tokens, self.evidence) for best in self.readings[:1])

    def is_settled(self) -> bool:
        if not (fits := self._fits()) or not self.may_consult:
            return fits
        loose = self.readings[0].cost > CLOSE_FIT * len(self.evidence.symbols())
        return not (loose and _large(self.recogniser)) and self.facts.is_consistent(self.readings[0].value)

    def _borne_out(self) -> list[Parse]:
        """Hear the rest of the sentence with gaps for the long lists of names. Then search again, with a wide beam,
        over only those names that share a record with something heard."""
        recogniser, evidence, readings = self.recogniser, self.evidence, self.readings
        lexicon, tuning, large = recogniser.lexicon(evidence.alphabet), evidence.tuning, _large(recogniser)
        sketches: list[Parse] = []
        if large:
            with lexicon.restricted(dict.fromkeys(large, ())):
                found = recogniser.search(
                    evidence,
                    Pass(tuning.gap_beam, gaps=True, rivals=ANCHORS, tokens=SKETCH_TOKENS, hubs=passes.FIRST_HUBS),
                )
            sketches = _best_first(passes.interpret(recogniser, found))
        more: list[Parse] = []
        for anchors, tokens in (
            ([*readings[:ANCHORS], *sketches[:ANCHORS]], RESCUE_TOKENS[0]),
            (sketches[:1], RESCUE_TOKENS[1]),
        ):
            allowed = self.terminology.related_words(anchors, recogniser.terminals)
            if allowed and large <= allowed.keys():
                # A word that no anchor holds could only stand in for a part of the name.
                heard = {token.terminal for reading in anchors for token in reading.tokens}
                unheard = [
                    n for n, each in enumerate(recogniser.terminals) if each.role == Role.KEYWORD and n not in heard
                ]
                with lexicon.restricted({number: [] for number in unheard} | allowed):
                    hubs = tokens // TOKENS_PER_HUB
                    options = Pass(tuning.rescue_beam, window=False, rivals=RESCUE_RIVALS, tokens=tokens, hubs=hubs)
                    found = recogniser.search(evidence, options)
                more = _best_first(more or sketches, passes.interpret(recogniser, found))
                if self._is_borne_out(more):
                    break
        return more

    def _is_borne_out(self, readings: list[Parse]) -> bool:
        reach = NEAR_ENOUGH * self.evidence.tuning.temperature
        near = (each for each in readings if not each.gaps and each.cost < readings[0].cost + reach)
        return any(self.facts.is_consistent(each.value) for each in near)

    def substituted(self) -> list[Parse]:
        """However badly it fits, there is to be one candidate that the database bears out."""
        complete = [reading for reading in self.readings if not reading.gaps]
        if not (self.methods.consistency and complete) or any(self.facts.is_consistent(r.value) for r in complete):
            return []
        reading = complete[0]
        for place, text in self.terminology.substitutes(reading):
            old = reading.tokens[place]
            for number, terminal in enumerate(self.recogniser.terminals):
                if set(terminal.symbols) & set(old.word_class.symbols) and text in terminal.texts:
                    token = replace(old, terminal=number, word=terminal.texts.index(text), word_class=terminal)
                    tokens = (*reading.tokens[:place], token, *reading.tokens[place + 1 :])
                    if found := self.recogniser.readings(Found(reading.cost, tokens, self.evidence)):
                        return [found[0].having(substituted=1.0)]
        return []


def _best_first(*groups: list[Parse]) -> list[Parse]:
    return sorted((reading for group in groups for reading in group), key=lambda reading: reading.cost)


def _large(recogniser: Recogniser) -> set[int]:
    return {
        number for number, terminal in enumerate(recogniser.terminals) if len(terminal.texts) > confidence.LARGE_CLASS
    }

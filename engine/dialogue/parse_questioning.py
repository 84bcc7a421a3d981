"""The questions that a kept parse allows: about a gap, with the words that could fill it, and about one slot."""

from dataclasses import replace

from saywhat.engine.dialogue.domain import Wanted
from saywhat.engine.dialogue.filling import Filling
from saywhat.engine.dialogue.questioning import CLOSE, Questioner
from saywhat.engine.dialogue.read_questioning import ReadQuestioner
from saywhat.engine.dialogue.reply import shown
from saywhat.engine.dialogue.resuming import Confirming, Fixing
from saywhat.engine.dialogue.states import Choosing, Waiting
from saywhat.engine.search import typed
from saywhat.engine.understanding import confidence, continuation, ranking
from saywhat.engine.understanding.continuation import Opening
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.reads import Read
from saywhat.engine.understanding.recogniser import Found
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.grammar.model import Role
from saywhat.knowledge.grammar.symbols import Listed, kind

NEAR_LETTERS = 1.5
"""The cost for each typed letter up to which a known word is offered in place of an unknown one."""
NEAR_SOUNDS = 8.0
"""Nats: the same for a spoken gap, as a cost above the gap's own."""
ALL_LISTED = 9
"""Where no more words than this could fill a gap, all are offered."""


class ParseQuestioner(Questioner[Parse]):
    def doubtful(self, best: Parse, ranked: list[Reading]) -> int | None:
        return confidence.doubtful(best, ranked, self.conversation.recogniser)

    def about_choice(self, best: Parse, ranked: list[Reading], doubtful: int | None) -> Waiting:
        """Against the reader's queries, the question is which query was meant, and not which words."""
        rivals = [each for each in ranking.candidates(ranked)[1:] if each.probability >= CLOSE]
        twin = next((each for each in best.twins if isinstance(each, Read)), None)
        if doubtful is not None or not (twin or any(isinstance(each, Read) for each in rivals)):
            return super().about_choice(best, ranked, doubtful)
        reader = ReadQuestioner(self.conversation)
        if twin:
            return reader.about_choice(replace(twin, probability=best.probability, twins=(best,)), ranked, None)
        wanted, options = Wanted("", self.say("ask_these")), reader.described([best, *rivals])
        return Choosing(reading=best, start=0, end=len(best.words), wanted=wanted, options=options)

    def choice(self, reading: Parse, start: int, end: int, slot: str, options: dict[str, Reading]) -> Waiting:
        return Confirming(reading=reading, start=start, end=end, wanted=self._which(slot, options), options=options)

    def about_slot(self, reading: Parse, slot: str) -> Waiting:
        slots = self.domain.slots
        names = {name.lower(): name for name in (*slots.names(), *slots.of(reading))}
        if slot.lower() not in names:
            raise SaywhatError(f'There is no slot "{slot}". The last sentence has: {", ".join(slots.of(reading))}.')
        slot = names[slot.lower()]
        start, end = next(((p.start, p.end) for p in slots.parts(reading) if p.slot == slot), (len(reading.tokens), 0))
        wanted = Wanted(slot, self.say("ask_which", slots.label(slot, self.say)))
        return Fixing(reading=reading, start=start, end=end, wanted=wanted)

    def about_gap(self, reading: Parse, complete: list[Reading]) -> Waiting:
        place, say = reading.gaps[0], self.say
        gap = reading.tokens[place]
        if gap.typed:  # A number would have been understood.
            reading.wanted.sort(key=lambda symbol: kind(symbol) == "quantity")
        wanted = self.domain.slots.wanted(reading.wanted, reading, say) if reading.wanted else None
        heard = (gap.symbols,) if gap.evidence.alphabet == "phonemes" and gap.symbols else ()
        options: dict[str, Reading] = {}
        for option in self._options(reading, complete if heard else []):
            start, end = option.differs_from(reading)
            options.setdefault(shown(option.words[start:end] or option.words, say), option)
        wanted = wanted or Wanted("", say("ask_stray"))
        state = Filling(reading=reading, start=place, end=place + 1, wanted=wanted, options=options, sounds=heard)
        return state.teaching(gap.typed, self.domain, say) if gap.typed else state

    def _options(self, reading: Parse, complete: list[Reading]) -> list[Reading]:
        place, ranker = reading.gaps[0], self.conversation.understanding.ranker
        opening, cost = Opening(reading.tokens, place, place + 1), ranker.workspace.weights.cost
        members, near = (self._members(reading, opening), self._near(reading, opening)) if reading.wanted else ([], [])
        weighed = {ranker.facts.meaning(each.value) for each in complete}
        near = list(map(ranker.checked, near))
        others = [*complete, *(each for each in near if each.gaps or ranker.facts.meaning(each.value) not in weighed)]
        if not (members or reading.tokens[place].typed):
            others = [each for each in others if cost(each) < cost(reading) + NEAR_SOUNDS]
        return ranker.distinct([*others, *members])[:ALL_LISTED]

    def _near(self, reading: Parse, opening: Opening) -> list[Parse]:
        """The sentence with the gap filled by the known words nearest to what is in it."""
        gap, recogniser = opening.tokens[opening.start], self.conversation.recogniser
        if not gap.symbols:
            return []
        evidence = gap.evidence.part(gap.start, gap.end)
        if gap.typed:
            evidence = typed.from_text(gap.typed, recogniser.language, doubted=True)
        # The words take the gap's place, so they have the features of the rest of the sentence beside their own.
        rest = reading.features | {"decoder_gap": 0.0, "noisy_gap": 0.0, "unjudged": 1.0}
        rest["search"] -= gap.cost / gap.evidence.tuning.temperature
        return [
            each.having(**{name: value + each.features.get(name, 0.0) for name, value in rest.items()})
            for each in continuation.fill(recogniser, opening, evidence, evidence.tuning.rescue_beam, exact=True)
            if len(each.tokens) == len(reading.tokens)
            if not gap.typed or each.cost <= NEAR_LETTERS * len(gap.symbols)
        ][: ranking.CANDIDATES]

    def _members(self, reading: Parse, opening: Opening) -> list[Parse]:
        """The sentence with each word of the wanted class in the gap, if the class is small."""
        gap, recogniser, listed = opening.tokens[opening.start], self.conversation.recogniser, []
        members = [
            (number, terminal)
            for number, terminal in enumerate(recogniser.terminals)
            if terminal.role == Role.KEYWORD and number not in recogniser.removed
            if any((s.head if isinstance(s, Listed) else s) == reading.wanted[0] for s in terminal.symbols)
        ]
        if sum(len(terminal.texts) for _, terminal in members) <= ALL_LISTED:
            for number, terminal in members:
                for word in range(len(terminal.texts)):
                    token = replace(gap, terminal=number, word=word, word_class=terminal, cost=0.0)
                    notes = {"substituted": 1.0}
                    found = Found(reading.cost, opening.filled(token), gap.evidence, notes=notes)
                    listed += recogniser.readings(found)[:1]
        return listed

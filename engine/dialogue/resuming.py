"""The states in which the user's reply goes on from the kept parse of the sentence (Saito's gap-filling)."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from saywhat.engine.dialogue.reply import Reply, shown
from saywhat.engine.dialogue.states import NEVER, Waiting
from saywhat.engine.search import typed
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import confidence, continuation, ranking
from saywhat.engine.understanding.continuation import Opening
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.readings import GAP_MARK, Reading
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.responses.wording import Wording

if TYPE_CHECKING:
    from saywhat.engine.dialogue.conversation import Conversation

NEW_SENTENCE = 4.0
"""Nats: what is both a reply and a sentence of its own is taken as the reply."""
SENTENCE_WORDS = 3
"""A reply with a gap of its own is a new sentence if it has this many known words."""
EXACT = 1.0
"""A typed short reply that costs less than this was typed without a slip."""


@dataclass(kw_only=True)
class Resuming(Waiting):
    """The reply is whichever fits best: a short reply, the words in question, their spelling, or a new sentence."""

    reading: Parse

    @property
    def opening(self) -> Opening:
        return Opening(self.reading.tokens, self.start, self.end)

    def reply(self, conversation: "Conversation", utterance: Utterance) -> Reply:
        evidence, weights = utterance.evidence, conversation.workspace.weights

        def weighed(cost: float) -> float:
            return weights.total(utterance.modality, {"search": cost / evidence.tuning.temperature})

        word, word_cost = self.short_reply(conversation, utterance)
        filled = self._filled(conversation, evidence)
        fill_cost = weights.cost(filled[0]) if filled else NEVER
        if word and (weighed(word_cost) <= fill_cost or (evidence.text and word_cost < EXACT)):
            return self.steer(conversation, word)
        if taught := self._as_meaning(conversation, evidence):
            return taught
        fresh = conversation.understand(utterance)
        is_sentence = self._is_sentence(conversation, fresh, evidence)
        fresh_cost = weights.cost_of_input(fresh[0]) + NEW_SENTENCE if is_sentence else NEVER
        may_be_spelled = utterance.modality == "spoken" and conversation.say.style == "en"
        spellings = conversation.short_replies.spellings(evidence) if may_be_spelled else {}
        if (
            spellings
            and weighed(min(spellings.values())) < min(fill_cost, fresh_cost)
            and (spelled := self._spelled(conversation, spellings, evidence))
        ):
            return spelled
        if fresh_cost < fill_cost:
            return conversation.begin(utterance, fresh)
        return self._completed(conversation, filled, evidence) if filled else self._unknown(conversation, evidence)

    def steer(self, conversation: "Conversation", word: str | int) -> Reply:
        first = self.reading.tokens[0].evidence
        if word == "skip" and (rest := conversation.recogniser.reread(self.opening.filled(), first)):
            return conversation.decide(conversation.rank(rest))
        return super().steer(conversation, word)

    def denied(self, conversation: "Conversation") -> Reply:
        """Words that are denied become a gap."""
        recogniser, words = conversation.recogniser, self.reading.tokens[self.start : self.end]
        if words and not self.reading.gaps:
            for gapped in recogniser.reread(self.opening.filled(recogniser.as_gap(words)), words[0].evidence):
                return conversation.ask(replace(conversation.questioner(gapped).about_gap(gapped, []), options={}))
        return super().denied(conversation)

    def _filled(self, conversation: "Conversation", evidence: Evidence) -> list[Parse]:
        for beam in evidence.tuning.beams[-1 if evidence.samples is not None else 0 :]:
            readings = continuation.fill(conversation.recogniser, self.opening, evidence, beam)
            if readings and confidence.fits(readings[0].tokens, evidence):
                return readings
        return []

    def _is_sentence(self, conversation: "Conversation", fresh: list[Reading], evidence: Evidence) -> bool:
        known = sum(not word.is_gap for word in fresh[0].words) if fresh else 0
        return ranking.is_clear(fresh) or (known >= SENTENCE_WORDS and fresh[0].fits)

    def _completed(self, conversation: "Conversation", readings: list[Parse], evidence: Evidence) -> Reply:
        earlier = self.reading.tokens[min(self.start, len(self.reading.tokens) - 1)].evidence
        if evidence.samples is not None and earlier.samples is not None and not readings[0].gaps:
            readings = continuation.weigh_earlier(conversation.recogniser, readings, earlier)
        return conversation.decide(conversation.rank(readings))

    def _spelled(self, conversation: "Conversation", spellings: dict[str, float], evidence: Evidence) -> Reply | None:
        """Letters are often misheard, so the known word nearest to any likely spelling is taken."""
        readings, lowest, recogniser = [], min(spellings.values()), conversation.recogniser
        for text, cost in list(spellings.items())[: ranking.CANDIDATES]:
            letters = typed.from_text(text, "en", doubted=True)
            found = continuation.fill(recogniser, self.opening, letters, typed.LETTERS.rescue_beam, exact=True)
            excess = (cost - lowest) / evidence.tuning.temperature
            readings += [each.having(spelling=excess) for each in found if confidence.fits(each.tokens, letters)]
        if readings:
            return conversation.decide(conversation.rank(readings))
        clean = lowest < evidence.tuning.misfit * len(evidence.symbols())
        return self._new_word(conversation, next(iter(spellings))) if clean else None

    def _as_meaning(self, conversation: "Conversation", evidence: Evidence) -> Reply | None:
        return None

    def _new_word(self, conversation: "Conversation", word: str) -> Reply | None:
        return None

    def _unknown(self, conversation: "Conversation", evidence: Evidence) -> Reply:
        return self.again(conversation)


@dataclass(kw_only=True)
class Confirming(Resuming):
    """Some words of a whole parse are in doubt. The user picks an option, or says those words again."""


@dataclass(kw_only=True)
class Fixing(Resuming):
    """The user has asked to say one slot again. The reply must fill it, and the first recording has no say."""

    def known(self, slots: dict[str, str], say: Wording) -> tuple[str, dict[str, str]]:
        before, after = self.reading.tokens[: self.start], self.reading.tokens[max(self.start, self.end) :]
        heard = say.space.join([shown(before, say), GAP_MARK, shown(after, say)]).strip()
        return heard, {slot: words for slot, words in slots.items() if slot != self.wanted.slot}

    def _filled(self, conversation: "Conversation", evidence: Evidence) -> list[Parse]:
        def fills_slot(parse: Parse) -> bool:
            parts = [part for part in conversation.domain.slots.parts(parse) if part.slot == self.wanted.slot]
            return any(token.evidence is evidence for part in parts for token in parse.tokens[part.start : part.end])

        found = continuation.fill(conversation.recogniser, self.opening, evidence, evidence.tuning.rescue_beam)
        readings = list(filter(fills_slot, found))
        return readings if readings and confidence.fits(readings[0].tokens, evidence) else []

    def _is_sentence(self, conversation: "Conversation", fresh: list[Reading], evidence: Evidence) -> bool:
        if fresh and self.wanted.slot not in conversation.domain.slots.of(fresh[0]):
            return ranking.is_clear(fresh) and evidence.samples is None
        return super()._is_sentence(conversation, fresh, evidence)

    def _completed(self, conversation: "Conversation", readings: list[Parse], evidence: Evidence) -> Reply:
        return conversation.decide(conversation.rank(readings))

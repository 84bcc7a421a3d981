"""Take the user's reply to a pending question: a short reply, the missing part, a word's meaning, or a new sentence."""

from dataclasses import replace

from saywhat.engine.dialogue import learning
from saywhat.engine.dialogue.asking import Pending
from saywhat.engine.dialogue.conversation import Conversation, is_clear
from saywhat.engine.dialogue.reply import Reply
from saywhat.engine.dialogue.short_replies import ShortReplies
from saywhat.engine.search import typed
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import confidence, continuation, passes
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Found
from saywhat.knowledge.grammar.model import Role
from saywhat.knowledge.learned import LearnedWord
from saywhat.knowledge.sounds import phonemes

NEW_SENTENCE = 4.0
"""In temperatures: what is both a reply and a sentence of its own is taken as the reply."""
SENTENCE_WORDS = 3
"""A reply with a gap of its own is a new sentence if it has this many known words."""
LONGEST_WORD = 6
"""Words in a phrase that can be taught."""
NEVER = float("inf")


class Answering:
    def __init__(self, conversation: Conversation, pending: Pending, short: ShortReplies) -> None:
        self.conversation, self.pending, self.short = conversation, pending, short
        self.recogniser, self.say, self.domain = conversation.recogniser, conversation.say, conversation.domain

    def take(self, evidence: Evidence) -> Reply:
        conversation, pending = self.conversation, self.pending
        if not evidence.symbols():
            return conversation.ask(pending, self.say("silence"))
        self.short.offer(list(pending.options))
        word, word_cost = self.short.recognise(evidence, named=not pending.is_gap)
        if isinstance(word, int) and word > len(pending.options):
            word, word_cost = None, NEVER
        filled = self._filled(evidence)
        fill_cost = filled[0].cost if filled else NEVER
        if word and (word_cost <= fill_cost or (evidence.text and word_cost < 1)):
            return self._steer(word)
        if pending.word and self.domain.takes_synonyms and (taught := self._as_meaning(evidence)):
            return taught
        fresh = conversation.understand(evidence, self.say.language)
        fresh_cost = (
            fresh[0].cost + NEW_SENTENCE * evidence.tuning.temperature if self._is_sentence(fresh, evidence) else NEVER
        )
        spellings = self.short.spellings(evidence) if evidence.samples is not None and self.say.style == "en" else {}
        if (
            spellings
            and min(spellings.values()) < min(fill_cost, fresh_cost)
            and (spelled := self._spelled(spellings, evidence))
        ):
            return spelled
        if fresh_cost < fill_cost:
            return conversation.begin(fresh, evidence)
        return self._completed(filled, evidence) if filled else self._unknown(evidence)

    def _is_sentence(self, fresh: list[Reading], evidence: Evidence) -> bool:
        if self.pending.required and fresh and self.pending.wanted.slot not in self.domain.slots(fresh[0]):
            return is_clear(fresh, evidence) and evidence.samples is None
        known = sum(not token.is_gap for token in fresh[0].tokens) if fresh else 0
        return is_clear(fresh, evidence) or (known >= SENTENCE_WORDS and confidence.fits(fresh[0].tokens, evidence))

    def _filled(self, evidence: Evidence) -> list[Reading]:
        pending, tuning = self.pending, evidence.tuning
        for beam in (
            [tuning.rescue_beam] if pending.required else tuning.beams[-1 if evidence.samples is not None else 0 :]
        ):
            readings = continuation.fill(self.recogniser, pending.opening, evidence, beam)
            readings = [each for each in readings if not pending.required or self._has_slot(each, evidence)]
            if readings and confidence.fits(readings[0].tokens, evidence):
                unknown = pending.is_gap and evidence.text and passes.is_strained(readings[0].tokens, evidence)
                return [] if unknown else readings
        return []

    def _has_slot(self, reading: Reading, evidence: Evidence) -> bool:
        parts = [part for part in self.domain.parts(reading) if part.slot == self.pending.wanted.slot]
        return any(token.evidence is evidence for part in parts for token in reading.tokens[part.start : part.end])

    def _completed(self, readings: list[Reading], evidence: Evidence) -> Reply:
        opening = self.pending.opening
        earlier = opening.tokens[min(opening.start, len(opening.tokens) - 1)].evidence
        both_spoken = evidence.samples is not None and earlier.samples is not None
        if both_spoken and not self.pending.required and not readings[0].gaps:
            continuation.weigh_earlier(self.recogniser, readings, earlier)
        return self.conversation.decide(self.conversation.rank(readings, evidence))

    def _spelled(self, spellings: dict[str, float], evidence: Evidence) -> Reply | None:
        """Letters are often misheard, so the known word nearest to any likely spelling is taken."""
        readings, lowest = [], min(spellings.values())
        for text, cost in list(spellings.items())[: confidence.CANDIDATES]:
            letters = typed.from_text(text, "en", doubted=True)
            found = continuation.fill(
                self.recogniser, self.pending.opening, letters, typed.LETTERS.rescue_beam, exact=True
            )
            penalty = (cost - lowest) * letters.tuning.temperature / evidence.tuning.temperature
            readings += [replace(r, cost=r.cost + penalty) for r in found if confidence.fits(r.tokens, letters)]
        if readings:
            return self.conversation.decide(self.conversation.rank(readings, letters))
        clean = lowest < evidence.tuning.misfit * len(evidence.symbols())
        return self._teach(next(iter(spellings))) if clean and self.pending.is_gap else None

    def _teach(self, word: str) -> Reply:
        return self.conversation.ask(self.conversation.asker.teaching(self.pending, word))

    def _unknown(self, evidence: Evidence) -> Reply:
        pending, word = self.pending, " ".join(evidence.text.split()).strip('"“”.?!')
        if not (pending.is_gap and pending.reading.wanted) or len(word.split()) > LONGEST_WORD:
            return self.conversation.ask(pending, self.say("no_fit"))
        if word:
            return self._teach(word)
        if pending.word:
            return self.conversation.ask(pending, self.say("no_fit"))
        wanted = pending.wanted._replace(question=self.say("ask_spelling"))
        return self.conversation.ask(replace(pending, wanted=wanted, sounds=(*pending.sounds, evidence.symbols())))

    def _steer(self, word: str | int) -> Reply:
        conversation, pending, reading = self.conversation, self.pending, self.pending.reading
        if isinstance(word, int):
            return conversation.pick(word)
        if word == "cancel":
            conversation.pending = None
            return Reply("ok", self.say("cancelled"))
        if word in ("yes", "new") and pending.word and pending.wanted.owner:
            return self._learn(LearnedWord(pending.word, member_of=pending.wanted.owner))
        if word == "yes" and pending.options and not pending.is_gap:
            return conversation.pick(1)
        if word == "skip" and (rest := self.recogniser.readings(Found(0.0, pending.opening.filled()))):
            return conversation.decide(conversation.rank(rest, reading.tokens[0].evidence))
        if word != "no":
            return conversation.ask(pending, self.say("no_fit"))
        if pending.word and len(reading.wanted) > 1 and not self.domain.takes_synonyms:
            self.pending = replace(pending, reading=replace(reading, wanted=reading.wanted[1:]))
            return self._teach(pending.word)
        if not pending.is_gap and (denied := reading.tokens[pending.opening.start : pending.opening.end]):
            for gapped in self.recogniser.readings(Found(0.0, pending.opening.filled(self.recogniser.as_gap(denied)))):
                return conversation.ask(replace(conversation.asker.about_gap(gapped, []), options={}))
        question = (
            self.domain.wanted(reading.wanted, reading, self.say).question
            if pending.word and reading.wanted
            else self.say("ask_again")
        )
        options = pending.options if pending.is_gap else {}
        return conversation.ask(
            replace(pending, word="", options=options, wanted=pending.wanted._replace(question=question))
        )

    def _as_meaning(self, evidence: Evidence) -> Reply | None:
        """Learn the pending word as another way to say the reply, if the sentence then makes sense."""
        tokens = learning.phrase(self.recogniser, evidence) if self.pending.reading.wanted else ()
        if not tokens or passes.is_strained(tokens, evidence):
            return None
        senses, opening = learning.senses_of(self.recogniser, tokens), self.pending.opening
        gap = opening.tokens[opening.start]
        symbols = tuple(sense.symbol for sense in senses)
        trial = replace(gap.word_class, symbols=symbols, senses=lambda _: senses, role=Role.KEYWORD)
        if not self.recogniser.readings(Found(0.0, opening.filled(replace(gap, word_class=trial)))):
            return None
        return self._learn(LearnedWord(self.pending.word, means=" ".join(token.text for token in tokens)))

    def _learn(self, word: LearnedWord) -> Reply:
        conversation, opening = self.conversation, self.pending.opening
        sounds = tuple(" ".join(phonemes.decode(sound)) for sound in self.pending.sounds if len(sound) > 2)
        terminal = conversation.learner.learn(replace(word, sounds=sounds), self.say.language)
        gap = opening.tokens[opening.start]
        token = replace(gap, terminal=terminal, word=0, word_class=self.recogniser.terminals[terminal], cost=0.0)
        readings = self.recogniser.readings(Found(0.0, opening.filled(token)))
        if not readings:
            return conversation.ask(self.pending, self.say("no_fit"))
        reply = conversation.decide(conversation.rank(readings, gap.evidence))
        return replace(reply, response=self.say.sentences(self.say("learned"), reply.response))

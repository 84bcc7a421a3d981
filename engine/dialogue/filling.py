"""The states in which a parse has a gap: the user fills it, or teaches the word that is in it."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from saywhat.engine.dialogue import learning
from saywhat.engine.dialogue.domain import Domain
from saywhat.engine.dialogue.reply import Reply
from saywhat.engine.dialogue.resuming import Resuming
from saywhat.engine.prosody import phrasing
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.search.methods import Methods
from saywhat.engine.understanding import passes
from saywhat.engine.understanding.parses import Parse
from saywhat.knowledge.grammar.model import Role
from saywhat.knowledge.grammar.symbols import kind
from saywhat.knowledge.learned import LearnedWord
from saywhat.knowledge.responses.wording import Wording
from saywhat.knowledge.sounds import phonemes

if TYPE_CHECKING:
    from saywhat.engine.dialogue.conversation import Conversation

LONGEST_WORD = 6
"""Words in a phrase that can be taught."""


@dataclass(kw_only=True)
class Filling(Resuming):
    """The user is asked for the words of a gap. If they are unknown too, they are to be taught."""

    sounds: tuple[bytes, ...] = ()
    """What was heard in it."""

    def extent(self, methods: Methods) -> tuple[float, float]:
        gap = self.reading.tokens[self.start]
        by_intonation = methods.prosody and gap.evidence.samples is not None
        return phrasing.edges(gap.evidence, *gap.extent) if by_intonation else gap.extent

    def teaching(self, word: str, domain: Domain, say: Wording) -> "Filling":
        """The state that asks what an unknown word is. No word is taught for a number."""
        symbols = self.reading.wanted
        wanted = domain.slots.wanted(symbols, self.reading, say) if symbols else self.wanted
        if not symbols:
            pattern = "teach_stray"
        elif kind(symbols[0]) == "quantity":
            return replace(self, wanted=wanted)
        elif domain.terminology.takes_synonyms:
            pattern = "teach_name" if wanted.owner else "teach_word"
        else:
            pattern = "teach_member"
        wanted = wanted._replace(question=say(pattern, word=word, kind=wanted.kind))
        return replace(Teaching(**self._kept(), word=word), wanted=wanted)

    def _kept(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(Filling)}

    def _filled(self, conversation: "Conversation", evidence: Evidence) -> list[Parse]:
        readings = super()._filled(conversation, evidence)
        return [] if readings and evidence.text and passes.is_strained(readings[0].tokens, evidence) else readings

    def _new_word(self, conversation: "Conversation", word: str) -> Reply:
        return conversation.ask(self.teaching(word, conversation.domain, conversation.say))

    def _unknown(self, conversation: "Conversation", evidence: Evidence) -> Reply:
        word = " ".join(evidence.text.split()).strip('"“”.?!')
        if not self.reading.wanted or len(word.split()) > LONGEST_WORD:
            return self.again(conversation)
        return self._new_word(conversation, word) if word else self._unspelled(conversation, evidence)

    def _unspelled(self, conversation: "Conversation", evidence: Evidence) -> Reply:
        question = self.reworded(conversation.say("ask_spelling"))
        return conversation.ask(replace(question, sounds=(*self.sounds, evidence.symbols())))


@dataclass(kw_only=True)
class Teaching(Filling):
    """The user is asked what `word` is: another way to say something known, or a new member of a class."""

    word: str

    def steer(self, conversation: "Conversation", word: str | int) -> Reply:
        if word in ("yes", "new") and self.wanted.owner:
            return self._learn(conversation, LearnedWord(self.word, member_of=self.wanted.owner))
        return super().steer(conversation, word)

    def denied(self, conversation: "Conversation") -> Reply:
        """Offer the next class that the word might be of, or else ask for the gap's words."""
        reading, domain, say = self.reading, conversation.domain, conversation.say
        if len(reading.wanted) > 1 and not domain.terminology.takes_synonyms:
            narrowed = replace(self, reading=replace(reading, wanted=reading.wanted[1:]))
            return narrowed._new_word(conversation, self.word)
        question = domain.slots.wanted(reading.wanted, reading, say).question if reading.wanted else say("ask_again")
        return conversation.ask(Filling(**self._kept()).reworded(question))

    def _unspelled(self, conversation: "Conversation", evidence: Evidence) -> Reply:
        return self.again(conversation)

    def _as_meaning(self, conversation: "Conversation", evidence: Evidence) -> Reply | None:
        """Learn the word as another way to say the reply, if the sentence then makes sense."""
        if not (conversation.domain.terminology.takes_synonyms and self.reading.wanted):
            return None
        recogniser, gap = conversation.recogniser, self.reading.tokens[self.start]
        tokens = learning.phrase(recogniser, evidence)
        if not tokens or passes.is_strained(tokens, evidence):
            return None
        senses = learning.senses_of(recogniser, tokens)
        symbols = tuple(sense.symbol for sense in senses)
        trial = replace(gap.word_class, symbols=symbols, senses=lambda _: senses, role=Role.KEYWORD)
        if not recogniser.reread(self.opening.filled(replace(gap, word_class=trial)), gap.evidence):
            return None
        return self._learn(conversation, LearnedWord(self.word, means=" ".join(token.text for token in tokens)))

    def _learn(self, conversation: "Conversation", word: LearnedWord) -> Reply:
        say, gap = conversation.say, self.reading.tokens[self.start]
        sounds = tuple(" ".join(phonemes.decode(sound)) for sound in self.sounds if len(sound) > 2)
        terminal = conversation.learner.learn(replace(word, sounds=sounds), say.language)
        recogniser = conversation.recogniser
        token = replace(gap, terminal=terminal, word=0, word_class=recogniser.terminals[terminal], cost=0.0)
        if not (readings := recogniser.reread(self.opening.filled(token), gap.evidence)):
            return self.again(conversation)
        reply = conversation.decide(conversation.rank(readings))
        return replace(reply, response=say.sentences(say("learned"), reply.response))

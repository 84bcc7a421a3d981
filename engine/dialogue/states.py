"""The states of the dialogue that serve any reading. Each takes the user's next utterance.

Idle takes a new sentence. The others are Waiting for the reply to a question: Choosing here, and in resuming.py
those that go on from a parse.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from saywhat.engine.dialogue.domain import Wanted
from saywhat.engine.dialogue.reply import Reply, shown
from saywhat.engine.search.methods import Methods
from saywhat.engine.understanding import ranking
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.utterance import Utterance, language_of
from saywhat.knowledge.responses.wording import Wording

if TYPE_CHECKING:
    from saywhat.engine.dialogue.conversation import Conversation

SHORT_LINE = 12
"""Characters. A shorter line is taken to be in the language of the question that it follows."""
TAKEN_AS_MEANT = 0.35
"""The probability from which a reading that was asked about, and not refused, can be followed up."""
NEVER = float("inf")


class State(ABC):
    @abstractmethod
    def take(self, conversation: "Conversation", utterance: Utterance) -> Reply: ...


class Idle(State):
    def take(self, conversation: "Conversation", utterance: Utterance) -> Reply:
        return conversation.begin(*conversation.read_in_any_style(utterance))


@dataclass(kw_only=True)
class Waiting(State):
    """A question has been put about the words of `reading` from `start` up to `end`."""

    reading: Reading
    start: int
    end: int
    wanted: Wanted
    options: dict[str, Reading] = field(default_factory=dict)
    """By their labels."""
    final: bool = False
    """Whether `reading`, if it is picked, is answered with no further question."""

    def take(self, conversation: "Conversation", utterance: Utterance) -> Reply:
        say = conversation.say
        if language_of(utterance.style) != say.language and len(utterance.text) >= SHORT_LINE:
            sentence, ranked = conversation.read_in_any_style(utterance)
            if ranking.is_clear(ranked):
                return conversation.begin(sentence, ranked)
        conversation.utterance = utterance = utterance.in_style(say.style)
        if not utterance.evidence.symbols():
            return conversation.ask(self, say("silence"))
        return self.reply(conversation, utterance)

    @abstractmethod
    def reply(self, conversation: "Conversation", utterance: Utterance) -> Reply:
        """Take something that was said in the question's own language."""

    def short_reply(self, conversation: "Conversation", utterance: Utterance) -> tuple[str | int | None, float]:
        """Yes, no, cancel, new, skip or an option's number, with its cost in the evidence's units."""
        short = conversation.short_replies
        short.offer(list(self.options))
        word, cost = short.recognise(utterance.evidence, named=not self.reading.gaps)
        return (None, NEVER) if isinstance(word, int) and word > len(self.options) else (word, cost)

    def steer(self, conversation: "Conversation", word: str | int) -> Reply:
        """Act on a short reply."""
        if isinstance(word, int):
            return conversation.pick(word)
        if word == "cancel":
            conversation.cancel()
            return Reply("ok", conversation.say("cancelled"))
        if word == "yes" and self.options and not self.reading.gaps:
            return conversation.pick(1)
        return self.denied(conversation) if word == "no" else self.again(conversation)

    def pass_over(self, conversation: "Conversation") -> None:
        """The user has gone on without a reply, so a likely reading is what a follow-up builds on. Otherwise it is
        not known what they take to be in force."""
        if self.reading.probability >= TAKEN_AS_MEANT and self.is_whole:
            conversation.domain.responder.remember(self.reading, confirmed=False)
        else:
            conversation.domain.responder.doubt()

    @property
    def is_whole(self) -> bool:
        """Whether the reading has a place for all that was said."""
        return not (self.reading.gaps or self.reading.features.get("absent"))

    def picked(self, conversation: "Conversation", reading: Reading) -> Reply:
        """The user chose this reading."""
        return conversation.answer(reading) if self.final and reading is self.reading else conversation.settle(reading)

    def denied(self, conversation: "Conversation") -> Reply:
        """The user said "no"."""
        options = self.options if self.reading.gaps else {}
        return conversation.ask(replace(self.reworded(conversation.say("ask_again")), options=options))

    def again(self, conversation: "Conversation") -> Reply:
        return conversation.ask(self, conversation.say("no_fit"))

    def reworded(self, question: str) -> Self:
        return replace(self, wanted=self.wanted._replace(question=question))

    def known(self, slots: dict[str, str], say: Wording) -> tuple[str, dict[str, str]]:
        """The words and the slots to show beside the question."""
        return shown(self.reading.words, say), slots

    def extent(self, methods: Methods) -> tuple[float, float]:
        """Where the words in question lie in the input."""
        part = self.reading.words[self.start : self.end]
        return (part[0].extent[0], part[-1].extent[1]) if part else (self.reading.words[self.start - 1].extent[1],) * 2


@dataclass(kw_only=True)
class Choosing(Waiting):
    """One of the options is to be picked, by its number or its label. A sentence of its own drops the question."""

    def reply(self, conversation: "Conversation", utterance: Utterance) -> Reply:
        word, _ = self.short_reply(conversation, utterance)
        if word:
            return self.steer(conversation, word)
        self.pass_over(conversation)
        fresh = conversation.understand(utterance)
        return conversation.begin(utterance, fresh) if ranking.is_clear(fresh) else self.again(conversation)

"""The state in which some words of a sentence that the reader read are in question."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from saywhat.engine.dialogue.reply import Reply, shown
from saywhat.engine.dialogue.states import Waiting
from saywhat.engine.reader import coverage, words
from saywhat.engine.understanding import ranking
from saywhat.engine.understanding.readings import GAP_MARK, PlainWord, Reading
from saywhat.engine.understanding.reads import Read
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.learned import LearnedWord
from saywhat.knowledge.responses.wording import Wording

if TYPE_CHECKING:
    from saywhat.engine.dialogue.conversation import Conversation

LONGEST_MEANING = 6
"""Words. A longer reply is a sentence of its own."""
LONGEST_STEERING, TYPED_SLIP = 4, 4.0
"""The most words of a typed reply that picks or refuses, and the most that its letters may cost: about one slip."""
_SENTENCE_OPENERS = frozenset(
    """what whats which who when where how is are does do did show list give tell find count and only just now
    total sum average avg mean median max min highest lowest top number""".split()
)


@dataclass(kw_only=True)
class Rewording(Waiting):
    """The reply picks an option, or gives other words for those in question, or is a new sentence."""

    reading: Read
    is_gap: bool = False
    """Whether the words were not understood at all, so that other words for them are expected."""
    teaches: bool = True
    """Whether what they turn out to mean is remembered."""
    may_be_idle: bool = False
    """Whether they may mean nothing here. If the user then does without them, that is remembered."""
    meanings: dict[str, LearnedWord] = field(default_factory=dict)
    """For an option's label, what picking it teaches."""

    @property
    def said(self) -> str:
        return self.reading.interpretation.linked.said(self.start, self.end - 1)

    @property
    def is_whole(self) -> bool:
        return super().is_whole and {*self.reading.interpretation.account.left.values()}.isdisjoint(coverage.GRAVE)

    def known(self, slots: dict[str, str], say: Wording) -> tuple[str, dict[str, str]]:
        if not self.is_gap:
            return super().known(slots, say)
        heard = self.reading.words
        kept = (part.slot for part in self.reading.parts if part.end <= self.start or self.end <= part.start)
        gap = PlainWord(GAP_MARK, (0, 0))
        return shown([*heard[: self.start], gap, *heard[self.end :]], say), {slot: slots[slot] for slot in kept}

    def reply(self, conversation: "Conversation", utterance: Utterance) -> Reply:
        self.reading.source.transcribe(utterance)
        word = self._steering(conversation, utterance)
        if word and not (isinstance(word, int) and self.is_gap and self._is_part_of_label(utterance.text, word)):
            return self.steer(conversation, word)
        is_new = self.end - self.start < len(self.reading.words) and self.reading.is_new(self.start)
        if (self.is_gap or is_new) and (reply := self._as_meaning(conversation, utterance)):
            return reply
        if word:
            return self.steer(conversation, word)
        if self.teaches:
            self.pass_over(conversation)
        sentence, fresh = conversation.read_in_any_style(utterance)
        return conversation.begin(sentence, fresh) if fresh and fresh[0].fits else self.again(conversation)

    def _steering(self, conversation: "Conversation", utterance: Utterance) -> str | int | None:
        """The options are long, so a whole new question can be bent into one. Only a short line is tried."""
        labels = [words.key(label) for label in self.options]
        if (said := words.key(utterance.text)) in labels:
            return labels.index(said) + 1
        word, cost = self.short_reply(conversation, utterance) if len(said) <= LONGEST_STEERING else (None, 0.0)
        return word if utterance.modality != "typed" or cost <= TYPED_SLIP else None

    def _is_part_of_label(self, text: str, number: int) -> bool:
        """Such a reply may also say what the gap means, which is worth more, as it can be remembered."""
        said, label = words.key(text), words.key(list(self.options)[number - 1])
        return said != label and any(word in label and word.isalpha() and word not in words.PLACES for word in said)

    def steer(self, conversation: "Conversation", word: str | int) -> Reply:
        is_part = self.is_gap or self.end - self.start < len(self.reading.words)
        if word == "skip" and is_part and (ranked := self._with(conversation, "")):
            reply = conversation.decide(ranked)
            return self._leaving_out(conversation, reply) if self.may_be_idle else reply
        if word in ("new", "yes") and self.is_gap and self.wanted.owner and (word == "new" or not self.options):
            conversation.learner.keep(LearnedWord(self.said, member_of=self.wanted.owner))
            return _learned(conversation, conversation.decide(self._with(conversation, self.said)))
        return super().steer(conversation, word)

    def picked(self, conversation: "Conversation", reading: Reading) -> Reply:
        taught = [self.meanings.get(label) for label, option in self.options.items() if option is reading]
        without = self._with(conversation, "")[:1] if self.may_be_idle and not any(taught) else []
        reply = conversation.answer(reading)
        if any(reading.value == each.value for best in without for each in (best, *best.twins)):
            return self._leaving_out(conversation, reply)
        if self.teaches and (word := next(filter(None, taught), None)):
            conversation.learner.keep(word)
            note = conversation.say("remembered", word=word.text, meaning=word.means)
            return replace(reply, response=conversation.say.sentences(note, reply.response))
        return reply

    def _leaving_out(self, conversation: "Conversation", reply: Reply) -> Reply:
        conversation.learner.keep(LearnedWord(self.said))
        note = conversation.say("left_out_word", word=self.said)
        return replace(reply, response=conversation.say.sentences(note, reply.response))

    def denied(self, conversation: "Conversation") -> Reply:
        """None of the options is right. Ask for the doubtful words in other terms, or else say what there is."""
        say, found = conversation.say, self.reading.interpretation
        if self.is_gap and found.absent and self.teaches:
            return conversation.answer(self.reading)  # It was meant as it stands, and the data has none.
        if self.options and self.end - self.start < len(self.reading.words):
            question = self.reworded(say("ask_meaning", word=self.said))
            return conversation.ask(replace(question, options={}, is_gap=True))
        conversation.cancel()
        return Reply("ok", say("ask_reworded", conversation.domain.responder.overview(self.reading, say)))

    def _with(self, conversation: "Conversation", text: str) -> list[Reading]:
        return conversation.rank(self.reading.reworded(self.start, self.end, text))

    def _as_meaning(self, conversation: "Conversation", utterance: Utterance) -> Reply | None:
        """Take a short reply as what the words mean, if the sentence then makes sense."""
        for line, _ in self.reading.source.lines(utterance)[:1]:
            text = line.text.strip(' "“”.?!').removeprefix("I mean ").removeprefix("i mean ")
            said = [word.text for word in words.split(text)]
            if not 0 < len(said) <= LONGEST_MEANING or (said[1:] and said[0] in _SENTENCE_OPENERS):
                return None
            ranked = self._with(conversation, text)
            if not (ranking.is_clear(ranked) and isinstance(best := ranked[0], Read)):
                return None
            found = best.interpretation
            is_known = ranking.is_sure(ranked) or found.linked.index.named(text)
            if found.absent or found.account.unknown_words or not (is_known or self.is_gap):
                is_word = len(said) == 1 or (found.absent and words.PLACES.keys().isdisjoint(said))
                return conversation.decide(ranked) if self.is_gap and is_word else None
            if not (is_known and self.teaches and self.reading.is_new(self.start)):
                return conversation.decide(ranked)
            conversation.learner.keep(LearnedWord(self.said, means=text))
            return _learned(conversation, conversation.decide(ranked))
        return None


def _learned(conversation: "Conversation", reply: Reply) -> Reply:
    return replace(reply, response=conversation.say.sentences(conversation.say("learned"), reply.response))

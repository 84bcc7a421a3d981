"""Decide what to ask the user about any reading, and give the state that waits for the reply."""

from dataclasses import replace
from typing import TYPE_CHECKING, Generic, TypeVar

from saywhat.engine.dialogue.domain import Wanted
from saywhat.engine.dialogue.reply import shown
from saywhat.engine.dialogue.states import Choosing, Waiting
from saywhat.engine.understanding import ranking
from saywhat.engine.understanding.readings import Reading
from saywhat.knowledge.errors import SaywhatError

if TYPE_CHECKING:
    from saywhat.engine.dialogue.conversation import Conversation

CLOSE = 0.03
"""The probability from which a rival is offered."""
Kind = TypeVar("Kind", bound=Reading)


class Questioner(Generic[Kind]):
    """It offers choices among whole readings. A source whose readings allow more has a subclass."""

    def __init__(self, conversation: "Conversation") -> None:
        self.conversation, self.domain, self.say = conversation, conversation.domain, conversation.say

    def doubtful(self, best: Kind, ranked: list[Reading]) -> int | None:
        """The place of a word that must be confirmed, however likely the reading is."""
        return None

    def about_gap(self, reading: Kind, complete: list[Reading]) -> Waiting:
        options = {self._paraphrase(each): each for each in complete}
        place, wanted = reading.gaps[0], Wanted("", self.say("ask_part"))
        return Choosing(reading=reading, start=place, end=place + 1, wanted=wanted, options=options)

    def fixable(self, reading: Kind) -> dict[str, str]:
        """The slots that `about_slot` takes, with what is in them."""
        return self.domain.slots.of(reading)

    def about_slot(self, reading: Kind, slot: str) -> Waiting:
        raise SaywhatError("That part cannot be corrected alone. Say the sentence again.")

    def about_choice(self, best: Kind, ranked: list[Reading], doubtful: int | None) -> Waiting:
        """Ask about the stretch in which the likely readings differ."""
        close: list[Reading] = [best]
        close += [each for each in ranking.candidates(ranked)[1:] if each.probability >= CLOSE]
        spans = [best.differs_from(other) for other in close[1:] or ranked[1:2]] or [(0, len(best.words))]
        spans = [(doubtful, doubtful + 1)] if doubtful is not None and len(close) == 1 else spans
        start, end = min(span[0] for span in spans), max(span[1] for span in spans)
        parts = [best.words[start:end], *(other.words[slice(*other.differs_from(best))] for other in close[1:])]
        labels = [shown(part, self.say) for part in parts]
        if len(set(spans)) > 1 or not all(parts):
            labels = [shown(each.words, self.say) for each in close]
        if len(set(labels)) < len(labels):
            labels, start, end = [self._paraphrase(each) for each in close], 0, len(best.words)
        around = (part.slot for part in self.domain.slots.parts(best) if part.start <= start and end <= part.end)
        options = dict(zip(reversed(labels), reversed(close)))
        options = dict(sorted(options.items(), key=lambda option: -option[1].probability))
        return self.choice(best, start, end, next(around, ""), options)

    def about_namesakes(self, reading: Kind) -> Waiting | None:
        if not (namesakes := self.domain.responder.namesakes(reading.value, self.say)):
            return None
        options: dict[str, Reading] = {self.say("all_of_them"): reading}
        options |= {label: replace(reading, value=value, rows=None) for label, value in namesakes.items()}
        parts = [part for part in self.domain.slots.parts(reading) if part.slot != "attribute"]
        slot, _, start, end = parts[0] if parts else ("", "", 0, len(reading.words))
        return replace(self.choice(reading, start, end, slot, options), final=True)

    def choice(self, reading: Kind, start: int, end: int, slot: str, options: dict[str, Reading]) -> Waiting:
        return Choosing(reading=reading, start=start, end=end, wanted=self._which(slot, options), options=options)

    def _which(self, slot: str, options: dict[str, Reading]) -> Wanted:
        quoted = self.say.series((self.say("quoted", label) for label in options), "or")
        return Wanted(slot, self.say("ask_sure" if len(options) == 1 else "ask_choice", quoted))

    def _paraphrase(self, reading: Reading) -> str:
        slots = ", ".join(f"{name}: {words}" for name, words in self.domain.slots.of(reading).items())
        return self.domain.responder.paraphrase(reading.value, self.say) or slots

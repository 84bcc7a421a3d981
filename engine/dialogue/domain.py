"""What the dialogue needs to know of the thing being talked about: its slots, and how to answer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

from saywhat.engine.understanding.domain import Facts, Terminology
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.readings import Part, Reading
from saywhat.knowledge.data import english
from saywhat.knowledge.data.schema import Schema
from saywhat.knowledge.grammar.symbols import Symbol
from saywhat.knowledge.responses.answers import Answer
from saywhat.knowledge.responses.wording import Wording


class Wanted(NamedTuple):
    """What a question is after, as it is put to the user."""

    slot: str
    question: str
    kind: str = ""
    """In plain words, where a gap could hold a new member of a class."""
    owner: str = ""
    """That class, as learned words name it."""


class Slots(ABC):
    """The parts of a sentence that can be named, asked about and corrected."""

    @abstractmethod
    def names(self) -> list[str]: ...

    @abstractmethod
    def constituents(self, parse: Parse) -> list[Part]:
        """Those that fill a slot, innermost first."""

    @abstractmethod
    def wanted(self, symbols: list[Symbol], parse: Parse, say: Wording) -> Wanted:
        """How to ask for the first gap, which may stand for any of the symbols."""

    def parts(self, reading: Reading) -> list[Part]:
        return self.constituents(reading) if isinstance(reading, Parse) else list(reading.parts)

    def of(self, reading: Reading) -> dict[str, str]:
        slots: dict[str, str] = {}
        for part in self.parts(reading):
            slots[part.slot] = f"{slots[part.slot]}, {part.text}" if part.slot in slots else part.text
        return slots

    def label(self, slot: str, say: Wording) -> str:
        return english.plain_words(slot)


class Responder(ABC):
    """Puts a meaning, and the answer to it, into words."""

    @abstractmethod
    def answer(self, reading: Reading, heard: str, say: Wording) -> Answer: ...

    def tags(self, value: Any) -> list[str]:
        return []

    def paraphrase(self, value: Any, say: Wording) -> str:
        return ""

    def namesakes(self, value: Any, say: Wording) -> dict[str, Any]:
        """Where a name picks several records: a label for each, with the meaning that picks it alone."""
        return {}

    def described(self, value: Any) -> str:
        """In English, with nothing left out: a meaning, or a column."""
        return str(value)

    def overview(self, reading: Reading, say: Wording) -> str:
        """What can be asked about, near to a reading."""
        return ""

    def doubt(self) -> None:  # noqa: B027
        """A sentence since the last answer was left unsettled, so a follow-up may be meant for that one."""

    def remember(self, reading: Reading | None, confirmed: bool = True) -> None:  # noqa: B027
        """Keep what was answered for follow-ups, or forget it on None. What was only asked about is not `confirmed`."""


@dataclass
class Domain:
    title: str
    identity: str
    """What its learned words are stored under."""
    languages: tuple[str, ...]
    """The default first."""
    terminology: Terminology
    facts: Facts
    slots: Slots
    responder: Responder
    schema: Schema | None = None
    """None for a JSGF grammar."""

    def close(self) -> None:
        if self.schema:
            self.schema.database.close()

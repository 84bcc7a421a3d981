"""What understanding and dialogue need to know of the thing being talked about: a database, or a set of commands."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from saywhat.engine.understanding.readings import Reading
from saywhat.knowledge.data import english
from saywhat.knowledge.grammar.model import Grammar, Sense, Symbol, WordClass
from saywhat.knowledge.responses.answers import Answer
from saywhat.knowledge.responses.wording import Wording


class Part(NamedTuple):
    """A slot of a reading, and the tokens that fill it."""

    slot: str
    text: str
    start: int
    end: int


class Wanted(NamedTuple):
    """A gap, as it is put to the user."""

    slot: str
    question: str
    kind: str = ""
    """In plain words, where the gap could hold a new member of a class."""
    owner: str = ""
    """That class, as learned words name it."""


class Domain(ABC):
    title: str
    identity: str
    languages: tuple[str, ...]
    """The default first."""
    takes_synonyms: bool
    """Whether an unknown word is first taken for another name of something known."""

    @abstractmethod
    def grammar(self, language: str) -> Grammar: ...

    @abstractmethod
    def parts(self, reading: Reading) -> list[Part]:
        """Innermost first."""

    @abstractmethod
    def slot_names(self) -> list[str]: ...

    @abstractmethod
    def wanted(self, symbols: list[Symbol], reading: Reading, say: Wording) -> Wanted: ...

    @abstractmethod
    def member(self, owner: str, text: str) -> Sense | None:
        """The sense of a new member of a class, or None if there is no such class."""

    @abstractmethod
    def answer(self, reading: Reading, heard: str, say: Wording) -> Answer: ...

    def slots(self, reading: Reading) -> dict[str, str]:
        slots: dict[str, str] = {}
        for part in self.parts(reading):
            slots[part.slot] = f"{slots[part.slot]}, {part.text}" if part.slot in slots else part.text
        return slots

    def slot_label(self, slot: str, say: Wording) -> str:
        return english.plain_words(slot)

    def meaning(self, value: Any) -> Hashable:
        return value

    def paraphrase(self, value: Any, say: Wording) -> str:
        return ""

    def result(self, value: Any, quietly: bool = False) -> list[list[Any]] | None:
        return None

    def is_consistent(self, value: Any) -> bool:
        return True

    def related_words(self, readings: list[Reading], terminals: list[WordClass]) -> dict[int, list[int]]:
        """For the large terminals, the words that the readings hold or that share a record with one that they hold."""
        return {}

    def substitutes(self, reading: Reading) -> Iterator[tuple[int, str]]:
        """Places in the reading, each with a word that would make it agree with the database."""
        return iter(())

    def namesakes(self, value: Any, say: Wording) -> dict[str, Any]:
        """Where a name picks several records: a label for each, with the meaning that picks it alone."""
        return {}

    def remember(self, value: Any) -> None:  # noqa: B027
        """Keep what was answered for follow-ups, or forget it on None."""

    def close(self) -> None:  # noqa: B027
        pass

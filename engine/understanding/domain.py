"""What understanding needs to know of the thing being talked about: a database, or a set of commands."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import Any

from saywhat.engine.understanding.parses import Parse
from saywhat.knowledge.grammar.model import Grammar, Sense, WordClass


class Facts:
    """What a meaning comes to, whichever source read it."""

    def meaning(self, value: Any) -> Hashable:
        """Equal for values that need not be told apart."""
        return value

    def result(self, value: Any, quietly: bool = False) -> list[list[Any]] | None:
        """If `quietly`, a query that fails has no result and raises nothing."""
        return None

    def is_consistent(self, value: Any) -> bool:
        return True

    def conditions(self, value: Any) -> Hashable:
        """Equal for meanings that pick their rows by the same values."""
        return None


class Terminology(ABC):
    """How the domain is spoken of in the sentence grammar."""

    takes_synonyms: bool
    """Whether an unknown word is first taken for another name of something known."""

    @abstractmethod
    def grammar(self, language: str) -> Grammar: ...

    @abstractmethod
    def member(self, owner: str, text: str) -> Sense | None:
        """The sense of a new member of a class, or None if there is no such class."""

    def respellings(self, text: str) -> list[str]:
        """A typed line with its figures and signs as the grammar may write them, likeliest first."""
        return [text]

    def related_words(self, readings: list[Parse], terminals: list[WordClass]) -> dict[int, list[int]]:
        """For the large terminals, the words that the readings hold or that share a record with one that they hold."""
        return {}

    def substitutes(self, reading: Parse) -> Iterator[tuple[int, str]]:
        """Places in the reading, each with a word that would make it agree with the database."""
        return iter(())

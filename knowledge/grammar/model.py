"""A two-stage grammar: context-free rules over word classes, and the words of each class."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from saywhat.knowledge.grammar.symbols import Symbol

Action = Callable[[Sequence[Any]], Hashable | None]
"""Builds a rule's meaning from its parts' meanings, with None for an omitted part. None rejects the parse."""
UNSPOKEN = "-"
"""The reading of a word that is only ever typed."""


class Rule(NamedTuple):
    head: Symbol
    body: tuple[Symbol, ...]
    action: Action
    cost: float = 0.0
    optional: frozenset[int] = frozenset()
    """Places in the body that may be left out."""


class Sense(NamedTuple):
    symbol: Symbol
    value: Any
    cost: float = 0.0


class Word(NamedTuple):
    """One sense of a word or fixed phrase."""

    text: str
    sense: Sense
    reading: str = ""
    """How it is said, where the text does not show it."""
    carrier: bool = False
    """True for words that only carry a sentence, such as "please": mistaking one for another changes nothing."""


class Role(IntEnum):
    """What the search does with a terminal."""

    KEYWORD = 0
    CARRIER = 1
    FILLER = 2
    """"Um": allowed anywhere, and ignored."""
    REPAIR = 3
    """"No, I mean": takes back the words before it."""
    SILENCE = 4
    """What comes before the first word. Later silence belongs to the word before it."""
    NUMERAL = 5
    GAP = 6
    STRAY = 7
    """A gap where the grammar needs nothing."""
    WILDCARD = 8


@dataclass
class WordClass:
    """A terminal of the main grammar: words that can stand for the same symbols. It is compiled on its own."""

    symbols: tuple[Symbol, ...]
    texts: Sequence[str]
    senses: Callable[[int], Sequence[Sense]]
    role: Role = Role.KEYWORD
    readings: dict[int, list[str]] = field(default_factory=dict)
    costs: dict[int, float] = field(default_factory=dict)
    heard: dict[int, list[bytes]] = field(default_factory=dict)
    """Pronunciations taken from a user's voice."""
    spelled: bool = False
    """Whether its words may also be spelled aloud."""


@dataclass(frozen=True)
class Hole:
    """The meaning of a gap, and of whatever cannot be understood without it."""

    symbol: Symbol


@dataclass
class Grammar:
    start: Symbol
    rules: list[Rule]
    classes: list[WordClass]
    language: str = "en"
    askable: dict[Symbol, float] = field(default_factory=dict)
    """The symbols that a gap may stand for, each with a cost that ranks it among the others."""
    concepts: dict[Any, Any] = field(default_factory=dict)
    """For each table and column, the one that stands for its lowest concept in the symbols."""
    most_cost: float | None = None
    """The most that a sentence's rules and senses may count against it, beside sentences of other words."""

    def bounded(self, cost: float) -> float:
        return self.most_cost * math.tanh(cost / self.most_cost) if self.most_cost else cost


def first(parts: Sequence[Any]) -> Any:
    return parts[0]

"""A reading: the words found in an input, and one meaning of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from saywhat.engine.parsing.forest import Span
from saywhat.engine.search.evidence import Evidence
from saywhat.knowledge.grammar.model import Role, Sense, Symbol, WordClass

GAP_MARK = "▒▒▒▒▒▒"


@dataclass(frozen=True, eq=False)
class Token:
    """A word or a gap, with its place in the input that it came from."""

    terminal: int
    word: int
    word_class: WordClass
    evidence: Evidence
    start: int
    end: int
    """Frames."""
    cost: float
    replaces: tuple["Token", ...] = ()
    beside: float = 0.0

    @property
    def role(self) -> Role:
        return self.word_class.role

    @property
    def is_gap(self) -> bool:
        return self.role in (Role.GAP, Role.STRAY)

    @property
    def is_keyword(self) -> bool:
        return self.role in (Role.KEYWORD, Role.NUMERAL)

    @property
    def extent(self) -> tuple[float, float]:
        return self.evidence.extent(self.start, self.end)

    @property
    def typed(self) -> str:
        start, end = self.extent
        return self.evidence.text[int(start) : int(end)]

    @property
    def symbols(self) -> bytes:
        """What was heard or typed here, free of the grammar."""
        return self.evidence.symbols(self.start, self.end)

    @property
    def text(self) -> str:
        return (
            GAP_MARK if self.is_gap else self.typed if self.role == Role.NUMERAL else self.word_class.texts[self.word]
        )

    @property
    def identity(self) -> tuple[int, str]:
        return self.terminal, self.text

    @property
    def kinds(self) -> set[str]:
        """Its symbols without their parameters: one attribute may correct another."""
        numeric = {"numeral", "digit", "teen", "tens"}
        return {"numeral" if (kind := s.partition("(")[0]) in numeric else kind for s in self.word_class.symbols}

    def is_replaced_in(self, others: Sequence["Token"]) -> bool:
        return any(other.is_keyword and self.kinds & other.kinds for other in others)


@dataclass(eq=False)
class Reading:
    cost: float
    tokens: tuple[Token, ...]
    value: Any
    senses: tuple[Sense | None, ...]
    """One for each token; None for a stray gap."""
    spans: tuple[Span, ...]
    """The constituents, in tokens, innermost first."""
    probability: float = 0.0
    rows: list[list[Any]] | None = None
    consistent: bool = True
    wanted: list[Symbol] = field(default_factory=list)
    """What the first gap may stand for, likeliest first."""
    favour: float = 0.0
    """What the second opinion took off the cost for having a gap. Words put in the gap do not inherit it."""

    @property
    def gaps(self) -> list[int]:
        return [place for place, token in enumerate(self.tokens) if token.is_gap]

    @property
    def words(self) -> tuple[tuple[int, str], ...]:
        return tuple(token.identity for token in self.tokens)

    @property
    def keywords(self) -> tuple[tuple[int, str], ...]:
        return tuple(token.identity for token in self.tokens if token.role != Role.CARRIER)

    def differs_from(self, other: "Reading") -> tuple[int, int]:
        """The tokens from the first keyword that `other` lacks to the last. Empty where `other` only adds some."""
        places = [i for i, token in enumerate(self.tokens) if token.role != Role.CARRIER]
        own, others = ([text for _, text in reading.keywords] for reading in (self, other))
        front = back = 0
        while front < min(len(own), len(others)) and own[front] == others[front]:
            front += 1
        while back < min(len(own), len(others)) - front and own[-1 - back] == others[-1 - back]:
            back += 1
        if front + back == len(own):
            return (places[front - 1] + 1 if front else 0,) * 2
        return places[front], places[-1 - back] + 1

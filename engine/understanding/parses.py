"""The sentence grammar's kind of reading, which keeps its parse record."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from saywhat.engine.parsing.forest import Span
from saywhat.engine.search.beam import Alignment
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding.readings import GAP_MARK, Reading
from saywhat.knowledge.grammar.model import Role, Sense, WordClass
from saywhat.knowledge.grammar.symbols import Symbol, kind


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
    alignment: Alignment = ()

    @property
    def role(self) -> Role:
        return self.word_class.role

    @property
    def is_gap(self) -> bool:
        return self.role in (Role.GAP, Role.STRAY)

    @property
    def is_carrier(self) -> bool:
        return self.role == Role.CARRIER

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
    def pronunciation(self) -> str:
        return self.word_class.readings.get(self.word, [""])[0]

    @property
    def identity(self) -> tuple[int, str]:
        return self.terminal, self.text

    @property
    def kinds(self) -> set[Symbol]:
        """Its symbols without their arguments: one attribute may correct another."""
        numeric = {"numeral", "digit", "teen", "tens"}
        return {"numeral" if each in numeric else each for each in map(kind, self.word_class.symbols)}

    def is_replaced_in(self, others: Sequence["Token"]) -> bool:
        return any(other.is_keyword and self.kinds & other.kinds for other in others)


@dataclass(eq=False, kw_only=True)
class Parse(Reading):
    words: tuple[Token, ...]
    cost: float
    """Of the search and the grammar alone, in the evidence's units. The passes steer by it; the ranking does not."""
    senses: tuple[Sense | None, ...]
    """One for each token; None for a stray gap."""
    spans: tuple[Span, ...]
    """The constituents, in tokens, innermost first."""
    wanted: list[Symbol] = field(default_factory=list)
    """What the first gap may stand for, likeliest first."""

    @property
    def tokens(self) -> tuple[Token, ...]:
        return self.words

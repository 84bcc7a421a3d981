"""A reading: the words found in an input, one meaning of them, and what speaks for and against it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, Self

from saywhat.engine.search.evidence import Modality

GAP_MARK = "▒▒▒▒▒▒"
Features = dict[str, float]


class HeardWord(Protocol):
    """A word of a reading, or a gap, whose text is GAP_MARK."""

    @property
    def text(self) -> str: ...

    @property
    def extent(self) -> tuple[float, float]:
        """Where it lies in the input, in seconds or characters."""

    @property
    def is_gap(self) -> bool: ...

    @property
    def is_carrier(self) -> bool:
        """Whether it only carries the sentence, as "please" does."""

    @property
    def pronunciation(self) -> str:
        """Empty where the text shows it."""

    @property
    def identity(self) -> Hashable: ...


class PlainWord(NamedTuple):
    """A heard word, for a source that knows no more of it."""

    text: str
    extent: tuple[float, float]
    is_carrier: bool = False
    pronunciation: str = ""

    @property
    def is_gap(self) -> bool:
        return self.text == GAP_MARK

    @property
    def identity(self) -> Hashable:
        return self.extent if self.is_gap else self.text


class Part(NamedTuple):
    """A slot of a reading, and the words that fill it."""

    slot: str
    text: str
    start: int
    end: int


@dataclass(eq=False, kw_only=True)
class Reading:
    value: Any
    """The meaning, which the domain can answer."""
    words: tuple[HeardWord, ...]
    modality: Modality
    """Chooses the weights."""
    features: Features
    """Each source of knowledge adds its own, and changes no other. weights.toml lists them."""
    fits: bool = True
    """Whether its source finds it near enough to the input to act on."""
    parts: tuple[Part, ...] = ()
    """Innermost first. A parse has none here, as the domain reads them off its constituents."""
    is_every_column: bool = False
    """Whether it lists whole records."""
    records: Hashable = None
    """Equal for open readings that list the same records, each by another of their names."""
    is_open: bool = False
    """Whether it lists records, and the words leave it open what to show of them."""
    probability: float = 0.0
    rows: list[list[Any]] | None = None
    twins: tuple["Reading", ...] = ()
    """Other readings that give the same result. The ranking has added their probability to this one's."""

    def having(self, **features: float) -> Self:
        return replace(self, features=self.features | features)

    @property
    def consistent(self) -> bool:
        return not self.features.get("inconsistent")

    @property
    def gaps(self) -> list[int]:
        return [place for place, word in enumerate(self.words) if word.is_gap]

    @property
    def keywords(self) -> list[HeardWord]:
        return [word for word in self.words if not word.is_carrier]

    def differs_from(self, other: "Reading") -> tuple[int, int]:
        """The words from the first keyword that `other` lacks to the last. Empty where `other` only adds some."""
        places = [i for i, word in enumerate(self.words) if not word.is_carrier]
        own, others = ([word.text for word in reading.keywords] for reading in (self, other))
        front = back = 0
        while front < min(len(own), len(others)) and own[front] == others[front]:
            front += 1
        while back < min(len(own), len(others)) - front and own[-1 - back] == others[-1 - back]:
            back += 1
        if front + back == len(own):
            return (places[front - 1] + 1 if front else 0,) * 2
        return places[front], places[-1 - back] + 1

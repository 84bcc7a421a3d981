"""What the search knows of an input: the cost of each symbol at each frame.

Speech, typed letters and phoneme strings all take this one form. Costs are negative natural log probabilities,
shifted so that the best reading of a frame costs nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Protocol

import numpy as np

SYMBOLS = 256
"""A symbol is a byte: a phoneme's number, or a byte of UTF-8."""
NUMERAL, WILDCARD, GAP = 252, 253, 254
"""The three symbols that are neither."""
NEVER = 1e4
"""Nats: the cost of what cannot be."""
Modality = Literal["typed", "spoken", "phonemes"]


@dataclass(frozen=True)
class Tuning:
    """Costs and beams, in nats, that depend on the kind of input."""

    beams: tuple[float, ...]
    """Tried in turn until a sentence fits."""
    gap_beam: float
    rescue_beam: float
    """For a search that is held to a few words, or to one part of a sentence."""
    gap: float
    """The cost of opening a gap."""
    class_size: float
    """A word costs this many times the logarithm of its class's size."""
    temperature: float
    """Cost differences are divided by this to give calibrated probabilities."""
    misfit: float
    """A sentence that costs more than this for each symbol is no answer."""
    noise: float = 0.0
    """From 0 for clear speech: the share by which the temperature was raised for this recording."""
    rivals: int = 5
    """How many different wordings may share a state of the search."""
    likely: float = 11.0
    """The adjusting window opens around a frame where a phoneme costs less than this."""
    flat: bool = False
    """Whether costs differ so little that, in a large grammar, a narrow beam loses the truth."""


class Opinion(NamedTuple):
    """Costs: of a sentence, of the same with nothing heard, and of each of its words and last of ending there."""

    sentence: float
    prior: float
    words: list[float]


class Transcript(NamedTuple):
    cost: float
    """Of the words, and of ending after them."""
    words: list[str]
    costs: list[float]


class Dictation(Protocol):
    """A model that writes what was said, free of any grammar. The `hint` lists names for it to expect."""

    def transcribe(
        self, hint: Sequence[str], unsaid: Callable[[str], int], watch: Callable[[str], None] | None = None
    ) -> list[Transcript]: ...

    def score(self, hint: Sequence[str], texts: Sequence[str]) -> list[Transcript]: ...

    def part(self, start: int, end: int) -> "Dictation":
        """For some frames alone."""


@dataclass(frozen=True)
class Evidence:
    alphabet: str
    """`letters` or `phonemes`."""
    enter: np.ndarray
    """[frames, units]: the cost of a frame that begins the unit."""
    stay: np.ndarray
    """[frames, units]: the cost of a frame that goes on in it."""
    units: np.ndarray
    """[previous symbol, symbol, phase]: the column that scores one state of a symbol."""
    junctions: np.ndarray
    """[previous symbol, symbol]: the cost of the pair."""
    edges: np.ndarray
    """[frames]: the cost of beginning a word."""
    places: np.ndarray
    """[frames, 2]: where each frame starts and ends in the input, in seconds or characters."""
    best: np.ndarray
    """[frames]: the symbol that a frame is most like, or 0 where nothing is said."""
    tuning: Tuning
    text: str = ""
    """What was typed."""
    samples: np.ndarray | None = None
    """What was recorded."""
    anchors: np.ndarray | None = None
    """[frames]: the frames that surely hold a silence or an unvoiced fricative."""
    class_distance: Callable[[list[list[tuple[bytes, float]]]], float] | None = None
    """How far the lattice of broad classes is from some words, each given as its pronunciations and their costs."""
    rescorer: Callable[[list[list[str]], bool, list[str]], list[Opinion]] | None = None
    """A second model, which is given the words of whole sentences, whether the recording is murky, and a hint."""
    dictation: Dictation | None = None
    memo: dict = field(default_factory=dict, compare=False)

    def __len__(self) -> int:
        return len(self.enter)

    @property
    def modality(self) -> Modality:
        return "spoken" if self.samples is not None else "typed" if self.alphabet == "letters" else "phonemes"

    def part(self, start: int, end: int) -> "Evidence":
        cut = slice(max(start, 0), end)
        arrays = {name: getattr(self, name)[cut] for name in ("enter", "stay", "edges", "places", "best")}
        return replace(
            self,
            **arrays,
            anchors=None if self.anchors is None else self.anchors[cut],
            rescorer=None,
            dictation=self.dictation and self.dictation.part(cut.start, end),
            class_distance=None,
            memo={},
        )

    def extent(self, start: int, end: int) -> tuple[float, float]:
        """Where the frames' content lies in the input, without the silence or spaces around it."""
        said = start + np.flatnonzero(self.best[start:end])
        if not len(said):
            return (self.places[min(start, len(self) - 1), 0].item(),) * 2
        return self.places[said[0], 0].item(), self.places[said[-1], 1].item()

    def symbols(self, start: int = 0, end: int | None = None) -> bytes:
        """The frames' best reading, free of any grammar."""
        best = self.best[start:end]
        new = np.diff(best, prepend=0) != 0
        return bytes(best[new & (best != 0)].astype(np.uint8))

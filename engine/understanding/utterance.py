"""One input, typed or spoken, as every source of readings is given it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from saywhat.engine.audio.signal import RATE
from saywhat.engine.search import typed
from saywhat.engine.search.evidence import Evidence, Modality


def language_of(style: str) -> str:
    return "en" if style == "en" else "ja"


@dataclass(eq=False)
class Utterance:
    modality: Modality
    style: str
    """`en`, or Japanese as `ja` or `romaji`."""
    analyse: Callable[[], Evidence]
    text: str = ""
    """What was typed. A recording has its likeliest words here once free hearing has found them."""
    samples: np.ndarray | None = None
    """What was recorded."""
    other_styles: tuple[str, ...] = ()
    """What a typed line may be instead, likeliest first."""
    analyse_quickly: Callable[[], Evidence | None] = lambda: None
    """Rougher evidence for less work, where the recording allows it."""

    @classmethod
    def typed(cls, text: str, style: str, *other_styles: str) -> "Utterance":
        return cls("typed", style, partial(typed.from_text, text, language_of(style)), text, other_styles=other_styles)

    @classmethod
    def of(cls, evidence: Evidence, style: str) -> "Utterance":
        return cls(evidence.modality, style, lambda: evidence, evidence.text, evidence.samples)

    @property
    def language(self) -> str:
        return language_of(self.style)

    @cached_property
    def evidence(self) -> Evidence:
        """Made on first use: for a recording it is a pass of the acoustic model."""
        return self.analyse()

    def in_style(self, style: str) -> "Utterance":
        """Only a typed line can be read in another."""
        return self if style == self.style or self.modality != "typed" else Utterance.typed(self.text, style)

    def part(self, evidence: Evidence) -> "Utterance":
        """The stretch that a part of its evidence covers. The evidence's places still count from the whole."""
        start, end = evidence.extent(0, len(evidence))
        samples = None if evidence.samples is None else evidence.samples[int(start * RATE) : int(end * RATE)]
        return Utterance(self.modality, self.style, lambda: evidence, evidence.text[int(start) : int(end)], samples)

"""A sentence as the reader is given it: text that remembers where in the input each character came from."""

from collections.abc import Iterable
from typing import NamedTuple

Extent = tuple[float, float]
"""Characters of what was typed, or seconds of a recording."""


class Line(NamedTuple):
    text: str
    extents: tuple[Extent, ...]
    """One for each character."""

    @classmethod
    def typed(cls, text: str) -> "Line":
        return cls(text, tuple((place, place + 1) for place in range(len(text))))

    @classmethod
    def of(cls, words: Iterable[tuple[str, Extent]]) -> "Line":
        spaced = [(f"{text} ", extent) for text, extent in words]
        return cls("".join(text for text, _ in spaced), tuple(extent for text, extent in spaced for _ in text))

    def extent(self, start: int, end: int) -> Extent:
        return self.extents[start][0], self.extents[end - 1][1]

    def replaced(self, start: int, end: int, text: str) -> "Line":
        """The new text takes the place of the old, in the input too. Where there was none, it is put in there."""
        extent = self.extent(start, end) if start < end else (self.extents[start - 1][1],) * 2
        extents = (*self.extents[:start], *[extent] * len(text), *self.extents[end:])
        return Line(self.text[:start] + text + self.text[end:], extents)

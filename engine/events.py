"""What the engine reports while it works. It never prints."""

from typing import NamedTuple

from saywhat.engine.search.evidence import Evidence


class Partial(NamedTuple):
    cost: float
    words: list[str]


class View(NamedTuple):
    """The search at one frame."""

    evidence: Evidence
    frame: int
    active: int
    """Hypotheses alive."""
    gaps: bool
    partials: list[Partial]


class Listener:
    """Override what you want to hear of."""

    watching = False
    """Whether `search`, `transcript` and `queries` are to be called."""

    def notice(self, text: str) -> None:
        """Something that the user should know, which is no answer."""

    def progress(self, task: str, done: int, total: int) -> None:
        """A long compile is under way."""

    def search(self, view: View) -> None:
        """The search has moved on a few frames."""

    def transcript(self, text: str) -> None:
        """Free hearing has written another token. This is its best sentence so far."""

    def queries(self, partials: list[Partial]) -> None:
        """The reader's search has taken another step. These are its queries so far, best first."""

"""What lasts from one line to the next, for the commands to read and change."""

from collections.abc import Callable
from dataclasses import dataclass

from saywhat.engine import Reply, Session
from saywhat.repl.screen import Screen


@dataclass
class ShellState:
    session: Session
    screen: Screen
    device: str | None = None
    speaking: bool = False
    answer: Reply | None = None
    """The last answer, for /sql and /export."""
    finished: bool = False
    lesson: int = 0

    def watched(self, work: Callable[[], Reply]) -> Reply:
        """Do some listening under the live view, where there is a terminal for it."""
        self.session.front_end.prepare()
        self.session.learner.recogniser(self.session.language).lexicon("phonemes")
        with self.screen.live():
            return work()

"""Errors whose message is meant for the user."""

from pathlib import Path


class SaywhatError(Exception):
    """Bad input or a fault in the surroundings. The message names the cause."""


class GrammarError(SaywhatError):
    def __init__(self, path: Path | str, line: int, expected: str, found: str = "") -> None:
        self.path, self.line, self.expected, self.found = path, line, expected, found
        super().__init__(f"{path}:{line}: expected {expected}" + (f", found {found}" if found else ""))


def reason(error: BaseException) -> str:
    """The first line of a library's or the system's own explanation."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return text.strip().splitlines()[0]

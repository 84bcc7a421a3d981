"""What a session gives back for each input. The fields are the keys of JSON mode; docs/api.md describes them."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from saywhat.engine.understanding.readings import HeardWord
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.responses import frames
from saywhat.knowledge.responses.sheet import Sheet
from saywhat.knowledge.responses.wording import Wording


@dataclass
class Gap:
    slot: str
    start: float
    end: float
    """Seconds, or characters."""
    options: list[str]


@dataclass
class Candidate:
    heard: str
    score: float
    """The probability that this is what was meant."""
    slots: dict[str, str]
    rows: list[list[Any]] | None = None


@dataclass
class Reply:
    status: str
    """answer, clarify, rejected, ok or error."""
    response: str
    heard: str = ""
    slots: dict[str, str] = field(default_factory=dict)
    tags: list[str] = field(default_factory=list)
    sql: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    columns: list[str] = field(default_factory=list)
    rows: list[list[Any]] | None = None
    gap: Gap | None = None
    candidates: list[Candidate] = field(default_factory=list)
    more: list["Reply"] = field(default_factory=list)
    """The answer to a second question in the same recording."""
    prosody: dict[str, Any] | None = None
    sheet: Sheet | None = None
    """For the screen; not in JSON."""

    def to_json(self) -> dict[str, Any]:
        fields = {**vars(self), "gap": self.gap and asdict(self.gap), "more": [each.to_json() for each in self.more]}
        fields["candidates"] = [{k: v for k, v in vars(each).items() if v is not None} for each in self.candidates]
        del fields["sheet"]
        return _plain(fields)

    def to_pandas(self) -> Any:
        return frames.to_pandas(*self._result())

    def to_polars(self) -> Any:
        return frames.to_polars(*self._result())

    def _result(self) -> tuple[list[str], list[list[Any]]]:
        if self.rows is None:
            raise SaywhatError(f"This reply has no rows. Its status is {self.status}: {self.response}")
        return self.columns, self.rows


def shown(words: Sequence[HeardWord], say: Wording) -> str:
    """The words as a reply writes them."""
    return say.space.join(say.written(word.text, word.pronunciation) for word in words).replace(" 's", "'s")


def _plain(value: Any) -> Any:
    """JSON has no bytes and no infinity."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, bytes):
        return value.hex()
    return (
        value
        if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
        else str(value)
    )

"""Text whose order is not the alphabet's: versions, months and "Week 10", or figures that could not all be read."""

import re
from collections.abc import Callable, Sequence

from saywhat.knowledge.data import amounts, cells

Key = Callable[[str], tuple[int, ...] | None]
"""A value's place, or None if it is not of the kind."""
PROBED_VALUES = 24
"""Of a column's different ones, to judge whether they are dates or figures."""
_MONTHS = "january february march april may june july august september october november december".split()
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split()
_FIGURE = re.compile(r"[~<>≤≥]? ?\W?\d[\d.,]*( ?[-–] ?\W?[\d.,]+)? ?[^\W\d]{0,7}\+?")
_DATED = re.compile(r"\b\d\d?[-/.]\d\d?[-/.](\d\d){1,2}\b")


def _among(names: Sequence[str], word: str) -> int | None:
    word = word.lower().removesuffix(".")
    return next((place for place, name in enumerate(names) if len(word) > 2 and name.startswith(word)), None)


def _weekday(text: str) -> tuple[int, ...] | None:
    return None if (day := _among(_WEEKDAYS, text)) is None else (day,)


def _period(text: str) -> tuple[int, ...] | None:
    """March, Mar-21, 03/2021 or Q1 2021."""
    if found := re.fullmatch(r"(?:[QH]([1-4])[-/ ]|(\d\d?)[-/])(?:FY ?)?(\d{4})|Q([1-4])[- ]'?(?:FY)?(\d\d)", text):
        return int(found[3] or found[5]), int(found[1] or found[2] or found[4])
    found = re.fullmatch(r"([A-Za-z]+\.?)(?:,?[-/ ]'?(\d{4})|[-/]?(?: ?')?(\d\d))?", text)
    if not found or (month := _among(_MONTHS, found[1])) is None:
        return None
    return int(found[2] or found[3] or 0), month + 1


def is_month(text: str) -> bool:
    return text[:3].isalpha() and _period(text) is not None


def _frame(text: str) -> str:
    """What is left without its figures."""
    return re.sub(r"\d+(\.\d+)*(st|nd|rd|th)?", "0", text.lower()).removeprefix("v")


def key_for(values: Sequence[str]) -> Key | None:
    """How to sort these different values, if not by the alphabet."""
    for key in (_weekday, _period):
        if all(map(key, values)):
            return key
    frame = _frame(values[0])
    is_version = frame == "0" and not any(cells.shape(value) == "date" for value in values[:PROBED_VALUES])
    if not (is_version or re.fullmatch(r"""[^\W\d]+ 0|0 ?[-–] ?0|0' ?0"?""", frame)):
        return None

    def figures(text: str) -> tuple[int, ...] | None:
        return tuple(map(int, re.findall(r"\d{1,18}", text))) if _frame(text) == frame else None

    if not all(map(figures, values)) or sorted(values, key=lambda value: figures(value) or ()) == sorted(values):
        return None
    return figures


def obstacle(values: Sequence[str]) -> str:
    """Why sorting these different values by the alphabet would mislead, as a clause. Nothing if it would not."""
    probed = values[:: 1 + len(values) // PROBED_VALUES]
    figured = [value for value in probed if re.search(r"\d", value)]
    dates = [v for v in figured if not re.match(r"\d{4}", v) and (_DATED.match(v) or cells.shape(v) == "date")]
    if 3 * len(dates) >= len(probed) and len(probed) > 1:
        return f'its dates, such as "{dates[0]}", are kept as text'
    numbers = [value for value in figured if _FIGURE.fullmatch(value) or amounts.either(value)]
    if 3 * len(numbers) >= len(probed) and len({re.sub(r"\d", "0", value) for value in probed}) > 1:
        return f'its figures, such as "{numbers[0]}", are kept as text'
    return ""

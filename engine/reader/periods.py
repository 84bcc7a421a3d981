"""Dates and times as people say them: "March 2019", "last week", "weekends", "8 pm"."""

import re
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from saywhat.engine.reader import numerals
from saywhat.knowledge.queries.calendar import MONTHS, WEEKDAYS, day_period, months_period, shifted, year_period
from saywhat.knowledge.queries.tree import Period

_MONTHS = {name.lower()[:size]: n for n, name in enumerate(MONTHS, 1) for size in (3, 9)} | {"sept": 9}
_DAYS: dict[str, tuple[int, ...]] = {
    name.lower()[:size]: (n,) for n, name in enumerate(WEEKDAYS, 1) for size in (3, 4, 5, 9)
}
_DAYS |= {"weekend": (6, 7), "weekday": (1, 2, 3, 4, 5), "workday": (1, 2, 3, 4, 5)}
_SEASONS = {"spring": (3, 4, 5), "summer": (6, 7, 8), "autumn": (9, 10, 11), "fall": (9, 10, 11), "winter": (12, 1, 2)}
"""The weather's seasons in the northern hemisphere. An answer names their months."""
_HOURS = {
    "morning": (0, 12),
    "afternoon": (12, 17),
    "evening": (17, 24),
    "night": (21, 6),
    "overnight": (21, 6),
    "lunchtime": (12, 14),
}
_FEASTS = {
    "christmas eve": "24 december",
    "christmas day": "25 december",
    "christmas": "25 december",
    "halloween": "31 october",
}
_FEASTS |= {"new year's eve": "31 december", "new year's day": "1 january", "valentine's day": "14 february"}
_DECADES = {
    name: 10 * n
    for n, name in enumerate("twenties thirties forties fifties sixties seventies eighties nineties".split(), 2)
}
_CLOCK = re.compile(r"\b(\d\d?)(?:[:.](\d\d))?(?::\d\d)? ?(?:([ap])\.? ?m\b\.?|o'? ?clock)|\b(\d\d?):(\d\d)(?::\d\d)?")
_RELATIVE = re.compile(
    r"\b(this|current|last|past|previous|next|coming) (\d+ )?(day|week|month|quarter|year|decade)s?\b"
)
_AGO = re.compile(r"\b(\d+|a) (day|week|month|year)s? ago\b")
_IN_MONTHS = {"month": 1, "quarter": 3, "year": 12, "decade": 120}
_WORDS = {
    *_MONTHS,
    *_DAYS,
    *_SEASONS,
    *_HOURS,
    *_DECADES,
    *"today yesterday tomorrow noon midday midnight ago ytd pm christmas".split(),
}


_WEEK_OF = re.compile(r"\b(?:([1-4])(?:st|nd|rd|th)?|last|final) week (of|in)\b")


class When(NamedTuple):
    """A period, or what is said of one that the data must complete."""

    period: Period | None = None
    year: int | None = None
    months: tuple[int, ...] = ()
    day: int | None = None
    weekdays: tuple[int, ...] = ()
    clock: tuple[str, str] | None = None
    """From, and up to. They are equal for an instant, and run backward over midnight."""
    days: int = 1
    """How many, from `day`. A `day` below 0 counts back from the month's end."""


def is_temporal(word: str, before: str = "") -> bool:
    """Whether a word may be a part of a date or time."""
    return (
        word.removesuffix("s") in _WORDS
        or word in _WORDS
        or bool(re.fullmatch(r"(1[5-9]|20)\d\ds?|\d0s|[qh][1-4]|\d\d?(:\d\d)+([ap]m)?|\d\d?[ap]m", word))
        or bool(_RELATIVE.fullmatch(f"{before} {word}"))
    )


def _in_digits(text: str) -> str:
    """ "Twenty nineteen" and "the fourth of July" in figures."""
    done: list[str] = []
    for run in re.split(r"([^\w']+)", re.sub(r"(?<=[a-z])-(?=[a-z])", " ", text)):
        is_spelled = run.isalpha() and numerals.is_numeral(run) and run != "half"
        if is_spelled and len(done) > 1 and done[-2].startswith("#"):
            done[-2:] = [f"{done[-2]} {run}"]
        else:
            done.append("#" * is_spelled + run)
    for place, run in enumerate(done):
        if run.startswith("#") and (found := numerals.quantity(run)):
            head, _, rest = run[1:].partition(" ")
            tail = numerals.quantity(rest) if head in ("nineteen", "twenty") else None
            done[place] = (
                f"{19 + (head == 'twenty')}{tail.value}" if tail and 10 <= tail.value < 100 else str(found.value)
            )
    return "".join(done)


def _relative(text: str, today: date) -> Period | None:
    for word, days in (("today", 0), ("now", 0), ("yesterday", -1), ("tomorrow", 1)):
        if re.search(rf"\b{word}\b", text):
            return day_period(today + timedelta(days))
    if re.search(r"\bytd\b|year to date", text):
        return day_period(today.replace(month=1, day=1), today)
    if ago := _AGO.search(text):
        return day_period(_back(today, 1 if ago[1] == "a" else int(ago[1]), ago[2]))
    if not (found := _RELATIVE.search(text)):
        return None
    step, unit = {"this": 0, "current": 0, "next": 1, "coming": 1}.get(found[1], -1), found[3]
    if found[2] or found[1] == "past" or unit == "day":
        edge = _back(today, -step * int(found[2] or 1), unit)
        return day_period(min(edge, today), max(edge, today))
    if unit == "week":
        monday = today - timedelta(today.weekday() - 7 * step)
        return day_period(monday, monday + timedelta(6))
    size = _IN_MONTHS[unit]
    year, month = divmod(((12 * today.year + today.month - 1) // size + step) * size, 12)
    return months_period(year, month + 1, size)


def _back(today: date, count: int, unit: str) -> date:
    if unit in _IN_MONTHS:
        return shifted(today, -count * _IN_MONTHS[unit])
    return today - timedelta(count * (7 if unit == "week" else 1))


def _clock(text: str) -> tuple[tuple[str, str] | None, str]:
    """The time of day in a phrase, and the rest of it."""
    text = re.sub(r"\bnoon\b|\bmidday\b", "12:00", re.sub(r"\bmidnight\b", "0:00", text))
    text = re.sub(
        r"\b(\d\d?(?::\d\d)?) (?:in the|at) (morning|afternoon|evening|night)",
        lambda m: m[1] + ("am" if m[2] == "morning" else "pm"),
        text,
    )
    if found := _CLOCK.search(text):
        hour, minute = int(found[1] or found[4]), found[2] or found[5] or "00"
        hour = hour % 12 + 12 * (found[3] == "p") if found[3] else hour
        return (f"{hour:02}:{minute}",) * 2, text.replace(found[0], " ")
    hours = next((_HOURS[word.removesuffix("s")] for word in text.split() if word.removesuffix("s") in _HOURS), None)
    return (f"{hours[0]:02}:00", f"{hours[1]:02}:00") if hours else None, text


def parse(text: str, today: date) -> When | None:
    with suppress(ValueError, OverflowError):  # No such day.
        when = _parse(text, today)
        return when if any(when[:-1]) else None
    return None


def _parse(text: str, today: date) -> When:
    text = text.lower().replace("’", "'")
    for feast, day in _FEASTS.items():
        text = text.replace(feast, day)
    clock, text = _clock(_in_digits(text))
    if (week := _WEEK_OF.search(text)) and (within := _parse(text[week.end() :], today)).months:
        when = within._replace(day=7 * int(week[1]) - 6 if week[1] else -7, days=7)
        return when._replace(period=in_year(when, when.year)) if when.year else when
    if period := _relative(text, today):
        return When(period, clock=clock)
    if found := re.search(r"\b(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?\b", text):
        return _dated(int(found[1]), (int(found[2]),), found[3] and int(found[3]) or None, (), clock)
    if found := re.search(r"\b(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)\b", text):
        month, day_number = sorted(map(int, found.groups()[:2])) if int(found[1]) > 12 else map(int, found.groups()[:2])
        return _dated(_full_year(int(found[3]), today), (month,), day_number, (), clock)
    words = re.findall(r"\d+(?:s\b)?|[a-z]+", text)
    for word in words:
        if word in _DECADES or re.fullmatch(r"(\d\d)?\d0s", word):
            start = _full_year(_DECADES.get(word) or int(word[:-1]), today)
            return When(year_period(start, 100 if start % 100 == 0 and start < 2000 else 10))
    if found := re.search(r"(\d\d)(?:st|nd|rd|th)? century", text):
        return When(year_period(100 * int(found[1]) - 100, 100))
    year = next((int(word) for word in words if re.fullmatch(r"[12]\d\d\d", word)), None)
    year = _full_year(int(short[1]), today) if not year and (short := re.search(r"'(\d\d)\b", text)) else year
    months: tuple[int, ...] = next((_SEASONS[word.rstrip("s")] for word in words if word.rstrip("s") in _SEASONS), ())
    months = next(((_MONTHS[word],) for word in words if word in _MONTHS), months)
    days = [int(word) for word in words if word.isdigit() and 0 < int(word) < 32 and f"'{word}" not in text]
    if found := re.search(
        r"\b([qh])([1-4])\b|\b(?:([1-4])(?:st|nd|rd|th)?|last) (quarter|half)|quarter ([1-4])\b", text
    ):
        size = 6 if found[1] == "h" or found[4] == "half" else 3
        first = size * (int(found[2] or found[3] or found[5] or 12 // size) - 1) + 1
        months, days = tuple(range(first, first + size)), []
    weekdays = next((_DAYS[word] for each in words for word in (each, each.removesuffix("s")) if word in _DAYS), ())
    if not year and "last" in words and months:
        year = today.year - (months[-1] >= today.month)
    if "last" in words and len(weekdays) == 1:
        return When(day_period(today - timedelta((today.isoweekday() - weekdays[0] - 1) % 7 + 1)), clock=clock)
    return _dated(year, months, days[0] if days and len(months) == 1 else None, weekdays, clock)


def _dated(
    year: int | None, months: tuple[int, ...], day: int | None, weekdays: tuple[int, ...], clock: tuple[str, str] | None
) -> When:
    when = When(None, year, months, day, weekdays, clock)
    return when._replace(period=in_year(when, year)) if year else when


def in_year(when: When, year: int) -> Period:
    if when.day and when.day < 0:
        first = date.fromisoformat(months_period(year, when.months[-1], 1).end) + timedelta(when.day)
        return day_period(first, first + timedelta(when.days - 1))
    if when.day:
        return day_period(first := date(year, when.months[0], when.day), first + timedelta(when.days - 1))
    return months_period(year, when.months[0], len(when.months)) if when.months else year_period(year)


def _full_year(year: int, today: date) -> int:
    """Two figures are the last such year that has come."""
    return year if year > 99 else today.year - (today.year - year) % 100

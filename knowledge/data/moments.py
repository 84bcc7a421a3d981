"""Times of day, dates and durations as people write them."""

import re
import unicodedata
import warnings
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

YEARS_AHEAD = 15
"""A two-digit year is the latest that is at most this far in the future."""
MOMENT_CHARACTERS = range(6, 51)
"""The lengths that a date may have, with its time and zone."""
MONTH_LOCALES = ("en", "de", "fr", "es", "it", "pt", "nl")
SECONDS = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}
_CLOCK = re.compile(r"(\d{1,2})(?:[:.時](\d\d)?分?(?::(\d\d)(?:\.\d+)?)?)? ?(?:([ap])\.?m\.?)?", re.I)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?|\d{8}T\d{4}.*")
_TIMED = re.compile(r"(.*?[\d日]),?(?:T| at | +)(\d?\d(?::\d\d| ?[ap]\.?m).*)", re.I)
_FIGURES = re.compile(r"(\d{4}|\d\d?) ?([-/.年]) ?(\d\d?) ?(?:\2|月) ?(\d{4}|\d\d?)日?")
_ZONE_HOURS = {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_ZONE_HOURS |= {"BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "AEST": 10, "AEDT": 11}
_ZONE_HOURS |= {"SGT": 8, "HKT": 8, "KST": 9, "NZST": 12, "NZDT": 13, "MSK": 3, "HST": -10, "AKST": -9, "AKDT": -8}
_ZONE_HOURS |= {"WET": 0, "WEST": 1, "SAST": 2, "AWST": 8, "BRT": -3, "MEZ": 1, "MESZ": 2}
_ZONE_PLACES = {"ET": "New_York", "CT": "Chicago", "MT": "Denver", "PT": "Los_Angeles"}
_SPAN = re.compile(
    r"(\d+(?:\.\d+)?) ?"
    r"(w(?:eeks?|ks?)?|d(?:ays?)?|h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?)\.?,? ?(?:and )?",
    re.I,
)
_COLONS = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?(\.\d+)?")


def clock(text: str, bare: bool = False) -> str | None:
    """As HH:MM. With `bare`, 830 is half past eight."""
    text = unicodedata.normalize("NFKC", text)
    if bare and text.isdecimal():
        text = f"{text[:-2]}:{text[-2:]}" if len(text) > 2 else f"{text}:00"
    found = _CLOCK.fullmatch(text)
    if not found or not (bare or found[4] or re.search("[:時]", text)):
        return None
    hour, minute = int(found[1]), int(found[2] or 0)
    if hour > (12 if found[4] else 24) or minute > 59:
        return None
    hour = hour % 12 + 12 * (found[4].lower() == "p") if found[4] else hour
    return f"{hour:02}:{minute:02}" + (f":{found[3]}" if found[3] not in (None, "00") else "")


def duration(text: str, pair: str = "seconds") -> tuple[float, str] | None:
    """Its seconds, and the smallest unit that it is written in. `pair` is the unit of the 45 in 3:45."""
    if text.startswith("-") and text[1:2].isdigit():
        return (span := duration(text[1:], pair)) and (-span[0], span[1])
    if re.fullmatch(r"\d+(\.\d+)? ?ms", text):
        return float(text[:-2]) / 1000, "seconds"
    if days := re.fullmatch(r"(\d+) days?,? (\d+:\d\d:\d\d.*)", text):
        return (span := duration(days[2])) and (int(days[1]) * SECONDS["days"] + span[0], span[1])
    if found := _COLONS.fullmatch(text):
        parts = [int(part) for part in found.groups()[:3] if part]
        unit = pair if len(parts) == 2 and not found[4] else "seconds"
        count = sum(part * 60**place for place, part in enumerate(reversed(parts))) + float(found[4] or 0)
        return count * SECONDS[unit], unit
    text = re.sub(r"^P(\d+D)?T(?=\d)", r"\1", text)
    text = re.sub(r"(?<=\dh) ?([0-5]\d)$", r"\1m", text)
    if not text or _SPAN.sub("", text):
        return None
    names = {name[0]: name for name in SECONDS}
    written = [(float(count), unit[0].lower()) for count, unit in _SPAN.findall(text)]
    spans = [(7 * count, "days") if unit == "w" else (count, names[unit]) for count, unit in written]
    return sum(count * SECONDS[unit] for count, unit in spans), spans[-1][1]


@cache
def _months() -> dict[str, str]:
    """English names for those of other languages."""
    from babel.dates import get_month_names

    english = get_month_names("abbreviated", locale="en")
    return {
        name.lower().rstrip("."): english[number]
        for locale in reversed(MONTH_LOCALES)
        for width in ("wide", "abbreviated")
        for number, name in get_month_names(width, locale=locale).items()  # type: ignore[arg-type]
    }


def _parsed(text: str, **options: Any) -> datetime | None:
    from dateutil import parser

    zones = {name: hours * 3600 for name, hours in _ZONE_HOURS.items()}
    with suppress(ValueError, OverflowError, Warning), warnings.catch_warnings(action="error"):
        return parser.parse(text, tzinfos=zones, **options)
    return None


def _century(year: int, ahead: int) -> int:
    latest = datetime.now().year + ahead
    return latest - (latest - year) % 100


def _day(text: str, order: str, ahead: int) -> datetime | None:
    if found := _FIGURES.fullmatch(text):
        first, second, third = int(found[1]), int(found[3]), int(found[4])
        if len(found[1]) == 4 or len(found[4]) > 1:
            year = third if len(found[4]) == 4 else _century(third, ahead)
            month, day = (second, first) if order == "dmy" else (first, second)
            with suppress(ValueError):
                return datetime(first, second, third) if len(found[1]) == 4 else datetime(year, month, day)
        return None
    # dateutil makes a date of nearly anything, so it is given only a word or two with a day and a year.
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d]{3,}", text)
    if len(numbers) != 2 or not 0 < len(words) < 3 or len(numbers[0] + numbers[1]) not in (3, 4, 5, 6):
        return None
    parsed = _parsed(text, default=datetime(4, 1, 1), yearfirst=False)
    if not parsed and (name := _months().get(words[-1].lower())):
        parsed = _parsed(f"{numbers[0]} {name} {numbers[1]}", default=datetime(4, 1, 1))
    if not parsed or sorted(int(n) % 100 for n in numbers) != sorted((parsed.day, parsed.year % 100)):
        return None
    if max(map(len, numbers)) == 4:
        return parsed
    return parsed.replace(year=_century(parsed.year % 100, ahead)) if len(numbers[1]) == 2 else None


def moment(text: str, order: str, ahead: int = YEARS_AHEAD) -> datetime | None:
    """`order` is dmy or mdy, for dates that are all figures. A two-digit year is at most `ahead` years from now."""
    if len(text) not in MOMENT_CHARACTERS or not re.search(r"\d\d", text):
        return None
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text).replace(microsecond=0)
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<= )[ECMP]T$", lambda zone: f"America/{_ZONE_PLACES[zone[0]]}", text)
    text = re.sub(r"^(\d\d/\w{3}/\d{4}):", r"\1 ", text)  # As web servers log it.
    if zoned := re.fullmatch(r"(.*[\dmM]) ?[ \[(]([A-Z][a-z]+/[\w/]+)[])]?", text):
        with suppress(KeyError, ValueError, OSError):
            return (when := moment(zoned[1], order, ahead)) and when.replace(tzinfo=when.tzinfo or ZoneInfo(zoned[2]))
    text = re.sub(r"^(\w{3} \w{3}) +(\d\d?) (\d\d:.*) (\d{4})$", r"\1 \2 \4 \3", text)  # As `date` prints it.
    text = re.sub(r"^(\d\d?)([A-Za-z]{3})(\d\d)", r"\1 \2 \3", text)
    timed = _TIMED.fullmatch(text)
    day = _day(timed[1] if timed else text, order, ahead)
    if not (day and timed):
        return day
    if time := clock(timed[2]):
        return day + timedelta(seconds=sum(int(part) * 60 ** (2 - i) for i, part in enumerate(time.split(":"))))
    # dateutil takes GMT+2 as POSIX does, for two hours west. People mean east.
    parsed = _parsed(re.sub(r"(GMT|UTC)(?=[-+]\d)", "", timed[2]), default=day)
    return parsed and parsed.replace(microsecond=0)


def packed(text: str) -> datetime | None:
    """20210304, which is a date only where a date is expected."""
    return moment(f"{text[:4]}-{text[4:6]}-{text[6:]}", "dmy") if re.fullmatch(r"(19|20)\d{6}", text) else None


def iso(when: datetime) -> str:
    """Its own clock's time, without the zone."""
    return when.replace(tzinfo=None).isoformat(" ", "seconds").removesuffix(" 00:00:00")


def date(text: str, order: str) -> str | None:
    """As ISO 8601."""
    when = moment(text, "dmy" if re.match(r"\d\d?\.", text) else order)
    return iso(when) if when else None

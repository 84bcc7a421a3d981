"""Numbers as people write and say them, and their units."""

import re
from typing import NamedTuple

from saywhat.knowledge.sounds import numbers

_CARDINALS: dict[str, float] = {numbers.english(n): n for n in (*range(20), *range(20, 100, 10))}
_CARDINALS |= {"once": 1, "twice": 2, "thrice": 3, "dozen": 12, "half": 0.5}
_LOOSE = {
    "no": 0,
    "none": 0,
    "nothing": 0,
    "free": 0,
    "nil": 0,
    "never": 0,
    "single": 1,
    "a": 1,
    "an": 1,
    "couple": 2,
    "double": 2,
}
"""Numbers only where a number is wanted."""
_ORDINALS = {numbers.ordinal(n): n for n in range(1, 21)} | {"thirtieth": 30}
_SCALES = {
    "hundred": 100,
    "k": 10**3,
    "thousand": 10**3,
    "grand": 10**3,
    "lakh": 10**5,
    "crore": 10**7,
    "trillion": 10**12,
}
_SCALES |= dict.fromkeys(("m", "mil", "mn", "million"), 10**6) | dict.fromkeys(("b", "bn", "billion"), 10**9)
_MEASURES: dict[str, dict[str, float]] = {
    "mass": {"mg milligram": 1e-3, "g gram": 1, "kg kilo kilogram": 1e3, "tonne ton": 1e6}
    | {"lb pound": 453.59237, "oz ounce": 28.349523125},
    "length": {"mm millimeter millimetre": 1e-3, "cm centimeter centimetre": 1e-2, "m meter metre": 1}
    | {"km kilometer kilometre": 1e3, "mi mile": 1609.344, "ft foot feet": 0.3048, "inch inches": 0.0254},
    "time": {"ms millisecond": 1e-3, "s sec second": 1, "min minute": 60, "h hr hour": 3600}
    | {"day": 86_400, "week": 604_800, "month": 2_629_800, "yr year": 31_557_600},
    "volume": {"ml milliliter millilitre": 1e-3, "l liter litre": 1, "gal gallon": 3.785411784},
    "speed": {"kph kmh": 1, "mph": 1.609344, "knot kt": 1.852, "mps": 3.6},
    "data": {"byte": 1, "kb kilobyte": 2**10, "mb megabyte": 2**20, "gb gigabyte gig": 2**30, "tb terabyte": 2**40},
}  # fmt: skip
_TOKEN = re.compile(r"\d+(?:,\d\d\d)*(?:\.\d+)?|\.\d+|[a-z]+|%")


class Unit(NamedTuple):
    measure: str
    size: float
    zero: float = 0

    def converted(self, value: float, other: "Unit") -> float:
        return ((value - self.zero) * self.size) / other.size + other.zero


UNITS = {
    name + ending: Unit(measure, size)
    for measure, units in _MEASURES.items()
    for names, size in units.items()
    for name in names.split()
    for ending in (["", "s"] if len(name) > 1 else [""])
} | dict.fromkeys(("%", "percent", "pct", "percentage"), Unit("share", 1))
UNITS |= dict.fromkeys(("celsius", "centigrade"), Unit("heat", 9)) | {"fahrenheit": Unit("heat", 5, 32)}
_IN_ONE_WORD = {
    r"\bhalf an?\b": "0.5",
    r"(?<![a-z])(km|kilomet\w+) ?(/|per|an) ?(hour|hr|h)\b": " kph",
    r"\bmiles (per|an) hour\b": "mph",
    r"(?<![a-z])m/s\b": " mps",
    r"(°|(?<=\d)|degrees) ?(c|celsius|centigrade)\b": " celsius",
    r"(°|(?<=\d)|degrees) ?(f|fahrenheit)\b": " fahrenheit",
}


class Quantity(NamedTuple):
    value: int | float
    unit: Unit | None = None
    scale: int = 1
    """The thousand or million that is part of the value."""
    is_ordinal: bool = False


def is_numeral(word: str) -> bool:
    return any(map(str.isdigit, word)) or word in _CARDINALS or word in _ORDINALS or (word in _SCALES and len(word) > 3)


def tidy(value: float) -> int | float:
    """Without the noise that scaling leaves."""
    value = value if isinstance(value, int) else float(f"{value:.14g}")
    return int(value) if value == int(value) and abs(value) < 2**63 else float(value)


def plain(text: str) -> str:
    """In lower case, with each unit as one word."""
    text = text.lower()
    for pattern, word in _IN_ONE_WORD.items():
        text = re.sub(pattern, word, text)
    return text.strip()


def quantity(text: str, metres: bool = False) -> Quantity | None:
    """The first number in a phrase. With `metres`, "5m" is no five million."""
    tokens = _TOKEN.findall(text := plain(text))
    tokens = [token[:-1] if token[:-1] in _SCALES and len(token) > 5 else token for token in tokens]
    start = next((i for i, token in enumerate(tokens) if is_numeral(token)), None)
    if start is None:
        loose = next((_LOOSE[token] for token in tokens if token in _LOOSE), None)
        return None if loose is None else Quantity(loose, next(filter(None, map(UNITS.get, tokens)), None))
    done: float = 0
    group: float = 0
    scale, ordinal, unit, place = 1, False, None, start
    while place < len(tokens) and not ordinal:
        token, following = tokens[place], tokens[place + 1 : place + 4]
        if token[-1].isdigit() and place == start and len(token) < 30:
            group = float(token.replace(",", "")) if "." in token else int(token.replace(",", ""))
            ordinal = following[:1] in (["st"], ["nd"], ["rd"], ["th"])
        elif token in _SCALES and not (metres and token == "m"):
            size = _SCALES[token]
            done, group, scale = (
                (done, (group or 1) * size, scale) if size == 100 else (done + (group or 1) * size, 0, size)
            )
        elif (value := (_CARDINALS | _ORDINALS).get(token)) is not None and (
            place == start or _goes_on(group, value, done)
        ):
            group, ordinal = group + value, token in _ORDINALS
        elif (
            token == "point" and (digits := "".join(str(_CARDINALS[t]) for t in following if t in _CARDINALS)).isdigit()
        ):
            group, place = group + float(f"0.{digits}"), place + sum(t in _CARDINALS for t in following)
        elif following[:2] == ["a", "half"] and token == "and":
            group, place = group + 0.5, place + 2
        elif token != "and":
            unit = UNITS.get(token)
            break
        place += 1
    sign = -1 if re.match(r"\s*([-−]|minus |negative )", text) else 1
    return Quantity(tidy(sign * (done + group)), unit, scale, ordinal) if place > start else None


def _goes_on(group: float, value: float, done: float) -> bool:
    """As in "twenty five" and "hundred twenty", but not "five second"."""
    return bool(group or done) and (group % 100 == 0 or (group >= 20 and group % 10 == 0 and value < 10))

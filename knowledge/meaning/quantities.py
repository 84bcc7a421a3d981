"""Numbers, clock times and dates: the actions that the grammars call to build them."""

import datetime
import re
from dataclasses import dataclass
from typing import Any

from saywhat.knowledge.data import cells
from saywhat.knowledge.data.schema import Column
from saywhat.knowledge.queries.tree import Period

CURRENCIES = ("$", "€", "£", "yen")


@dataclass(frozen=True)
class Amount:
    number: float
    unit: str


@dataclass(frozen=True)
class Clock:
    hour: int
    minute: int
    half: str | None
    """am, pm, or None if it was not said."""


def fitted(value: Any, column: Column) -> Any:
    """A quantity as the column stores it, or None if it cannot be one of its values."""
    if isinstance(value, Amount):
        fits = value.unit == column.unit or (not column.unit and value.unit in (*CURRENCIES, "years"))
        return value.number if fits else None
    if isinstance(value, Clock):
        hours = [value.hour % 12 + 12 * (value.half == "pm")] if value.half else [value.hour]
        hours += [value.hour + 12] if not value.half and 0 < value.hour < 12 else []
        usual = sorted(int(time[:2]) for time in column.examples if time[:2].isdigit()) or [12]
        hour = min(hours, key=lambda hour: abs(hour - usual[len(usual) // 2]))
        shown = f"{hour:02}:{value.minute:02}"
        return Period(shown, f"{shown}:59.999" if hour < 24 else shown, shown)
    return value


class Quantities:
    """Each returns None for what makes no sense, which rejects that parse."""

    def figure(self, numeral: str) -> float | None:
        found = cells.amount(numeral)
        return found[0] if found else None

    def plus(self, large: float, small: float | None) -> float:
        return large + (small or 0)

    def times(self, count: float | None, size: int, rest: float | None = None) -> float | None:
        total = round((1 if count is None else count) * size, 6) + (rest or 0)
        return None if (rest or 0) >= size or total > 1e18 else int(total) if total == int(total) else total

    def minus(self, number: float) -> float:
        return -number

    def decimal(self, whole: int, tenths: int, hundredths: int | None) -> float:
        return float(f"{whole}.{tenths}{'' if hundredths is None else hundredths}")

    def paired(self, front: int, back: int) -> int | None:
        """Years as "nineteen ninety"."""
        return front * 100 + back if 5 < front < 22 else None

    def decade(self, first: float, century: int | None = None) -> int | None:
        """Its first year. "The eighties" are the latest that have begun."""
        if first < 100:
            first += 100 * (century or (datetime.date.today().year - first) // 100)
        return int(first) if first % 10 == 0 and first < 9000 else None

    def whole(self, number: float) -> int | None:
        return int(number) if number == int(number) and 0 < number < 10**9 else None

    def amount(self, number: float, unit: str | None) -> Any:
        return Amount(number, unit) if unit else number

    def cents(self, whole: float, unit: str, cents: int) -> Amount:
        return Amount(round(whole + cents / 100, 2), unit)

    def clock(self, hour: float | str, minute: int | None = None, half: str | None = None) -> Clock | None:
        if isinstance(hour, str):
            if not (shown := cells.clock(hour, bare=True)) or (minute and len(hour) > 2):
                return None
            half = half or ("am" if hour.startswith("0") else None)
            hour, minute = int(shown[:2]), minute or int(shown[3:5])
        if hour != int(hour) or not 0 <= hour <= (12 if half else 24) or not 0 <= (minute or 0) < 60:
            return None
        return Clock(int(hour), int(minute or 0), half)

    def before(self, minutes: int, hour: int, half: str | None) -> Clock | None:
        return self.clock((hour - 1) or 12, 60 - minutes, half)

    def day(self, year: float | None, month: int | None = None, day: int | None = None) -> Period | None:
        try:
            start = datetime.date(int(year or datetime.date.today().year), int(month or 1), int(day or 1))
            if day:
                end = start + datetime.timedelta(1)
            else:
                end = (start + datetime.timedelta(31 if month else 366)).replace(day=1)
        except (ValueError, OverflowError):
            return None
        shown = start.isoformat()[: 10 if day else 7 if month else 4]
        return Period(start.isoformat(), end.isoformat(), shown) if start.year >= 100 else None

    def written_day(self, numeral: str) -> Period | None:
        if re.fullmatch(r"\d{4}[-/]\d\d?", numeral):
            return self.day(int(numeral[:4]), int(numeral[5:]))
        readings = {cells.date(numeral, order) for order in ("dmy", "mdy")} - {None}
        return self.day(*map(int, str(readings.pop())[:10].split("-"))) if len(readings) == 1 else None

    def recent(self, unit: str, back: int) -> Period | None:
        today = datetime.date.today()
        if unit == "day":
            return self.day(*(today - datetime.timedelta(back)).timetuple()[:3])
        year, month = divmod(today.year * 12 + today.month - 1 - back, 12)
        return self.day(today.year - back) if unit == "year" else self.day(year, month + 1)

    def years_ago(self, years: float) -> float:
        return datetime.date.today().year - years

"""Periods of the calendar, with their English names."""

from datetime import date, timedelta

from saywhat.knowledge.queries.tree import Period

MONTHS = "January February March April May June July August September October November December".split()
WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split()


def shifted(day: date, months: int) -> date:
    """The same day so many months later, or that month's last."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    last = date(year + (month == 11), (month + 1) % 12 + 1, 1) - timedelta(1)
    return last.replace(day=min(day.day, last.day))


def day_name(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def day_period(first: date, last: date | None = None) -> Period:
    shown = day_name(first) if last in (None, first) else f"{day_name(first)} to {day_name(last or first)}"
    return Period(first.isoformat(), ((last or first) + timedelta(1)).isoformat(), shown)


def year_period(year: int, count: int = 1) -> Period:
    return Period(f"{year:04}-01-01", f"{year + count:04}-01-01", str(year) if count == 1 else f"the {year}s")


def months_period(year: int, month: int, count: int = 1) -> Period:
    if month == 1 and count % 12 == 0:
        return year_period(year, count // 12)
    first = date(year, month, 1)
    last = shifted(first, count - 1)
    front = f"{MONTHS[month - 1]}{f' {year}' * (year != last.year)} to " * (count > 1)
    return Period(first.isoformat(), shifted(first, count).isoformat(), f"{front}{MONTHS[last.month - 1]} {last.year}")

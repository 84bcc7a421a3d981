"""A result as it is shown, and the chart that suits it. `repl/` draws both."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

SHOWN_ROWS = 2000
"""The screen gets no more; `rows` and exports have all."""
TIMES = ("date", "year", "time")
FEWEST_POINTS = 4
"""Fewer times than this read better as bars."""
MANY_VALUES = 20
"""More numbers than this are better seen as a distribution."""
MOST_BINS = 12
"""Of a histogram, before its edges are rounded."""
TAIL_SHARE = 0.01
"""The share of the values at each end that may go into an open bin, so that one outlier cannot flatten the rest."""
TAIL_RANGE = 2 / 3
"""Open bins are used only where the other values cover no more than this share of the range."""


class Bars(NamedTuple):
    values: list[float]
    """One for each row."""


class Line(NamedTuple):
    places: list[float]
    """The points' times, rising, on any linear scale."""
    values: list[float]
    labels: list[str]


class Histogram(NamedTuple):
    edges: list[float]
    """A bin holds its lower edge and not its upper one. The outermost edges may be infinite."""
    counts: list[float]
    whole: bool
    """Whether every value is an integer."""


Chart = Bars | Line | Histogram


@dataclass
class Sheet:
    """A result as it is shown: with units, and with the names of the records."""

    headings: list[str]
    cells: list[list[str]]
    numeric: list[bool]
    chart: Chart | None = None


def choose_chart(
    kind: str, labels: Sequence[Any], numbers: Sequence[Any] | None = None, counted: bool = False
) -> Chart | None:
    """The chart for a whole result. `labels` is its first column as the database gave it, and `kind` is that column's.

    `numbers` is the measure of each group, and `counted` says that it is a count of rows. A plain list has neither.
    Groups that are ranked by their measure get bars, since they may be only the top of a series or a distribution.
    """
    if numbers is None:
        values = [(float(label), 1.0) for label in labels if _is_number(label)]
        return _histogram(values) if kind == "number" and len(values) > MANY_VALUES else None
    pairs = [(label, float(n)) for label, n in zip(labels, numbers) if label not in (None, "") and _is_number(n)]
    if kind in TIMES and len(pairs) >= FEWEST_POINTS and (line := _line(pairs)):
        return line
    if kind == "number" and counted:
        values = [(float(label), count) for label, count in pairs if _is_number(label)]
        if len(values) > MANY_VALUES and _is_monotonic([value for value, _ in values]):
            return _histogram(values)
    return Bars([float(n) if _is_number(n) else 0 for n in numbers[:SHOWN_ROWS]]) if pairs else None


def _is_number(value: Any) -> bool:
    try:
        return not isinstance(value, str | bool) and math.isfinite(value)
    except (TypeError, OverflowError):
        return False


def _is_monotonic(values: list[float]) -> bool:
    return sorted(set(values)) in (values, values[::-1])


def _place(label: Any) -> float | None:
    """A year, quarter, month, week, day or time of day as a number that grows evenly with time."""
    if _is_number(label):
        return float(label)
    text = str(label)
    if found := re.fullmatch(r"(\d{1,4})s?(?:[- ]?Q([1-4])|-(\d\d))?", text):
        return int(found[1]) + int(found[2] or 0) / 4 + int(found[3] or 0) / 12
    if re.fullmatch(r"\d\d?(:\d\d){1,2}(\.\d+)?", text):
        return sum(float(part) / 60**power for power, part in enumerate(text.split(":")))
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _line(pairs: list[tuple[Any, float]]) -> Line | None:
    points = [(place, value, label) for label, value in pairs if (place := _place(label)) is not None]
    if len(points) < len(pairs) or not _is_monotonic([place for place, _, _ in points]):
        return None
    places, values, labels = zip(*sorted(points))
    return Line(list(places), list(values), [re.sub(r"[ T]00:00:00$|\.0$", "", str(label)) for label in labels])


def round_step(least: float) -> float:
    """The smallest of 1, 2, 2.5 and 5 times a power of ten that is at least `least`, and whole from 1 up."""
    power = 10.0 ** math.floor(math.log10(least))
    factors = (1, 2, 5, 10) if power == 1 else (1, 2, 2.5, 5, 10)
    return next(power * factor for factor in factors if power * factor >= least * (1 - 1e-9))


def _quantile(values: list[tuple[float, float]], share: float) -> float:
    left = share * sum(weight for _, weight in values)
    return next((value for value, weight in values if (left := left - weight) < 0), values[-1][0])


def _histogram(values: list[tuple[float, float]]) -> Histogram | None:
    """Each value comes with the number of rows that have it."""
    values = sorted(values)
    least, most = values[0][0], values[-1][0]
    if not 1e-9 * max(abs(least), abs(most), 1e-200) < most - least < 1e300:
        return None
    low, high = _quantile(values, TAIL_SHARE), _quantile(values[::-1], TAIL_SHARE)
    if low >= high or high - low > TAIL_RANGE * (most - least):
        low, high = least, most
    whole = all(value.is_integer() for value, _ in values)
    step = round_step(max((high - low) / MOST_BINS, whole))

    def bin_of(value: float) -> int:
        return math.floor(round(value / step, 9))  # Or 0.3 would fall below three steps of 0.1.

    first, last = max(bin_of(least), bin_of(low) - 1), min(bin_of(most), bin_of(high) + 1)
    counts = [0.0] * (last - first + 1)
    for value, weight in values:
        counts[min(max(bin_of(value), first), last) - first] += weight
    edges = [float(f"{number * step:.15g}") for number in range(first, last + 2)]
    edges[0] = -math.inf if bin_of(least) < first else edges[0]
    edges[-1] = math.inf if bin_of(most) > last else edges[-1]
    return Histogram(edges, counts, whole)

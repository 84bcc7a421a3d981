"""Draw bars, a line over time and a histogram, as lines of text."""

import math
from itertools import pairwise

from rich.cells import cell_len
from rich.text import Text

from saywhat.knowledge.responses.escaping import visible
from saywhat.knowledge.responses.sheet import Histogram, Line, round_step

BAR_CELLS = 30
"""Of the longest bar beside a table."""
LABEL_GAP = 2
"""The fewest cells between the labels of an axis."""
BRAILLE = 0x2800
"""The code point of the braille cell that has no dots."""
DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))
"""The bit of each dot of a braille cell: the left and the right side, each from the top."""


def bar(share: float, cells: int) -> str:
    whole, part = divmod(round(8 * cells * max(0, min(1, share))), 8)
    return "█" * whole + " ▏▎▍▌▋▊▉"[part].strip()


def bars(values: list[float], cells: int) -> list[Text]:
    """What is not zero gets at least a sliver."""
    longest = max(map(abs, values), default=0) or 1
    return [
        Text(bar(abs(value) / longest, cells) or "▏" * bool(value), "cyan" if value >= 0 else "red") for value in values
    ]


def _tick(value: float) -> str:
    return f"{value + 0.0:,.13g}"


def _bin_label(low: float, high: float, whole: bool) -> str:
    if math.isinf(low):
        return f"< {_tick(high)}"
    if math.isinf(high):
        return f"≥ {_tick(low)}"
    last = high - whole
    return _tick(low) if last == low else f"{_tick(low)} – {_tick(last)}"


def histogram(chart: Histogram, width: int) -> list[Text]:
    labels = [_bin_label(low, high, chart.whole) for low, high in pairwise(chart.edges)]
    counts = list(map(_tick, chart.counts))
    left, middle = max(map(len, labels)), max(map(len, counts))
    drawn = bars(chart.counts, max(1, min(2 * BAR_CELLS, width - left - middle - 4)))
    return [
        Text.assemble(f" {label:>{left}} ", ("│", "dim"), each, (f" {count}", "dim"))
        for label, count, each in zip(labels, counts, drawn)
    ]


def _scale(values: list[float], most: int) -> list[float]:
    """From two to `most` round values, from the top, that span the given ones."""
    low, high = min(values), max(values)
    step = round_step(max((high - low) / (most - 1), 1e-9 * abs(high)) if high > low else abs(high) or 1)
    while True:
        bottom, top = math.floor(round(low / step, 6)), math.ceil(round(high / step, 6))
        if top - bottom < most:
            return [number * step for number in range(top + (top == bottom), bottom - 1, -1)]
        step = round_step(1.1 * step)


def _trace(points: list[tuple[int, int]], columns: int, rows: int) -> list[str]:
    """Straight strokes from dot to dot. Where points crowd, the strokes fill the range between their extremes."""
    cells = [[0] * columns for _ in range(rows)]
    for (x0, y0), (x1, y1) in set(pairwise(points)):
        steps = max(abs(x1 - x0), abs(y1 - y0), 1)
        for step in range(steps + 1):
            x, y = round(x0 + (x1 - x0) * step / steps), round(y0 + (y1 - y0) * step / steps)
            cells[y // 4][x // 2] |= DOTS[x % 2][y % 4]
    return ["".join(chr(BRAILLE + cell) if cell else " " for cell in row) for row in cells]


def _time_axis(labels: list[str], positions: list[int], columns: int) -> tuple[str, str]:
    """The rule with its marks, and under it the first label, the last, and those between that have room."""
    rule, names = ["─"] * columns, ""
    last = visible(labels[-1])
    end = columns - cell_len(last)
    stride = math.ceil((len(labels) - 1) * (1.5 * cell_len(last) + LABEL_GAP) / columns)
    for label, position in zip(map(visible, labels[:-1:stride]), positions[::stride]):
        start = max(0, position - cell_len(label) // 2)
        if not names or cell_len(names) + LABEL_GAP <= start <= end - cell_len(label) - LABEL_GAP:
            names += " " * (start - cell_len(names)) + label
            rule[position] = "┬"
    if cell_len(names) < end:
        names += " " * (end - cell_len(names)) + last
        rule[-1] = "┬"
    return "".join(rule), names


def line(chart: Line, width: int, height: int) -> list[Text]:
    """At most `height` lines, of which two are the time axis."""
    most = max(3, height - 2)
    ticks = _scale(chart.values, max(3, (most + 1) // 2))
    stretch = (most - 1) // (len(ticks) - 1)
    labels = {number * stretch: _tick(tick) for number, tick in enumerate(ticks)}
    rows, margin = max(labels) + 1, max(map(len, labels.values())) + 1
    columns = max(2, width - margin - 3)
    span = chart.places[-1] - chart.places[0]
    points = [
        (
            round((place - chart.places[0]) / span * (2 * columns - 1)),
            2 + round((ticks[0] - value) / (ticks[0] - ticks[-1]) * 4 * (rows - 1)),  # A tick is in mid cell.
        )
        for place, value in zip(chart.places, chart.values)
    ]
    rule, names = _time_axis(chart.labels, [x // 2 for x, _ in points], columns)
    return [
        *(
            Text.assemble((f"{labels.get(row, ''):>{margin}} {'┤' if row in labels else '│'}", "dim"), (dots, "cyan"))
            for row, dots in enumerate(_trace(points, columns, rows))
        ),
        Text(f"{'':{margin}} └{rule}", "dim"),
        Text(f"{'':{margin}}  {names}", "dim"),
    ]

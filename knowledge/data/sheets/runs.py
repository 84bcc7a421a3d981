"""Find subtotals that look like any other row, by arithmetic alone: the table falls wholly into runs that add up."""

import numpy as np

from saywhat.knowledge.data.sheets.totals import EXACT

LONGEST_RUN, OPEN_RUNS = 500, 4
"""Rows; and how many runs must add up where the end of the table is not seen."""
SMALLEST_TOTAL = 10
"""Small counts add up by chance."""


def _closing(rows: np.ndarray) -> list[int]:
    """The rows that each equal the sum of two or more since the last such."""
    found, start, sums = [], 0, np.zeros(rows.shape[1])
    for place, row in enumerate(rows):
        if place - start > LONGEST_RUN:
            break
        agreeing = (abs(row - sums) <= EXACT * abs(row)) & (abs(row) >= SMALLEST_TOTAL)
        is_total = 2 * agreeing.sum() >= max(1, np.count_nonzero(row))
        if is_total and np.count_nonzero(rows[start:place, agreeing], axis=0).max() > 1:
            found.append(place)
            start, sums = place + 1, np.zeros(rows.shape[1])
        else:
            sums = sums + row
    return found


def totals(figures: np.ndarray, is_whole: bool = True) -> list[int]:
    """`figures` is [amounts, rows]. The totals may close their runs or open them, and one more may be of them all."""
    rows = np.nan_to_num(figures.T)
    last = len(rows) - 1
    for turned in (False, True)[: 1 + is_whole]:
        ordered = rows[::-1] if turned else rows
        found = _closing(ordered)
        if len({tuple(ordered[place]) for place in found}) < 2:
            continue
        if found[-1] == last - 1 and np.isclose(ordered[found].sum(0), ordered[last]).mean() >= 0.5:
            found.append(last)
        if found[-1] == last or (not is_whole and len(found) >= OPEN_RUNS):
            return [last - place if turned else place for place in found]
    return []

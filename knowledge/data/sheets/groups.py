"""Find the totals of groups, wherever they stand: the row for All sexes in 2020, or the North's row with no name."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from saywhat.knowledge.data.sheets import totals
from saywhat.knowledge.data.sheets.model import Row

PROBED_ROWS, MOST_FORMS = 12, 24
"""Rows of one form that are added up, and forms that are tried. If those rows are totals, all of that form are."""
Parts = Callable[[Mapping[int, str], Sequence[int]], tuple[np.ndarray, np.ndarray]]
"""Of the rows that have some given cells, and an ordinary name in some other columns: each amount's sum, and how many
cells in it are not zero."""


def _form(row: Row, naming: Sequence[int], usual: Sequence[int]) -> tuple[tuple[int, str], ...]:
    """The columns that the row would be a total over, each with its label, or with nothing if it is empty."""
    labels = tuple(
        (i, "total" if totals.group_in(row.cells[i]) else row.cells[i])
        for i in naming
        if totals.is_labelled([row.cells[i]])
    )
    return labels or tuple((i, "") for i in usual if not row.cells[i])


def find(
    rows: Iterable[Row], naming: Sequence[int], usual: Sequence[int], own: Callable[[Row], np.ndarray], parts: Parts
) -> dict[int, totals.Verdict]:
    """By line. `naming` are the columns that hold no amounts, and `usual` are those of them that most rows fill."""
    forms: dict[tuple[tuple[int, str], ...], list[Row]] = {}
    for row in rows:
        if form := _form(row, naming, usual):
            forms.setdefault(form, []).append(row)
    found: dict[int, totals.Verdict] = {}
    for form, members in list(forms.items())[:MOST_FORMS]:
        over, labelled = [i for i, _ in form], bool(form[0][1])
        sizes: dict[int, int] = {}
        digits = failures = named = 0
        for row in members[:: 1 + (len(members) - 1) // PROBED_ROWS]:
            figures = own(row)
            if not np.nan_to_num(figures).any():
                continue
            for keys, varied in _readings(row, naming, over):
                sums, counts = parts(keys, varied)
                agreeing = totals.agreeing(figures, sums, counts, labelled)
                if 2 * agreeing.sum() >= np.count_nonzero(np.nan_to_num(figures)) + (not labelled):
                    sizes[row.line] = int(counts[agreeing].max())
                    digits += totals.digits(figures[agreeing]) * (sizes[row.line] > 1)
                    named += (sizes[row.line] > 1) * (1 + (over[0] in keys))
                    break
            else:
                if (failures := failures + 1) > 1:
                    break
        # Round figures may agree by chance once. Not twice, or in a row that is named for its group.
        telling = digits >= (1 if labelled else totals.TELLING_DIGITS) or (named > 1 and not failures)
        sure = telling and failures < min(2, len(sizes))
        for row in members if sure else ():
            if row.line in sizes or (len(members) > PROBED_ROWS and (labelled or not failures)):
                found[row.line] = totals.OF_ITS_GROUP
    return found


def _readings(row: Row, naming: Sequence[int], over: Sequence[int]) -> Iterable[tuple[dict[int, str], Sequence[int]]]:
    """What its parts might share. The group's name may stand in another column than its own, or in the label."""
    keys = {i: row.cells[i] for i in naming if i not in over and row.cells[i]}
    named = next(filter(None, (totals.group_in(row.cells[i]) for i in over)), "")
    if named:
        yield from ((keys | {i: named}, over) for i in naming if i not in keys)
    elif keys:
        yield keys, over
    if len(keys) == 1 == len(over) and not named and not re.search(r"\d", "".join(keys.values())):
        yield {over[0]: next(iter(keys.values()))}, over

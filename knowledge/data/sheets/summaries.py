"""Take the totals out of a table that has been read whole."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from saywhat.knowledge.data import amounts, cells, moments, ordering
from saywhat.knowledge.data.sheets import groups, headers, runs, totals
from saywhat.knowledge.data.sheets.model import Row, Sheet

USUALLY = 0.55
"""The share of rows in which a column must be filled for a gap in it to mean something."""
TOLD_DOUBTS = 3
"""Rows that are counted though they may be totals, and that each get a notice."""
NO_AMOUNTS = re.compile(r"\b(year|id|rank|no|pos|position|season|code|zip)\b|^#$", re.I)


def figure(cell: str, comma: bool) -> float:
    if found := amounts.either(cell, comma):
        return found.number
    return span[0] if (span := moments.duration(cell)) else np.nan


def candidate(place: int, row: Row, naming: Sequence[int], usual: Sequence[int]) -> totals.Candidate:
    """`naming` are the columns that hold no amounts, and `usual` are those of them that most rows fill."""
    words = [c for i, c in enumerate(row.cells) if cells.shape(c) == "text" or (i in naming and cells.shape(c))]
    return totals.Candidate(place, words, sum(not cells.shape(row.cells[i]) for i in usual))


def usually_filled(rows: Sequence[Row], naming: Sequence[int], summed: Sequence[int]) -> list[int]:
    plain = [row for row in rows if not totals.is_labelled(row.cells) and any(row.cells[i] for i in summed or naming)]
    plain = [row for row in plain if any(row.cells[i] for i in naming)] or list(rows[:1])
    return [i for i in naming if sum(bool(row.cells[i]) for row in plain) > USUALLY * len(plain)]


def _figures(sheet: Sheet, texts: Sequence[str]) -> np.ndarray:
    different = dict.fromkeys(texts, 1)
    comma = cells.separator(different, cells.Habits(semicolons=sheet.semicolons))[0]
    figures = {cell: figure(cell, comma) for cell in different}
    return np.array([figures[cell] for cell in texts], float)


def longer_periods(rows: Sequence[Row]) -> list[int]:
    """The places of the rows that open with a longer period among dates or months. They may be its totals."""
    texts, kind = [row.cell(0) for row in rows], [*headers.shapes(rows), ""][0]
    found = _strays(texts, kind) if kind != "number" else []
    return [place for place in found if ordering.is_month(texts[place]) or re.search(r"\d", texts[place])]


def has_runs(sheet: Sheet, rows: Sequence[Row]) -> bool:
    """For the first rows of a large file: whether they fall into groups that each have a total."""
    kinds = zip(headers.shapes(rows), sheet.header)
    summed = [i for i, (kind, name) in enumerate(kinds) if kind == "number" and not NO_AMOUNTS.search(name)]
    figures = np.array([_figures(sheet, [row.cell(i) for row in rows]) for i in summed])
    return bool(summed) and bool(runs.totals(figures, is_whole=False))


def _strays(texts: Sequence[str], kind: str) -> list[int]:
    """The places of the words in a column of dates or years, or of what is no month in a column of months."""
    first = texts[: headers.JUDGED_ROWS]
    if kind == "text" and 2 * sum(map(ordering.is_month, first)) > len(first):
        strange = {text for text in set(texts) if text and not ordering.is_month(text)}
    elif kind in ("date", "number"):
        strange = {text for text in set(texts) if text[:1].isalpha() and cells.shape(text) == "text"}
    else:
        return []
    return [place for place, text in enumerate(texts) if text in strange]


def remove(sheet: Sheet, entry: dict[str, Any], formulas: Mapping[int, str]) -> None:
    """`formulas` are as `Grid.sums`."""
    keep, rows = set(entry.get("keep", ())), sheet.rows
    if not entry.get("totals", True) or len(rows) < 2:
        return
    kinds = headers.shapes(rows[:: 1 + len(rows) // headers.JUDGED_ROWS])
    summed = [i for i, kind in enumerate(kinds) if kind == "number" and not NO_AMOUNTS.search(sheet.header[i])]
    naming = [i for i in range(len(kinds)) if i not in summed]
    usual, texts = (
        usually_filled(rows[: headers.COMPARED_ROWS], naming, summed),
        list(zip(*(row.cells for row in rows))),
    )
    labels = {
        t for i, each in enumerate(texts) for t in set(each) if (i in naming or t > "9") and totals.is_labelled([t])
    }
    labelled = {place for place, row in enumerate(rows) if labels and not labels.isdisjoint(row.cells)}
    gapped = {place for i in usual for place, text in enumerate(texts[i]) if not text}
    figures = np.reshape([_figures(sheet, texts[i]) for i in summed], (len(summed), len(rows)))
    places = {row.line: place for place, row in enumerate(rows)}

    @cache
    def column(i: int) -> np.ndarray:
        return np.array(texts[i], object)

    @cache
    def ordinary(i: int) -> np.ndarray:
        return np.array([bool(text) and text not in labels for text in texts[i]])

    def parts(keys: Mapping[int, str], over: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        chosen = np.all([*(column(i) == text for i, text in keys.items()), *map(ordinary, over)], axis=0)
        found = np.nan_to_num(figures[:, chosen])
        return found.sum(1), np.count_nonzero(found, 1)

    unusual = [rows[place] for place in sorted(labelled | gapped) if rows[place].line not in keep]
    by_line = groups.find(unusual, naming, usual, lambda row: figures[:, places[row.line]], parts)
    known = {places[line]: verdict for line, verdict in by_line.items()}
    for line, text in formulas.items():
        if line in places and text and text in rows[places[line]].cells:
            known[places[line]] = totals.Verdict(True, "its formula adds up other rows")
    if naming and summed and not known:
        plain = [place for place in range(len(rows)) if place not in labelled]
        known = {plain[n]: totals.OF_ITS_GROUP for n in runs.totals(figures[:, plain])}
    ends = {0, len(rows) - 1, *(place for place in gapped if place >= len(rows) - totals.CLOSING_ROWS)}
    bare = {place for place in gapped if not any(rows[place].cells[i] for i in naming)}
    stray = {place for i in naming for place in _strays(texts[i], kinds[i])}
    suspects = sorted({*labelled, *known, *bare, *stray, *(ends if naming else ())})
    candidates = [
        candidate(place, rows[place], naming, usual)._replace(stray=place in stray)
        for place in suspects
        if rows[place].line not in keep
    ]
    verdicts = totals.find(candidates, figures, len(rows), known) if candidates else {}
    tell(sheet, {place: (rows[place], verdict) for place, verdict in verdicts.items()})
    sheet.rows = [row for place, row in enumerate(rows) if place not in verdicts or not verdicts[place].is_total]


def tell(sheet: Sheet, verdicts: dict[int, tuple[Row, totals.Verdict]]) -> None:
    for row, verdict in verdicts.values():
        if verdict.is_total:
            sheet.leave_out(row, verdict.why)
    for row, verdict in [each for each in verdicts.values() if not each[1].is_total][:TOLD_DOUBTS]:
        advice = f"If it is no record, give the table skip = [{row.line}]."
        sheet.notices.append(f"{sheet.origin}:{row.line} is counted: {verdict.why}. {advice}")

"""Clear a table's rows of what is not a record: repeated headers, footnotes, headings and totals."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from saywhat.knowledge.data import amounts, cells, moments
from saywhat.knowledge.data.sheets import headers, totals
from saywhat.knowledge.data.sheets.model import Grid, Row, Sheet
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError

TITLE, REPEATED, SKIPPED = "it is above the header", "it repeats the header", "the vocabulary file skips it"
FOOTNOTE = re.compile(
    r"[*†‡※©¹²³]|# |\[\w\] |\(\w\) |\(?\d+ (rows?|records?)\b"
    r"|(data )?(sources?|notes?|footnotes?|n\.?b\.?|quelle) ?[:\d]"
    r"|(report )?(exported|generated|printed|prepared|downloaded|created|(last )?updated)( (on|by|at|from)\b| ?[:\d])"
    r"|(data )?as (of|at) |(all )?(figures|amounts|values|prices) (are|in) "
    r"|end of (report|file|data)|page \d|出典|注[:：]",
    re.I,
)
SENTENCE_WORDS = 7
USUALLY = 0.7
"""The share of rows in which a column must be filled for a gap in it to mean something."""
NO_AMOUNTS = re.compile(r"\b(year|id|rank|no|pos|position|season|code|zip)\b|^#$", re.I)


def clear(sheet: Sheet, grid: Grid, header: Sequence[Row], entry: dict[str, Any]) -> None:
    keep, repeated = set(entry.get("keep", ())), [row.filled for row in header]
    rows, sheet.rows = sheet.rows, []
    firsts = {row.cells[0] for row in header}
    for row in rows:
        if row.line in keep:
            sheet.rows.append(row)
        elif row.cells[0] in firsts and row.filled in repeated:
            if sheet.rows and len(sheet.rows[-1].filled) == 1 < len(row.filled) and sheet.rows[-1].line not in keep:
                sheet.leave_out(sheet.rows.pop(), "it is a heading")
            sheet.leave_out(row, REPEATED)
        elif row.line in grid.banners:
            sheet.leave_out(row, "it is merged across the table")
        elif row.line in grid.hidden and entry.get("hidden_rows") is False:
            sheet.leave_out(row, "it is hidden")
        else:
            sheet.rows.append(row)
    footnotes(sheet, grid, keep)
    if hidden := sum(row.line in grid.hidden for row in sheet.rows):
        advice = "hidden_rows = false in a vocabulary file leaves them out"
        sheet.notices.append(f"{sheet.origin}: hidden rows ({hidden}) are counted, as in its own sums; {advice}.")
    _even_out(sheet, grid.delimiter)
    remove_totals(sheet, entry)


def footnotes(sheet: Sheet, grid: Grid, keep: set[int]) -> None:
    rows = sheet.rows
    width = max((len(row.filled) for row in rows[:200]), default=0)
    end = len(rows)
    while end > 1 and rows[end - 1].line not in keep and _is_lone(rows[end - 1], width):
        end -= 1
    if end == len(rows):
        return
    kinds, empty = headers.shapes(rows[:end]), {row.line for row in grid.rows if not any(row.cells)}
    spaced = sum(row.line - 1 in empty for row in rows[:end]) > end / 3
    longest = max(len(row.cells[0]) for row in rows[:end])
    for place in range(end, len(rows)):
        text = rows[place].filled[0]
        words, column = len(text.split()), rows[place].cells.index(text)
        sentence = words >= SENTENCE_WORDS and len(text) > 2 * longest or words > 3 and text.endswith(".")
        misplaced = cells.shape(text) == "text" and kinds[column : column + 1] in (["number"], ["date"]) and words > 1
        apart = (rows[place].line - 1 in empty and not spaced and words > 1) or _is_plain_total(rows[place - 1])
        if FOOTNOTE.match(text) or (width > 1 and (sentence or misplaced or (apart and cells.shape(text) == "text"))):
            for row in rows[place:]:
                sheet.leave_out(row, "it is a footnote")
            del rows[place:]
            return


def _is_lone(row: Row, width: int) -> bool:
    """Whether it has one text, or else a footnote's words, with nothing in the table's other columns."""
    filled = row.filled
    if FOOTNOTE.match(filled[0]) and (len(filled) < width or filled[0].endswith(":")):
        return True
    if FOOTNOTE.match(filled[0]) and len(filled[0].split()) > 1 and all(cells.shape(c) == "text" for c in filled):
        return len(filled) != width or len(filled[0].split()) > 2
    return width > 1 and len(set(filled)) == 1 and (len(filled) == 1 or len(filled[0].split()) > 3)


def _is_plain_total(row: Row) -> bool:
    return bool(re.fullmatch(r"(grand )?totals?:?", row.filled[0], re.I))


def _even_out(sheet: Sheet, delimiter: str) -> None:
    rows, width = sheet.rows, len(sheet.header)
    if delimiter and len(rows) > 1 and len(rows[-1].cells) < len(rows[-2].cells) == width:
        sheet.notices.append(f"{sheet.origin}:{rows[-1].line} has too few cells. The file may be truncated.")
    kinds: list[str] = []
    for place, row in enumerate(rows):
        if any(row.cells[width:]):
            kinds = kinds or headers.shapes([other for other in rows[:500] if not any(other.cells[width:])])
            rows[place] = _shortened(sheet, row, [*kinds, *[""] * width][:width], delimiter)
        elif len(row.cells) != width:
            rows[place] = Row(row.line, [*row.cells, *[""] * width][:width])


def _shortened(sheet: Sheet, row: Row, kinds: list[str], delimiter: str) -> Row:
    """A row with too many cells has a delimiter in a cell, or a remark after its end. Only one reading may fit."""
    texts, width = list(row.cells), len(kinds)
    while not texts[-1]:
        texts.pop()
    extra, readings = len(texts) - width, []
    for place, kind in enumerate(kinds):
        glue = delimiter if kind == "number" else f"{delimiter} "
        cell = glue.join(texts[place : place + extra + 1])
        if kind != "number" or amounts.amount(cell):
            readings.append(([*texts[:place], cell, *texts[place + extra + 1 :]], f'"{cell}" is taken for one cell'))
    if kinds[-1] not in ("", "text") and all(cells.shape(cell) != "number" for cell in texts[width:]):
        readings.append((texts[:width], f'"{" ".join(texts[width:]).strip()}" is past the last column, and left out'))
    fitting = [each for each in readings if all(cells.shape(c) in ("", kind) for c, kind in zip(each[0], kinds))]
    problem = f"{sheet.origin}:{row.line} has {len(texts)} cells, but the header has {width}"
    if len(fitting) != 1:
        raise SaywhatError(f"{problem}. Put quotes around a cell that holds a {delimiter!r}.")
    sheet.notices.append(f"{problem}: {fitting[0][1]}.")
    return Row(row.line, fitting[0][0])


def _figure(cell: str, comma: bool) -> float:
    if found := amounts.either(cell, comma):
        return found.number
    return span[0] if (span := moments.duration(cell)) else np.nan


def candidate(place: int, row: Row, naming: Sequence[int], usual: Sequence[int]) -> totals.Candidate:
    """`naming` are the columns that hold no amounts, and `usual` are those of them that most rows fill."""
    words = [c for i, c in enumerate(row.cells) if cells.shape(c) == "text" or (i in naming and cells.shape(c))]
    return totals.Candidate(place, words, sum(not cells.shape(row.cells[i]) for i in usual))


def remove_totals(sheet: Sheet, entry: dict[str, Any]) -> None:
    keep = set(entry.get("keep", ()))
    if not entry.get("totals", True) or len(sheet.rows) < 2:
        return
    rows = sheet.rows
    spread = rows[:: 1 + len(rows) // headers.JUDGED_ROWS]
    kinds = headers.shapes(spread)
    summed = [i for i, kind in enumerate(kinds) if kind == "number" and not NO_AMOUNTS.search(sheet.header[i])]
    naming = [i for i in range(len(kinds)) if i not in summed]
    candidates = []
    suspects = {i for i, row in enumerate(rows) if i in (0, len(rows) - 1) or not any(row.cells[j] for j in naming)}
    for column, texts in enumerate(zip(*(row.cells for row in rows))):
        labels = {text for text in set(texts) if (column in naming or text[:1] > "9") and totals.is_labelled([text])}
        suspects |= {i for i, text in enumerate(texts) if text in labels} if labels else set()
    ordinary = [row for i, row in enumerate(rows[:500]) if i not in suspects] or rows[:1]
    usual = [i for i in naming if sum(bool(row.cells[i]) for row in ordinary) >= USUALLY * len(ordinary)]
    for place in sorted(suspects if naming else {i for i in suspects if totals.is_labelled(rows[i].cells)}):
        if rows[place].line not in keep:
            candidates.append(candidate(place, rows[place], naming, usual))
    if not any(len(set(each.words)) < 2 or totals.is_labelled(each.words) for each in candidates):
        return
    columns = []
    for i in summed:
        different = dict.fromkeys((row.cells[i] for row in rows), 1)
        comma = cells.separator(different, cells.Habits(semicolons=sheet.semicolons))[0]
        figures = {cell: _figure(cell, comma) for cell in different}
        columns.append(np.array([figures[row.cells[i]] for row in rows], float))
    verdicts = totals.find(candidates, columns, len(rows))
    tell(sheet, {place: (rows[place], verdict) for place, verdict in verdicts.items()})
    gone = {place for place, verdict in verdicts.items() if verdict.is_total}
    gone |= _headings(sheet, gone, keep)
    sheet.rows = [row for place, row in enumerate(rows) if place not in gone]


def tell(sheet: Sheet, verdicts: dict[int, tuple[Row, totals.Verdict]]) -> None:
    for row, verdict in verdicts.values():
        if verdict.is_total:
            sheet.leave_out(row, verdict.why)
    for row, verdict in [each for each in verdicts.values() if not each[1].is_total][:3]:
        advice = f"If it is no record, give the table skip = [{row.line}]."
        sheet.notices.append(f"{sheet.origin}:{row.line} is counted: {verdict.why}. {advice}")


def _headings(sheet: Sheet, found: set[int], keep: set[int]) -> set[int]:
    """The lone labels that open groups which subtotals close."""
    starts = [start for start in (0, *(place + 1 for place in sorted(found))) if start < max(found, default=0)]
    starts = [start for start in starts if start not in found]
    lone = {s for s in starts if len(sheet.rows[s].filled) == 1 < len(sheet.header) and sheet.rows[s].line not in keep}
    if len(lone) < max(2, len(starts)):
        return set()
    for place in sorted(lone):
        sheet.leave_out(sheet.rows[place], "it is a heading")
    return lone


def fill_down(sheet: Sheet, vocabulary: Vocabulary) -> None:
    """An export of merged cells, or of a pivot table, names each group once, in the first column."""
    for place, name in enumerate(sheet.header):
        wanted = vocabulary.column(sheet.name, name).get("fill")
        if wanted or (wanted is None and place == 0 and _is_outline(sheet)):
            for above, row in zip(sheet.rows, sheet.rows[1:]):
                row.cells[place] = row.cells[place] or above.cells[place]
            if not wanted:
                advice = "fill = false in a vocabulary file leaves them empty"
                sheet.notices.append(f'{sheet.origin}: empty cells of "{name}" take the value above them; {advice}.')


def _is_outline(sheet: Sheet) -> bool:
    texts = [row.cells[0] for row in sheet.rows]
    names = [text for text in texts if text]
    if len(sheet.header) < 3 or len(names) < 2 or not texts[0] or len(set(names)) < len(names):
        return False
    followed = sum(bool(text) and not after for text, after in zip(texts, texts[1:]))
    labels = all(cells.shape(name) in ("text", "date") for name in names)
    return labels and followed > max(1, len(names) / 2) and all(row.cells[1] for row in sheet.rows)

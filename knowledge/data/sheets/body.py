"""Clear a table's rows of what is not a record: repeated headers, footnotes, headings and totals."""

import re
from collections.abc import Sequence
from typing import Any

from saywhat.knowledge.data import amounts, cells
from saywhat.knowledge.data.sheets import headers, summaries, totals
from saywhat.knowledge.data.sheets.model import Grid, Row, Sheet
from saywhat.knowledge.errors import SaywhatError

TITLE, REPEATED, SKIPPED = "it is above the header", "it repeats the header", "the vocabulary file skips it"
HEADING, BANNER, RULE = "it is a heading", "it is merged across the table", "it is a ruled line"
FOOTNOTE = re.compile(
    r"[*†‡※©¹²³]|# |\[\w\] |\(?\w\) "
    r"|(grand )?total\b[^:]{0,20}: ?\S|(strictly )?confidential\W*$|copyright\b"
    r"|\(?\d+ (rows?|records?)\b"
    r"|(data )?(sources?|notes?|footnotes?|n\.?b\.?|quelle) ?[:\d]"
    r"|(report )?(exported|generated|printed|prepared|checked|approved|signed|reviewed|downloaded|created"
    r"|(last )?updated)( (on|by|at|from)\b| ?[:\d])"
    r"|(data )?as (of|at) |(all )?(figures|amounts|values|prices) (are|in) "
    r"|end of (report|file|data)|page \d|出典|注[:：]",
    re.I,
)
SENTENCE_WORDS = 5
"""From this many, a long text alone in a last row is a footnote."""


def is_page_break(text: str) -> bool:
    return bool(re.search(r"\b(page \d|continued|cont'd)", text, re.I))


def is_rule(row: Row) -> bool:
    return all(re.fullmatch(r"[-=_*+:~`─ ]{3,}", cell) for cell in row.filled)


def clear(sheet: Sheet, grid: Grid, header: Sequence[Row], entry: dict[str, Any]) -> None:
    keep, repeated = set(entry.get("keep", ())), [row.filled for row in header]
    rows, sheet.rows = sheet.rows, []
    firsts = {row.cells[0] for row in header}
    for row in rows:
        if row.line in keep:
            sheet.rows.append(row)
        elif row.cells[0] in firsts and row.filled in repeated:
            if sheet.rows and len(sheet.rows[-1].filled) == 1 < len(row.filled) and sheet.rows[-1].line not in keep:
                sheet.leave_out(sheet.rows.pop(), HEADING)
            sheet.leave_out(row, REPEATED)
        elif row.line in grid.banners:
            sheet.leave_out(row, BANNER)
        elif not row.cells[0][:1].isalnum() and is_rule(row):
            sheet.leave_out(row, RULE)
        elif row.line in grid.hidden and entry.get("hidden_rows") is False:
            sheet.leave_out(row, "it is hidden")
        else:
            sheet.rows.append(row)
    footnotes(sheet, grid, keep)
    if hidden := sum(row.line in grid.hidden for row in sheet.rows):
        advice = "hidden_rows = false in a vocabulary file leaves them out"
        sheet.notices.append(f"{sheet.origin}: hidden rows ({hidden}) are counted, as in its own sums; {advice}.")
    _even_out(sheet, grid.delimiter)
    before = len(sheet.set_aside)
    summaries.remove(sheet, entry, grid.sums)
    _headings(sheet, keep, [each.line for each in sheet.set_aside[before:]])


def footnotes(sheet: Sheet, grid: Grid, keep: set[int]) -> None:
    rows = sheet.rows
    width = max((len(row.filled) for row in rows[: headers.MEASURED_ROWS]), default=0)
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
        is_title = not column and all(word[0].isupper() for word in text.split() if len(word) > 4 and word[0].isalpha())
        sentence = words >= SENTENCE_WORDS and len(text) > 2 * longest or words > 3 and text.endswith(".")
        sentence &= not (is_title and kinds[:1] == ["text"] and sum(map(str.istitle, text.split())) > 2)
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
    if len(rows) > 1 and all(len(row.cells) == width + 1 and row.cells[0] == str(n) for n, row in enumerate(rows, 1)):
        sheet.header, width = ["", *sheet.header], width + 1  # R gives its row numbers no name.
    kinds: list[str] = []
    whole = [row for row in rows[: headers.COMPARED_ROWS] if len(row.cells) == width]
    usual = headers.shapes(whole) if delimiter and 2 * len(whole) > len(rows[: headers.COMPARED_ROWS]) else []
    for place, row in enumerate(rows):
        if any(row.cells[width:]):
            kinds = kinds or headers.shapes(
                [other for other in rows[: headers.COMPARED_ROWS] if not any(other.cells[width:])]
            )
            rows[place] = _shortened(sheet, row, [*kinds, *[""] * width][:width], delimiter)
        elif len(row.cells) != width:
            rows[place] = _lengthened(sheet, row, usual) or Row(row.line, [*row.cells, *[""] * width][:width])


def _fits(texts: Sequence[str], kinds: Sequence[str]) -> bool:
    return all(cells.shape(text) in ("", kind) for text, kind in zip(texts, kinds))


def has_shifted_rows(rows: Sequence[Row], width: int) -> bool:
    short = [row for row in rows if len(row.cells) < width and len(row.filled) > 1]
    kinds = headers.shapes([row for row in rows if len(row.cells) == width]) if short else []
    return not all(_fits(row.cells, kinds) for row in short)


def _lengthened(sheet: Sheet, row: Row, kinds: list[str]) -> Row | None:
    """A row that lacks a cell in its middle has its later ones under the wrong names."""
    lacking = [""] * (len(kinds) - len(row.cells))
    if not lacking or len(row.filled) < 2 or _fits(row.cells, kinds):
        return None
    readings = {(*row.cells[:place], *lacking, *row.cells[place:]) for place in range(1, len(row.cells))}
    fitting = [each for each in readings if _fits(each, kinds)]
    if totals.is_labelled(row.cells):
        return None
    problem = f"{sheet.origin}:{row.line} has {len(row.cells)} cells, but the header has {len(kinds)}"
    if len(fitting) != 1:
        sheet.notices.append(f"{problem}. Some may be in the wrong column.")
        return None
    sheet.notices.append(f'{problem}: "{row.cells[-1]}" is taken for its {sheet.header[-1]}.')
    return Row(row.line, list(fitting[0]))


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
    fitting = [each for each in readings if _fits(each[0], kinds)]
    seen = [
        {other.cell(place) for other in sheet.rows[: headers.COMPARED_ROWS] if other is not row}
        for place in range(width)
    ]
    known = [sum(cell in column for cell, column in zip(each[0], seen)) for each in fitting]
    fitting = [each for each, count in zip(fitting, known) if count == max(known)]
    problem = f"{sheet.origin}:{row.line} has {len(texts)} cells, but the header has {width}"
    if len(fitting) != 1:
        raise SaywhatError(f"{problem}. Put quotes around a cell that holds a {delimiter!r}.")
    sheet.notices.append(f"{problem}: {fitting[0][1]}.")
    return Row(row.line, fitting[0][0])


def _headings(sheet: Sheet, keep: set[int], total_lines: list[int]) -> None:
    """Lone labels that open groups of rows. A record with nothing but its name is unlikely to come first."""
    rows, width = sheet.rows, len(sheet.header)
    lone = [place for place, row in enumerate(rows) if len(row.filled) == 1 < width and row.line not in keep]
    if len(lone) < 2 or lone[0] or any(cells.shape(rows[place].filled[0]) == "number" for place in lone):
        return
    sizes = [after - place - 1 for place, after in zip(lone, [*lone[1:], len(rows)])]
    closed = all(any(rows[p - 1].line < line < rows[p].line for line in total_lines) for p in lone[1:])
    if closed or (width > 2 and min(sizes) > 0 and sum(sizes) >= 2 * len(lone)):
        for place in lone:
            sheet.leave_out(rows[place], HEADING)
        sheet.rows = [row for row in rows if len(row.filled) > 1 or row.line in keep]

"""Find the tables in a grid: part them from each other, and from their titles and footnotes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

from saywhat.knowledge import limits
from saywhat.knowledge.data import cells
from saywhat.knowledge.data.sheets import body, headers, outlines, summaries, totals
from saywhat.knowledge.data.sheets.model import Grid, Row, Sheet
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError

TITLE_ROWS = 20
"""How far down a header is looked for."""
DOUBLE_SPACED = 0.6
"""Where more than this share of the rows follow an empty one, an empty row parts no tables."""
FEW_PARTICULARS, FEW_PAIRS = 6, 12
"""Rows. Fewer above a wider table may be its particulars: of any width, and as pairs of a name and a value."""
_SORTS = re.compile(
    r"\b(budget|actual|forecast|target|plan|projection|estimate|summary|expense|cost|income|revenue|liabilitie)s?\b",
    re.I,
)


def tables(grid: Grid, vocabulary: Vocabulary) -> list[Sheet]:
    whole = vocabulary.table(grid.name).get("split") is False or "header" in vocabulary.table(grid.name)
    parts = [grid.rows] if whole else [rows for side in _side_by_side(grid.rows) for rows in _stacked(side)]
    found: list[Sheet] = []
    for rows in parts:
        name = _name(grid, rows, found) if found else grid.name
        if any(row.filled for row in rows) and (sheet := _table(replace(grid, name=name, rows=rows), vocabulary)).rows:
            found.append(sheet)
    if len(found) > 1:
        names = ", ".join(f'"{sheet.name}"' for sheet in found)
        found[0].notices.append(f"{grid.origin} holds {len(found)} tables: {names}.")
    return found


def without_notes(sheets: list[Sheet], vocabulary: Vocabulary) -> list[Sheet]:
    """A workbook's cover, or its sheet of notes, is one column of a few sentences."""

    def is_notes(sheet: Sheet) -> bool:
        texts = [*sheet.header, *(row.cells[0] for row in sheet.rows)]
        wordy = 2 * sum(len(text.split()) > 2 for text in texts) > len(texts)
        return len(sheet.header) == 1 and len(texts) < TITLE_ROWS and wordy and sheet.name not in vocabulary.tables

    notes = [sheet for sheet in sheets if is_notes(sheet)]
    kept = [sheet for sheet in sheets if not is_notes(sheet)]
    for sheet in notes if kept else ():
        advice = f'[tables."{sheet.name}"] in a vocabulary file keeps it'
        kept[0].notices.append(f"{sheet.origin} is left out, as it holds only notes; {advice}.")
    return kept or sheets


def _name(grid: Grid, rows: list[Row], others: list[Sheet]) -> str:
    """A later table is named by its title, or else by its first column."""
    first = next((row.filled[0] for row in rows if row.filled), "").strip("#: ")
    taken = {sheet.name.lower() for sheet in others}
    usable = cells.shape(first) == "text" and len(first.split()) < 4 and first.lower() not in {*taken, "name", "id"}
    return first if usable else f"{grid.name} {len(others) + 1}"


def _side_by_side(rows: list[Row]) -> list[list[Row]]:
    """An empty column parts two tables if their names repeat or their lengths differ. Otherwise it is only a gap."""
    width = max((len(row.cells) for row in rows), default=0)
    used = [any(row.cell(place) for row in rows) for place in range(min(width, limits.COLUMNS))]
    for gap in (place for place in range(2, len(used) - 2) if used[place - 1] and not used[place]):
        sides = [[Row(line, texts[part]) for line, texts in rows] for part in (slice(gap), slice(gap + 1, None))]
        left, right = ([r for r in side if len(r.filled) > 1 and not totals.is_labelled(r.cells)] for side in sides)
        if len(left) < 2 or len(right) < 2 or not all(headers.is_header(side[0], side[1:]) for side in (left, right)):
            continue
        labelled = "text" in [shape for shape in headers.shapes(right[1:]) if shape][:1]
        shorter = min(left, right, key=len)
        unbroken = shorter[-1].line - shorter[0].line < len(shorter)
        if labelled and (left[0].filled[0] == right[0].filled[0] or (len(left) != len(right) and unbroken)):
            return [sides[0], *_side_by_side(sides[1])]
    return [rows]


def _spaced_out(rows: list[Row]) -> Iterator[Row]:
    """With an empty row before a header that follows another table directly, and shares a name with its header."""
    top = next((place for place, row in enumerate(rows[:TITLE_ROWS]) if len(row.filled) > 1), 0)
    names, kinds = set(rows[top].filled if rows else ()), headers.shapes(rows[top + 1 :])
    figured = [place for place, kind in enumerate(kinds) if kind not in ("", "text")]
    for place, row in enumerate(rows):
        if figured and place > top + 2 and not row.cell(figured[0])[-1:].isdigit() and any(rows[place - 1].cells):
            below = rows[place + 1 : place + 1 + headers.JUDGED_ROWS]
            wider = {len(each.cells) for each in (row, *below[:2])}.isdisjoint(
                len(r.cells) for r in rows[top : top + 2]
            )
            wordy = len(row.filled) > 1 and {cells.shape(cell) for cell in row.filled} == {"text"}
            if wordy and (wider or names & set(row.filled)) and headers.contrast(row, headers.shapes(below)):
                yield Row(row.line, [])
        yield row


def _stacked(rows: list[Row]) -> Iterator[list[Row]]:
    blocks = [list(block) for _, block in groupby(_spaced_out(rows), key=lambda row: any(row.cells))]
    double_spaced = sum(any(block[0].cells) for block in blocks) > DOUBLE_SPACED * sum(any(row.cells) for row in rows)
    current: list[Row] = []
    wide: list[Row] = []
    for number, block in enumerate(blocks):
        may_start = len(wide) > 1 and not double_spaced
        if may_start and (
            _starts_table(wide, block, len(blocks[number - 1])) or _is_counterpart(wide, current[-3:], block)
        ):
            while current and len(current[-1].filled) < 2 and not body.FOOTNOTE.match("".join(current[-1].cells)):
                if current[-1].filled and current[-2].filled:
                    break
                block.insert(0, current.pop())
            yield [row for row, after in pairwise([*current, block[0]]) if row.line != after.line]
            current, wide = [], []
        current += block
        if len(wide) < headers.JUDGED_ROWS:
            wide += [row for row in block[: headers.JUDGED_ROWS] if len(row.filled) > 1 and not _is_caption(row)]
    yield [row for row, after in pairwise([*current, Row(0, [])]) if row.line != after.line]


def _is_counterpart(above: list[Row], before: list[Row], block: list[Row]) -> bool:
    """The same header under a title that makes its figures of another sort, as a budget's are beside the actuals."""
    rows = [row for row in before if row.filled][-1:] + block[:2]
    titles = (row.filled for row, after in pairwise(rows) if after.filled == above[0].filled)
    return any(len(title) == 1 and _SORTS.search(title[0]) for title in titles)


def _starts_table(above: list[Row], block: list[Row], gap: int) -> bool:
    wide = [row for row in block[: headers.JUDGED_ROWS] if len(row.filled) > 1]
    if len(wide) < 2 or any(wide[0].filled == row.filled for row in above[:TITLE_ROWS]):
        return False
    first, kinds = wide[0], headers.shapes(above[1:])
    if not headers.is_header(first, wide[1:]) or totals.is_labelled(first.filled[:1]):
        return False
    width = len(above[0].filled)
    if not headers.is_header(above[0], above[1:]) and len(above) < FEW_PARTICULARS and width < len(first.filled):
        return False  # What is above is a list of particulars, such as the author and the date.
    if width == 2 < len(first.filled) and len(above) < FEW_PAIRS and not headers.contrast(above[0], kinds):
        return False
    shared = bool({cell.lower() for cell in first.filled} & {cell.lower() for cell in above[0].filled})
    widths = [max(len(row.filled) for row in rows) for rows in (above, wide)]
    recurs = any(cell and row.cell(i) == cell for row in above[1:] for i, cell in enumerate(first.cells))
    contrasts = bool(headers.contrast(first, kinds) or headers.contrast(first, headers.shapes(wide[1:])))
    apart = gap > 1 or first is not block[0]
    return not recurs and (contrasts or shared or (apart and widths[0] != widths[1]))


def _is_caption(row: Row) -> bool:
    """A comment, or a line such as "Exported:, 1 May"."""
    first = row.filled[0]
    return len(row.filled) == 2 and first.endswith(":") and not row.filled[1].endswith(":")


def _header_place(grid: Grid, rows: list[Row], keep: list[int]) -> int:
    counts = sorted(len(row.filled) for row in rows[: headers.MEASURED_ROWS])
    usual = counts[len(counts) // 2]
    usual = max(usual, counts[-2]) if len(counts) > 2 and usual < 3 else usual
    lengths = sorted(len(row.cells) for row in rows[: headers.MEASURED_ROWS])
    kinds = headers.shapes(rows[1:])
    for place in range(min(TITLE_ROWS, len(rows) - 1) - 1, 1, -1):  # Particulars, such as a statement's account number.
        wider = len(rows[place].filled) > max(len(row.filled) for row in rows[:place]) == 2
        apart = rows[place].line > rows[place - 1].line + 1 and not any(row.line in keep for row in rows[:place])
        if wider and apart and len(headers.contrast(rows[place], headers.shapes(rows[place + 1 :]))) > 0:
            return place
    for place, row in enumerate(rows[:TITLE_ROWS]):
        following = rows[place + 1 : place + 2]
        comment = row.cells[:1] > [""] and row.cells[0].startswith("#") and len(row.cells) < lengths[len(lengths) // 2]
        apart = bool(following) and following[0].line > row.line + 1 and len(following[0].filled) > len(row.filled)
        narrow = len(row.filled) <= usual / 2 or (apart and headers.is_header(following[0], rows[place + 2 :]))
        # A sparse row with a figure where the others have theirs is a record.
        narrow &= not (len(row.filled) > 1 and cells.shape(row.cells[0]) == "number" and kinds[:1] == ["number"])
        # A table of figures may leave the corner of its header empty.
        corner = usual == 2 and not row.cell(0) and len(row.cells) == 2 and bool(following) and following[0].cell(0)
        if row.line in keep or not (comment or _is_caption(row) or row.line in grid.banners or (narrow and not corner)):
            return place
    return 0


def _header_rows(rows: list[Row], place: int, entry: dict[str, Any]) -> tuple[int, int]:
    """Where the header starts, and where the data does."""
    if "header" in entry or "header_rows" in entry:
        return place, place + max(0, entry.get("header_rows", 0))
    start, end = place, place + 1
    while end - start < headers.MOST_HEADER_ROWS and end < len(rows) and rows[end].line not in entry.get("keep", ()):
        if not headers.continues(rows[end - 1], rows[end], rows[end + 1 : end + headers.COMPARED_ROWS]):
            break
        end += 1
    if end == place + 1 and not headers.is_header(rows[place], rows[end : end + headers.COMPARED_ROWS]):
        return place, place
    width = max(len(row.filled) for row in rows[place : place + headers.JUDGED_ROWS])
    above = rows[place - 1] if place else None
    if above and len(set(headers.joined(rows[start:end])) - {""}) < width and not _is_caption(above):
        start -= len(above.filled) > 1 or not above.cell(0)
    named = {*entry.get("columns", ()), *filter(None, [entry.get("name")])}
    if not named <= set(headers.joined(rows[start:end])) and named <= set(_names(rows[place].cells)):
        return place, place + 1  # The vocabulary file knows the columns by this row alone.
    return start, end


def _names(header: list[str]) -> list[str]:
    return headers.unique(header, range(len(header)))


def as_numbered(sheet: Sheet, vocabulary: Vocabulary) -> list[str]:
    """The header, with "column 2" where a vocabulary file says so, as one written before the header was found does.

    The header's own name becomes one of that column's words.
    """
    header, entry = list(sheet.header), vocabulary.table(sheet.name)
    mentions = repr([entry, vocabulary.joins, [table.get("sql") for table in vocabulary.tables.values()]])
    for place, title in enumerate(header if "column " in mentions else ()):
        if title and (name := f"column {place + 1}") not in header and re.search(rf"\b{name}\b", mentions):
            options = entry.setdefault("columns", {}).setdefault(name, {})
            header[place], options["words"] = name, list(dict.fromkeys([*options.get("words", ()), title]))
    return header


def of_records(sheet: Sheet, vocabulary: Vocabulary) -> Sheet:
    """JSON has no titles or footnotes, but it may have been made from a sheet with totals."""
    entry = vocabulary.table(sheet.name)
    sheet.header = _names(sheet.header)
    sheet.rows = _unskipped(sheet, sheet.rows, entry)
    summaries.remove(sheet, entry, {})
    return sheet


def start_of_table(grid: Grid, vocabulary: Vocabulary) -> tuple[Sheet, list[Row], list[Row]] | None:
    """For the first lines of a large file: its table, the rows before its data, and which of those are its header."""
    entry = vocabulary.table(grid.name)
    if entry.get("split", True) and len([rows for side in _side_by_side(grid.rows) for rows in _stacked(side)]) > 1:
        return None
    sheet, header = _headed(grid, entry)
    if not sheet.rows or any("fill" in vocabulary.column(grid.name, name) for name in sheet.header):
        return None
    repeated = [row.filled for row in header]
    records = [row for row in sheet.rows if not totals.is_labelled(row.cells) and row.filled not in repeated]
    headed = (
        len(row.filled) == 1 < len(sheet.header) and after.filled in repeated for row, after in pairwise(sheet.rows)
    )
    grouped = outlines.levels(sheet.header, records) or any(outlines.DITTO.intersection(row.cells) for row in records)
    if grouped or any(headed) or len(sheet.rows[0].filled) == 1 < len(sheet.header) - 1:
        return None
    named = [row for row in records if all(row.cells)]
    if (
        summaries.longer_periods(records)
        or summaries.has_runs(sheet, named)
        or body.has_shifted_rows(records, len(sheet.header))
    ):
        return None
    sheet.set_aside = [each for each in sheet.set_aside if each.line < sheet.rows[0].line]
    return sheet, [row for row in grid.rows if row.filled and row.line < sheet.rows[0].line], header


def _unskipped(sheet: Sheet, rows: list[Row], entry: dict[str, Any]) -> list[Row]:
    skipped = set(entry.get("skip", ()))
    for row in rows:
        if row.line in skipped:
            sheet.leave_out(row, body.SKIPPED)
    return [row for row in rows if any(row.cells) and row.line not in skipped]


def _headed(grid: Grid, entry: dict[str, Any]) -> tuple[Sheet, list[Row]]:
    """The table with all that is below its header, and the header's rows."""
    sheet = Sheet(grid.name, grid.origin, [], [], grid.delimiter == ";")
    if not (rows := _unskipped(sheet, grid.rows, entry)):
        return sheet, []
    start, end = _header_rows(rows, _header_place(grid, rows, entry.get("keep", [])), entry)
    for row in rows[:start]:
        sheet.leave_out(row, body.TITLE)
    header = headers.joined(rows[start:end]) if end > start and "header" not in entry else list(entry.get("header", ()))
    if not grid.delimiter or end == start:
        header += [""] * (max(len(row.cells) for row in rows[start:]) - len(header))
    if end == start and "header" not in entry:
        sheet.notices.append(f"{grid.origin} has no header, so its columns are numbered. --vocab can name them.")
    if len(header) > limits.COLUMNS:
        raise SaywhatError(f"{grid.origin} has more than the limit of {limits.COLUMNS:,} columns.")
    sheet.header, sheet.rows = header, rows[end:]
    return sheet, rows[start:end]


def _table(grid: Grid, vocabulary: Vocabulary) -> Sheet:
    sheet, header = _headed(grid, vocabulary.table(grid.name))
    body.clear(sheet, grid, header, vocabulary.table(grid.name))
    outlines.add_sections(sheet)
    places = [i for i, title in enumerate(sheet.header) if title or any(row.cells[i] for row in sheet.rows)]
    if len(places) < len(sheet.header):
        sheet.rows = [Row(line, [texts[i] for i in places]) for line, texts in sheet.rows]
    sheet.header = headers.unique(as_numbered(sheet, vocabulary), places)
    outlines.fill_down(sheet, vocabulary)
    return sheet

"""Read CSV, TSV and xlsx files into a header and rows of text."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from saywhat.knowledge import files, limits
from saywhat.knowledge.data import cells
from saywhat.knowledge.errors import SaywhatError, reason

Row = tuple[int, list[str]]
"""A line number and its cells."""
Headers = Callable[[str], Sequence[str]]
"""The column names that the vocabulary file gives a table that has no header."""
COLUMNS = 1000


@dataclass
class Sheet:
    name: str
    header: list[str]
    rows: list[list[str]]
    decimal_comma: bool = False
    notices: list[str] = field(default_factory=list)


def read(path: Path, data: bytes, headers: Headers) -> list[Sheet]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise SaywhatError(f"{path} is an old or password-protected Excel file. Save it as plain xlsx or CSV.")
    if data.startswith(b"PK\3\4") or path.suffix.lower() == ".xlsx":
        found = [_sheet(path, name, rows, headers(name), False) for name, rows in _workbook(path, data) if rows]
    else:
        rows, delimiter = _delimited(path, files.decode(data, path))
        found = [_sheet(path, path.stem, rows, headers(path.stem), delimiter == ";")] if rows else []
        for sheet in found:
            sample = [cell for row in sheet.rows[:500] for cell in row]
            sheet.decimal_comma = cells.uses_decimal_comma(sample, sheet.decimal_comma)
    if not any(sheet.rows for sheet in found):
        raise SaywhatError(f"{path} is empty: it has no rows of data.")
    return [sheet for sheet in found if sheet.rows]


def _evenness(text: str, delimiter: str) -> tuple[bool, float, bool, int]:
    try:
        rows = [row for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True) if any(row)]
    except csv.Error:
        rows = []
    width, count = max(Counter(map(len, rows)).items(), key=lambda pair: (pair[0] > 1, pair[1]), default=(0, 0))
    return width > 1 and count >= 0.4 * len(rows), count / max(1, len(rows)), delimiter != ",", width


def _delimited(path: Path, text: str) -> tuple[list[Row], str]:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.I):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        start = text[:50_000].rpartition("\n")[0] or text
        evenness = {candidate: _evenness(start, candidate) for candidate in ",;\t|"}
        delimiter = max(evenness, key=evenness.__getitem__)
        delimiter = delimiter if evenness[delimiter][0] else "\t"
    csv.field_size_limit(10_000_000)
    for strict in (True, False):
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
        rows: list[Row] = []
        try:
            rows += ((reader.line_num, [cell.strip().replace("\xa0", " ") for cell in row]) for row in reader)
            break
        except csv.Error as error:
            line = rows[-1][0] + 1 if rows else 1
            # Text after a closing quote is harmless on one line; over several, a stray quote has swallowed rows.
            if reader.line_num > line or "end of data" in str(error) or not strict:
                raise SaywhatError(f"{path}:{line}: a quote is not closed ({error}).") from error
    return [row for row in rows if any(row[1])], delimiter


def _cell_text(cell: Any) -> str:
    value, style = cell.value, getattr(cell, "number_format", None) or ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        if re.fullmatch("00+", style):
            return f"{value:0{len(style)}.0f}"
        return f"{value * 100:.15g}%" if style.endswith("%") else f"{value:.15g}"
    return "" if value is None else str(value).strip().replace("\xa0", " ")


def _workbook(path: Path, data: bytes) -> list[tuple[str, list[Row]]]:
    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limits.TABLE_BYTES:
            raise SaywhatError(f"{path} unpacks to more than the limit of {limits.TABLE_BYTES // 10**6:,} MB.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            found = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                rows = [(line, list(map(_cell_text, row))) for line, row in enumerate(sheet.iter_rows(), 1)]
                found.append((sheet.title, [row for row in rows if any(row[1])]))
    except SaywhatError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise SaywhatError(f"{path} is truncated or is not an xlsx workbook: {reason(error)}.") from error
    found = [(name, rows) for name, rows in found if rows]
    unnamed = len(found) == 1 and re.fullmatch(r"(sheet|tabelle|feuil|hoja|シート) ?\d*", found[0][0], re.I)
    return [(path.stem, found[0][1])] if unnamed else found


def _is_value(cell: str) -> bool:
    return bool(cells.amount(cell) or cells.amount(cell, True) or cells.clock(cell) or cells.date(cell, "dmy"))


def _is_header(first: list[str], rows: list[list[str]]) -> bool:
    values = [cell for cell in first if _is_value(cell) or re.fullmatch(r"[\d ()+-]{5,}|\S+@\S+\.\w+", cell)]
    years = len(values) > 1 and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in values)
    recurs = any(
        cell and row[i : i + 1] == [cell] for row in rows[:500] if row != first for i, cell in enumerate(first)
    )
    return (not values or years) and not recurs


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _sheet(path: Path, name: str, rows: list[Row], given: Sequence[str], decimal_comma: bool) -> Sheet:
    usual = sorted(_filled(row) for _, row in rows[:200])[min(len(rows), 200) // 2]
    titles = next((i for i, (_, row) in enumerate(rows) if _filled(row) > usual / 2 and row[0][:2] != "# "), 0)
    rows, notices = rows[titles:], []
    if _is_header(rows[0][1], [row for _, row in rows[1:500]]) and not given:
        header, rows = rows[0][1], [row for row in rows[1:] if row[1] != rows[0][1]]
    else:
        header = [*given, *[""] * (max(len(row) for _, row in rows) - len(given))]
        notices += [] if given else [f"{path} has no header, so its columns are numbered. --vocab can name them."]
    while rows and usual > 2 and _filled(rows[-1][1]) == 1 and len(" ".join(rows[-1][1]).split()) > 3:
        notices.append(f"{path}:{rows.pop()[0]} is taken for a footnote and left out.")
    if len(rows) > 1 and re.fullmatch(r"(grand )?totals?:?|sum|合計", next(filter(None, rows[-1][1])), re.I):
        notices.append(f"{path}:{rows.pop()[0]} is taken for a row of totals and left out.")
    if len(header) > COLUMNS:
        raise SaywhatError(f"{path} has more than the limit of {COLUMNS:,} columns.")
    if len(rows) > 1 and len(rows[-1][1]) < len(rows[-2][1]) == len(header) and path.suffix.lower() != ".xlsx":
        notices.append(f"{path}:{rows[-1][0]} has too few cells. The file may be truncated.")
    for line, row in rows:
        if any(row[len(header) :]):
            raise SaywhatError(f"{path}:{line} has {len(row)} cells, but the header has {len(header)}.")
        row += [""] * (len(header) - len(row))
    kept = [i for i, title in enumerate(header) if title or any(row[i] for _, row in rows)]
    names: dict[str, str] = {}
    for i in kept:
        title = base = " ".join(header[i].split()) or f"column {i + 1}"
        count = 1
        while title.lower() in names:
            title = f"{base} {(count := count + 1)}"
        names[title.lower()] = title
    body = [row if len(kept) == len(row) else [row[i] for i in kept] for _, row in rows]
    return Sheet(name, list(names.values()), body, decimal_comma, notices)

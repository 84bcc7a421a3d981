"""Write a result as CSV, JSON, xlsx or Markdown."""

import csv
import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from saywhat.knowledge import files
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.responses.escaping import CONTROLS, visible

Rows = list[list[Any]]

SURE_DIGITS = 15
"""The significant digits that a double always holds, and that spreadsheets keep."""
XLSX_ROWS, XLSX_CHARACTERS = 1_048_575, 32_767
"""The most that a worksheet takes under its header, and in a cell."""
XLSX_WIDTHS = (10, 60)
"""Characters."""
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NOISE = re.compile(r"-?\d+\.(\d*?)(0{5,}|9{5,})\d{1,4}")
_MOMENT = re.compile(r"(19|[2-9]\d)\d\d-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_MARKUP = re.compile(r"[\\|*`\[\]<>&~$]|(?<![^\W_])_|_(?![^\W_])")


def denoised(number: float) -> float:
    """Without the stray last digits that binary arithmetic leaves: 0.1 + 0.2 is 0.3, and so is a long sum's 0.29999…"""
    text = repr(number)
    if not math.isfinite(number) or number.is_integer() or len(Decimal(text).as_tuple().digits) < SURE_DIGITS:
        return number + 0.0
    if float(single := np.float32(number)) == number and abs(number) < 2**17:
        return float(str(single))  # It was stored in single precision, which below this size still holds cents.
    if (found := _NOISE.fullmatch(text)) and (short := round(number, len(found[1]))):
        return short
    return float(f"{number:.{SURE_DIGITS}g}") if abs(number) < 10 ** (SURE_DIGITS - 2) else number


def distinct_names(columns: Sequence[str]) -> list[str]:
    """For formats in which a second column of the same name would replace the first."""
    names: list[str] = []
    for column in columns:
        name, number = column, 1
        while name in names or (number > 1 and name in columns):
            name = f"{column} {(number := number + 1)}"
        names.append(name)
    return names


def _plain(cell: Any) -> Any:
    """Nothing, a truth value, a finite number or text."""
    if isinstance(cell, float):
        return denoised(cell) if math.isfinite(cell) else None if math.isnan(cell) else str(cell)
    if isinstance(cell, bytes):
        return cell.hex()
    return cell if cell is None or isinstance(cell, int | str | Decimal) else str(cell)


def _text(cell: Any) -> str:
    """Tabs and line breaks stay; other control characters become their escapes."""
    if isinstance(cell, str):
        return "\t".join(map(visible, re.sub("\r\n?", "\n", cell).split("\t")))
    return "" if cell is None else repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _is_formula(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lstrip(" \r\n").startswith(_FORMULA_STARTS)


def _csv(path: Path, columns: list[str], rows: Rows) -> None:
    """A spreadsheet shows text after an apostrophe and never runs it."""
    with files.new_text(path, "utf-8-sig") as file:
        csv.writer(file).writerows(["'" * _is_formula(cell) + _text(cell) for cell in row] for row in [columns, *rows])


def _json(path: Path, columns: list[str], rows: Rows) -> None:
    names = distinct_names(columns)
    text = json.dumps([dict(zip(names, row)) for row in rows], ensure_ascii=False, indent=1, default=str)
    with files.new_text(path) as file:
        file.write(CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text))


def _markdown(path: Path, columns: list[str], rows: Rows) -> None:
    def line(cells: Sequence[Any]) -> str:
        texts = (_MARKUP.sub(r"\\\g<0>", _text(cell)).replace("\n", "<br>").replace("\t", " ") for cell in cells)
        return f"| {' | '.join(texts)} |\n"

    numeric = [not any(isinstance(row[place], str | bool) for row in rows) for place in range(len(columns))]
    with files.new_text(path) as file:
        file.writelines([line(columns), line(["--:" if each else "---" for each in numeric]), *map(line, rows)])


def _spreadsheet_value(cell: Any) -> Any:
    """Dates become dates. An integer that a spreadsheet would round becomes text."""
    if not isinstance(cell, str):
        return str(cell) if isinstance(cell, int) and abs(cell) >= 10**SURE_DIGITS else cell
    if found := _MOMENT.fullmatch(cell):
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell)
            return moment if found[2] else moment.date()
    if len(text := _text(cell)) > XLSX_CHARACTERS:
        raise SaywhatError(f"A cell of an xlsx file holds at most {XLSX_CHARACTERS:,} characters. Export as .csv.")
    return text


def _xlsx(path: Path, columns: list[str], rows: Rows) -> None:
    from openpyxl import Workbook  # It is slow to import.
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell_of(value: Any, bold: bool = False) -> Any:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"  # openpyxl takes "=A1" for a formula, and "#N/A" for an error.
        if _is_formula(value):
            cell.quotePrefix = True  # It then stays text when it is edited, too.
        if bold:
            cell.font = Font(bold=True)
        return cell

    if len(rows) > XLSX_ROWS:
        raise SaywhatError(f"An xlsx file holds at most {XLSX_ROWS:,} rows, not {len(rows):,}. Export as .csv.")
    header, values = list(map(_text, columns)), [list(map(_spreadsheet_value, row)) for row in rows]
    with files.new_file(path) as scratch:
        book = Workbook(write_only=True)
        sheet = book.create_sheet("result")
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(header, *values), 1):
            widest = max(XLSX_WIDTHS[0], *(len(str(value)) for value in column))
            sheet.column_dimensions[get_column_letter(number)].width = min(widest, XLSX_WIDTHS[1]) + 2
        sheet.append([cell_of(name, bold=True) for name in header])
        for row in values:
            sheet.append(list(map(cell_of, row)))
        book.save(scratch)


WRITERS = {".csv": _csv, ".json": _json, ".xlsx": _xlsx, ".md": _markdown}


def export(path: Path, columns: list[str], rows: Rows) -> None:
    if not (write := WRITERS.get(path.suffix.lower())):
        *others, last = WRITERS
        raise SaywhatError(f"Give {path.name} the ending {', '.join(others)} or {last}.")
    write(path, columns, [list(map(_plain, row)) for row in rows])

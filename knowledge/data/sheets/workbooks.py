"""Spreadsheets: xlsx, xlsb, xls and ods. A number format gives a cell its unit, and never changes its value."""

import datetime
import io
import re
import tempfile
import zipfile
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from saywhat.knowledge import limits
from saywhat.knowledge.data import amounts, cells
from saywhat.knowledge.data.sheets import styles
from saywhat.knowledge.data.sheets.model import Grid, Row, tidy
from saywhat.knowledge.errors import SaywhatError, reason

HEADER_ROWS = 10
"""How far down a column's name is looked for."""
_NEVER_ADDED = re.compile(
    r"\b(price|rate|floor|level|grade|age|rank|rating|day|week|month|quarter|term|class|group|team|zone|version)\W*$|%"
)
"""The names of columns whose numbers describe a row. Merged, such a number belongs to each of its rows."""
_UNNAMED = re.compile(r"(sheet|tabelle|feuil|hoja|シート) ?\d*", re.I)


def read(name: str, origin: str, data: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        styled = _styles(origin, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(title) for title in book.sheet_names]
        values = {sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets}
        for sheet in sheets:
            styled[sheet.name].merged += sheet.merged_cell_ranges or []
    except (SaywhatError, KeyboardInterrupt):
        raise
    except BaseException as error:  # The readers pass on whatever zip and XML raise, and Rust's panics.
        if "password" in str(error).lower() or "EncryptedPackage".encode("utf-16-le") in data:
            raise SaywhatError(f"{origin} is password-protected. Save a copy without the password.") from error
        raise SaywhatError(f"{origin} is truncated or is not a workbook: {reason(error)}.") from error
    if any(each.uncalculated for each in styled.values()):
        _calculate(origin, data, values, styled)
    grids = [_grid(title, f"{origin} ({title})", rows, styled[title]) for title, rows in values.items()]
    grids = [grid for grid in grids if any(row.filled for row in grid.rows)]
    if len(grids) == 1:
        grids[0].origin, grids[0].name = origin, name if _UNNAMED.fullmatch(grids[0].name) else grids[0].name
    return grids


def _styles(origin: str, data: bytes) -> dict[str, styles.Styles]:
    if not data.startswith(b"PK"):
        return styles.of_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
        raise SaywhatError(f"{origin} unpacks to more than the limit of {limits.WORKBOOK_BYTES // 10**6:,} MB.")
    if "content.xml" in archive.namelist():
        return styles.of_ods(archive)
    return styles.of_xlsx(archive) if "xl/workbook.xml" in archive.namelist() else defaultdict(styles.Styles)


def _calculate(origin: str, data: bytes, values: dict[str, list[list[Any]]], styled: dict[str, styles.Styles]) -> None:
    """A workbook that a program wrote has formulas, but not their results."""
    import ironcalc

    advice = "Open it in a spreadsheet and save it again."
    try:
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, "book.xlsx")).write_bytes(data)
            model = ironcalc.load_from_xlsx(str(copy), "en", "UTC", "en")
        model.evaluate()
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        raise SaywhatError(f"{origin} has formulas whose results were not saved. {advice}") from error
    for number, (title, rows) in enumerate(values.items()):
        for row, column in styled[title].uncalculated:
            value: Any = model.get_cell_value(number, row + 1, column + 1)
            if value in ("#NAME?", "#ERROR!", "#N/IMPL!"):
                raise SaywhatError(f"{origin}:{row + 1} has a formula whose result was not saved. {advice}")
            code = re.sub(r'"[^"]*"|\[[^]]*\]', "", model.get_cell_style(number, row + 1, column + 1)["num_fmt"])
            if isinstance(value, float) and re.search("yy|dd", code, re.I):
                value = cells.DAY_ZERO + datetime.timedelta(value)
            _put(rows, row, column, value)


def _put(rows: list[list[Any]], row: int, column: int, value: Any) -> None:
    rows += [[] for _ in range(row + 1 - len(rows))]
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = value


@cache
def _unit(code: str) -> tuple[int, str]:
    """The factor and the unit with which a number format shows a value."""
    code = code.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.|_.', "", code):
        return 100, "%"
    shown = re.sub(r"\[\$([^]-]*)[^]]*\]|\[[^]]*\]|[_*].", lambda found: found[1] or "", code)
    mark = re.sub(r'[#0?.,"\\() -]', "", shown)
    return 1, mark if mark == "%" or (mark and amounts.currency(mark)) else ""


def _text(value: Any, code: str, is_code: bool) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}h {minutes % 60}min" + f" {seconds}s" * bool(seconds)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else tidy(str(value))
    if is_code and re.fullmatch("00+", code) and value % 1 == 0:
        return f"{value:0{len(code)}.0f}"
    factor, unit = _unit(code)
    figure = f"{value:.0f}" if value % 1 == 0 and factor == 1 and abs(value) < 1e19 else f"{value * factor:.15g}"
    return f"{figure if is_code else amounts.unmistakable(figure)} {unit}".strip()


def _grid(name: str, origin: str, values: list[list[Any]], styled: styles.Styles) -> Grid:
    for (row, column), text in styled.texts.items():
        _put(values, row, column, text)
    names = [
        (i, value.lower()) for row in values[:HEADER_ROWS] for i, value in enumerate(row) if isinstance(value, str)
    ]
    codes = {i for i, name in names if cells.CODE_NAMES.search(name) or cells.IDENTIFIERS.search(name)}
    shared = {0, *codes, *(i for i, name in names if _NEVER_ADDED.search(name))}
    texts = [
        [_text(value, styled.formats.get((row, column), ""), column in codes) for column, value in enumerate(each)]
        for row, each in enumerate(values)
    ]
    grid = Grid(name, origin, [Row(line, row) for line, row in enumerate(texts, 1)])
    grid.hidden = {row + 1 for row in styled.hidden}
    grid.sums = {row + 1: grid.rows[row].cell(column) for row, column in styled.sums if row < len(texts)}
    width = max((len(row.filled) for row in grid.rows), default=0)
    for (top, left), (bottom, right) in styled.merged:
        text = grid.rows[top].cell(left) if top < len(texts) else ""
        if text and right - left + 1 >= width > 1:
            grid.banners.add(top + 1)
        # A merged label belongs to each of its rows. A merged amount is there once, as in the sheet's own sums.
        elif cells.shape(text) != "number" or left in shared or re.fullmatch(r"(19|20)\d\d", text):
            for row in range(top + 1, min(bottom + 1, len(texts))):
                if any(texts[row]):
                    _put(texts, row, left, text)
    return grid

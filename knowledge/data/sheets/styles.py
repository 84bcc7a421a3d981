"""What a workbook says of its cells besides their values: number formats, hidden rows, formulas with no result."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from xml.etree import ElementTree

Place = tuple[int, int]
"""A row and a column, from 0."""
_BUILT_IN_FORMATS = {**dict.fromkeys("5678", "$0"), "9": "0%", "10": "0%"}
_SUM = re.compile(r"(?:SUM\(|SUBTOTAL\((?:10)?9[,;])([A-Z]+)\d+:([A-Z]+)\d+\)")
_OFFICE, _TABLE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table"))


@dataclass
class Styles:
    formats: dict[Place, str] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    """Rows, from 0."""
    texts: dict[Place, str] = field(default_factory=dict)
    """Of cells that have no value: errors, and those that a program wrote with no type."""
    uncalculated: list[Place] = field(default_factory=list)
    sums: list[Place] = field(default_factory=list)
    """Cells whose formula adds up other rows of their own column."""
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = 26 * number + ord(letter) - 64
    return number - 1


def _adds_own_column(formula: str, column: int) -> bool:
    found = _SUM.fullmatch(re.sub(r"^(of:)?=|[][$. ]", "", formula))
    return bool(found and found[1] == found[2] and _column(found[1]) == column)


def of_xlsx(archive: zipfile.ZipFile) -> dict[str, Styles]:
    def part(name: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(name) if name in archive.namelist() else "<none/>")

    styles = part("xl/styles.xml")
    codes = _BUILT_IN_FORMATS | {e.get("numFmtId"): e.get("formatCode", "") for e in styles.iterfind("{*}numFmts/*")}
    formats = [codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*")]
    targets = {link.get("Id"): link.get("Target", "") for link in part("xl/_rels/workbook.xml.rels")}
    found: dict[str, Styles] = defaultdict(Styles)
    for sheet in part("xl/workbook.xml").iterfind("{*}sheets/*"):
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        own, row = found[sheet.get("name", "")], -1
        for _, element in ElementTree.iterparse(archive.open(posixpath.join("/xl", target)[1:])):
            if element.tag.endswith("}row"):
                row = int(element.get("r", row + 2)) - 1
                _xlsx_row(element, row, formats, own)
                element.clear()
    return found


def _xlsx_row(element: ElementTree.Element, row: int, formats: list[str], styles: Styles) -> None:
    if element.get("hidden") in ("1", "true"):
        styles.hidden.add(row)
    space, column = element.tag.removesuffix("row"), -1
    for cell in element:
        column = _column(cell.get("r", "")) if cell.get("r") else column + 1
        if (style := int(cell.get("s", 0))) < len(formats) and formats[style]:
            styles.formats[row, column] = formats[style]
        if (formula := cell.findtext(f"{space}f")) and _adds_own_column(formula, column):
            styles.sums.append((row, column))
        if cell.get("t") == "e":
            styles.texts[row, column] = cell.findtext(f"{space}v") or ""
        elif cell.find(f"{space}f") is not None and not cell.findtext(f"{space}v") and cell.get("t") != "str":
            styles.uncalculated.append((row, column))


def of_ods(archive: zipfile.ZipFile) -> dict[str, Styles]:
    found: dict[str, Styles] = defaultdict(Styles)
    for table in ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table"):
        own, row = found[table.get(f"{_TABLE}name", "")], 0
        for element in table.iter(f"{_TABLE}table-row"):
            rows = range(row, row := row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            if element.get(f"{_TABLE}visibility") in ("collapse", "filter") and "".join(element.itertext()):
                own.hidden.update(rows)
            column = 0
            for cell in element:
                columns = range(column, column := column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
                _ods_cell(cell, rows, columns, own)
    return found


def _ods_cell(cell: ElementTree.Element, rows: range, columns: range, styles: Styles) -> None:
    kind, (top, left) = cell.get(f"{_OFFICE}value-type"), (rows[0], columns[0])
    if kind in ("percentage", "currency"):
        code = "0%" if kind == "percentage" else f"[${cell.get(f'{_OFFICE}currency', '')}]0"
        styles.formats |= {(row, column): code for row in rows for column in columns}
    if cell.get(f"{_TABLE}formula") and not kind and not len(cell):
        styles.uncalculated.append((top, left))
    if _adds_own_column(cell.get(f"{_TABLE}formula", ""), left):
        styles.sums.append((top, left))
    if not kind and (text := "\n".join("".join(part.itertext()) for part in cell.iterfind("{*}p"))):
        styles.texts |= {(row, column): text for row in rows for column in columns}
    down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
    if down * across > 1:
        styles.merged.append(((top, left), (top + down - 1, left + across - 1)))


def of_xls(data: bytes) -> dict[str, Styles]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    formats = [book.format_map[style.format_key].format_str for style in book.xf_list]
    found: dict[str, Styles] = defaultdict(Styles)
    for sheet in book.sheets():
        own = found[sheet.name]
        own.hidden = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    own.texts[row, column] = xlrd.error_text_from_code[cell.value]
                elif cell.ctype == xlrd.XL_CELL_NUMBER and formats[cell.xf_index] != "General":
                    own.formats[row, column] = formats[cell.xf_index]
    return found

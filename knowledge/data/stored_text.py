"""Numbers and dates that a database holds as text. They are read where they lie, by SQL that is checked here."""

import re
from collections import Counter
from collections.abc import Mapping

from saywhat.knowledge.data import amounts, cells
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.data.database import literal

DATE, TIME = re.compile(r"\d{4}-\d\d-\d\d.*"), re.compile(r"\d\d:\d\d(:\d\d)?")
MOST_MARKS = 8
_NUMERAL = re.compile(r"-?\d*\.?\d+([eE][-+]?\d+)?", re.ASCII)
"""What every engine's cast takes."""
_PATTERN = "'^-?[0-9]*[.]?[0-9]+$'"
_IS_NUMERAL = {
    "sqlite": "(typeof({}) <> 'text' OR ({} GLOB '*[0-9]' AND {} NOT GLOB '*[^0-9.-]*' AND {} NOT GLOB '*.*.*'))",
    "duckdb": f"regexp_matches({{}}, {_PATTERN})",
    "postgres": f"{{}} ~ {_PATTERN}",
    "mysql": f"{{}} REGEXP {_PATTERN}",
    "trino": f"regexp_like({{}}, {_PATTERN})",
}
_IS_MOMENT = {"date": "{} LIKE '____-__-__%'", "time": "{} LIKE '__:__%'"}


def is_plain(kind: str, dialect: str) -> str:
    """SQL for whether a cell, written {}, needs no mending. Nothing if the engine cannot be asked."""
    return _IS_MOMENT.get(kind) or _IS_NUMERAL.get(dialect, "")


def kind_of(name: str, sample: list) -> str:
    """number, date or time if most cells are that, or else nothing."""
    counts = Counter(map(str, sample))
    stated = [text for text in counts if text.lower() not in cells.MISSING and text.lower() not in cells.MISSING_NUMBER]
    stated = [text for text in stated if not cells.PLACEHOLDER.fullmatch(text)]
    for kind, pattern in (("number", amounts.PLAIN), ("date", DATE), ("time", TIME)):
        if stated and all(map(pattern.fullmatch, stated)):
            return kind if kind != "number" or not cells.is_code(name, counts) else ""
    probed = stated[:: 1 + len(stated) // cells.PROBED_CELLS]
    if sum(bool(amounts.either(text.strip())) for text in probed) <= len(probed) / 2:
        return ""
    converted = cells.convert(name, {text.strip(): count for text, count in counts.items()}, cells.Habits())
    plainly = sum(_NUMERAL.fullmatch(_mended(text, _marks(converted))) is not None for text in probed)
    return "number" if converted.style in ("point", "comma") and plainly > len(probed) / 2 else ""


def _marks(converted: cells.Converted) -> list[tuple[str, str]]:
    """The replacements that make numerals of a column's cells."""
    unusual = [cell for cell in converted.values if not amounts.PLAIN.fullmatch(cell)]
    found = Counter(mark for cell in unusual for mark in re.findall(r"[^\d.,()\s+-]+|[()\s+]", cell))
    units = [mark for mark in found if not mark.strip(" \xa0+)'") or amounts.amount(f"1{mark}") == (1, converted.unit)]
    marks = [(mark, "") for mark in sorted(units, key=len, reverse=True)[:MOST_MARKS]] + [("(", "-")] * ("(" in found)
    if converted.style == "comma":
        return [*marks, (".", ""), (",", ".")]
    return marks + [(",", "")] * any("," in cell for cell in unusual)


def _mended(text: str, marks: list[tuple[str, str]]) -> str:
    for old, new in marks:
        text = text.replace(old, new)
    return text


def _stated(counts: Mapping[str, int]) -> dict[str, int]:
    missing = cells.MISSING | cells.MISSING_NUMBER
    return {text: count for text, count in counts.items() if text.strip().lower() not in missing}


def mend(field: Field, counts: Mapping[str, int], declared: str) -> None:
    """Give a field the reading that its text needs, and count the cells that it cannot read."""
    stated, stored = _stated(counts), field.reading or "{}"
    if field.kind in _IS_MOMENT:
        pattern = DATE if field.kind == "date" else TIME
        odd = [text for text in stated if not pattern.match(text)]
        if not all(map(pattern.match, counts)):
            field.reading = f"CASE WHEN {_IS_MOMENT[field.kind]} THEN {{}} END".replace("{}", stored)
    elif all(map(amounts.PLAIN.fullmatch, stated)) and declared != "number-comma":
        return
    else:
        stripped = {text.strip(): count for text, count in stated.items()}
        converted = cells.convert(field.name, stripped, cells.Habits(), declared or "number")
        marks = _marks(converted) + [(" ", "")] * (stripped.keys() != stated.keys())
        read = {text: float(new) for text in stated if _NUMERAL.fullmatch(new := _mended(text, marks))}
        odd = [text for text in stated if text not in read]
        misread = [text for text, number in read.items() if converted.values.get(text.strip()) != number]
        field.unit, field.unsummable = field.unit or converted.unit, converted.unsummable
        if misread and not _NUMERAL.fullmatch(misread[0]):
            field.unsummable = f'its numbers are written in several ways, such as "{misread[0]}"'
        for old, new in marks:
            stored = field.reading = f"REPLACE({stored}, {literal(old)}, {literal(new)})"
        field.sample = [read.get(value, value) for value in field.sample]
    field.odd = (sum(stated[text] for text in odd), odd[0] if odd else "")

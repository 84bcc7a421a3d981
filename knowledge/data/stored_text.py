"""Numbers and dates that a database holds as text. They are read where they lie, by SQL that is checked here."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from saywhat.knowledge.data import amounts, cells
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.data.database import literal

DATE, TIME = re.compile(r"\d{4}-\d\d-\d\d.*"), re.compile(r"\d\d:\d\d(:\d\d)?")
MOST_MARKS = 8
"""Different signs and units that a query strips from a column's numbers."""
MOST_SPELLED = 500
"""Different cells that a query may name, each with its value."""
_NUMERAL = re.compile(r"-?\d*\.?\d+([eE][-+]?\d+)?", re.ASCII)
"""What every engine's cast takes."""
_ZONE = re.compile(r":\d\d(?:\.\d+)? ?(Z|[-+]\d\d:\d\d)$")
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
    if not re.search(r"\d", "".join(counts)):
        return ""
    stated = [text for text in counts if text.lower() not in cells.NO_VALUE]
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
    return {text: count for text, count in counts.items() if text.strip().lower() not in cells.NO_VALUE}


def mend(field: Field, counts: Mapping[str, int], declared: str, dialect: str) -> None:
    """Give a field the reading that its text needs, and count the cells that it cannot read."""
    stated, stored = _stated(counts), field.reading or "{}"
    if field.kind in _IS_MOMENT:
        pattern = DATE if field.kind == "date" else TIME
        odd = [text for text in stated if not pattern.match(text)]
        if not all(map(pattern.match, counts)):
            field.reading = f"CASE WHEN {_IS_MOMENT[field.kind]} THEN {{}} END".replace("{}", stored)
        if len({zone[1] for text in stated if (zone := _ZONE.search(text))}) > 1:
            if dialect == "sqlite":
                field.reading = f"DATETIME({field.reading or stored})"
            else:
                field.unordered = "its times are text, in several time zones"
    elif all(map(amounts.PLAIN.fullmatch, stated)) and declared != "number-comma":
        return
    else:
        stripped = {text.strip(): count for text, count in stated.items()}
        converted = cells.convert(field.name, stripped, cells.Habits(), declared or "number")
        marks = _marks(converted) + [(" ", "")] * (stripped.keys() != stated.keys())
        read = {text: float(new) for text in stated if _NUMERAL.fullmatch(new := _mended(text, marks))}
        odd = [text for text in stated if text not in read]
        meant = {text: float(text) for text in read if _NUMERAL.fullmatch(text)} | converted.values
        misread = [text for text, number in read.items() if meant.get(text.strip()) != number]
        field.unit, field.unsummable = field.unit or converted.unit, converted.unsummable
        field.is_mixed = bool(converted.units) and not misread
        if misread:
            field.unsummable = f'its numbers are written in several ways, such as "{misread[0]}"'
        for old, new in marks:
            stored = field.reading = f"REPLACE({stored}, {literal(old)}, {literal(new)})"
        if marks and dialect == "sqlite":  # Its other cells may be numbers already.
            field.reading = f"CASE WHEN typeof({{}}) = 'text' THEN {stored} ELSE {{}} END"
        field.sample = [read.get(value, value) for value in field.sample]
    field.odd = (sum(stated[text] for text in odd), odd[0] if odd else "")


def spell_out(field: Field, held: Sequence[Any], stored: str, declared: str) -> None:
    """Read a short column as a sheet's is read, where `mend` could not: 1.2M, or 2 Sept 2021. `held` is all of it."""
    counts = Counter(str(value).strip() for value in held if value is not None)
    converted = cells.convert(field.name, counts, cells.Habits(), declared)
    is_amount = converted.style in ("point", "comma") and (
        converted.unit in ("", "%") or amounts.currency(converted.unit)
    )
    is_better = field.kind in ("text", "code") or converted.odd[0] < field.odd[0] or field.unsummable
    values = {text: converted.values.get(text.strip()) for text in held if isinstance(text, str)}
    spelled = {text: value for text, value in values.items() if str(value) != text}
    if not (is_better and (is_amount or converted.kind == "date") and 0 < len(spelled) <= MOST_SPELLED):
        return
    if any("{}" in text or "\0" in text for text in spelled):
        return
    cases = (f"WHEN {literal(text)} THEN {'NULL' if v is None else literal(str(v))}" for text, v in spelled.items())
    field.reading = f"CASE {stored} {' '.join(cases)} ELSE {stored} END"
    field.kind, field.as_text, field.unit = converted.kind, True, field.unit or converted.unit
    field.odd, field.unsummable, field.is_mixed = converted.odd, converted.unsummable, bool(converted.units)
    field.sample = [value for cell in held if (value := values.get(cell, cell)) is not None]

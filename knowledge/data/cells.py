"""Work out what a column of text cells holds, and convert it. Nothing doubtful is converted: it stays text."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

MISSING = frozenset({"", "n/a", "#n/a", "n.a.", "null", "nan", "\\n", "-", "--", "—", "–", "?"})
MISSING_NUMBER = frozenset({"na", "none", "nil", "unknown", "tbd", ".", "#div/0!", "#value!", "#ref!"})
"""In a column of text these may be meant: NA is Namibia."""
TRUTHS = {"yes": 1, "true": 1, "y": 1, "no": 0, "false": 0, "n": 0}
CODE_NAMES = re.compile(r"phone|\b(tel|fax|mobile|zip|postcode|postal|isbn|ssn|extension)\b|電話|郵便")
_AMOUNT = re.compile(
    r"([-+(]?) ?([$€£¥]|USD|EUR)? ?(-?)(\d[\d.,' ]*|\.\d+)([eE][-+]?\d{1,2})? ?([$€£¥%円]|[a-zA-Z]{1,7})?\)?"
)
_POINT = re.compile(r"([1-9]\d{0,2}(([,' ]\d{3})+|(,\d\d)+,\d{3})|[1-9]\d*|0|)(\.\d+)?")
_COMMA = re.compile(r"([1-9]\d{0,2}([.' ]\d{3})+|[1-9]\d*|0)(,\d+)?")
_CLOCK = re.compile(r"(\d{1,2})(?:[:.時](\d\d)?分?(?::(\d\d))?)? ?(?:([ap])\.?m\.?)?", re.I)
_UNIT_SUFFIXES = frozenset(
    ("$ € £ ¥ % 円 yen usd eur gbp dollars euros kg g lb lbs km m cm mm mi miles min years").split()
)
_DATE_FORMS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y年%m月%d日", "%d.%m.%Y", "%d %B %Y", "%d %b %Y", "%B %d, %Y", "%b %d, %Y"),
    *("%B %d %Y", "%b %d %Y", "%d-%b-%Y", "%d-%b-%y", "%d.%m.%y"),
)


DAY_NUMBERS, _DAY_ZERO = range(10_000, 60_000), datetime(1899, 12, 30).date()
_DATE_NAMES = re.compile("date|born|birth|hired|joined|created")


class Converted(NamedTuple):
    kind: str
    """number, time, date, flag, code or text."""
    values: list[Any]
    unit: str = ""
    doubt: str = ""
    """Why a column that looks like more than text was left as text."""


def amount(text: str, decimal_comma: bool = False) -> tuple[int | float, str] | None:
    """A number and its unit."""
    found = _AMOUNT.fullmatch(text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-"))
    if not found:
        return None
    sign, before, minus, digits, exponent, after = found.groups("")
    digits = digits.strip()
    if not (_COMMA if decimal_comma else _POINT).fullmatch(digits) or (after and after.lower() not in _UNIT_SUFFIXES):
        return None
    plain = re.sub("[.' ]", "", digits).replace(",", ".") if decimal_comma else re.sub("[,' ]", "", digits)
    if (plain.isdigit() and len(plain) > 15) or (sign == "(") != text.endswith(")"):
        return None
    number = int(plain) if plain.isdigit() and not exponent else float(plain + exponent)
    return -number if minus or sign in ("-", "(") else number, before or after


def clock(text: str, bare: bool = False) -> str | None:
    """As HH:MM. With `bare`, 830 is half past eight."""
    text = unicodedata.normalize("NFKC", text)
    if bare and text.isdecimal():
        text = f"{text[:-2]}:{text[-2:]}" if len(text) > 2 else f"{text}:00"
    found = _CLOCK.fullmatch(text)
    if not found or not (bare or found[4] or re.search("[:時]", text)):
        return None
    hour, minute = int(found[1]), int(found[2] or 0)
    if hour > (12 if found[4] else 24) or minute > 59:
        return None
    hour = hour % 12 + 12 * (found[4].lower() == "p") if found[4] else hour
    return f"{hour:02}:{minute:02}" + (f":{found[3]}" if found[3] not in (None, "00") else "")


def date(text: str, order: str) -> str | None:
    """As ISO 8601. `order` is dmy or mdy, for dates that are all figures."""
    if not 6 <= len(text) <= 35 or not re.search(r"\d\d", text):
        return None
    timed = re.fullmatch(r"(.*?\d),?[T ](\d?\d:\d\d(?::\d\d)?(?: ?[AP]M)?)(?:\.\d+)?(?:Z|[-+]\d\d:?\d\d)?", text, re.I)
    day, time = (timed[1], clock(timed[2])) if timed else (text, "00:00")
    pair = "%d/%m" if order == "dmy" else "%m/%d"
    for form in (*_DATE_FORMS, f"{pair}/%Y", f"{pair}/%y", f"{pair}/%Y".replace("/", "-")):
        try:
            parsed = datetime.strptime(day, form)
        except ValueError:
            continue
        return parsed.date().isoformat() + (f" {time}" if time not in ("00:00", None) else "")
    return None


def _all(cells: set[str], parse: Callable[[str], Any]) -> dict[str, Any] | None:
    parsed = {}
    for cell in cells:
        if (value := parse(cell)) is None:
            return None
        parsed[cell] = value
    return parsed


def _numbers(cells: set[str], decimal_comma: bool) -> tuple[dict[str, Any] | None, str]:
    usual = _all(cells, lambda cell: amount(cell, decimal_comma))
    parsed = usual or _all(cells, lambda cell: amount(cell, not decimal_comma))
    units = {unit for _, unit in (parsed or {}).values()} - {""}
    if not parsed or len(units) > 1:
        return None, ""
    return {cell: number for cell, (number, _) in parsed.items()}, "".join(units)


def uses_decimal_comma(cells: Sequence[str], default: bool) -> bool:
    """Judged by the cells that can be read only one way."""
    readings = [(amount(cell) is None, amount(cell, True) is None) for cell in cells]
    commas, points = readings.count((True, False)), readings.count((False, True))
    return default if commas == points else commas > points


def convert(name: str, cells: Sequence[str], decimal_comma: bool = False, declared: str = "") -> Converted:
    """`declared` is the vocabulary file's type for the column, if it gives one."""
    present = {cell for cell in set(cells) if cell.lower() not in MISSING}
    stated = {cell for cell in present if cell.lower() not in MISSING_NUMBER}

    def result(kind: str, parsed: dict[str, Any], unit: str = "") -> Converted:
        return Converted(kind, [parsed.get(cell) for cell in cells], unit)

    def text(doubt: str = "", kind: str = "text") -> Converted:
        return Converted(kind, [cell if cell in present else None for cell in cells], doubt=doubt)

    if declared in ("text", "note", "code") or (not declared and CODE_NAMES.search(name.lower().replace("_", " "))):
        return text(kind=declared or "code")
    if not stated:
        return text()
    if parsed := _all(stated, lambda cell: clock(cell, declared == "time")):
        return result("time", parsed)
    if all(cell.isdecimal() and len(cell) == 5 and int(cell) in DAY_NUMBERS for cell in stated):
        if declared.startswith("date"):
            return result("date", {cell: str(_DAY_ZERO + timedelta(int(cell))) for cell in stated})
        if not declared and _DATE_NAMES.search(name.lower()):
            return text('its cells may be a spreadsheet\'s day numbers; give it type = "date" or "number"')
    parsed, unit = _numbers(stated, decimal_comma)
    if parsed and declared != "time":
        return result("number", parsed, unit)
    if parsed := _all(stated, lambda cell: TRUTHS.get(cell.lower())):
        return result("flag", parsed)
    orders = [declared[-3:]] if declared in ("date-dmy", "date-mdy") else ["mdy", "dmy"]
    dates = [parsed for order in orders if (parsed := _all(stated, lambda cell, order=order: date(cell, order)))]  # type: ignore[misc]
    if dates and dates[0] == dates[-1]:
        return result("date", dates[0])
    if dates:
        example = min(cell for cell in stated if dates[0][cell] != dates[1][cell])
        return text(f'"{example}" could have the day or the month first; give it type = "date-dmy" or "date-mdy"')
    if all(cell.isdigit() for cell in stated):
        return text(kind="code")
    sample = sorted(stated)[:: 1 + len(stated) // 200]
    odd = [cell for cell in sample if not (amount(cell) or amount(cell, True) or clock(cell) or date(cell, "dmy"))]
    if declared or len(odd) <= 0.3 * len(sample):
        return text(f'"{odd[0][:40]}" is unlike its other cells' if odd else "its cells are written in several ways")
    return text()

"""Work out what a column of text cells holds, and convert it. What is doubtful stays text, or is said to be."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from saywhat.knowledge.data import amounts, figures, moments
from saywhat.knowledge.data.amounts import amount
from saywhat.knowledge.data.catalog import TEXT_KINDS
from saywhat.knowledge.data.moments import clock, date

MISSING = frozenset({"", "n/a", "#n/a", "n.a.", "null", "nan", "\\n", "-", "--", "—", "–", "?"})
MISSING_NUMBER = frozenset({"na", "none", "nil", "unknown", ".", "..", "...", "…", "$-", "$ -", "missing"})
"""In a column of text these may be meant: NA is Namibia."""
NO_VALUE = MISSING | MISSING_NUMBER
PLACEHOLDER = re.compile(r"#[a-z/0]+[!?]|#+|tb[acd]|pending|not \w+|see \w+|on request|error|withheld|unpaid", re.I)
"""What stands in for a value. It is an odd cell, but no sign that its column is text."""
TRUTHS = {"yes": 1, "true": 1, "y": 1, "t": 1, "no": 0, "false": 0, "n": 0, "f": 0}
CODE_NAMES = re.compile(r"phone|\b(tel|fax|mobile|zip|zipcode|postcode|postal|isbn|ssn|extension)\b|電話|郵便")
IDENTIFIERS = re.compile(r"\b(id|no|nr|number|code|sku|ref|reference|ticket|room|seat|account|serial|model|part)\W*$")
DAY_NUMBERS, DAY_ZERO = range(10_000, 60_000), datetime(1899, 12, 30)
"""A spreadsheet's numbers for the days from 1927 to 2064, and the day that it counts from."""
PROBED_CELLS = 60
"""A kind that fits none of this many different cells is not tried on the rest."""
VOTING_CELLS = 2000
"""Spread through a column, they are asked first which its decimal mark is."""
STRAY_CELLS, STRAY_SHARE = 3, 0.2
"""A kind is ruled out by this many different cells with figures that misfit, if they are this share of the rest."""
STRAY_YEARS = 5
"""How far outside a column's dates a spreadsheet's day number may lie, and be taken for one of them."""
AMOUNT_WEIGHT = 2
"""Under a name such as "price", a number outweighs nearly so many cells of words."""
_VERSIONS = re.compile(r"\b(version|ver|release|firmware|revision|build|section|clause|chapter|code|os|wbs|id)\W*$")
_MEASURES = re.compile(r"\b(score|rating|gpa|rate|ratio|average|mean|weight|height|length|width|hours|distance)\b|%")
_SERIALS = re.compile(r"\b(id|code|sku|ref|reference|room|seat|gate|serial|model|part|class|grade)\W*$")
_CODE = re.compile(r"\d+|\d{1,3}[A-Fa-f]")
_PADDED = re.compile(r"-?0\d+([.,]\d+)?")
_NAMES = re.compile(r"\b(name|title|album|song|film|movie|book|address|street)$")
_DATE_NAMES = re.compile("date|born|birth|hired|joined|created")
_YEARS_AHEAD = {
    "born|birth|dob|died|death|founded|created|built|established": 0,
    r"expir|\bdue|matur|renew|until|retire|\bends?\b": 50,
    "hire|join|open|start|since|issued|released|published|purchased|registered|married|graduated": 3,
}
"""By a column's name: how far in the future a two-digit year may lie."""
_SPAN_NAMES = re.compile(r"duration|length|elapsed|run ?time|\blap\b|pace|spent|worked|taken|wait|^hours$")
_SHORT_NAMES = re.compile(r"length|\blap\b|pace|m ?: ?ss")
_HOUR_NAMES = re.compile("hour|worked|shift|flight|spent|h ?: ?mm")
_UNIT_WORDS = {"$": "dollars", "€": "euros", "£": "pounds", "¥": "yen", "₹": "rupees", "%": "percent"}

Counts = Mapping[str, int]


class Habits(NamedTuple):
    """How the rest of a file is written. It decides what a column's own cells leave open."""

    decimal_comma: bool | None = None
    order: str = ""
    semicolons: bool = False
    writes_na: bool = False
    """Whether NA stands among its numbers, as R writes a missing value."""


@dataclass
class Converted:
    kind: str
    """number, time, date, flag, code, note or text."""
    values: dict[str, Any]
    """By the cell's text. A cell that is not in it is missing."""
    unit: str = ""
    style: str = ""
    """How its cells were read: point, comma, duration, dmy, mdy or utc."""
    doubt: str = ""
    """What was left open, as the rest of a sentence about the column."""
    odd: tuple[int, str] = (0, "")
    unsummable: str = ""
    units: dict[str, str] = field(default_factory=dict)
    """Each cell's unit, where they differ."""


@lru_cache(maxsize=50_000)
def shape(cell: str) -> str:
    """number, date, time or text, or nothing for a missing value."""
    if cell.lower() in NO_VALUE:
        return ""
    if not re.search(r"\d", cell):
        return "text"
    if amounts.either(cell):
        return "number"
    if date(cell, "dmy") or date(cell, "mdy"):
        return "date"
    return "time" if clock(cell) or moments.duration(cell) else "text"


def habits(cells: Iterable[str], semicolons: bool = False) -> Habits:
    different = set(cells)
    pairs = [re.match(r"(\d\d?)[-/](\d\d?)[-/]\d\d", cell) for cell in different]
    above = {(int(pair[1]) > 12, int(pair[2]) > 12) for pair in pairs if pair and shape(pair.string) == "date"}
    orders = ["dmy" if first else "mdy" for first, second in above if first != second]
    return Habits(amounts.uses_decimal_comma(different), orders[0] if len(orders) == 1 else "", semicolons)


def convert(name: str, counts: Counts, habit: Habits, declared: str = "") -> Converted:
    """`counts` has how often each cell occurs. `declared` is the vocabulary file's type for the column, if any."""
    label = _label(name)
    text = Converted("text", {cell: cell for cell in counts if cell.lower() not in MISSING})
    if habit.writes_na and not declared and not all(len(cell) == 2 and cell.isupper() for cell in text.values):
        text.values.pop("NA", None)
    stated = {cell: counts[cell] for cell in text.values if cell.lower() not in MISSING_NUMBER}
    if declared in TEXT_KINDS:
        return replace(text, kind=declared)
    if not stated:
        return text
    if not declared and is_code(name, stated):
        return replace(text, kind="code")
    if not declared and _is_versions(label, stated):
        return replace(text, kind="code", doubt='is kept as text, as 2.10 may not be 2.1; or give it type = "number"')
    if not declared and _SERIALS.search(label) and any(re.fullmatch(r"\d+[A-Za-z]\d*", cell) for cell in stated):
        return text
    if all(cell.isdecimal() and len(cell) == 5 and int(cell) in DAY_NUMBERS for cell in stated):
        if declared.startswith("date"):
            return Converted("date", {cell: moments.iso(DAY_ZERO + timedelta(int(cell))) for cell in stated})
        if not declared and _DATE_NAMES.search(label):
            doubt = (
                'is kept as text, as its cells may be a spreadsheet\'s day numbers; give it type = "date" or "number"'
            )
            return replace(text, doubt=doubt)
    probed = list(stated)[:: 1 + len(stated) // PROBED_CELLS]
    shapes = {shape(cell) for cell in probed} | {declared.partition("-")[0].replace("year", "number")}
    if re.search(r"\b(date|dob)\b", label) and not declared and any(map(moments.packed, probed)):
        shapes = shapes - {"number"} | {"date"}
    shapes |= {"number"} if _is_amount(label) and any(map(_PADDED.fullmatch, probed)) else set()
    spans = "time" in shapes or bool(_SPAN_NAMES.search(label) and any(map(moments.duration, probed)))
    measured = not _NAMES.search(label) and not IDENTIFIERS.search(label) and figures.measured(label, probed, False)
    readings: list[tuple[bool, Callable[[], Converted]]] = [
        (all(cell.lower() in TRUTHS for cell in probed) or declared == "flag", lambda: _flags(stated)),
        (spans and declared != "time", lambda: _durations(label, stated, declared)),
        ("time" in shapes, lambda: _times(stated, declared)),
        ("number" in shapes and declared != "time", lambda: _numbers(label, stated, habit, declared)),
        ("date" in shapes, lambda: _dates(label, stated, habit, declared)),
        (bool(measured) and shapes <= {"", "text", "number"}, lambda: _numbers(label, stated, habit, declared, True)),
    ]
    found = [_with_odd(read(), stated) for likely, read in readings if likely]
    best = min(found, key=lambda each: each.odd[0], default=text)
    if best.kind == "text":
        return replace(text, doubt=best.doubt)
    if best.values and (declared or _is_mostly(label, best, stated)):
        return best
    return replace(text, kind="code") if all(cell.isdigit() for cell in stated) else text


def _label(name: str) -> str:
    return re.sub("(?<=[a-z])(?=[A-Z])|_", " ", name).lower()


def is_name(name: str) -> bool:
    """Whether a column's name says that it holds names or identifiers, whatever they look like."""
    return any(pattern.search(_label(name)) for pattern in (_NAMES, IDENTIFIERS, CODE_NAMES))


def _is_amount(label: str) -> bool:
    """Whether its last word, or the one before a unit, says so: "net pay (USD)", but not "pay grade"."""
    return bool(figures.MONEY_NAMES.fullmatch(["", *re.sub(r"\(.*\)", "", label).split()][-1]))


def is_code(name: str, stated: Counts) -> bool:
    """Whether a column's name shows that its digits are no numbers: version 2.10 is not 2.1."""
    label = _label(name)
    if CODE_NAMES.search(label):
        return True
    dotted = [cell for cell in stated if re.fullmatch(r"\d+(\.\d+)+", cell)] if _VERSIONS.search(label) else []
    return any(shape(cell) != "date" for cell in dotted)


def _is_versions(label: str, stated: Counts) -> bool:
    """3.9 beside 3.10, under a name that is no amount's. Decimals would have one length, or no zero at the end."""
    if figures.MONEY_NAMES.search(label) or _MEASURES.search(label):
        return False
    if not all(re.fullmatch(r"\d\d?\.(\d|[12]\d)", cell) for cell in stated):
        return False
    short = {cell.partition(".")[0] for cell in stated if cell[-2] == "."}
    return any(cell.endswith((".10", ".20")) and cell[:-3] in short for cell in stated)


def _with_odd(converted: Converted, stated: Counts) -> Converted:
    odd = [cell for cell in stated if cell not in converted.values]
    return replace(converted, odd=(sum(stated[cell] for cell in odd), odd[0] if odd else ""))


def _is_mostly(label: str, converted: Converted, stated: Counts) -> bool:
    """Whether the cells that do not fit are strays, and not a sign that the column is one of names or codes."""
    odd = {cell: count for cell, count in stated.items() if cell not in converted.values}
    odd = {cell: count for cell, count in odd.items() if not PLACEHOLDER.fullmatch(cell)}
    fitting = sum(stated.values()) - converted.odd[0]
    if not odd:
        return True
    weight = AMOUNT_WEIGHT if converted.kind == "number" and _is_amount(label) else 1
    if converted.kind == "flag" or _NAMES.search(label) or weight * fitting <= sum(odd.values()):
        return False
    figured = [cell for cell in odd if re.search(r"\d", cell)]
    if converted.kind == "number" and figured and (IDENTIFIERS.search(label) or any(map(_CODE.fullmatch, figured))):
        return False
    return len(figured) < STRAY_CELLS or sum(odd[cell] for cell in figured) < STRAY_SHARE * fitting


def _flags(stated: Counts) -> Converted:
    values = {cell: TRUTHS[cell.lower()] for cell in stated if cell.lower() in TRUTHS}
    # A lone F or T is as likely to be an initial.
    return Converted("flag", {} if {cell.lower() for cell in values} in ({"f"}, {"t"}, {"n", "t"}) else values)


def _times(stated: Counts, declared: str) -> Converted:
    return Converted("time", {cell: time for cell in stated if (time := clock(cell, declared == "time"))})


def _durations(label: str, stated: Counts, declared: str) -> Converted:
    pair = "minutes" if _HOUR_NAMES.search(label) else "seconds"
    spans = {cell: span for cell in stated if (span := moments.duration(cell, pair))}
    clocks = all(clock(cell) and "." not in cell for cell in spans)
    lengths = all(re.fullmatch(r"[\d.]+ ?[mMdDsSwW]", cell) for cell in spans)
    lengths &= not re.search(r"duration|time\b|elapsed|wait", label)
    lengths |= all(cell.endswith("ms") for cell in spans)  # They are numbers, with that unit.
    if lengths or not spans or (clocks and not (declared or _SPAN_NAMES.search(label))):
        return Converted("number", {})
    unit = min((unit for _, unit in spans.values()), key=moments.SECONDS.__getitem__)
    if named := next((name for name in moments.SECONDS if re.search(rf"\b{name}\b", label)), ""):
        unit, bare = named, filter(amounts.PLAIN.fullmatch, stated)
        spans |= {cell: (float(cell) * moments.SECONDS[unit], unit) for cell in bare}
    counts = {cell: round(seconds / moments.SECONDS[unit], 6) for cell, (seconds, _) in spans.items()}
    converted = Converted("number", {cell: int(n) if n % 1 == 0 else n for cell, n in counts.items()}, unit, "duration")
    if pair == "seconds" and all(re.fullmatch(r"\d+:\d\d", cell) for cell in spans) and not _SHORT_NAMES.search(label):
        converted.doubt = f'is read as minutes and seconds; if "{min(spans)}" has hours, give it unit = "minutes"'
    return converted


def separator(stated: Counts, habit: Habits, declared: str = "") -> tuple[bool, str]:
    """Whether the decimal mark is a comma, and a cell that could as well be read the other way."""
    if declared in ("number-comma", "number-point"):
        return declared == "number-comma", ""
    marked = [cell for cell in stated if "," in cell or "." in cell]
    if (own := amounts.uses_decimal_comma(marked[:: 1 + len(marked) // VOTING_CELLS])) is not None:
        return own, ""
    if (own := amounts.uses_decimal_comma(marked)) is not None:
        return own, ""
    both = [cell for cell in marked if amount(cell) != amount(cell, True)]
    if not both:
        return bool(habit.decimal_comma), ""
    mark = "," if "," in both[0] else "."
    if amounts.groups_thousands([cell for cell in stated if amount(cell)], mark):
        # 2.500 beside 3 may as well be two and a half.
        is_open = mark == "." and not habit.decimal_comma and not any(re.fullmatch(r"\D*\d{2,3}\D*", c) for c in stated)
        return mark == ".", both[0] if is_open else ""
    if habit.decimal_comma is not None:
        return habit.decimal_comma, ""
    if mark == ",":
        thousands = not habit.semicolons or all(re.search(r",\d\d0", cell) for cell in both)
        return not thousands, "" if thousands else both[0]
    return habit.semicolons, both[0] if habit.semicolons or "€" in both[0] or "EUR" in both[0] else ""


def _numbers(label: str, stated: Counts, habit: Habits, declared: str, measured: bool = False) -> Converted:
    comma, open_cell = separator(stated, habit, declared)
    read = figures.read(label, stated, comma)
    if measured:
        read |= figures.measured(label, (cell for cell in stated if cell not in read), comma)
    if declared or _is_amount(label):
        padded = (cell for cell in stated if _PADDED.fullmatch(cell) and cell not in read)
        read |= {
            cell: found for cell in padded if (found := amounts.either(re.sub(r"^(-?)0+(?=\d)", r"\1", cell), comma))
        }
    units = {unit for _, unit in read.values()} - {""}
    converted = Converted("number", {cell: found.number for cell, found in read.items()})
    converted.style = "comma" if comma else "point"
    if len(units) > 1:
        *some, last = sorted(units)
        converted.unsummable = f"it mixes {', '.join(some)} and {last}"
        converted.units = {cell: _UNIT_WORDS.get(each.unit, each.unit) for cell, each in read.items() if each.unit}
    elif units:
        converted.unit = units.pop()
    if figures.has_both_sides(read):
        converted.doubt = "has its credits (CR) read as positive, and its debits (DR) as negative"
    if open_cell in read:
        question = f'"{open_cell}" could have decimals or thousands; give it type = "number-point" or "number-comma"'
        converted.doubt = f"has {open_cell} read as {read[open_cell].number}, but {question}"
        converted.unsummable = converted.unsummable or ("" if habit.semicolons and "." in open_cell else question)
    return converted


def _dates(label: str, stated: Counts, habit: Habits, declared: str) -> Converted:
    ahead = next((years for names, years in _YEARS_AHEAD.items() if re.search(names, label)), moments.YEARS_AHEAD)
    readings: dict[str, dict[str, datetime]] = {"dmy": {}, "mdy": {}}
    for cell in stated:
        day_first = moments.moment(cell, "dmy", ahead) or moments.packed(cell)
        other = moments.moment(cell, "mdy", ahead) if re.match(r"\d\d? ?[-/.] ?\d", cell) else day_first
        for order, when in (("dmy", day_first), ("mdy", other)):
            if when:
                readings[order][cell] = when
    dmy, mdy = readings.values()
    proved = [order for order, own, other in (("dmy", dmy, mdy), ("mdy", mdy, dmy)) if own.keys() - other.keys()]
    unsettled = [cell for cell in dmy if mdy.get(cell, dmy[cell]) != dmy[cell]]
    order = declared[-3:] if declared in ("date-dmy", "date-mdy") else proved[0] if len(proved) == 1 else ""
    if not order and not proved:
        order = "dmy" if unsettled and all(re.match(r"\d+\.", cell) for cell in unsettled) else habit.order
    if unsettled and not order:
        advice = 'could have the day or the month first; give it type = "date-dmy" or "date-mdy"'
        return Converted("text", dmy | mdy, doubt=f'is kept as text, as "{min(unsettled)}" {advice}')
    whens = dmy | mdy | readings.get(order, {})
    if 2 * len(whens) > len(stated):  # A cell that has lost its date format shows the spreadsheet's day number.
        known = [when.year for when in whens.values()]
        years = range(min(known) - STRAY_YEARS, max(known) + STRAY_YEARS + 1)
        numbered = {cell: DAY_ZERO + timedelta(int(cell)) for cell in stated if len(cell) == 5 and cell.isdecimal()}
        whens |= {cell: when for cell, when in numbered.items() if when.year in years}
    converted = Converted("date", {}, style=order)
    if len({when.utcoffset() for when in whens.values() if when.tzinfo}) > 1:
        whens = {cell: when.astimezone(UTC) if when.tzinfo else when for cell, when in whens.items()}
        converted.style, converted.doubt = "utc", "has several time zones, so its times are given in UTC"
    converted.values = {cell: moments.iso(when) for cell, when in whens.items()}
    return converted

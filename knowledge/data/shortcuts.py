"""SQL that converts a column's usual cells as `cells.py` would, and gives NULL for the rest.

Each is tried on a sample, and used only if it never differs from `cells.py` there.
"""

import re
from collections import Counter
from typing import Any

from saywhat.knowledge.data import amounts, cells, loading, moments
from saywhat.knowledge.data.database import literal, plain

FEW_CELLS = 30
"""So few different cells are simply listed."""
MOST_SHORTCUTS = 3
"""Ways of writing, such as currencies or time zones, that get SQL of their own in one column."""
_DAYS = ("%Y/%m/%d", "%d.%m.%Y", "%d %B %Y", "%d %b %Y", "%B %d, %Y", "%b %d, %Y", "%d-%b-%Y")
_CLOCKS = (" %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")


def tidied(cell: str) -> str:
    """As `sheets.model.tidy` does, and NULL for a missing value. The tests before the work make it cheap."""
    missing = ", ".join(map(literal, sorted(cells.MISSING)))
    spaced = f"prefix({cell}, ' ') OR suffix({cell}, ' ') OR contains({cell}, chr(160))"
    trimmed = f"trim(replace({cell}, chr(160), ' '))"
    return (
        f"CASE WHEN {spaced} THEN CASE WHEN lower({trimmed}) NOT IN ({missing}) THEN {trimmed} END "
        f"WHEN strlen({cell}) > 4 OR lower({cell}) NOT IN ({missing}) THEN {cell} END"
    )


def _numbers(converted: cells.Converted) -> list[str]:
    if converted.style == "duration":
        return []
    group, point = (".", ",") if converted.style == "comma" else (",", ".")
    bare = f"CASE WHEN abs(TRY_CAST(x AS DOUBLE)) < 1e{amounts.EXACT_DIGITS} THEN TRY_CAST(x AS DOUBLE) END"
    found = [bare] if point == "." and converted.unit != "%" else []
    digits = rf"(0|[1-9]\d{{0,14}}|[1-9]\d{{0,2}}([{group} ]\d{{3}}){{1,4}})([{point}]\d+)?"
    frames = Counter(m.groups() for cell in converted.values if (m := re.fullmatch(r"(\D*)\d(?:.*\d)?(\D*)", cell)))
    for (before, after), _ in frames.most_common(MOST_SHORTCUTS):
        one = amounts.amount(f"{before}1{after}")
        if one and abs(one.number) == 1 and (one.unit or converted.unit != "%"):
            pattern = f"\\Q{before}\\E{digits}\\Q{after}\\E"
            figure = f"replace(replace(x[{len(before) + 1}:{-len(after) - 1}], '{group}', ''), ' ', '')"
            figure = f"replace({figure}, ',', '.')" if point == "," else figure
            found.append(f"CASE WHEN regexp_full_match(x, {literal(pattern)}) THEN {one.number} * {figure}::DOUBLE END")
    return found


def _dates(converted: cells.Converted) -> list[str]:
    timed = loading.sql_type(converted) == "TIMESTAMP"
    found = ["CASE WHEN strlen(x) = 10 AND x LIKE '____-__-__' THEN TRY_CAST(x AS DATE) END"]
    if timed:
        zones = Counter(m[1] for cell in converted.values if (m := re.search(r":\d\d(?:\.\d+)?(Z|[-+][\d:]+|)$", cell)))
        for zone, _ in zones.most_common(MOST_SHORTCUTS):
            pattern = literal(rf"\d{{4}}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?\Q{zone}\E")
            offset = moments.moment(f"2000-01-02T00:00{zone}", "dmy")
            shift = offset.utcoffset() if offset and converted.style == "utc" else None
            when = f"TRY_CAST(left(x[:{-len(zone) - 1}], 19) AS TIMESTAMP)"
            when += f" - to_seconds({int(shift.total_seconds())})" if shift else ""
            found.append(f"CASE WHEN regexp_full_match(x, {pattern}) THEN {when} END")
    pair = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y"}.get(converted.style)
    for day in (*([pair, pair.replace("/", "-")] if pair else []), *_DAYS):
        for form in (day + clock for clock in ("", *(_CLOCKS if timed else ()))):
            when = f"try_strptime(x, '{form}')"
            found.append(f"CASE WHEN {when} > TIMESTAMP '1000-01-01' THEN {when} END")
    return found


def _candidates(converted: cells.Converted) -> list[str]:
    found = _numbers(converted) if converted.kind == "number" else _dates(converted) if converted.kind == "date" else []
    if converted.kind == "time":
        clock = "regexp_full_match(x, '([01]\\d|2[0-3]):[0-5]\\d(:[0-5]\\d)?')"
        found.append(f"CASE WHEN {clock} THEN CASE WHEN suffix(x, ':00') THEN left(x, 5) ELSE x END END")
    if len(converted.values) <= FEW_CELLS:
        listing = " ".join(f"WHEN {literal(c)} THEN {literal(str(value))}" for c, value in converted.values.items())
        found.append(f"CASE x {listing} END")
    return found


def find(connection: Any, converted: cells.Converted, sample: cells.Counts, kind: str) -> str:
    """An expression of type `kind` over a cell called x, or nothing if most cells have no shortcut."""
    candidates = [f"CAST({each} AS {kind})" for each in _candidates(converted)]
    if not candidates or converted.units:
        return ""
    texts = [cell for cell in sample if cell]
    select, parameters = loading.listed({"x": ("VARCHAR", texts)})
    left, chosen = set(converted.values), []
    for candidate in candidates:
        rows = connection.execute(f"SELECT x, {candidate} AS y FROM ({select}) WHERE y IS NOT NULL", parameters)
        got = {cell: plain(value) for cell, value in rows.fetchall()}
        if left & got.keys() and all(converted.values.get(cell) == value for cell, value in got.items()):
            left -= got.keys()
            chosen.append(candidate)
        if not left or len(chosen) > MOST_SHORTCUTS:
            break
    return f"COALESCE({', '.join(chosen)})" if chosen and len(left) <= len(converted.values) / 2 else ""


def applied(shortcut: str, cell: str) -> str:
    return re.sub(r"'[^']*'|\bx\b", lambda found: cell if found[0] == "x" else found[0], shortcut)

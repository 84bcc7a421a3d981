"""Tell a header from data, by how its cells differ from the columns below them."""

import re
from collections import Counter
from collections.abc import Sequence

from saywhat.knowledge.data import cells
from saywhat.knowledge.data.sheets.model import Row

JUDGED_ROWS = 50
"""Below a row, to know its columns by."""
COMPARED_ROWS = 500
"""The first of a table, among which a cell's like is looked for."""
MEASURED_ROWS = 200
"""The first of a table, to know its width by."""
MOST_HEADER_ROWS = 3
"""That are joined into one line of names."""
_YEAR = re.compile(r"(1[89]|20)\d\d")
_CONTACT = re.compile(r"[\d ()+-]{7,}|\S+@\S+\.\w+")
_UNIT = re.compile(r"\(.{1,12}\)|\[.{1,12}\]|[$€£¥%]|k?g|[kcm]?m|USD|EUR|GBP")


def shapes(rows: Sequence[Row]) -> list[str]:
    """What most cells of each column are."""
    rows = rows[:JUDGED_ROWS]
    found = []
    for place in range(max((len(row.cells) for row in rows), default=0)):
        counts = Counter(shape for row in rows if (shape := cells.shape(row.cell(place))))
        found.append(max(counts, key=lambda shape: (counts[shape], shape != "text"), default=""))
    return found


def contrast(row: Row, kinds: Sequence[str]) -> list[str]:
    """Its words that stand over columns of numbers, dates or times."""
    over_values = (cell for cell, kind in zip(row.cells, kinds) if kind not in ("", "text"))
    return [cell for cell in over_values if cells.shape(cell) == "text" and not cells.PLACEHOLDER.fullmatch(cell)]


def _has_years_in_turn(row: Row) -> bool:
    years = [int(cell) for cell in row.cells if _YEAR.fullmatch(cell)]
    return len(years) > 2 and years == list(range(years[0], years[0] + len(years)))


def _data_cells(row: Row, below: Sequence[Row], kinds: Sequence[str]) -> list[str]:
    """Its cells that are like the values below them. Years over amounts, and dates over numbers, are names."""
    found = []
    for place, (cell, kind) in enumerate(zip(row.cells, kinds)):
        under = [text for other in below[:JUDGED_ROWS] if (text := other.cell(place))]
        if _YEAR.fullmatch(cell) and kind == "number":
            run = sum(bool(_YEAR.fullmatch(each)) for each in row.cells) > 1
            among_years = sum(bool(_YEAR.fullmatch(text)) for text in under) > len(under) / 2
            same_size = any(len(text) == len(cell) for text in under)
            found += [cell] if (among_years and not _has_years_in_turn(row)) or (same_size and not run) else []
        elif (cells.shape(cell) == kind != "text" and kind) or (_CONTACT.fullmatch(cell) and kind == cells.shape(cell)):
            found.append(cell)
    return found


def is_header(row: Row, below: Sequence[Row]) -> bool:
    kinds = shapes(below)
    if not below:
        return all(cells.shape(cell) in ("", "text") for cell in row.cells)
    words, data = contrast(row, kinds), _data_cells(row, below, kinds)
    numbered = len(data) > 2 and data == [str(number + 1) for number in range(len(data))]
    others = [other for other in below[:COMPARED_ROWS] if other.cells != row.cells]
    recurring = sum(any(other.cell(i) == cell for other in others) for i, cell in enumerate(row.cells) if cell)
    if numbered and (words or len(data) > 4):
        return True
    if words:
        return len(words) >= len(data) + (recurring > len(row.filled) / 2) * len(row.cells) * bool(data) + bool(data)
    return not data and recurring <= (len(row.filled) - 1) // 4


def _are_units(row: Row) -> bool:
    return all(_UNIT.fullmatch(cell) or cell.lower() in cells.MISSING for cell in row.cells)


def continues(top: Row, row: Row, below: Sequence[Row]) -> bool:
    """Whether `row` is a further line of the header."""
    kinds = shapes(below)
    if not below or _data_cells(row, below, kinds):
        return False
    if _are_units(row) and contrast(row, kinds):
        return True
    words = contrast(row, kinds)
    over_all = bool(words) and len(words) == sum(kind not in ("", "text") for kind in kinds)
    units, translated = words == row.filled and kinds[0] == "text", len(set(words)) > 1 and all(row.cells)
    if over_all and (units or translated) and is_header(top, below):
        return True
    spanned = [
        place
        for place in range(1, len(kinds))
        if row.cell(place) and top.cell(place) in ("", top.cell(place - 1)) and any(top.cells[:place])
    ]
    opens_alike = row.cell(0) in ("", top.cell(0)) or not top.cell(0)
    named = [place for place in spanned if kinds[place] not in ("", "text") and cells.shape(row.cell(place))]
    if opens_alike and len(row.filled) > 1 and row.cell(0) == top.cell(0) != "":
        return len(set(top.filled)) < len(top.filled) or bool(spanned) or bool(contrast(row, kinds))
    return bool(spanned) and (opens_alike and len(row.filled) > 1 or len(named) > 1) and is_header(row, below)


def joined(rows: Sequence[Row]) -> list[str]:
    """One name for each column. A name in an upper row reaches over the empty cells to its right."""
    width = max(len(row.cells) for row in rows)
    parts: list[list[str]] = [[] for _ in range(width)]
    for number, row in enumerate(rows):
        reaching = ""
        for place in range(width):
            under = any(lower.cell(place) for lower in rows[number + 1 :])
            name = row.cell(place) or (reaching if under else "")
            name = "" if number and name.lower() in cells.MISSING else name
            reaching = name if under and not _are_units(rows[-1]) else ""
            parts[place] += [name] if name and name not in parts[place] else []
    return [" ".join(names) for names in parts]


def unique(names: Sequence[str], places: Sequence[int]) -> list[str]:
    found: dict[str, str] = {}
    for place in places:
        title = base = " ".join(names[place].split()).removesuffix(" 00:00:00") or f"column {place + 1}"
        count = 1
        while title.lower() in found or title.lower() == "rowid":  # A column of that name would hide the rows' order.
            title = f"{base} {(count := count + 1)}"
        found[title.lower()] = title
    return list(found.values())

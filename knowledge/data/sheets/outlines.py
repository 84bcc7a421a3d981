"""Give each row the name of its group, where that is written once: as a heading, or in the group's first row."""

import re
from bisect import bisect
from collections.abc import Sequence
from itertools import pairwise

from saywhat.knowledge.data import cells
from saywhat.knowledge.data.sheets import body
from saywhat.knowledge.data.sheets.model import Row, Sheet
from saywhat.knowledge.data.vocabulary import Vocabulary

DITTO = frozenset({'"', "''", "〃", "ditto", "Ditto"})
_GROUP_NAMES = re.compile(
    r"\b(region|area|category|department|dept|division|group|team|country|state|year|quarter|month|date|section)\W*$",
    re.I,
)


def add_sections(sheet: Sheet) -> None:
    """The headings that rows stand under become a column, unless the rows say the same themselves."""
    headings = sorted(each for each in sheet.set_aside if each.why in (body.HEADING, body.BANNER))
    headings = [each for each in headings if not body.is_page_break(each.text)]
    if headings and sheet.rows and headings[0].line > sheet.rows[0].line:
        # Where the header is repeated under each heading, the first heading stands above the first header.
        repeats = any(each.why == body.REPEATED for each in sheet.set_aside)
        headings[:0] = sorted(each for each in sheet.set_aside if repeats and each.why == body.TITLE)[-1:]
    if len(headings) < 2 or not sheet.rows or headings[0].line > sheet.rows[0].line:
        return
    lines = [each.line for each in headings]
    names = [headings[bisect(lines, row.line) - 1].text.rstrip(":") for row in sheet.rows]
    if len(set(names)) > 1 and not all(name in row.cells for name, row in zip(names, sheet.rows)):
        sheet.header = [*sheet.header, "year" if all(re.fullmatch(r"(19|20)\d\d", n) for n in names) else "section"]
        sheet.rows = [Row(row.line, [*row.cells, name]) for name, row in zip(names, sheet.rows)]


def fill_down(sheet: Sheet, vocabulary: Vocabulary) -> None:
    """An export of merged cells, or of a pivot table, names each group once, in the first columns."""
    depth = levels(sheet.header, sheet.rows)
    for place, name in enumerate(sheet.header):
        wanted = vocabulary.column(sheet.name, name).get("fill")
        fills = wanted or (wanted is None and place < depth)
        for above, row in pairwise(sheet.rows) if wanted is not False else ():
            if row.cells[place] in DITTO or (fills and not row.cells[place]):
                row.cells[place] = above.cells[place]
        if fills and not wanted:
            advice = "fill = false in a vocabulary file leaves them empty"
            sheet.notices.append(f'{sheet.origin}: empty cells of "{name}" take the value above them; {advice}.')


def levels(header: Sequence[str], rows: Sequence[Row]) -> int:
    """How many of the first columns name a group once. The column after them is full, and is not the last."""
    depth = next((place for place in range(len(header) - 1) if all(row.cell(place) for row in rows)), 0)
    texts = [row.cell(0) for row in rows] if depth else []
    names = [text for text in texts if text]
    if len(names) < 2 or not texts[0] or len(set(names)) < len(names):
        return 0
    if any(row.cell(place - 1) and not row.cell(place) for row in rows for place in range(1, depth)):
        return 0
    followed = sum(bool(text) and not after for text, after in pairwise(texts))
    if _GROUP_NAMES.search(header[0]):
        return depth * (3 * followed >= len(names))
    return depth * (followed > max(1, len(names) / 2) and all(cells.shape(name) in ("text", "date") for name in names))

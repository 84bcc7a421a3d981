"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter

from saywhat.knowledge.data.sheets.model import Grid, Row, tidy
from saywhat.knowledge.errors import SaywhatError

SNIFFED_CHARACTERS = 50_000
"""From the start of a file, to find its delimiter by."""
EVEN_SHARE, SPLIT_SHARE = 0.4, 0.5
"""A delimiter is likely if it gives the first share of the rows one width, or splits the second share at all."""
CELL_CHARACTERS = 10_000_000
"""The longest cell. The csv module's own limit is too low for a column of documents."""


def _evenness(text: str, delimiter: str) -> tuple[bool, float, bool, int]:
    try:
        rows = [row for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True) if any(row)]
    except csv.Error:
        rows = []
    widths = Counter(map(len, rows))
    width, count = max(widths.items(), key=lambda pair: (pair[0] > 1, pair[1]), default=(0, 0))
    split = len(rows) - widths[1]
    likely = width > 1 and (count >= EVEN_SHARE * len(rows) or (count > 1 and split >= SPLIT_SHARE * len(rows)))
    return likely, count / max(1, len(rows)), delimiter != ",", width


def read(name: str, origin: str, text: str, delimiter: str = "") -> Grid:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.I):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    elif not delimiter:
        start = text[:SNIFFED_CHARACTERS].rpartition("\n")[0] or text
        evenness = {candidate: _evenness(start, candidate) for candidate in ",;\t|"}
        delimiter = max(evenness, key=evenness.__getitem__)
        delimiter = delimiter if evenness[delimiter][0] else "\t"
    csv.field_size_limit(CELL_CHARACTERS)
    for strict in (True, False):
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
        rows: list[Row] = []
        try:
            rows += (Row(reader.line_num, list(map(tidy, row))) for row in reader)
            break
        except csv.Error as error:
            line = rows[-1].line + 1 if rows else 1
            # Text after a closing quote is harmless on one line; over several, a stray quote has swallowed rows.
            if reader.line_num > line or "end of data" in str(error) or not strict:
                raise SaywhatError(f"{origin}:{line}: a quote is not closed ({error}).") from error
    if '="' in text:  # How exports keep a spreadsheet from dropping leading zeros.
        rows = [Row(line, [re.sub(r'^="([^"]*)"$', r"\1", cell) for cell in cells]) for line, cells in rows]
    return Grid(name, origin, rows, delimiter)

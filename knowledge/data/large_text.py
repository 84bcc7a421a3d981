"""Hand a large CSV file to DuckDB. Its layout is read from its start, and its cells are sampled all through it."""

import codecs
import csv
import glob
import io
import re
from collections import Counter
from pathlib import Path

from saywhat.knowledge import files
from saywhat.knowledge.data import bulk, bulk_rows
from saywhat.knowledge.data.database import literal
from saywhat.knowledge.data.embedded import EmbeddedDatabase
from saywhat.knowledge.data.sheets import delimited, formats, headers, layout
from saywhat.knowledge.data.sheets.model import Grid, tidy
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.files import CHUNK_BYTES

HEAD_BYTES, HEAD_ROWS = 400_000, 400
"""The most of a file's start that its layout is read from."""
PROBES, PROBE_BYTES = 30, 20_000
"""The places through a file at which rows are sampled, and how much is read at each."""


class Irregular(Exception):
    """The file needs the reader that takes it whole."""


def file_name(path: Path) -> str:
    """As DuckDB's readers take it: they expand wildcards."""
    return literal(glob.escape(str(path.resolve())))


def load(database: EmbeddedDatabase, name: str, origin: Path, path: Path, vocabulary: Vocabulary) -> None:
    copy = Path(database.scratch.name, "transcoded")
    try:
        try:
            _load(database, name, str(origin), path, vocabulary)
        except (database.Error, UnicodeDecodeError) as error:
            if "Out of Memory" in str(error):
                raise
            _transcode(origin, path, copy)
            _load(database, name, str(origin), copy, vocabulary)
    except database.Error as error:
        lines = [line for line in str(error).partition("Possible")[0].splitlines() if line.strip()]
        raise Irregular(" ".join(line[:120] for line in lines[:3])) from error
    finally:
        copy.unlink(missing_ok=True)


def _transcode(origin: Path, path: Path, copy: Path) -> None:
    """To UTF-8, with one kind of line end."""
    with path.open("rb") as file:
        start = file.read(CHUNK_BYTES)
        telling = start
        while (
            not files.unicode_form(start) and telling.isascii() and (chunk := file.read(CHUNK_BYTES) + file.readline())
        ):
            telling = chunk
    encoding = files.encoding_of(
        start if files.unicode_form(start) else telling.rpartition(b"\n")[0] or telling, origin
    )
    try:
        with path.open(encoding=encoding) as text, copy.open("w", encoding="utf-8", newline="") as plain:
            while part := text.read(CHUNK_BYTES):
                plain.write(part)
    except UnicodeDecodeError as error:
        raise SaywhatError(f"{origin} is not readable as {encoding} text. Save it as UTF-8.") from error


def _head(name: str, origin: str, path: Path) -> Grid:
    with path.open("rb") as file:
        start = file.read(HEAD_BYTES)
    if files.unicode_form(start) not in (None, "utf-8-sig"):
        raise UnicodeDecodeError("utf-8", b"", 0, 0, "another form of Unicode")
    text = codecs.getincrementaldecoder("utf-8-sig")().decode(start)
    if "\0" in text:
        raise SaywhatError(f"{origin} is not a text file: it holds zero bytes.")
    lines = re.split("\r\r?\n?|\n", text)[:-1][:HEAD_ROWS]
    # The cut must not fall inside a quoted cell.
    quotes = sum(line.count('"') for line in lines)
    end = len(lines)
    while quotes % 2 and end > len(lines) / 2:
        quotes -= lines[end := end - 1].count('"')
    return delimited.read(name, origin, "\n".join(lines[:end]) + "\n")


def _probed(path: Path, delimiter: str, width: int) -> list[list[str]]:
    rows, size = [], path.stat().st_size
    with path.open("rb") as file:
        for number in range(1, PROBES):
            file.seek(size * number // PROBES)
            lines = file.read(PROBE_BYTES).decode(errors="replace").splitlines()[1:-1][: bulk.SAMPLE_ROWS // PROBES]
            whole = "\n".join(line for line in lines if line.count('"') % 2 == 0)
            found = csv.reader(io.StringIO(whole), delimiter=delimiter, skipinitialspace=True)
            rows += [list(map(tidy, row)) for row in found if len(row) == width]
    return rows


def _load(database: EmbeddedDatabase, name: str, origin: str, path: Path, vocabulary: Vocabulary) -> None:
    grid = _head(name, origin, path)
    found = layout.start_of_table(grid, vocabulary)
    if not found:
        raise Irregular("it starts with several tables, with groups of rows, or with rows that lack cells")
    sheet, above, header = found
    width = max(len(sheet.header), *(len(row.cells) for row in grid.rows))
    rows = [row.cells for row in sheet.rows] + _probed(
        path, grid.delimiter, Counter(len(r.cells) for r in sheet.rows).most_common(1)[0][0]
    )
    rows = [row for row in rows if all(row != each.cells for each in above)]
    places = [i for i in range(len(sheet.header)) if sheet.header[i] or any(row[i : i + 1] > [""] for row in rows)]
    if width > len(sheet.header) and any(any(row[len(sheet.header) :]) for row in rows):
        raise Irregular("some rows have more cells than the header")
    sheet.header = headers.unique(layout.as_numbered(sheet, vocabulary), places)
    plans = [
        bulk.Plan(title, f"c{place}", sample=Counter(row[place] for row in rows if place < len(row)))
        for title, place in zip(sheet.header, places)
    ]
    types = ", ".join(f"c{place}: 'VARCHAR'" for place in range(width))
    declares = formats.start_of(path).lstrip(codecs.BOM_UTF8 + b'"')[:4].lower() == b"sep="
    head = bulk_rows.Head(len(above), above[-1].line if above else 0, [row.filled for row in header])
    for ragged in ("", ", null_padding = true, parallel = false"):
        source = (
            f"read_csv({file_name(path)}, auto_detect = false, header = false, delim = {literal(grid.delimiter)}, "
            f"""quote = '"', escape = '"', compression = 'none', skip = {int(declares)}, """
            f"columns = {{{types}}}{ragged})"
        )
        try:
            return bulk.load(database, sheet, source, plans, vocabulary, head)
        except database.Error as error:
            if ragged or "Expected Number of Columns" not in str(error):
                raise

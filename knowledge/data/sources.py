"""Open what the user names as one database: files, folders, data frames, or a server's URL."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from saywhat.knowledge import files, limits
from saywhat.knowledge.data import bulk, large_text, loading
from saywhat.knowledge.data.database import Database, stamp
from saywhat.knowledge.data.embedded import EmbeddedDatabase
from saywhat.knowledge.data.sheets import delimited, formats, layout, records, workbooks
from saywhat.knowledge.data.sheets.model import Sheet
from saywhat.knowledge.data.sqlite import SqliteDatabase
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError, reason

DataSource = Any
"""A path, a URL, a pandas or Polars frame, or a mapping from table names to frames."""
LARGE_BYTES, LARGE_JSON_BYTES = 1_000_000, 5_000_000
"""A larger CSV file, and a larger list in JSON, is read by DuckDB."""


def connect(sources: Sequence[DataSource], vocabulary: Vocabulary) -> Database:
    places = [re.sub("^(sqlite|duckdb):///", "", os.fsdecode(s)) for s in sources if isinstance(s, str | os.PathLike)]
    if any("://" in place for place in places):
        if len(sources) > 1:
            raise SaywhatError("A database URL cannot be combined with other data.")
        from saywhat.knowledge.data.server import ServerDatabase  # SQLAlchemy is slow to import.

        return ServerDatabase(places[0])
    frames = _frames([source for source in sources if not isinstance(source, str | os.PathLike)])
    given = [Path(place).expanduser() for place in places]
    paths = formats.listed(given)
    stamps = {path: stamp(path) for path in (*given, *paths)}
    attached = [path for path in paths if formats.start_of(path).startswith(b"SQLite format 3")]
    others = [path for path in paths if path not in attached]
    embedded = _embedded(others, frames, vocabulary) if others or frames else None
    # A vocabulary file's queries are in SQLite's dialect, unless they are for DuckDB's own files.
    defines = any("sql" in entry for entry in vocabulary.tables.values())
    own = embedded and not any(table.ordered for table in embedded.tables())
    database = embedded if embedded and not attached and (own or not defines) else SqliteDatabase(attached, embedded)
    database.stamps = stamps
    database.title = ", ".join([*(Path(os.path.abspath(path)).name for path in given), *frames])
    signatures = [f"frame {name}: {', '.join(map(str, frame.columns))}" for name, frame in frames.items()]
    database.identity = "\n".join(sorted([*map(os.path.realpath, given), *signatures]))
    return database


def _frames(sources: Sequence[DataSource]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for source in sources:
        unnamed = f"data {len(found) + 1}" if found else "data"
        for name, frame in (source if isinstance(source, dict) else {unnamed: source}).items():
            library = type(frame).__module__.partition(".")[0]
            if library not in ("pandas", "polars") or not hasattr(type(frame), "columns"):
                raise SaywhatError(
                    f"Data must be a path, a URL or a pandas or Polars frame, not {type(frame).__name__}."
                )
            found[str(name)] = frame.collect() if type(frame).__name__ == "LazyFrame" else frame
    return found


def _embedded(paths: Sequence[Path], frames: dict[str, Any], vocabulary: Vocabulary) -> EmbeddedDatabase:
    database = EmbeddedDatabase()
    origin: object = ""
    try:
        for number, path in enumerate(paths):
            origin = path
            _load_file(database, path, formats.unpacked(path, Path(database.scratch.name, str(number))), vocabulary)
        for name, frame in frames.items():
            origin = f'the frame "{name}"'
            _load_frame(database, Sheet(name, origin, [], []), frame, vocabulary)
    except BaseException as error:
        database.close()
        if isinstance(error, RuntimeError) and "interrupted" in str(error):
            raise KeyboardInterrupt from error
        if isinstance(error, database.Error | OSError):
            raise SaywhatError(f"Cannot read {origin}: {reason(error).rstrip('.')}.") from error
        raise
    database.seal()
    return database


def _load_frame(database: EmbeddedDatabase, sheet: Sheet, frame: Any, vocabulary: Vocabulary) -> None:
    if not len(frame.columns) or not len(frame):
        raise SaywhatError(f"There are no rows of data in {sheet.origin}.")
    if hasattr(frame, "write_parquet"):  # DuckDB would need PyArrow to read a Polars frame in place.
        frame.write_parquet(copy := Path(database.scratch.name, "frame"), compression="uncompressed")
        bulk.load_typed(database, sheet, f"read_parquet({large_text.file_name(copy)})", vocabulary)
        copy.unlink()
        return
    labelled = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    frame = frame.reset_index(allow_duplicates=True) if labelled else frame
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    database.connection.register("saywhat frame", frame.set_axis(names, axis=1))
    bulk.load_typed(database, sheet, '"saywhat frame"', vocabulary)
    database.connection.unregister("saywhat frame")


def _load_file(database: EmbeddedDatabase, path: Path, content: Path, vocabulary: Vocabulary) -> None:
    """`content` is the file unpacked."""
    form, name, size = formats.of(path, content), formats.stem(path), content.stat().st_size
    whole = Sheet(name, str(path), [], [])
    if form == "sqlite":
        raise SaywhatError(f"{path} is a packed SQLite file. Unpack it first.")
    if form == "duckdb":
        return database.attach(content, path)
    if form == "parquet":
        return bulk.load_typed(database, whole, f"read_parquet({large_text.file_name(content)})", vocabulary)
    if form == "json" and size > LARGE_JSON_BYTES and records.is_list(formats.start_of(content)):
        source = f"read_json({large_text.file_name(content)}, compression = 'uncompressed', sample_size = -1)"
        return bulk.load_typed(database, whole, source, vocabulary)
    if form == "delimited" and size > LARGE_BYTES:
        try:
            return large_text.load(database, name, path, content, vocabulary)
        except large_text.Irregular as error:
            if size > limits.WHOLE_BYTES:
                largest = f"the limit of {limits.WHOLE_BYTES // 10**6:,} MB for an irregular file"
                raise SaywhatError(f"{path} is larger than {largest}: {error}.") from error
            database.connection.execute(f"DROP TABLE IF EXISTS {database.quoted(database.unused(name, path))}")
    for sheet in _sheets(form, name, path, files.read_bytes(content, limits.WHOLE_BYTES), vocabulary):
        loading.load(database, sheet, vocabulary)


def _sheets(form: str, name: str, path: Path, data: bytes, vocabulary: Vocabulary) -> list[Sheet]:
    if form == "workbook":
        sheets = [sheet for grid in workbooks.read(name, str(path), data) for sheet in layout.tables(grid, vocabulary)]
        sheets = layout.without_notes(sheets, vocabulary)
    elif form == "json" and data.strip():
        sheets = [layout.of_records(s, vocabulary) for s in records.read(name, str(path), files.decode(data, path))]
    else:
        sheets = layout.tables(delimited.read(name, str(path), files.decode(data, path)), vocabulary)
    if not any(sheet.rows for sheet in sheets):
        raise SaywhatError(f"{path} is empty: it has no rows of data.")
    return [sheet for sheet in sheets if sheet.rows]

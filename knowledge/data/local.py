"""Files as one SQLite database: sheets are imported into memory, and SQLite files are attached read-only."""

import json
import os
import sqlite3
import time
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from saywhat.knowledge import cache, files, limits
from saywhat.knowledge.data import cells, sheets
from saywhat.knowledge.data.database import Database, ForeignKey, StoredTable
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError, reason

FACTS = "saywhat import"
"""A table of our own in the imported database, for kinds, units and notices."""
INDEX_ROWS = 5000


def _is_sqlite(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(15) == b"SQLite format 3"
    except OSError as error:
        raise SaywhatError(f"Cannot read {path}: {reason(error)}.") from error


class LocalDatabase(Database):
    dialect = "sqlite"

    def __init__(self, paths: Sequence[Path], vocabulary: Vocabulary) -> None:
        self.title = ", ".join(path.name for path in paths)
        self.identity = "\n".join(sorted(os.path.realpath(path) for path in paths))
        self.connection = sqlite3.connect(":memory:", uri=True, check_same_thread=False)
        self.connection.text_factory = lambda data: data.decode(errors="replace")
        attached = [path for path in paths if _is_sqlite(path)]
        contents = {path: files.read_bytes(path, limits.TABLE_BYTES) for path in paths if path not in attached}
        stamp = (
            cache.source_stamp(Path(__file__).parent)
            + repr((vocabulary.tables, vocabulary.columns))
            + str(list(contents))
        )
        name = cache.digest(stamp, *contents.values())
        self.connection.deserialize(cache.cached(f"{name}.sqlite", partial(self._imported, contents, vocabulary)))
        self.facts, self.notices = json.loads(self.query(f"SELECT * FROM {self.quoted(FACTS)}")[0][0])
        for number, path in enumerate(attached):
            try:
                self.connection.execute(f"ATTACH ? AS file{number}", [f"{path.resolve().as_uri()}?mode=ro"])
            except sqlite3.Error as error:
                raise SaywhatError(f"Cannot open {path}: {error}.") from error
        self.schemas = ["main", *(f"file{number}" for number in range(len(attached)))]
        self.connection.execute("PRAGMA query_only = ON")

    def _imported(self, contents: dict[Path, bytes], vocabulary: Vocabulary) -> bytes:
        scratch = sqlite3.connect(":memory:")
        facts: dict[str, Any] = {}
        notices = []
        for path, data in contents.items():
            for sheet in sheets.read(path, data, lambda name: vocabulary.table(name).get("header", ())):
                name = f"the {sheet.name}" if sheet.name.lower().startswith("sqlite_") else sheet.name
                if name.lower() in map(str.lower, facts):
                    raise SaywhatError(f'Two tables are called "{name}". Rename {path} or its sheet.')
                columns = {
                    title: cells.convert(
                        title, texts, sheet.decimal_comma, vocabulary.column(name, title).get("type", "")
                    )
                    for title, texts in zip(sheet.header, zip(*sheet.rows))
                }
                facts[name] = [{title: getattr(c, key) for title, c in columns.items()} for key in ("kind", "unit")]
                notices += sheet.notices
                notices += [f'{path}: "{t}" is kept as text, as {c.doubt}.' for t, c in columns.items() if c.doubt]
                table = self.quoted(name)
                scratch.execute(f"CREATE TABLE {table} ({', '.join(map(self.quoted, columns))})")
                rows = zip(*(column.values for column in columns.values()))
                scratch.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(columns))})", rows)
                for number, (title, column) in enumerate(columns.items()):
                    if column.kind == "text" and len(column.values) > INDEX_ROWS:
                        index = self.quoted(f"{name} index {number}")
                        scratch.execute(f"CREATE INDEX {index} ON {table} ({self.quoted(title)})")
        scratch.execute(f"CREATE TABLE {self.quoted(FACTS)} AS SELECT ? AS facts", [json.dumps([facts, notices])])
        scratch.commit()
        return scratch.serialize()

    def tables(self) -> list[StoredTable]:
        found: dict[str, StoredTable] = {}
        for schema in self.schemas:
            listing = f"SELECT name FROM {schema}.sqlite_master WHERE type IN ('table', 'view') ORDER BY rowid"
            for (name,) in self.query(listing):
                if name.lower() in found:
                    raise SaywhatError(f'Two tables are called "{name}". Open their files one at a time.')
                if name != FACTS and not name.startswith("sqlite_"):
                    try:
                        found[name.lower()] = self._table(name)
                    except SaywhatError as error:
                        self.notices.append(f'"{name}" is left out. {error}')
        return list(found.values())

    def _table(self, name: str) -> StoredTable:
        columns = self.query("SELECT name, type, pk FROM pragma_table_xinfo(:name) WHERE hidden <> 1", {"name": name})
        key = tuple(column for column, _, place in sorted(columns, key=lambda column: column[2]) if place)
        pairs: dict[tuple[int, str], list[tuple[str, str]]] = {}
        listing = 'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(:name) ORDER BY id, seq'
        for number, target, source, column in self.query(listing, {"name": name}):
            pairs.setdefault((number, target), []).append((source, column))
        foreign = [
            ForeignKey(tuple(source for source, _ in both), target, tuple(column for _, column in both if column))
            for (_, target), both in pairs.items()
        ]
        flags = {column: "flag" for column, declared, _ in columns if declared.upper().startswith("BOOL")}
        kinds, units = self.facts.get(name, [flags, {}])
        return StoredTable(name, [column for column, _, _ in columns], key, foreign, kinds, units, name in self.facts)

    def query(self, sql: str, parameters: Mapping[str, Any] | None = None) -> list[tuple]:
        # Python runs signal handlers inside the progress handler, which is what lets Ctrl-C stop a query.
        deadline = time.monotonic() + limits.QUERY_SECONDS
        self.connection.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
        try:
            return self.connection.execute(sql, parameters or {}).fetchmany(limits.DISTINCT_VALUES + 1)
        except (sqlite3.Error, OverflowError) as error:
            if str(error) != "interrupted":
                raise SaywhatError(f"The database refused the query: {error}.") from error
            if time.monotonic() > deadline:
                raise SaywhatError(f"The query was stopped at the limit of {limits.QUERY_SECONDS} s.") from error
            raise KeyboardInterrupt from error

    def columns_of(self, source: str) -> list[str]:
        self.query(f"SELECT * FROM {source} LIMIT 0")
        return [column[0] for column in self.connection.execute(f"SELECT * FROM {source} LIMIT 0").description]

    def close(self) -> None:
        self.connection.close()

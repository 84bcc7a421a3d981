"""SQLite files, attached read-only. Other files that are opened with them are copied in beside them."""

import sqlite3
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from saywhat.knowledge import limits
from saywhat.knowledge.data.database import (
    Database,
    ForeignKey,
    Known,
    StoredTable,
    plain,
    quoted,
    timed_out,
    whole_answer,
)
from saywhat.knowledge.data.embedded import EmbeddedDatabase
from saywhat.knowledge.errors import SaywhatError

COPIED_ROWS = 50_000
"""At a time."""


class SqliteDatabase(Database):
    dialect = "sqlite"

    def __init__(self, paths: Sequence[Path], others: EmbeddedDatabase | None = None) -> None:
        super().__init__()
        self.connection = sqlite3.connect(":memory:", uri=True, check_same_thread=False)
        self.connection.text_factory = lambda data: data.decode(errors="replace")
        self.copied = self._copy(others) if others else []
        for number, path in enumerate(paths):
            try:
                self.connection.execute(f"ATTACH ? AS file{number}", [f"{path.resolve().as_uri()}?mode=ro"])
            except sqlite3.Error as error:
                raise SaywhatError(f"Cannot open {path}: {error}.") from error
        self.schemas = [f"file{number}" for number in range(len(paths))]
        self.connection.execute("PRAGMA query_only = ON")
        self.versions = self._versions()

    def _versions(self) -> list[tuple]:
        with suppress(SaywhatError):
            return [self.query(f"PRAGMA {schema}.data_version")[0] for schema in self.schemas]
        return []

    def changed(self) -> bool:
        """A write that goes through the write-ahead log leaves the file itself as it was."""
        before, self.versions = self.versions, self._versions()
        return super().changed() or before != self.versions

    def _copy(self, others: EmbeddedDatabase) -> list[StoredTable]:
        self.notices, self.set_aside = others.notices, others.set_aside
        tables = others.tables()
        for table in tables:
            known = [table.known.get(name, Known()) for name in table.columns]
            chosen = ", ".join((k.reading or "{}").replace("{}", quoted(name)) for name, k in zip(table.columns, known))
            self.connection.execute(f"CREATE TABLE {quoted(table.name)} ({', '.join(map(quoted, table.columns))})")
            insert = f"INSERT INTO {quoted(table.name)} VALUES ({', '.join('?' * len(known))})"
            found = others.connection.execute(f"SELECT {chosen} FROM {quoted(table.name)}")
            while rows := found.fetchmany(COPIED_ROWS):
                self.connection.executemany(insert, [tuple(map(plain, row)) for row in rows])
            table.known = {name: each._replace(reading="") for name, each in table.known.items()}
        self.connection.commit()
        others.close()
        return tables

    def tables(self) -> list[StoredTable]:
        found = {table.name.lower(): table for table in self.copied}
        for schema in self.schemas:
            listing = f"SELECT name FROM {schema}.sqlite_master WHERE type IN ('table', 'view') ORDER BY rowid"
            for (name,) in self.query(listing):
                if name.lower() in found:
                    raise SaywhatError(f'Two tables are called "{name}". Open their files one at a time.')
                if not name.startswith("sqlite_"):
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
        flags = {column: Known("flag") for column, declared, _ in columns if declared.upper().startswith("BOOL")}
        return StoredTable(name, [column for column, _, _ in columns], key, foreign, flags)

    def query(self, sql: str, parameters: Mapping[str, Any] | None = None) -> list[tuple]:
        # Python runs signal handlers inside the progress handler, which is what lets Ctrl-C stop a query.
        deadline = time.monotonic() + limits.QUERY_SECONDS
        self.connection.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
        try:
            return whole_answer(self.connection.execute(sql, parameters or {}).fetchmany(limits.ANSWER_ROWS + 1))
        except (sqlite3.Error, OverflowError) as error:
            if str(error) != "interrupted":
                raise SaywhatError(f"The database refused the query: {error}.") from error
            if time.monotonic() > deadline:
                raise timed_out() from error
            raise KeyboardInterrupt from error

    def columns_of(self, source: str) -> list[str]:
        self.query(f"SELECT * FROM {source} LIMIT 0")
        return [column[0] for column in self.connection.execute(f"SELECT * FROM {source} LIMIT 0").description]

    def close(self) -> None:
        self.connection.close()

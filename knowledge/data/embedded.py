"""DuckDB in this process: files are loaded into its memory, and DuckDB files are attached read-only."""

import tempfile
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from saywhat.knowledge import limits
from saywhat.knowledge.data import declared
from saywhat.knowledge.data.database import (
    Database,
    ForeignKey,
    StoredTable,
    literal,
    plain,
    quoted,
    timed_out,
    whole_answer,
    with_parameters,
)
from saywhat.knowledge.errors import SaywhatError, reason


class EmbeddedDatabase(Database):
    dialect = "duckdb"

    def __init__(self) -> None:
        import duckdb

        super().__init__()
        self.scratch = tempfile.TemporaryDirectory(prefix="saywhat-")
        """For unpacked files, and for tables that outgrow memory."""
        offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
        self.connection = duckdb.connect(config={**offline, "temp_directory": f"{self.scratch.name}/spilled"})
        self.connection.execute("SET python_enable_replacements = false; SET enable_progress_bar = false")
        self.Error = duckdb.Error
        self.stored: dict[str, StoredTable] = {}

    def unused(self, name: str, origin: object) -> str:
        """The name that a new table may have."""
        name = f"the {name}" if name.lower().startswith("sqlite_") else name.strip() or "table"
        if name.lower() in self.stored:
            raise SaywhatError(f'Two tables are called "{name}". Rename {origin} or its sheet.')
        return name

    def add(self, table: StoredTable) -> None:
        self.stored[table.name.lower()] = table

    def attach(self, path: Path, origin: Path) -> None:
        alias, run = f"file {len(self.stored)} {path.name}", self.connection.execute
        try:
            run(f"ATTACH {literal(str(path.resolve()))} AS {quoted(alias)} (TYPE duckdb, READ_ONLY)")
        except self.Error as error:
            raise SaywhatError(f"Cannot open {origin}: {reason(error)}") from error
        columns = run(
            "SELECT schema_name, table_name, list((column_name, data_type) ORDER BY column_index) "
            "FROM duckdb_columns() WHERE database_name = ? AND NOT internal "
            "GROUP BY 1, 2, table_oid ORDER BY schema_name <> 'main', table_oid",
            [alias],
        ).fetchall()
        keys = run(
            "SELECT schema_name, table_name, constraint_type, constraint_column_names, referenced_table, "
            "referenced_column_names FROM duckdb_constraints() WHERE database_name = ?",
            [alias],
        ).fetchall()
        for schema, own, types in columns:
            name = self.unused(f"{schema} {own}" if schema != "main" and own.lower() in self.stored else own, origin)
            known = {column: each for column, kind in types if (each := declared.known(kind, self.dialect))}
            table = StoredTable(name, list(known), known=known)
            for kind, names, target, targets in (key[2:] for key in keys if key[:2] == (schema, own)):
                table.primary_key = tuple(names) if kind == "PRIMARY KEY" else table.primary_key
                table.foreign_keys += [ForeignKey(tuple(names), target, tuple(targets))] * (kind == "FOREIGN KEY")
            try:
                run(f"CREATE VIEW {quoted(name)} AS FROM {'.'.join(map(quoted, (alias, schema, own)))}")
                self.add(table)
            except self.Error as error:
                self.notices.append(f'"{name}" is left out. {reason(error)}')

    def seal(self) -> None:
        """From here on no query can read or write a file."""
        self.connection.execute("SET enable_external_access = false")

    def tables(self) -> list[StoredTable]:
        return list(self.stored.values())

    def query(self, sql: str, parameters: Mapping[str, Any] | None = None) -> list[tuple]:
        used: dict[str, Any] = {}

        def mark(name: str) -> str:
            used[name] = (parameters or {}).get(name)
            return f"${name}"

        sql = with_parameters(sql, mark)
        # A cursor is a connection of its own, so that queries from two threads do not meet.
        with self.connection.cursor() as cursor:
            timer = threading.Timer(limits.QUERY_SECONDS, cursor.interrupt)
            timer.daemon = True
            timer.start()
            try:
                cursor.execute("BEGIN TRANSACTION READ ONLY")
                rows = whole_answer(cursor.execute(sql, used).fetchmany(limits.ANSWER_ROWS + 1))
                types = {str(column[1]) for column in cursor.description}
            except (self.Error, RuntimeError) as error:
                cursor.interrupt()
                if "interrupt" not in reason(error).lower():
                    raise SaywhatError(f"The database refused the query: {reason(error)}") from error
                raise timed_out() if type(error).__name__ == "InterruptException" else KeyboardInterrupt from error
            finally:
                timer.cancel()
        return rows if types <= {"VARCHAR", "BIGINT", "DOUBLE"} else [tuple(map(plain, row)) for row in rows]

    def columns_of(self, source: str) -> list[str]:
        return [row[0] for row in self.query(f"DESCRIBE SELECT * FROM {source}")]

    def close(self) -> None:
        self.connection.close()
        self.scratch.cleanup()

"""A database reached by SQLAlchemy URL. Queries run in its own engine, read-only and under a time limit."""

import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import sqlalchemy
from sqlalchemy import exc
from sqlalchemy.engine.reflection import ObjectKind

from saywhat.knowledge import limits
from saywhat.knowledge.data import declared
from saywhat.knowledge.data.database import Database, ForeignKey, StoredTable, plain, timed_out, whole_answer
from saywhat.knowledge.errors import SaywhatError, reason

T = TypeVar("T")
_SESSION = {
    "postgresql": ("SET TRANSACTION READ ONLY", "SET LOCAL statement_timeout = {milliseconds}"),
    "mysql": ("SET SESSION TRANSACTION READ ONLY", "SET SESSION max_execution_time = {milliseconds}"),
    "mariadb": ("SET SESSION TRANSACTION READ ONLY", "SET SESSION max_statement_time = {milliseconds} / 1000"),
}
_DIALECTS = {"postgresql": "postgres", "mariadb": "mysql", "mssql": "tsql"}
_DRIVERS = {"postgres": "postgresql+psycopg", "postgresql": "postgresql+psycopg"}
_DRIVERS |= {"mysql": "mysql+pymysql", "mariadb": "mariadb+pymysql"}
_SYSTEM_SCHEMAS = re.compile("information_schema|performance_schema|mysql|sys|pg_.*")
_TIMED_OUT = re.compile("statement timeout|max_statement_time|statement execution time|EXCEEDED_TIME_LIMIT")
CONNECT_SECONDS = 10
"""How long to wait for a server that does not answer."""


class ServerDatabase(Database):
    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            url = sqlalchemy.make_url(re.sub(r"^\w+(?=:)", lambda name: _DRIVERS.get(name[0], name[0]), address))
            if "@" in (url.host or ""):
                raise ValueError
        except (exc.ArgumentError, ValueError):
            raise SaywhatError(
                "The database URL is not valid. Write special characters in it as %40 and so on."
            ) from None
        self._secrets = [str(secret) for secret in (url.password, url.query.get("password")) if secret]
        shown = sqlalchemy.URL.create(url.get_backend_name(), url.username, None, url.host, url.port, url.database)
        self.dialect = _DIALECTS.get(url.get_backend_name(), url.get_backend_name())
        self.title = self.identity = shown.render_as_string()
        try:
            options: dict[str, Any] = {"connect_timeout": CONNECT_SECONDS} if url.get_backend_name() in _SESSION else {}
            if self.dialect == "trino" and "session_properties" not in url.query:
                options["session_properties"] = {"query_max_run_time": f"{limits.QUERY_SECONDS}s"}
            self.engine = sqlalchemy.create_engine(url, connect_args=options)
        except (ImportError, exc.ArgumentError) as error:
            hint = "Install saywhat[postgres], saywhat[mysql] or saywhat[trino]."
            raise SaywhatError(f"There is no driver for {self.title}: {self._safe(error)}. {hint}") from None

    def _safe(self, error: BaseException) -> str:
        text = reason(getattr(error, "orig", None) or error)
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text

    def _run(self, work: Callable[[sqlalchemy.Connection], T], retry: bool = True) -> T:
        """Nothing is ever committed. On Ctrl-C, psycopg cancels the running query."""
        try:
            with self.engine.connect() as connection:
                # A MariaDB server answers at a mysql: address too, and is known only once connected.
                product = "mariadb" if getattr(self.engine.dialect, "is_mariadb", False) else self.engine.dialect.name
                for statement in _SESSION.get(product, ()):
                    connection.exec_driver_sql(statement.format(milliseconds=int(1000 * limits.QUERY_SECONDS)))
                return work(connection)
        except Exception as error:
            # Trino's client raises errors of its own, and of its HTTP library.
            if not (isinstance(error, exc.SQLAlchemyError | OSError) or type(error).__module__.startswith("trino")):
                raise
            if retry and getattr(error, "connection_invalidated", False):
                self.notify(f"The connection to {self.title} was dropped. Trying again.")
                return self._run(work, retry=False)
            if _TIMED_OUT.search(str(error)):
                raise timed_out() from None
            raise SaywhatError(f"{self.title}: {self._safe(error)}") from None

    def tables(self) -> list[StoredTable]:
        with warnings.catch_warnings(action="ignore", category=exc.SAWarning):  # Of types that it does not know.
            return self._run(self._reflected)

    def _schemas(self, inspector: sqlalchemy.Inspector) -> list[str | None]:
        """None is the default one. MySQL's and Trino's others are left alone if the address names one."""
        default, named = inspector.default_schema_name, self.engine.url.database or ""
        if self.dialect != "postgres" and (("/" in named) if self.dialect == "trino" else named):
            return [None]
        others = [
            name for name in inspector.get_schema_names() if name != default and not _SYSTEM_SCHEMAS.fullmatch(name)
        ]
        return [None, *others] if default else [*others]

    def _reflected(self, connection: sqlalchemy.Connection) -> list[StoredTable]:
        inspector = sqlalchemy.inspect(connection)
        found: dict[tuple[str | None, str], StoredTable] = {}
        references: dict[tuple[str | None, str], Any] = {}
        kind = ObjectKind.ANY if self.dialect == "postgres" else ObjectKind.TABLE | ObjectKind.VIEW
        for schema in self._schemas(inspector):
            keys = inspector.get_multi_pk_constraint(schema, kind=kind) if self.dialect != "trino" else {}
            references |= inspector.get_multi_foreign_keys(schema, kind=kind) if self.dialect != "trino" else {}
            for place, columns in sorted(inspector.get_multi_columns(schema, kind=kind).items()):
                types = {column["name"]: declared.known(self._type(column["type"]), self.dialect) for column in columns}
                known = {name: each for name, each in types.items() if each}
                primary = tuple(keys[place]["constrained_columns"]) if place in keys else ()
                table = StoredTable(place[1], list(known), primary, known=known, namespace=schema or "")
                if schema and any(other.name.lower() == table.name.lower() for other in found.values()):
                    table.definition = f"SELECT * FROM {self.quoted(schema)}.{self.quoted(table.name)}"
                    table.name, table.namespace = f"{schema} {table.name}", ""
                found[place] = table
        for place, table in found.items():
            for key in references.get(place, ()):
                schema = key["referred_schema"] if key["referred_schema"] != inspector.default_schema_name else None
                if target := found.get((schema, key["referred_table"])):
                    start, to = tuple(key["constrained_columns"]), tuple(key["referred_columns"])
                    table.foreign_keys.append(ForeignKey(start, target.name, to))
        return list(found.values())

    def _type(self, reflected: Any) -> str:
        try:
            return getattr(reflected, "data_type", reflected).compile(self.engine.dialect)  # A domain is its base type.
        except exc.SQLAlchemyError:
            return "null"

    @staticmethod
    def _text(sql: str) -> sqlalchemy.TextClause:
        """A colon inside quotes is no parameter."""
        return sqlalchemy.text(re.sub(r"""(["'`]).*?\1""", lambda found: found[0].replace(":", "\\:"), sql, flags=re.S))

    def query(self, sql: str, parameters: Mapping[str, Any] | None = None) -> list[tuple]:
        # Drivers fetch every row before they give the first, so the server is told of the limit.
        if re.match(r"\s*(SELECT|WITH)\b", sql) and not re.search(r"\bLIMIT \d+( OFFSET \d+)?\s*$", sql):
            sql += f" LIMIT {limits.ANSWER_ROWS + 1}"
        rows = self._run(lambda connection: list(connection.execute(self._text(sql), parameters)))
        return [tuple(map(plain, row)) for row in whole_answer(rows)]

    def columns_of(self, source: str) -> list[str]:
        return self._run(
            lambda connection: list(connection.execute(self._text(f"SELECT * FROM {source} LIMIT 0")).keys())
        )

    def quoted(self, name: str) -> str:
        return "`" + name.replace("`", "``") + "`" if self.dialect == "mysql" else super().quoted(name)

    def close(self) -> None:
        self.engine.dispose()

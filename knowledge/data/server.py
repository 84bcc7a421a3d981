"""A database reached by SQLAlchemy URL. Queries run in its own engine, read-only and under a time limit."""

import datetime
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

import sqlalchemy
from sqlalchemy import exc

from saywhat.knowledge import limits
from saywhat.knowledge.data.database import Database, ForeignKey, StoredTable
from saywhat.knowledge.errors import SaywhatError, reason

T = TypeVar("T")
_SESSION = {
    "postgresql": ("SET TRANSACTION READ ONLY", "SET LOCAL statement_timeout = {milliseconds}"),
    "mysql": ("SET SESSION TRANSACTION READ ONLY", "SET SESSION max_execution_time = {milliseconds}"),
    "mariadb": ("SET SESSION TRANSACTION READ ONLY", "SET SESSION max_statement_time = {milliseconds} / 1000"),
}
_DIALECTS = {"postgresql": "postgres", "mariadb": "mysql", "mssql": "tsql"}
CONNECT_SECONDS = 10


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == int(value) else float(value)
    if isinstance(value, datetime.time):
        return value.isoformat("seconds" if value.second else "minutes")
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return value if value is None or isinstance(value, int | float | str | bytes) else str(value)


class ServerDatabase(Database):
    def __init__(self, address: str) -> None:
        self.notices = []
        try:
            url = sqlalchemy.make_url(re.sub("^postgres(ql)?:", "postgresql+psycopg:", address))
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
            options = {"connect_timeout": CONNECT_SECONDS} if url.get_backend_name() in _SESSION else {}
            self.engine = sqlalchemy.create_engine(url, connect_args=options)
        except (ImportError, exc.ArgumentError) as error:
            hint = "For PostgreSQL, install saywhat[postgres]."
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
                for statement in _SESSION.get(self.engine.dialect.name, ()):
                    connection.exec_driver_sql(statement.format(milliseconds=int(1000 * limits.QUERY_SECONDS)))
                return work(connection)
        except exc.SQLAlchemyError as error:
            if retry and getattr(error, "connection_invalidated", False):
                self.notify(f"The connection to {self.title} was dropped. Trying again.")
                return self._run(work, retry=False)
            if "statement timeout" in str(error):
                raise SaywhatError(f"The query was stopped at the limit of {limits.QUERY_SECONDS} s.") from None
            raise SaywhatError(f"{self.title}: {self._safe(error)}") from None

    def tables(self) -> list[StoredTable]:
        def inspect(connection: sqlalchemy.Connection) -> list[StoredTable]:
            inspector, found = sqlalchemy.inspect(connection), []
            for name in [*inspector.get_table_names(), *inspector.get_view_names()]:
                columns = [
                    c for c in inspector.get_columns(name) if type(c["type"]).__name__ not in ("JSON", "NullType")
                ]
                foreign = [
                    ForeignKey(tuple(key["constrained_columns"]), key["referred_table"], tuple(key["referred_columns"]))
                    for key in inspector.get_foreign_keys(name)
                ]
                flags = {column["name"]: "flag" for column in columns if isinstance(column["type"], sqlalchemy.Boolean)}
                primary = tuple(inspector.get_pk_constraint(name)["constrained_columns"])
                found.append(StoredTable(name, [column["name"] for column in columns], primary, foreign, flags))
            return found

        return self._run(inspect)

    @staticmethod
    def _text(sql: str) -> sqlalchemy.TextClause:
        """A colon inside quotes is no parameter."""
        return sqlalchemy.text(re.sub(r"""(["'`]).*?\1""", lambda found: found[0].replace(":", "\\:"), sql, flags=re.S))

    def query(self, sql: str, parameters: Mapping[str, Any] | None = None) -> list[tuple]:
        rows = self._run(lambda c: c.execute(self._text(sql), parameters).fetchmany(limits.DISTINCT_VALUES + 1))
        return [tuple(map(_plain, row)) for row in rows]

    def columns_of(self, source: str) -> list[str]:
        return self._run(
            lambda connection: list(connection.execute(self._text(f"SELECT * FROM {source} LIMIT 0")).keys())
        )

    def quoted(self, name: str) -> str:
        return "`" + name.replace("`", "``") + "`" if self.engine.name in ("mysql", "mariadb") else super().quoted(name)

    def close(self) -> None:
        self.engine.dispose()

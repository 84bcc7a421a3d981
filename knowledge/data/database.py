"""What saywhat needs of a database: its tables, and read-only queries that can be cut short."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class ForeignKey(NamedTuple):
    columns: tuple[str, ...]
    table: str
    targets: tuple[str, ...]


@dataclass
class StoredTable:
    name: str
    columns: list[str]
    primary_key: tuple[str, ...] = ()
    foreign_keys: list[ForeignKey] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)
    """Known in advance for imported files, and for declared booleans."""
    units: dict[str, str] = field(default_factory=dict)
    ordered: bool = False
    """Whether `rowid` gives its rows' order in the file."""


class Database(ABC):
    title: str
    """For the screen. It holds no password."""
    identity: str
    """The same whenever the same data set is opened: learned words are filed under it."""
    notices: list[str]
    """What came up while it was opened."""
    notify: Callable[[str], None] = staticmethod(lambda _: None)
    """Told of what comes up later."""
    dialect: str
    """sqlglot's name for its SQL: sqlite, duckdb, postgres, mysql or trino."""

    @property
    def is_sqlite(self) -> bool:
        return self.dialect == "sqlite"

    @abstractmethod
    def tables(self) -> list[StoredTable]: ...

    @abstractmethod
    def query(self, sql: str, parameters: Mapping[str, Any] | None = None) -> list[tuple]:
        """Parameters are written :name."""

    @abstractmethod
    def columns_of(self, source: str) -> list[str]: ...

    @abstractmethod
    def close(self) -> None: ...

    def quoted(self, name: str) -> str:
        return '"' + name.replace('"', '""') + '"'

"""What saywhat needs of a database: its tables, and read-only queries that can be cut short."""

import datetime
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from saywhat.knowledge import limits
from saywhat.knowledge.data import moments
from saywhat.knowledge.errors import SaywhatError

_QUOTED_OR_PARAMETER = re.compile(r"""(["'`]).*?\1|--[^\n]*|::|(?<!\w):([A-Za-z_]\w*)""", re.S)


class ForeignKey(NamedTuple):
    columns: tuple[str, ...]
    table: str
    targets: tuple[str, ...]


class Known(NamedTuple):
    """What importing a column, or its declared type, has shown. `catalog.Field` explains each part."""

    kind: str = ""
    unit: str = ""
    odd: tuple[int, str] = (0, "")
    unsummable: str = ""
    reading: str = ""
    is_mixed: bool = False
    day_first: bool = False


class SetAside(NamedTuple):
    """A row of a file that is not one of its table's records."""

    table: str
    line: int
    text: str
    why: str


@dataclass
class StoredTable:
    name: str
    columns: list[str]
    primary_key: tuple[str, ...] = ()
    foreign_keys: list[ForeignKey] = field(default_factory=list)
    known: dict[str, Known] = field(default_factory=dict)
    ordered: bool = False
    """Whether `rowid` gives its rows' order in the file."""
    namespace: str = ""
    definition: str = ""


class Database(ABC):
    title: str
    """For the screen. It holds no password."""
    identity: str
    """The same whenever the same data set is opened: learned words are filed under it."""
    dialect: str
    """sqlglot's name for its SQL: sqlite, duckdb, postgres, mysql or trino."""
    notify: Callable[[str], None] = staticmethod(lambda _: None)
    """Told of what comes up after it was opened."""

    def __init__(self) -> None:
        self.notices: list[str] = []
        """What came up while it was opened."""
        self.set_aside: list[SetAside] = []
        self.stamps: dict[Path, object] = {}
        """Of each file and folder that it was read from."""

    @property
    def is_sqlite(self) -> bool:
        return self.dialect == "sqlite"

    @property
    def is_local(self) -> bool:
        """Whether it runs in this process, where a query burdens nobody else."""
        return self.dialect in ("sqlite", "duckdb")

    @abstractmethod
    def tables(self) -> list[StoredTable]: ...

    @abstractmethod
    def query(self, sql: str, parameters: Mapping[str, Any] | None = None) -> list[tuple]:
        """Parameters are written :name. Values come back as `plain` gives them."""

    @abstractmethod
    def columns_of(self, source: str) -> list[str]: ...

    @abstractmethod
    def close(self) -> None: ...

    def quoted(self, name: str) -> str:
        return quoted(name)

    def changed(self) -> bool:
        """Whether a file has changed on disk since it was read, or since this was last asked."""
        before, self.stamps = self.stamps, {path: stamp(path) for path in self.stamps}
        return any(now is not None and now != before[path] for path, now in self.stamps.items())


def stamp(path: Path) -> object:
    """None while the file is not there, as in the middle of a save."""
    try:
        if path.is_dir():
            return sorted(each.name for each in path.iterdir() if each.name[0] not in ".~")
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def with_parameters(sql: str, mark: Callable[[str], str]) -> str:
    """The SQL with each :name, outside quotes, as `mark` writes it."""
    return _QUOTED_OR_PARAMETER.sub(lambda found: mark(found[2]) if found[2] else found[0], sql)


def plain(value: Any) -> Any:
    """Numbers as int or float, and dates and times as ISO 8601 text, alike from every engine."""
    if isinstance(value, bool):
        return int(value)
    if value is None or isinstance(value, int | float | str | bytes):
        return value
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == int(value) else float(value)
    if isinstance(value, datetime.datetime):
        return moments.iso(value)
    if isinstance(value, datetime.time):
        return value.replace(tzinfo=None).isoformat("seconds" if value.second else "minutes")
    return bytes(value) if isinstance(value, memoryview) else str(value)


def whole_answer(rows: list[Any]) -> list[Any]:
    """`rows` were fetched with room for one more than the limit. An answer is refused, and never cut short."""
    if len(rows) > limits.ANSWER_ROWS:
        raise SaywhatError(f"The answer has more than the limit of {limits.ANSWER_ROWS:,} rows. Ask for fewer.")
    return rows


def timed_out() -> SaywhatError:
    return SaywhatError(f"The query was stopped at the limit of {limits.QUERY_SECONDS} s.")

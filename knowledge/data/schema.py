"""Tables, columns and the links between tables, as a speaker thinks of them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from saywhat.knowledge.data import english
from saywhat.knowledge.data.catalog import Catalog, Field, Relation
from saywhat.knowledge.data.database import Database

ORDERED = ("number", "year", "time", "date")


@dataclass(eq=False, repr=False)
class Table:
    name: str
    sql: str
    """Its name in a query."""
    source: str
    """What follows FROM."""
    label: str
    """The singular, in plain words."""
    entry: dict[str, Any]
    """What the vocabulary file says of it."""
    relation: Relation
    columns: list["Column"] = field(default_factory=list)
    title: "Column | None" = None
    """The column that names a record."""
    key: "Column | None" = None
    spread: bool = False
    """Whether one thing takes several rows, one for each thing it is linked to."""
    links: list["Link"] = field(default_factory=list)

    def __repr__(self) -> str:
        return self.name

    @property
    def noun(self) -> str:
        return english.row_noun(self.label, self.key.label if self.key else "")

    @property
    def visible(self) -> list["Column"]:
        return [column for column in self.columns if not column.hidden]

    def column(self, name: str) -> "Column | None":
        return next((column for column in self.columns if column.name.lower() == name.lower()), None)

    def link_to(self, other: "Table") -> "Link | None":
        """The link that "in", "of" and "with" mean."""
        links = [link for link in self.links if link.target is other and other is not self]
        return min(links, key=lambda link: (len(link.hops), link.named), default=None)

    def path_to(self, other: "Table", steps: int = 3) -> list["Link"]:
        """The links up to a table that this one is within at some remove, as a track is its album's artist's."""
        if link := self.link_to(other):
            return [link] if link.forward and not link.many else []
        ups = (
            link
            for link in self.links
            if link.forward and not (link.many or link.named) and steps > 1 and other is not self
        )
        return min(([up, *rest] for up in ups if (rest := up.target.path_to(other, steps - 1))), key=len, default=[])


@dataclass(eq=False, repr=False)
class Column:
    table: Table
    name: str
    sql: str
    label: str
    entry: dict[str, Any]
    fields: tuple[Field, ...]
    """Where it is stored: two fields for a first and a last name, and another table's if that extends this one."""
    kind: str = "text"
    """One of ORDERED, or text, code (digits that are no number), flag, or note (too long to be vocabulary)."""
    unit: str = ""
    hidden: bool = False
    listed: bool = False
    """Whether its values are words."""
    list_values: Callable[[], list[str]] = list
    list_forms: Callable[[], dict[str, list[str]]] = dict
    examples: list[Any] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"{self.table.name}.{self.name}"

    @cached_property
    def values(self) -> list[str]:
        return self.list_values() if self.listed else []

    @cached_property
    def forms(self) -> dict[str, list[str]]:
        """Other names of values, each as `text` or `text/reading`."""
        return self.list_forms()

    @property
    def constant(self) -> bool:
        """Whether every row has the same value."""
        profile = self.fields[0].profile
        return profile.distinct == 1 < profile.rows and not profile.missing and len(self.values) == 1

    @property
    def short_label(self) -> str:
        return self.label.removeprefix(f"{self.table.label} ")


class Hop(NamedTuple):
    """Rows of `table` whose `to` columns equal the `start` columns of the rows before."""

    start: tuple[Column, ...]
    table: Table
    to: tuple[Column, ...]


@dataclass(eq=False, repr=False)
class Link:
    source: Table
    hops: tuple[Hop, ...]
    label: str
    named: bool
    """Whether it has a name of its own, such as "manager", and not just its target's."""
    many: bool
    forward: bool
    entry: dict[str, Any] = field(default_factory=dict)
    reverse: "Link" = field(init=False)

    @property
    def target(self) -> Table:
        return self.hops[-1].table

    def __repr__(self) -> str:
        return self.label if self.forward else f"{self.label}⁻¹"


@dataclass
class Schema:
    database: Database
    tables: list[Table]
    catalog: Catalog

    @property
    def columns(self) -> list[Column]:
        return [column for table in self.tables for column in table.visible]

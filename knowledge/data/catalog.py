"""The data as it is stored: relations, their fields and their keys. `schema.py` has how it is spoken of."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from saywhat.knowledge.data.database import Database

TEXT_KINDS = ("text", "code", "note")
"""Their values are kept as they are written."""


@dataclass(eq=False, repr=False)
class Relation:
    name: str
    namespace: str = ""
    """The server's schema that holds it, where that is not the default one."""
    definition: str = ""
    """The query that defines it, in the database's dialect, if a vocabulary file gives one."""
    fields: list["Field"] = field(default_factory=list)
    key: tuple["Field", ...] = ()
    ordered: bool = False
    """Whether `rowid` gives its rows' order in the file."""
    sampled: bool = False
    """Whether it may have more rows than its fields' samples."""

    def __repr__(self) -> str:
        return self.name

    def field_named(self, name: str) -> "Field | None":
        return next((each for each in self.fields if each.name.lower() == name.lower()), None)


class Profile(NamedTuple):
    """What a field holds. On a large table, the counts and the ends are of a sample."""

    rows: int
    distinct: int
    missing: int
    low: Any = None
    high: Any = None
    """Numbers, or ISO 8601 text for dates and times."""
    whole: bool = False
    """Whether every number is an integer."""


@dataclass(eq=False, repr=False)
class Field:
    relation: Relation
    name: str
    kind: str
    """number, year, date, time, flag, text, code (digits that are no number) or note (too long to be vocabulary)."""
    unit: str = ""
    as_text: bool = False
    """Whether numbers, dates or times are stored as text. Numbers are then cast, and other text counts as missing."""
    reading: str = ""
    """SQL that gives its plain value, with {} for the column, where the stored one will not do."""
    truths: tuple[Any, Any] = (1, 0)
    """How a flag stores yes and no."""
    odd: tuple[int, str] = (0, "")
    """How many cells do not fit the kind and count as missing, and one of them."""
    unsummable: str = ""
    """Why its numbers may not be added or compared, as a clause: "it mixes $ and €"."""
    is_mixed: bool = False
    """Whether that is because its cells are written with different units."""
    units: "Field | None" = None
    """The field that has each row's currency or unit. Rows that agree in it may be added all the same."""
    day_first: bool = False
    """Whether its dates were written with the day before the month."""
    origin: "Field | None" = None
    factor: float = 1
    """For a field that is stored nowhere. It is the age today, of a date; and of a number, that times the factor."""
    sort_key: Callable[[str], tuple[int, ...] | None] | None = None
    """For text that has an order of its own, as versions and months do."""
    unordered: str = ""
    """Why its text may not be ranked, as a clause."""
    profile: Profile = Profile(0, 0, 0)
    sample: list[Any] = field(default_factory=list)
    """The values that the profile is of, without the missing ones."""
    unlisted: bool = False
    """Whether `values` turned out to be only a few of too many. `names.look_up` finds others."""
    list_values: Callable[[], list[str]] = list

    def __repr__(self) -> str:
        return f"{self.relation.name}.{self.name}"

    @cached_property
    def values(self) -> list[str]:
        """The different values of a text, code or note field, in order. They are fetched on first use, and bounded."""
        return self.list_values()


class Reference(NamedTuple):
    """A foreign key, declared or inferred: each row's `start` fields equal the `to` fields of another relation's."""

    start: tuple[Field, ...]
    to: tuple[Field, ...]


@dataclass(eq=False)
class Catalog:
    database: Database
    relations: list[Relation]
    references: list[Reference]

    @property
    def fields(self) -> list[Field]:
        return [each for relation in self.relations for each in relation.fields]

    def source(self, relation: Relation) -> str:
        """What follows FROM."""
        name = self.database.quoted(relation.name)
        if relation.definition:
            return f"({relation.definition}) AS {name}"
        return f"{self.database.quoted(relation.namespace)}.{name}" if relation.namespace else name

    def value(self, of: Field) -> str:
        return (of.reading or "{}").replace("{}", self.database.quoted(of.name))

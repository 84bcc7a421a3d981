"""A file's cells as they lie, and the tables that are found in them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from saywhat.knowledge.data.database import SetAside


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


@dataclass
class Grid:
    name: str
    origin: str
    """The file, and the sheet if it has several, for messages."""
    rows: list[Row]
    """Empty ones too."""
    delimiter: str = ""
    banners: set[int] = field(default_factory=set)
    """The lines that are one cell, merged across the table."""
    hidden: set[int] = field(default_factory=set)
    sums: dict[int, str] = field(default_factory=dict)
    """By line: the text of a cell whose formula adds up other rows of its own column."""


@dataclass
class Sheet:
    name: str
    origin: str
    header: list[str]
    rows: list[Row]
    semicolons: bool = False
    notices: list[str] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)

    def leave_out(self, row: Row, why: str) -> None:
        self.set_aside.append(SetAside(self.name, row.line, ", ".join(row.filled), why))


def tidy(cell: str) -> str:
    return cell.strip() if cell.isascii() else cell.replace("\u200b", "").strip().replace("\xa0", " ")

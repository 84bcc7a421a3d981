"""Read the files of written questions: each table's columns, with the words for them, and its questions."""

import re
from dataclasses import dataclass, field
from pathlib import Path

FOLDER = Path(__file__).with_name("questions")
_COLUMN = re.compile(r"\[([^\]]*)\]([*+]*) ?(.*?)( ?\?)?(?:(?:^| |(?<= )|(?<=[\]*+])): (.*))?")


@dataclass
class ColumnCard:
    name: str
    names_rows: bool = False
    adds_up: bool = False
    contents: str = ""
    has_gaps: bool = False
    nouns: list[str] = field(default_factory=list)
    high: list[str] = field(default_factory=list)
    low: list[str] = field(default_factory=list)
    verbs: list[str] = field(default_factory=list)

    @property
    def values(self) -> dict[str, list[str]]:
        """Each listed value, with its other names."""
        return {
            names[0].strip(): [n.strip() for n in names[1:]]
            for each in self.contents.split(";")
            if (names := each.split("~"))[0].strip()
        }


@dataclass
class TableCard:
    name: str
    rows: int = 0
    """0 for a real table."""
    nouns: list[str] = field(default_factory=list)
    columns: list[ColumnCard] = field(default_factory=list)


@dataclass
class Line:
    text: str
    label: str
    follows: bool = False
    """Whether it comes after the line before, in one conversation."""
    number: int = 0


@dataclass
class Card:
    """One data set."""

    name: str
    tables: list[TableCard] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    is_database: bool = False


def _column(line: str) -> ColumnCard:
    name, marks, contents, gaps, listed = _COLUMN.fullmatch(line).groups("")  # type: ignore[union-attr]
    card = ColumnCard(name, "*" in marks, "+" in marks, contents.strip(), bool(gaps))
    for word in filter(None, map(str.strip, listed.split(","))):
        {"+": card.high, "-": card.low, ">": card.verbs}.get(word[0], card.nouns).append(word.lstrip("+->"))
    return card


def read(path: Path) -> list[Card]:
    cards: list[Card] = []
    in_database = False
    for number, line in enumerate(map(str.strip, path.read_text(encoding="utf-8").splitlines()), 1):
        if line.startswith("=="):
            in_database = bool(line[2:].strip())
            cards += [Card(line[2:].strip(), is_database=True)] * in_database
        elif line.startswith("= "):
            head, _, nouns = line[2:].partition(" : ")
            name, *rows = head.split()
            cards += [Card(name)] * (not in_database)
            cards[-1].tables.append(
                TableCard(name, int(rows[0]) if rows else 0, [n.strip() for n in nouns.split(",") if n.strip()])
            )
        elif " | " in line:
            text, _, label = line.rpartition(" | ")
            cards[-1].lines.append(Line(text.removeprefix("> "), label, text.startswith("> "), number))
        elif line.startswith("["):
            cards[-1].tables[-1].columns.append(_column(line))
    return cards

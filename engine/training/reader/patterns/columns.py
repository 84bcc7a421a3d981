"""A column that can be asked about, and the ways to say its name and its values."""

import re
from dataclasses import dataclass

from saywhat.engine.reader.index import Entry
from saywhat.engine.training.reader.cards import ColumnCard
from saywhat.engine.training.reader.speaker import Speaker
from saywhat.knowledge.data import english
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries.calendar import MONTHS
from saywhat.knowledge.sounds import numbers

_MONEY = re.compile("price|cost|fee|pay|salary|amount|total|revenue|income|sales|rent")
_RECENTLY = (
    "((last|last|this|the past) (week|month|year|quarter)|the last (7|30|90) days|the last (3|6|two) months"
    "|yesterday|today)"
)


@dataclass
class Column:
    entry: Entry
    card: ColumnCard
    name: str
    """In the query language."""

    @property
    def field(self) -> Field:
        assert isinstance(self.entry.part, Field)
        return self.entry.part

    @property
    def is_category(self) -> bool:
        profile, most = self.field.profile, 40 if self.field.kind == "text" else 8
        is_small = 1 < profile.distinct <= most and profile.distinct < 0.7 * profile.rows
        return is_small and self.field.kind in ("text", "flag", "number")


class ColumnSpeaker(Speaker):
    def noun(self, column: Column) -> str:
        label = column.entry.label.split()
        if column.card.nouns and self.often(0.45):
            return self.choice(column.card.nouns)
        if column.entry.unit and len(label) > 1 and self.often(0.8):
            return " ".join(label[:-1])
        return re.sub(r'[()|"]', "", column.field.name) if self.often(0.04) else " ".join(label)

    def number(self, column: Column, exact: bool = False) -> str:
        value = float(self.choice(column.field.sample))
        if not exact and column.field.kind != "year":
            value = float(f"{value:.{self.choice((1, 1, 2))}g}")
        if value != int(value) or column.field.kind == "year":
            return f"{value:g}"
        whole, forms = int(value), [str(int(value))] * 6
        if whole >= 10**6 and not exact:
            forms += [f"{whole / 10**6:g} million", f"{whole / 10**6:g}m", f"{whole:,}"] * 3
        elif whole >= 1000 and not exact:
            forms += [f"{whole:,}", f"{whole / 1000:g}k", f"{whole / 1000:g} thousand"]
        forms += [numbers.english(whole)] * (0 <= whole <= 1000)
        said = self.choice(forms)
        if column.entry.unit and self.often(0.5):
            return f"{said} {column.field.unit or column.entry.names[0][-1]}".replace(" %", "%")
        if _MONEY.search(column.entry.label) and said[0].isdigit() and self.often(0.3):
            return self.say(f"(${said}|${said}|{said} dollars|£{said})")
        return said

    def value(self, column: Column) -> str:
        value = str(self.choice(column.field.sample))
        if (others := column.card.values.get(value)) and self.often(0.7):
            value = self.choice(others)
        elif value.count(" ") in (1, 2) and not column.is_category and self.often(0.15):
            value = self.choice([word for word in value.split() if len(word) > 3] or [value])
        value = " ".join(re.sub(r'["|(){}_\[\]]', " ", value).split())
        if not any(map(str.isalnum, value)) or len(value) > 45:
            raise IndexError
        return value.lower() if self.often(0.6) else value

    def period(self, column: Column) -> str:
        day = str(self.choice(column.field.sample))
        year = day[:4]
        if column.field.kind == "year":
            return self.say(f"({year}|{year}|{year}|{year}|{year}|{year}|the {year[:3]}0s)")
        if column.field.kind == "time" or (len(day) > 12 and self.often(0.15)):
            hour, half_past, late = self.randint(1, 11), self.randint(1, 11), self.randint(6, 22)
            return self.say(f"({hour}( |)(pm|am)|{half_past}:30 pm|{late}:00|noon)")
        month, number = MONTHS[int(day[5:7]) - 1], int(day[8:10])
        month = month.lower() if self.often(0.6) else month
        quarter = self.say(f"(Q|q){self.randint(1, 4)}( {year}| of {year}|)")
        date = self.say(
            f"({month} {number} {year}|{month} {number}, {year}|{number} {month} {year}|{day[:10]}"
            f"|{month} {number}th|{month} {number})"
        )
        recently = self.say(_RECENTLY)
        season = self.say(f"(summer|winter|spring {year}|the first half of {year}|the first quarter)")
        forms = [year, f"{month} {year}", month, f"{month[:3]} {year}", quarter, date, recently, season]
        return self.choices(forms, [30, 20, 15, 3, 5, 14, 9, 4])[0]


def degree(adjective: str, level: int) -> str:
    """The comparative, or at level 1 the superlative."""
    forms = english.degrees(adjective)
    if adjective.endswith("y") and " " not in adjective and len(adjective) < 7:
        forms = (f"{adjective[:-1]}ier", f"{adjective[:-1]}iest")
    return forms[level] if forms else f"{('more', 'most')[level]} {adjective}"

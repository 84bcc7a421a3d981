"""Patterns, and the names of tables, columns and values, in one style: `en`, `ja` or `romaji`."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from saywhat.knowledge.data import english
from saywhat.knowledge.data.schema import Column, Link, Table
from saywhat.knowledge.grammar.schema_words import column_words, is_japanese
from saywhat.knowledge.queries.tree import Period
from saywhat.knowledge.responses import nouns
from saywhat.knowledge.sounds import kana

STYLES = ("en", "ja", "romaji")
_MONEY = re.compile(r"\b(price|cost|fee|fare|revenue|profit|salary|balance|amount)$")


@cache
def patterns() -> dict[str, list[str]]:
    return tomllib.loads(Path(__file__).with_name("patterns.toml").read_text(encoding="utf-8"))


def figure(number: float, grouped: bool = True) -> str:
    """Two decimals, or four significant digits for what is below one."""
    if abs(number) < 1:
        return f"{number:.4g}"
    return (
        f"{number:{',' * grouped}d}"
        if isinstance(number, int)
        else f"{number:{',' * grouped}.2f}".rstrip("0").rstrip(".")
    )


def _has_cents(column: Column) -> bool:
    some = [value for value in column.examples[:50] if isinstance(value, float)]
    has_two_places = any(round(each, 1) != each for each in some) and all(round(each, 2) == each for each in some)
    return has_two_places or bool(_MONEY.search(column.label))


class Wording:
    def __init__(self, style: str) -> None:
        self.style = style
        self.language = "en" if style == "en" else "ja"
        self.space = "" if style == "ja" else " "

    def __call__(self, pattern: str, *parts: Any, **named: Any) -> str:
        forms = patterns()[pattern]
        return forms[min(STYLES.index(self.style), len(forms) - 1)].format(*parts, **named)

    def sentences(self, *texts: str) -> str:
        return self.space.join(text[0].upper() + text[1:] for text in texts if text)

    def series(self, items: Iterable[str], joiner: str = "and") -> str:
        *front, last = items
        return self("comma").join(front) + self(joiner) + last if front else last

    def written(self, text: str, reading: str = "") -> str:
        return (
            kana.hepburn(reading or text)
            if self.style == "romaji" and kana.ONLY_KANA.fullmatch((reading or text).replace(" ", ""))
            else text
        )

    def _chosen(self, plain: str, forms: Iterable[str]) -> str:
        if self.style == "en":
            return next((form for form in forms if not is_japanese(form)), plain) if is_japanese(plain) else plain
        text, _, reading = next(filter(is_japanese, forms), plain).partition("/")
        return self.written(plain if is_japanese(plain) and self.style == "ja" else text, reading)

    def noun(self, table: Table, plural: bool = False) -> str:
        noun = self._chosen(nouns.row_noun(table) if self.style == "en" else table.noun, table.entry.get("words", ()))
        return english.plural(noun) if plural and self.style == "en" else noun

    def attribute(self, attribute: Column | Link) -> str:
        if isinstance(attribute, Link):
            return self._chosen(attribute.label, attribute.entry.get("words", ()))
        return self._chosen(attribute.entry.get("label", attribute.short_label), column_words(attribute, "words"))

    def value(self, value: Any, column: Column | Link | None) -> str:
        kind, unit = (column.kind, column.unit) if isinstance(column, Column) else ("", "")
        value = value.shown if isinstance(value, Period) else value
        if value is None or value == "":
            return self("unrecorded")
        if kind == "flag":
            return self("flag_true" if value else "flag_false")
        if isinstance(value, str):
            if kind == "time" and (clock := re.fullmatch(r"(\d+):(\d\d)(:00)?", value)):
                return self("clock" if int(clock[2]) else "hour", int(clock[1]), int(clock[2]))
            if isinstance(column, Column) and (self.style == "ja") != is_japanese(value):
                return self._chosen(value, column.forms.get(value, ()))
            return re.sub("[ T]00:00:00$", "", value) if kind == "date" else value
        if not isinstance(value, int | float):
            return f"({len(value):,} bytes)" if isinstance(value, bytes) else str(value)
        if kind in ("year", "code"):
            return self("year" if kind == "year" else "=", figure(value, False))
        if unit in ("$", "€", "£"):
            return f"{'-' * (value < 0)}{unit}{abs(value):,.{2 * (value != int(value))}f}"
        if not unit and abs(value) >= 1 and value % 1 and isinstance(column, Column) and _has_cents(column):
            return f"{value:,.2f}"
        unit = unit.removesuffix("s") if value == 1 and len(unit) > 3 else unit
        return self("yen", figure(value)) if unit == "yen" else f"{figure(value)}{' ' * (unit != '%')}{unit}".strip()

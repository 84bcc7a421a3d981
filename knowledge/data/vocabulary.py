"""The vocabulary file: what a schema cannot say about its own words. docs/vocabulary.md describes every key."""

import difflib
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from saywhat.knowledge import files, limits
from saywhat.knowledge.errors import SaywhatError

VERSION = 1
"""Of the vocabulary file's format."""
TYPES: tuple[str, ...] = ("text", "note", "code", "number", "year", "time", "date", "date-dmy", "date-mdy", "flag")
TYPES += ("number-point", "number-comma")
ANY_KEY = "*"
_COLUMN = {
    **dict.fromkeys(("words", "more", "less", "verbs", "asks", "also"), list),
    **{
        "type": TYPES,
        "label": str,
        "unit": str,
        "reading": str,
        "hidden": bool,
        "cast": bool,
        "fill": bool,
        "values": {ANY_KEY: list},
    },
}
_TABLE = {
    **{"words": list, "header": list, "name": str, "sql": str, "hidden": bool},
    **{"header_rows": int, "keep": [int], "skip": [int], "totals": bool, "split": bool, "hidden_rows": bool},
    **{"conditions": {ANY_KEY: str}, "columns": {ANY_KEY: _COLUMN}},
}
_JOIN = {"from": str, "to": str, **dict.fromkeys(("verbs", "reverse_verbs", "words", "adjectives", "asks"), list)}
_SHAPE = {
    **{"version": int, "prefer": list, "examples": list, "words": {ANY_KEY: str}, "members": {ANY_KEY: list}},
    **{"sounds": {ANY_KEY: list}, "columns": {ANY_KEY: _COLUMN}, "tables": {ANY_KEY: _TABLE}, "joins": [_JOIN]},
}


@dataclass
class Vocabulary:
    path: Path | None = None
    prefer: list[str] = field(default_factory=list)
    examples: list[str] = field(default_factory=list)
    words: dict[str, str] = field(default_factory=dict)
    members: dict[str, list[str]] = field(default_factory=dict)
    sounds: dict[str, list[str]] = field(default_factory=dict)
    columns: dict[str, dict[str, Any]] = field(default_factory=dict)
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)
    joins: list[dict[str, Any]] = field(default_factory=list)

    def table(self, name: str) -> dict[str, Any]:
        return self.tables.get(name, {})

    def column(self, table: str, name: str) -> dict[str, Any]:
        return self.columns.get(name, {}) | self.table(table).get("columns", {}).get(name, {})

    def error(self, what: str, name: str, known: list[str]) -> SaywhatError:
        near = difflib.get_close_matches(name, known, 1)
        hint = f'Did you mean "{near[0]}"?' if near else f"There are: {', '.join(known[:20])}."
        return SaywhatError(f'{self.path}: there is no {what} "{name}". {hint}')

    def _checked(self, value: Any, shape: Any, place: str) -> Any:
        if isinstance(shape, dict) and isinstance(value, dict):
            for key in value.keys() - shape.keys() if ANY_KEY not in shape else ():
                raise self.error(f"key in [{place}] called" if place else "key", key, list(shape))
            inner = {key: shape.get(key) or shape[ANY_KEY] for key in value}
            return {key: self._checked(value[key], inner[key], f"{place}.{key}".strip(".")) for key in value}
        if isinstance(shape, list) and isinstance(value, list):
            return [self._checked(item, shape[0], place) for item in value]
        if shape is list and isinstance(value, str | list):
            return [self._checked(item, str, place) for item in ([value] if isinstance(value, str) else value)]
        if value in shape if isinstance(shape, tuple) else type(value) is shape:
            return value
        names = {str: "text in quotes", list: "a list of text", bool: "true or false", int: "a whole number"}
        expected = f"one of {', '.join(shape)}" if isinstance(shape, tuple) else "a table"
        expected = "a list of line numbers" if shape == [int] else expected
        raise SaywhatError(f"{self.path}: {place} must be {names[shape] if isinstance(shape, type) else expected}.")


def load(path: Path) -> Vocabulary:
    try:
        content = tomllib.loads(files.decode(files.read_bytes(path, limits.GRAMMAR_BYTES), path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SaywhatError(f"{path} is not valid TOML: {error}.") from error
    if (version := content.pop("version", VERSION)) != VERSION:
        raise SaywhatError(f"{path} has version {version!r}; this saywhat reads version {VERSION}.")
    return Vocabulary(path, **Vocabulary(path)._checked(content, _SHAPE, ""))


def toml_value(value: str | list[str]) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    return '"' + "".join(c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in value) + '"'

"""The other names that everybody knows for some values: "women" for F, "Ohio" for OH, "Swiss" for Switzerland."""

import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from saywhat.engine.reader import words

SHARES = {"sexes": 0.6, "states": 0.6, "places": 0.15}
"""How many of a column's values must be in a set. That of places is far from complete."""
SHORTEST = 3
"""Letters. A shorter name is too often some other word, as "in" and "or" are."""


@cache
def _sets() -> dict[str, dict[str, list[str]]]:
    listed = tomllib.loads(Path(__file__).with_name("kindred.toml").read_text(encoding="utf-8"))
    groups = {name: [line.split(", ") for line in lines] for name, lines in listed.items()}
    return {name: {each.lower(): group for group in own for each in group} for name, own in groups.items()}


def other_names(values: Sequence[str]) -> dict[str, list[str]]:
    held = {value.lower() for value in values}
    for name, known in _sets().items():
        if len(held & known.keys()) >= max(1, SHARES[name] * len(held)):
            return {
                value: [each for each in known[value.lower()] if each.lower() not in held and _is_safe(each, name)]
                for value in values
                if value.lower() in known
            }
    return {}


def _is_safe(text: str, set_name: str) -> bool:
    return len(text) >= SHORTEST or (set_name == "places" and text.lower() not in words.IDLE)

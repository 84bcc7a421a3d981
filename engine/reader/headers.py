"""Spell out a header, so that the encoder, which knows words and not abbreviations, can tell what it means."""

import tomllib
from functools import cache
from itertools import permutations
from pathlib import Path

from saywhat.knowledge.sounds import dictionary

SHORTEST_HALF = 4
"""Letters. The dictionary has too many shorter words by which to split a glued one."""
_SAME_NAMES = [
    pair
    for names in (("first name", "given name", "forename"), ("last name", "family name", "surname"))
    for pair in permutations(names, 2)
]


@cache
def _short_forms() -> dict[str, list[str]]:
    listed = tomllib.loads(Path(__file__).with_name("short_forms.toml").read_text(encoding="utf-8"))
    return {short: meanings.split(", ") for short, meanings in listed.items()}


def spelled_out(label: str) -> list[str]:
    """The label in whole words, and then the other things that it may stand for."""
    meanings = [_short_forms().get(word) or [_unglued(word)] for word in label.split()]
    likeliest = [each[0] for each in meanings]
    others = [[*likeliest[:n], other, *likeliest[n + 1 :]] for n, each in enumerate(meanings) for other in each[1:]]
    names = [" ".join(name) for name in (likeliest, *others)]
    return names + [names[0].replace(old, new) for old, new in _SAME_NAMES if old in names[0]]


def _unglued(word: str) -> str:
    """As "marketvalue" and "avgprice" are."""
    if word.isascii() and word.isalpha() and not (dictionary.look_up(word) or dictionary.look_up(word[:-1])):
        for cut in range(len(word) - 2, 1, -1):
            if all(halves := [_whole(word[:cut]), _whole(word[cut:])]):
                return " ".join(halves)
    return word


def _whole(half: str) -> str:
    if len(half) > 2 and half in _short_forms():
        return _short_forms()[half][0]
    return half if len(half) >= SHORTEST_HALF and dictionary.look_up(half) else ""

"""Spell out a header, so that the encoder, which knows words and not abbreviations, can tell what it means."""

import re
import tomllib
from functools import cache
from itertools import permutations
from pathlib import Path

import inflection

from saywhat.engine.reader.values import is_short_for
from saywhat.knowledge.data import english, examine
from saywhat.knowledge.data.catalog import Catalog, Field
from saywhat.knowledge.sounds import dictionary

SHORTEST_HALF = 4
"""Letters. The dictionary has too many shorter words by which to split a glued one."""
LONGEST_PREFIX = 4
"""Letters, of a table's name cut short."""
_SERIAL = re.compile(r"([a-z]+?)(id|no|num|nr)")
_PULSE = re.compile(r"\b(avg|average|mean|max|min|peak|resting|rest) hr\b")
_SAME_NAMES = [
    pair
    for names in (("first name", "given name", "forename"), ("last name", "family name", "surname"))
    for pair in permutations(names, 2)
]


@cache
def _short_forms() -> dict[str, list[str]]:
    listed = tomllib.loads(Path(__file__).with_name("short_forms.toml").read_text(encoding="utf-8"))
    return {short: meanings.split(", ") for short, meanings in listed.items()}


def plain(name: str) -> str:
    label = english.plain_words(re.sub(r"#(?=\s*$)", " number", name).replace("%", " percent "))
    if label.endswith(" min") and examine.label_and_unit(name)[1]:
        return f"{label}utes"
    return _PULSE.sub(r"\1 heart rate", label)


def with_table(field: Field, catalog: Catalog) -> str:
    """Its plain words, with a table's name in place of a prefix that is short for it. That is sought in keys, as in
    "bID" and "flno", and where several columns share it, as "STU_NAME" and "STU_DOB" do."""
    label, relation = plain(field.name), field.relation
    parents = [to[0].relation for start, to in catalog.references if start == (field,)]
    is_key = bool(parents) or field is relation.fields[0] or relation.key == (field,)
    serial = _SERIAL.fullmatch(label) if is_key else None
    prefix, _, rest = (serial[1], "", serial[2]) if serial else label.partition(" ")
    if not rest or len(prefix) > LONGEST_PREFIX:
        return label
    names = [inflection.singularize(plain(each.name)).split() for each in (*parents, relation)]
    if any(prefix in name for name in names):
        return label
    meant = (each for name in names for each in (name, *zip(reversed(name))) if _abbreviates(prefix, tuple(each)))
    whole = next((" ".join([*each, rest]) for each in meant), None)
    others = (plain(each.name) for each in relation.fields if each is not field)
    return whole if whole and (is_key or any(other.startswith(f"{prefix} ") for other in others)) else label


def _abbreviates(prefix: str, name: tuple[str, ...]) -> bool:
    """The letters of "date" are all in "department", but it is a word of its own."""
    is_word = len(prefix) > 2 and bool({*prefix} & {*"aeiou"}) and bool(dictionary.look_up(prefix))
    return name[0].startswith(prefix) if is_word else is_short_for(prefix, name)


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

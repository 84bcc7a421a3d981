"""The CMU Pronouncing Dictionary, searched in place so that opening it costs nothing."""

import mmap
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from saywhat.knowledge.sounds import phonemes

PATH = Path(__file__).parent / "data" / "cmudict.txt"
"""Sorted lines of `word<TAB>PHONEMES[,PHONEMES...]`, without stress."""


@cache
def _text() -> mmap.mmap:
    with PATH.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def _pronunciations(field: bytes) -> list[bytes]:
    return [phonemes.encode(variant.split()) for variant in field.decode().split(",")]


def look_up(word: str) -> list[bytes]:
    """The pronunciations of a lower-case word, commonest first; none if it is not listed."""
    text, key = _text(), word.encode(errors="replace")
    low, high = 0, len(text)
    while low < high:
        start = text.rfind(b"\n", 0, (low + high) // 2) + 1
        end = text.find(b"\n", start)
        listed, _, field = text[start:end].partition(b"\t")
        if listed == key:
            return _pronunciations(field)
        low, high = (end + 1, high) if listed < key else (low, start)
    return []


def entries() -> Iterator[tuple[str, list[bytes]]]:
    for line in _text()[:].splitlines():
        word, _, field = line.partition(b"\t")
        yield word.decode(), _pronunciations(field)

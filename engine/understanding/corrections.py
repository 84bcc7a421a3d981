"""What the search corrected in a word, read from its own alignment of the word's symbols with the frames."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from saywhat.engine.search.evidence import NUMERAL
from saywhat.engine.search.typed import SWAP
from saywhat.engine.understanding.parses import Token
from saywhat.knowledge.sounds import phonemes

_PLAIN = dict(zip(phonemes.encode(phonemes.ALLOPHONES), phonemes.encode("iug")))


class Correction(NamedTuple):
    """An insertion has nothing expected, and a deletion nothing heard."""

    heard: bytes
    expected: bytes


def matched_form(token: Token) -> bytes:
    """The spelling or pronunciation that the search took. Empty for a gap, a numeral, or a word that was picked."""
    return bytes(symbol for symbol, _ in token.alignment if 0 < symbol < NUMERAL)


def corrections(token: Token) -> list[Correction]:
    """In order, with neighbours joined. What costs less than a slip, as a long vowel does, is another spelling."""
    if not matched_form(token) or (token.evidence.modality == "typed" and token.cost < SWAP):
        return []
    found: list[Correction] = []
    joins = False
    for heard, expected in _pairs(token):
        if heard != expected:
            before = found.pop() if joins else Correction(b"", b"")
            found.append(Correction(before.heard + heard, before.expected + expected))
        joins = heard != expected
    return found


def _pairs(token: Token) -> Iterator[Correction]:
    """Each symbol of the word beside what the frames that it was given are most like."""
    best, sounded = token.evidence.best, token.evidence.alphabet == "phonemes"
    begins = (np.diff(best, prepend=0) != 0) & (best != 0)
    symbols = [_PLAIN.get(symbol, symbol) if sounded else symbol for symbol, _ in token.alignment]
    frames = [*(frame for _, frame in token.alignment), token.end]
    for symbol, following, start, end in zip(symbols, [*symbols[1:], 0], frames, frames[1:]):
        own, heard = bytes([symbol] if symbol else []), bytes(best[start:end][begins[start:end]].astype(np.uint8))
        # A sound may begin a few frames before the search enters it.
        if following and heard[-1:] == bytes([following]) and best[end] == following and not begins[end]:
            heard = heard[:-1]
        if symbol and best[start] == symbol and not begins[start]:
            heard = own + heard
        if token.evidence.samples is not None:  # Staying in a sound costs nothing, however often it peaks.
            heard = bytes(sound for sound, _ in groupby(heard))
        before, match, after = heard.partition(own) if own else (heard, own, b"")
        pairs = [(before, b""), (own, own), (after, b"")] if match else [(heard, own)]
        yield from (Correction(*pair) for pair in pairs if any(pair))

"""Evidence from typed letters or a string of phonemes, priced so that the search makes Saito's three corrections.

Each input symbol is a frame, with an empty frame before it. Beginning the wrong symbol on a frame is a substitution,
beginning one on an empty frame corrects a deletion, and passing over a frame an insertion. Costs are in nats.
"""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from saywhat.engine.search.evidence import GAP, NEVER, NUMERAL, SYMBOLS, WILDCARD, Evidence, Tuning
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.sounds import dictionary, phonemes, spelling

LETTERS = Tuning(
    beams=(2.9, 9.0), gap_beam=20.0, rescue_beam=10.5, gap=3.9, class_size=0.03, temperature=0.35, misfit=1.0
)
PHONEMES = Tuning(beams=(13.0,), gap_beam=15.0, rescue_beam=20.0, gap=6.0, class_size=0.1, temperature=0.6, misfit=1.6)
EDIT = 3.2
"""An inserted, deleted or substituted symbol."""
SWAP = EDIT / 2
"""Each half of two letters typed in the wrong order."""
REAL_WORD_EDIT = 11.0
"""A word that the dictionary has was probably meant: "not" is never corrected to "now" or dropped."""
SPLIT_WORD = 3.0
"""A word boundary where no space was typed."""
SPLIT_KANA, SPLIT_ROMAJI = 0.1, 0.4
"""The same in Japanese, which is written with few spaces or none."""
LONG_VOWEL = 0.05
"""The second letter of a long vowel or of "nn", which romaji may leave out."""
GAP_SYMBOL = 1.0
"""A letter or phoneme inside a gap."""
NEAR_PHONEME = 1.6
"""A substitution within a broad class."""
LONGEST_RUN = 100
"""Characters of unspaced Japanese within which each gets a place of its own."""
_SENTENCE_END = re.compile(r"[?？。]|[!.](?=\s)")
_DIGITS = list(b"0123456789")


@cache
def _plain_tables() -> tuple[np.ndarray, np.ndarray]:
    units = np.tile(np.arange(SYMBOLS, dtype=np.int16)[None, :, None], (SYMBOLS, 1, 1))
    return units, np.zeros((SYMBOLS, SYMBOLS), np.float32)


class _Frames:
    def __init__(self, symbols: bytes, spacing: int) -> None:
        count = spacing * (len(symbols) + 1)
        self.at = spacing * np.arange(1, len(symbols) + 1) - 1
        self.best = np.zeros(count, np.int64)
        self.best[self.at] = list(symbols)
        self.enter = np.full((count, SYMBOLS), EDIT, np.float32)
        self.stay = np.zeros((count, SYMBOLS), np.float32)
        self.stay[self.at] = EDIT
        self.edges = np.zeros(count, np.float32)
        self.places = np.zeros((count, 2), np.int64)

    def evidence(self, alphabet: str, tuning: Tuning, text: str, junctions: np.ndarray | None = None) -> Evidence:
        self.enter[self.at, self.best[self.at]] = self.enter[0, 0] = 0
        for costs in (self.enter, self.stay):
            costs[:, GAP] = GAP_SYMBOL * (self.best != 0)
            costs[:, WILDCARD] = costs[:, GAP] / 2
        units, plain = _plain_tables()
        junctions = plain if junctions is None else junctions
        arrays = (self.enter, self.stay, units, junctions, self.edges, self.places, self.best)
        return Evidence(alphabet, *arrays, tuning, text)


def from_text(text: str, language: str, doubted: bool = False) -> Evidence:
    """If `doubted`, a dictionary word is corrected as readily as any other."""
    pieces = spelling.pieces(text, language)
    letters = b"".join(piece.letters for piece in pieces)
    frames = _Frames(letters, 2)
    enter, stay = frames.enter, frames.stay
    enter[:, [*_DIGITS, *spelling.SIGNS.encode(), *b":/-.,"]] = enter[:, 128:] = NEVER  # Never invented.
    stay[:, NUMERAL] = np.where(frames.best, NEVER, 0)
    start = 0
    for piece in pieces:
        size = len(piece.letters)
        span, at = slice(2 * start, 2 * (start + size)), frames.at[start : start + size]
        frames.places[span] = (piece.start, piece.end)
        frames.places[span.stop :] = piece.end
        if piece.kind in ("number", "sign"):
            enter[span.start + 1 : span.stop] = stay[at] = frames.edges[span.start + 2 : span.stop] = NEVER
            if piece.kind == "number":
                enter[at[0], NUMERAL] = stay[at, NUMERAL] = 0
                stay[at[0], NUMERAL] = NEVER
        elif language == "ja":
            frames.edges[span.start + 2 : span.stop] = SPLIT_KANA if piece.kind == "kana" else SPLIT_ROMAJI
            _swaps(frames, at)
            _character_places(frames.places[span], text, piece)
        else:
            frames.edges[span.start + 2 : span.stop] = SPLIT_WORD
            if size > 1 and not doubted and dictionary.look_up(piece.letters.decode()):
                enter[span.start + 1 : span.stop] += REAL_WORD_EDIT - EDIT
                stay[at] += REAL_WORD_EDIT - EDIT
            _swaps(frames, at)
        start += size
    if language == "ja":
        for i in range(1, len(letters)):
            if (letters[i - 1] == letters[i] and letters[i] in b"aiueo") or letters[i - 1 : i + 1] in (b"ou", b"nn"):
                stay[frames.at[i], :NUMERAL] = LONG_VOWEL
    return frames.evidence("letters", LETTERS, text)


def splits(evidence: Evidence) -> Iterator[tuple[Evidence, Evidence]]:
    """The evidence cut in two where the first sentence ends, if another follows."""
    if end := _SENTENCE_END.search(evidence.text):
        frame = int(np.searchsorted(evidence.places[:, 0], end.end()))
        if 0 < frame < len(evidence) - 2:
            yield evidence.part(0, frame + 1), evidence.part(frame, len(evidence))


def _character_places(places: np.ndarray, text: str, piece: spelling.Piece) -> None:
    """Japanese has no spaces, so a word may begin at any character of a piece."""
    done, start = 0, piece.start
    for end in range(piece.start + 1, min(piece.end, piece.start + LONGEST_RUN) + 1):
        letters = b"".join(each.letters for each in spelling.pieces(text[piece.start : end], "ja"))
        if len(letters) > done and piece.letters.startswith(letters):
            places[2 * done : 2 * len(letters)] = (start, end)
            done, start = len(letters), end


def _swaps(frames: _Frames, at: np.ndarray) -> None:
    for here, other in ((at[:-1], at[1:]), (at[1:], at[:-1])):
        frames.enter[here, frames.best[other]] *= SWAP / EDIT


def from_phonemes(text: str, language: str) -> Evidence:
    """Phoneme names with spaces between them. Lower-case Japanese names serve in English too, as romaji does."""
    own = {name.lower(): name for name in phonemes.INVENTORY[language]}
    if language == "en":
        own |= {"a": "AA", "i": "IY", "u": "UW", "e": "EH", "o": "OW", "h": "HH", "j": "JH", "nn": "N", "ts": "S"}
    names = [name.lower().rstrip("012") for name in text.split()]
    if unknown := [name for name in names if name not in own]:
        raise SaywhatError(f'"{unknown[0]}" is not a phoneme. They are: {" ".join(phonemes.INVENTORY[language])}')
    frames = _Frames(phonemes.encode(own[name] for name in names), 3)
    frames.enter[:, NUMERAL] = NEVER
    frames.places[:] = np.arange(len(frames.best))[:, None] // 3 + (0, 1)
    for members in map(phonemes.encode, phonemes.BROAD_CLASSES.values()):
        frames.enter[np.ix_(np.isin(frames.best, [m for m in members if m]), np.array(list(members)))] = NEAR_PHONEME
    for allophone, plain in zip(phonemes.encode(phonemes.ALLOPHONES), phonemes.encode("iug")):
        frames.enter[frames.best == plain, allophone] = 0
        frames.enter[frames.best == 0, allophone] = NEAR_PHONEME
    return frames.evidence("phonemes", PHONEMES, "")

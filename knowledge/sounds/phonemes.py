"""The phoneme inventory. A pronunciation is `bytes`, one phoneme number per byte."""

from collections.abc import Iterable

PAUSE = 0
"""Silence, and the blank of a CTC model."""

ENGLISH = (
    *("AA", "AE", "AH", "AO", "AW", "AY", "B", "CH", "D", "DH", "EH", "ER", "EY", "F", "G", "HH", "IH", "IY", "JH"),
    *("K", "L", "M", "N", "NG", "OW", "OY", "P", "R", "S", "SH", "T", "TH", "UH", "UW", "V", "W", "Y", "Z", "ZH"),
)
JAPANESE = (
    *("a", "i", "u", "e", "o", ":", "nn", "q", "k", "g", "s", "sh", "z", "j", "t", "ts", "ch", "d", "n", "h", "f"),
    *("b", "p", "m", "y", "r", "w"),
)
"""`:` lengthens a vowel, `nn` is the moraic nasal and `q` the first half of a double consonant."""
ALLOPHONES = ("i0", "u0", "ng")
"""Devoiced vowels and nasal g. Phonological rules write them; acoustic models score them through their relatives."""

NAMES = ("_", *ENGLISH, *JAPANESE, *ALLOPHONES)
NUMBER = {name: number for number, name in enumerate(NAMES)}
INVENTORY = {"en": ENGLISH, "ja": JAPANESE}

VOICELESS = ("k", "s", "sh", "t", "ts", "ch", "h", "f", "p")
ROBUST = ("S", "SH", "CH", "s", "sh", "ts", "ch")
"""The unvoiced fricatives, which with silence are detected reliably enough to anchor the search."""

BROAD_CLASSES = {
    "A": ("a", "AA", "AE", "AH", "AW", "AY"),
    "I": ("i", "i0", "IY", "IH"),
    "U": ("u", "u0", "UW", "UH"),
    "E": ("e", "EH", "EY"),
    "O": ("o", ":", "AO", "OW", "OY"),
    "Y": ("y", "Y"),
    "W": ("w", "W"),
    "N": ("m", "n", "nn", "ng", "M", "N", "NG"),
    "Z": ("z", "j", "Z", "ZH", "JH"),
    "R": ("r", "R", "L", "ER"),
    "D": ("b", "d", "B", "D", "DH", "V"),
    "G": ("g", "G"),
    "S": ROBUST,
    "H": ("h", "f", "HH", "F", "TH"),
    "K": ("k", "K"),
    "P": ("p", "t", "P", "T"),
    "Q": ("_", "q"),
}
"""Niimi and Kobayashi's 17 classes, with each English phoneme placed beside its nearest Japanese one."""


def encode(names: Iterable[str]) -> bytes:
    return bytes(NUMBER[name] for name in names)


def decode(phonemes: Iterable[int]) -> list[str]:
    return [NAMES[number] for number in phonemes]

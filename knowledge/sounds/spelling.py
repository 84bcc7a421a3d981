"""The letters that the search matches: typed text and vocabulary are both reduced to them."""

import re
import unicodedata
from dataclasses import dataclass

from saywhat.knowledge.sounds import kana

SIGNS = "$¥€£%<>=+#&"
_PIECE = re.compile(
    r"(?P<number>(?:(?<![\w:.-])-)?\d+(?:[.,:/-]\d+)*)|(?P<kana>[\u3041-\u30fa\u30fc]+)"
    rf"|(?P<word>[^\W\d_\u3005\u3041-\u30ff\u3400-\u9fff]+)|(?P<sign>\w(?<!_)|[{SIGNS}])"
)
_LONG_VOWEL = re.compile("(?<=a)a|(?<=i)i|(?<=u)u|(?<=e)e|(?<=o)[ou]")


@dataclass(frozen=True)
class Piece:
    """A run of one kind of character: `number`, `kana`, `word` or `sign`."""

    kind: str
    letters: bytes
    start: int
    end: int


def fold(text: str) -> str:
    """Lower case, at ordinary width, with accents on Latin letters taken off."""
    text = unicodedata.normalize("NFKC", text).casefold()
    if text.isascii():
        return text
    from anyascii import anyascii

    return re.sub("[\u00c0-\u024f\u1e00-\u1eff\u2010-\u2019\u2212]", lambda found: anyascii(found[0]).lower(), text)


def pieces(text: str, language: str) -> list[Piece]:
    """Positions refer to `text` as given, although folding may change its length."""
    folded, places = text.lower(), list(range(len(text) + 1))
    if not text.isascii():
        clusters = [
            (fold(m[0]), m.start()) for m in re.finditer(".[\u0300-\u036f\u3099\u309a\uff9e\uff9f]*", text, re.S)
        ]
        folded = "".join(cluster for cluster, _ in clusters)
        places = [*(start for cluster, start in clusters for _ in cluster), len(text)]
    found = []
    for match in _PIECE.finditer(folded):
        kind, letters = str(match.lastgroup), match[0]
        if kind == "kana":
            letters = kana.kunrei(kana.hepburn(letters))
        elif kind == "word" and language == "ja":
            letters = kana.kunrei(letters)
        if letters:
            found.append(Piece(kind, letters.encode(), places[match.start()], places[match.end()]))
    return found


def spell(text: str, language: str) -> bytes:
    """In Japanese, long vowels are left short: typed input may then have them or not."""
    if language == "en" and text.isascii() and (plain := text.replace(" ", "")).isalpha():
        return plain.lower().encode()
    letters = b"".join(piece.letters for piece in pieces(text, language))
    return _LONG_VOWEL.sub("", letters.decode()).encode() if language == "ja" else letters

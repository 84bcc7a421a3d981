"""A pronunciation for any phrase: the dictionary first, then rules, then the letter-to-sound model."""

import re
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from typing import Any

from saywhat.knowledge.sounds import dictionary, kana, letters, numbers, phonemes, phonology
from saywhat.knowledge.sounds.phonology import Variant
from saywhat.knowledge.sounds.spelling import fold

VARIANTS = 6
"""Kept for one phrase."""
GUESS_STEP = 0.7
"""The cost of each later guess of the letter-to-sound model."""
SIGN_NAMES = {
    **{"&": "and", "+": "plus", "%": "percent", "#": "number", "@": "at", "$": "dollar", ".": "point", "=": "equals"},
    **{"¥": "yen", "€": "euro", "£": "pound", "<": "under", ">": "over"},
}
_ABBREVIATIONS = {"st": "saint street", "mt": "mount", "dr": "doctor drive", "ft": "fort feet", "km": "kilometers"}
_TOKEN = re.compile(r"[A-Z]{2,}(?![a-z'])|[A-Z]?[a-z]+(?:'[A-Za-z]+)*|[A-Z](?:'[A-Za-z]+)*|\d+(?:st|nd|rd|th)\b|\d+")
_TOKENS = re.compile(rf"{_TOKEN.pattern}|(?<=\d)\.(?=\d)|[&+%#@$=<>]")


def _table(pairs: str) -> dict[str, list[str]]:
    return {pair.split("=")[0]: pair.split("=")[1].split("+") for pair in pairs.split()}


_AS_ENGLISH = _table("a=AA i=IY u=UW e=EH o=OW nn=N h=HH j=JH ts=T+S")
_AS_JAPANESE = _table(
    "AA=a AE=a AH=a AO=o+: AW=a+u AY=a+i DH=z EH=e ER=a+: EY=e+: HH=h IH=i IY=i+: JH=j L=r NG=nn OW=o+: OY=o+i TH=s "
    "UH=u UW=u+: V=b ZH=j"
)


def _anglicised(names: list[str]) -> bytes:
    """Japanese phonemes as an English speaker says them."""
    text = " ".join(name for name in names if name not in ("q", ":", "_"))
    for pair, sound in (("a i", "AY"), ("e i", "EY"), ("o u", "o"), ("o o", "o"), ("u u", "u")):
        text = text.replace(pair, sound)
    return phonemes.encode(sound for name in text.split() for sound in _AS_ENGLISH.get(name, [name.upper()]))


def _as_loanword(sounds: bytes) -> list[str]:
    """English phonemes as a Japanese speaker says them: every consonant gets a vowel."""
    names = [sound for name in phonemes.decode(sounds) for sound in _AS_JAPANESE.get(name, [name.lower()])]
    said = []
    for name, after in zip(names, [*names[1:], ""]):
        if name in (*phonology.VOWELS, ":", "nn") or after in (*phonology.VOWELS, "y"):
            said.append(name)
        else:
            said += ["nn"] if name == "n" else [name, {"t": "o", "d": "o", "ch": "i", "j": "i"}.get(name, "u")]
    return said


@cache
def _letter_name(letter: str) -> bytes:
    return phonemes.encode(["EY"]) if letter == "a" else dictionary.look_up(letter)[0]


def spelled_aloud(text: str) -> bytes:
    return b"".join(_letter_name(letter) for letter in fold(text) if "a" <= letter <= "z")


@cache
def _analyser() -> Any:
    try:
        from janome.tokenizer import Tokenizer
    except ImportError:
        return None
    return Tokenizer()


def read_japanese(text: str) -> str | None:
    """Kana for Japanese text, or None where it has kanji and the `ja` extra is missing."""
    text = re.sub(r"\d{1,8}", lambda found: numbers.japanese(int(found[0])), kana.hiragana(text))
    if not re.search("[\u3400-\u9fff]", text):
        return text
    if not _analyser():
        return None
    return "".join(token.surface if token.reading == "*" else token.reading for token in _analyser().tokenize(text))


def _joined(parts: Iterable[list[Variant]]) -> list[Variant]:
    paths: list[Variant] = [(b"", 0.0)]
    for part in parts:
        paths = [(path + sounds, total + cost) for path, total in paths for sounds, cost in part]
        if len(paths) > VARIANTS:
            paths = sorted(paths, key=lambda path: path[1])[:VARIANTS]
    return paths


class Pronouncer:
    """Pronounces phrases in one language, remembering the words it has met."""

    def __init__(self, language: str) -> None:
        self.language = language
        self._words: dict[str, list[Variant]] = {}
        self._guesses: dict[str, list[bytes]] = {}

    def prepare(self, phrases: Iterable[str]) -> None:
        """Guess the unlisted words of many phrases in one batch, which is far quicker than one by one."""
        tokens = {token.lower() for phrase in phrases for token in self._tokens(phrase)}
        words = (word for word in tokens - self._guesses.keys() if word[0].isalpha() and not dictionary.look_up(word))
        self._guesses |= letters.guess(words)

    def __call__(self, phrase: str) -> list[Variant]:
        """Empty only for a phrase that has nothing to say, or kanji that nothing here can read."""
        if phrase == "'s":
            return [(phonemes.encode(sounds), 0.0) for sounds in ("Z", "S", ("IH", "Z"))]
        if kana.JAPANESE_SCRIPT.search(phrase):
            runs = re.findall("[A-Za-z][A-Za-z ]*|[^A-Za-z]+", phrase)
            paths = _joined(self(run) if run[0].isascii() and run[0].isalpha() else self._kana(run) for run in runs)
        else:
            paths = _joined(self._word(token) for token in self._tokens(phrase))
        return [path for path in paths if path[0]]

    @staticmethod
    def _tokens(phrase: str) -> list[str]:
        if not phrase.isascii():
            from anyascii import anyascii

            phrase = anyascii(re.sub("[¥€£]", lambda found: f" {SIGN_NAMES[found[0]]} ", phrase))
        return _TOKENS.findall(phrase)

    def _kana(self, text: str) -> list[Variant]:
        reading = read_japanese(text)
        if reading is None:
            return []
        names = kana.to_phonemes(reading)
        return phonology.variants(names) if self.language == "ja" else [(_anglicised(names), 0.0)]

    def _word(self, token: str) -> list[Variant]:
        if token not in self._words:
            if self.language == "en":
                self._words[token] = self._english(token)
            elif token.isdigit():
                self._words[token] = self._kana(token)
            elif kana.is_romaji(token.lower()):
                self._words[token] = phonology.variants(kana.romaji_phonemes(token.lower()), unmarked_length=True)
            else:
                self._words[token] = [(phonemes.encode(_as_loanword(s)), cost) for s, cost in self._english(token)]
        return self._words[token]

    def _said_as(self, phrases: Iterable[str]) -> list[Variant]:
        return [
            (sounds, cost + 0.3 * rank)
            for rank, phrase in enumerate(phrases)
            for sounds, cost in _joined(map(self._english, phrase.split()))[:2]
        ]

    def _english(self, token: str) -> list[Variant]:
        word = token.lower()
        if word in SIGN_NAMES:
            return self._said_as([SIGN_NAMES[word]])
        if word[0].isdigit():
            digits = word.rstrip("stndrh")
            is_ordinal = digits != word and len(digits) < 7
            return self._said_as([numbers.ordinal(int(digits))] if is_ordinal else numbers.english_readings(digits))
        if word in _ABBREVIATIONS:
            return self._said_as(_ABBREVIATIONS[word].split())
        found = [(sounds, 0.0) for sounds in dictionary.look_up(word)]
        if not found and word.endswith("'s"):
            return [(sounds + _possessive(sounds), cost) for sounds, cost in self._english(token[:-2])]
        if not found and re.search("[aeiouy]", word):
            if word not in self._guesses:
                self._guesses |= letters.guess([word])
            found = [(sounds, GUESS_STEP * rank) for rank, sounds in enumerate(self._guesses[word])]
            if kana.is_romaji(word):
                found.append((_anglicised(kana.romaji_phonemes(word)), 0.3))
        if not found or (token.isupper() and len(token) <= 4):
            found.append((spelled_aloud(word), 0.0))
        return found


def _possessive(sounds: bytes) -> bytes:
    last = phonemes.NAMES[sounds[-1]]
    if last in ("S", "Z", "SH", "ZH", "CH", "JH"):
        return phonemes.encode(["IH", "Z"])
    return phonemes.encode(["S" if last in ("P", "T", "K", "F", "TH") else "Z"])


def reads_kanji() -> bool:
    return find_spec("janome") is not None

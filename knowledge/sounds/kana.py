"""Kana and romaji, reduced to one spelling (Kunrei) from which phonemes and Hepburn follow."""

import re
import unicodedata

_ROWS = {
    **{"": "あいうえお", "k": "かきくけこ", "s": "さしすせそ", "t": "たちつてと", "n": "なにぬねの", "h": "はひふへほ"},
    **{"m": "まみむめも", "y": "や-ゆ-よ", "r": "らりるれろ", "w": "わ----", "g": "がぎぐげご", "z": "ざじずぜぞ"},
    **{"d": "だ--でど", "b": "ばびぶべぼ", "p": "ぱぴぷぺぽ"},
}
_SYLLABLES = {kana: onset + vowel for onset, row in _ROWS.items() for kana, vowel in zip(row, "aiueo") if kana != "-"}
_SYLLABLES |= {"ぢ": "zi", "づ": "zu", "を": "o", "ゐ": "i", "ゑ": "e", "ゔ": "bu", "ゎ": "wa", "ゖ": "ka", "ゕ": "ka"}
_SMALL = dict(zip("ゃゅょぁぃぅぇぉ", ("ya", "yu", "yo", "a", "i", "u", "e", "o")))
_ONSETS = {"si": ["sh"], "ti": ["ch"], "zi": ["j"], "tu": ["ts"], "hu": ["f"]}
_GLIDES = {"u": ["w"], "i": ["y"]}
_TO_HIRAGANA = {code: code - 0x60 for code in range(0x30A1, 0x30F7)}
_HEPBURN = {"tch": "tty", "cch": "tty", "shi": "si", "chi": "ti", "tsu": "tu", "ji": "zi", "fu": "hu", "sh": "sy"}
_HEPBURN |= {"ch": "ty", "jy": "zy", "j": "zy", "dzu": "zu", "mb": "nb", "mp": "np", "mm": "nm"}
_ROMAJI_SYLLABLE = r"(?:(?:sh|ch|ts|[kgsztdnhbpmr]y?|[jfyw])?[aiueo]|n|m(?=[bpm])|([kstp])(?=\1)|t(?=ch))"

JAPANESE_SCRIPT = re.compile("[\u3005\u3041-\u30ff\u3400-\u9fff\uff66-\uff9f]")
ONLY_KANA = re.compile(r"[\u3041-\u30ff\s]+")


def hiragana(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_TO_HIRAGANA)


def to_phonemes(text: str) -> list[str]:
    """Phoneme names of kana, vowel for vowel as written. A space or a dot becomes `_`."""
    names: list[str] = []
    for kana, small in re.findall("(.)([ゃゅょぁぃぅぇぉ]?)", hiragana(text)):
        syllable = _SYLLABLES.get(kana) or _SMALL.get(kana)
        if not syllable:
            names += {"ん": ["nn"], "っ": ["q"], "ー": [":"], " ": ["_"], "・": ["_"]}.get(kana, [])
            continue
        onset, vowel = _ONSETS.get(syllable) or list(syllable[:-1]), syllable[-1]
        if small and small in "ゃゅょ":
            names += [*onset, *([] if syllable in ("si", "ti", "zi") else ["y"]), _SMALL[small][1]]
        elif small and _SMALL[small] != vowel:
            names += [*(onset or _GLIDES.get(vowel, [])), _SMALL[small]]
        else:
            names += [*onset, vowel, *([":"] if small else [])]
    return names


def hepburn(text: str) -> str:
    """Romaji of kana, with long vowels written as the kana have them."""
    names = to_phonemes(text)
    letters = []
    for before, name, after in zip(["", *names], names, [*names[1:], ""]):
        letters.append({"nn": "n", ":": before, "_": " ", "q": after[:1].replace("c", "t")}.get(name, name))
    return "".join(letters)


def kunrei(romaji: str) -> str:
    """Hepburn or Kunrei in, Kunrei out."""
    romaji = re.sub("[tc]chi", "tti", romaji)
    return re.sub("|".join(_HEPBURN), lambda found: _HEPBURN[found[0]], romaji)


def is_romaji(word: str) -> bool:
    return bool(re.fullmatch(f"{_ROMAJI_SYLLABLE}++", word))


def romaji_phonemes(word: str) -> list[str]:
    names = []
    for onset, glide, vowel, lone in re.findall(r"([^aiueoy]?)(y?)([aiueo])|(.)", kunrei(word)):
        if lone:
            names.append("nn" if lone == "n" else "q")
        elif glide and onset + "i" in _ONSETS:
            names += [*_ONSETS[onset + "i"], vowel]
        else:
            names += [*(_ONSETS.get(onset + vowel) or onset), *glide, vowel]
    return names

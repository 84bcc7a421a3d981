"""Numbers as they are said."""

import re
from functools import cache

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen"
).split()
_TENS = ["-", "-", "twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]
_ORDINALS = {"one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth", "nine": "ninth"}
_DIGITS_JA = ["ぜろ", "いち", "に", "さん", "よん", "ご", "ろく", "なな", "はち", "きゅう"]
_SOUND_CHANGES = {
    **{"さんひゃく": "さんびゃく", "ろくひゃく": "ろっぴゃく", "はちひゃく": "はっぴゃく", "さんせん": "さんぜん"},
    **{"はちせん": "はっせん", "よんじ": "よじ", "ななじ": "しちじ", "きゅうじ": "くじ", "いちふん": "いっぷん"},
    **{"さんふん": "さんぷん", "よんふん": "よんぷん", "ろくふん": "ろっぷん", "はちふん": "はっぷん"},
    **{"じゅうふん": "じゅっぷん", "よんがつ": "しがつ", "なながつ": "しちがつ", "きゅうがつ": "くがつ"},
}


def english(number: int) -> str:
    """Up to the millions."""
    if number < 20:
        return _SMALL[number]
    for size, name in ((10**6, "million"), (1000, "thousand"), (100, "hundred"), (10, "")):
        if number >= size:
            count, rest = divmod(number, size)
            head = f"{english(count)} {name}" if name else _TENS[count]
            return f"{head} {english(rest)}" if rest else head
    raise ValueError(number)


def ordinal(number: int) -> str:
    head, space, last = english(number).rpartition(" ")
    return head + space + _ORDINALS.get(last, last.replace("ty", "tie").replace("twelve", "twelf") + "th")


def english_readings(digits: str) -> list[str]:
    """A run of digits as a number, as a year or room number, and digit by digit."""
    single = " ".join(_SMALL[int(digit)] for digit in digits)
    if len(digits) > 6 or (digits[0] == "0" and len(digits) > 1):
        return [single, single.replace("zero", "oh")]
    number = int(digits)
    head, tail = divmod(number, 100)
    paired = [f"{english(head)} {'oh ' * (tail < 10)}{english(tail)}"] if tail and 0 < head < 100 else []
    return list(dict.fromkeys([english(number), *paired, single]))


def _joined(number: str, counter: str) -> str:
    text = number + counter
    for plain, changed in _SOUND_CHANGES.items():
        if counter and text.endswith(plain):
            return text.removesuffix(plain) + changed
    return text


def japanese(number: int, counter: str = "") -> str:
    """Kana of a number below a hundred million, with the sound changes before its units and its counter."""
    text = japanese(number // 10_000) + "まん" if number >= 10_000 else ""
    for size, unit in ((1000, "せん"), (100, "ひゃく"), (10, "じゅう"), (1, "")):
        if digit := number // size % 10:
            text += unit if digit == 1 and unit else _joined(_DIGITS_JA[digit], unit)
    return _joined(text or ("れい" if counter else "ぜろ"), counter)


def kanji(number: int) -> str:
    """Below ten thousand."""
    digits = [(number // size % 10, unit) for size, unit in ((1000, "千"), (100, "百"), (10, "十"), (1, ""))]
    return "".join(("" if d == 1 and unit else "零一二三四五六七八九"[d]) + unit for d, unit in digits if d) or "零"


@cache
def _spelled_numbers() -> tuple[re.Pattern[str], dict[str, str]]:
    figures = {english(number): str(number) for number in range(100, -1, -1)}
    return re.compile(rf"\b(?:{'|'.join(figures)})\b"), figures


def in_digits(text: str) -> str:
    """With its numbers up to a hundred written as figures."""
    pattern, figures = _spelled_numbers()
    return pattern.sub(lambda found: figures[found[0]], text.lower())

"""Numbers as people write them: with separators, currencies, units, accounting signs and "1.2M"."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

EXACT_DIGITS = 15
"""A longer run of digits is an identifier: a float would change it."""
LONGEST_AMOUNT = 60
"""Characters, with its signs and units."""
PLAIN = re.compile(rf"-?(0|[1-9]\d{{0,{EXACT_DIGITS - 1}}})(\.\d+)?", re.ASCII)
_WRITTEN = re.compile(
    r"(?P<sign>[-+(]?) ?(?P<before>[^\d\s().,+-]{1,4}(?:(?<=[^\W\d])\.)?|) ?(?P<inner>[-(]?) ?"
    r"(?P<digits>\d(?:[\d.,' ]*\d)?|[.,]\d+)"
    r"(?P<exponent>[eE][-+]?\d{1,3}|)(?:[.,]-|\.)? ?(?P<after>[^\d()-]{0,20}?) ?(?P<close>[-)]?)"
    r" ?(?P<last>[^\d()]{0,4})"
)
_POINT = re.compile(r"([1-9]\d{0,2}(([,' ]\d{3})+|(,\d\d)+,\d{3})|[1-9]\d*|0|)(\.\d+)?")
_COMMA = re.compile(r"([1-9]\d{0,2}([.' ]\d{3})+|[1-9]\d*|0|)(,\d+)?")
_FOOTNOTE_MARK = re.compile(r"( ?(\[\w{1,8}\]|\((est\.?|[ac-jlnp-z])\)|[*†‡]+|[¹²³⁴⁵⁶⁷⁸⁹](?<=\d.)))+$")
_FRACTION = re.compile(r"(\d{0,4})(?: (\d\d?)/(2|3|4|8|16|32)| ?(?P<sign>[¼-¾⅐-⅞]))", re.ASCII)
_SIDE = re.compile(r"(.*\d) ?(CR|DR|[CcDd]r|L)")
"""Credit or debit, unless it is crores or lakhs of rupees."""
_INDIAN_POWERS = {"Cr": "crore", "cr": "crore", "L": "lakh"}
_POWERS = {
    **{"k": 3, "thousand": 3, "lakh": 5, "lakhs": 5, "m": 6, "mm": 6, "mn": 6, "mio": 6, "mil": 6, "million": 6},
    **{"crore": 7, "crores": 7, "b": 9, "bn": 9, "billion": 9, "t": 12, "tn": 12, "trillion": 12, "万": 4, "億": 8},
    **{"tsd": 3, "mrd": 9, "md": 9, "mln": 6, "bln": 9, "mld": 9, "thousands": 3, "millions": 6, "lac": 5, "lacs": 5},
}
_LENGTHS_TOO = ("m", "mm", "b", "t")
"""In lower case these are multipliers only beside a currency."""
_CURRENCY_NAMES = {
    **{"$": "dollar dollars usd", "€": "euro euros eur", "£": "pounds gbp", "¥": "yen 円 jpy", "₹": "rs rupees"},
    **{"kr": "kr", "RM": "rm myr", "Rp": "rp idr", "lei": "lei", "zł": "zł pln", "Kč": "kč czk", "CHF": "fr"},
    **{"CN¥": "元 rmb yuan", "CA$": "c$", "S$": "sgd", "₽": "rub руб", "₺": "tl", "฿": "thb", "₦": "ngn", "₴": "uah"},
}
_CURRENCY_WORDS = {word: sign for sign, words in _CURRENCY_NAMES.items() for word in words.split()}
_UNITS = {unit: unit for unit in "% kg g mg lbs oz km m cm mm ft miles min years ml mph km/h km2 m2 ° °C °F".split()}
_UNITS |= {"lb": "lbs", "mi": "miles", "percent": "%", "°c": "°C", "°f": "°F", "yrs": "years", "year": "years"}
_UNITS |= {"pct": "%", "per cent": "%", "‰": "‰", "ms": "ms"}


class Amount(NamedTuple):
    number: int | float
    unit: str = ""


@cache
def _currency_codes() -> frozenset[str]:
    from babel.core import get_global

    histories = get_global("territory_currencies").values()
    return frozenset(code for history in histories for code, _, end, tender in history if tender and not end)


@cache
def currency(mark: str) -> str:
    """The one sign by which a currency's sign, code or name is known here, or nothing."""
    mark = mark.removesuffix(".")
    if mark.lower() in _CURRENCY_WORDS:
        return _CURRENCY_WORDS[mark.lower()]
    if found := re.fullmatch(r"([A-Z]{2})(\W)|(\W) ?([A-Z]{2})", mark):  # With its country: CA$, or £GB in French.
        country, sign = found[1] or found[4], found[2] or found[3]
        code = next((code for code in sorted(_currency_codes()) if code.startswith(country)), "")
        if unicodedata.category(sign) == "Sc" and code:
            return currency(code)
    if re.fullmatch("[A-Z]{0,2}.", mark) and unicodedata.category(mark[-1]) == "Sc":
        return mark
    if re.fullmatch("[A-Z]{3}", mark) and mark in _currency_codes():
        from babel.numbers import get_currency_symbol

        return get_currency_symbol(mark, "en_US")
    return ""


def _normalised(text: str) -> str:
    """Without a footnote's mark, or what a spreadsheet's user puts around a number to keep it text."""
    text = _FOOTNOTE_MARK.sub("", text).removeprefix("'").removesuffix("/-")
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text
    return text if text.isascii() else re.sub("[−–▲△]", "-", unicodedata.normalize("NFKC", text)).replace("’", "'")


def amount(text: str, decimal_comma: bool = False) -> Amount | None:
    if not decimal_comma and PLAIN.fullmatch(text):
        return Amount(float(text) if "." in text else int(text))
    if fraction := _FRACTION.fullmatch(text):
        part = unicodedata.numeric(fraction["sign"]) if fraction["sign"] else int(fraction[2]) / int(fraction[3])
        return Amount(int(fraction[1] or 0) + part) if part < 1 and (fraction[1] or fraction["sign"]) else None
    if (side := _SIDE.fullmatch(text)) and (plain_side := amount(side[1], decimal_comma)):
        if plain_side.unit == "₹" and side[2] in _INDIAN_POWERS and not re.search(r",|\.\d0$", side[1]):
            return amount(f"{side[1]} {_INDIAN_POWERS[side[2]]}", decimal_comma)
        return Amount(-abs(plain_side.number), plain_side.unit) if side[2] != "L" else None
    if len(text) > LONGEST_AMOUNT or not (found := _WRITTEN.fullmatch(_normalised(text))):
        return None
    signs, digits = found["sign"] + found["inner"] + found["close"], found["digits"]
    if signs not in ("", "+", "-", "()") or not (_COMMA if decimal_comma else _POINT).fullmatch(digits):
        return None
    plain = re.sub("[.' ]", "", digits).replace(",", ".") if decimal_comma else re.sub("[,' ]", "", digits)
    after = f"{found['after']} {found['last']}" if found["close"] else found.string[found.start("after") :]
    marks = _marks(found["before"], after.strip())
    if not marks or (plain.isdigit() and len(plain) > EXACT_DIGITS):
        return None
    power = marks[0] + int(found["exponent"][1:] or 0)
    number = float(f"{'-' * (signs in ('-', '()'))}{plain}e{power}")
    if abs(number) == float("inf"):
        return None
    whole = (plain.isdigit() or marks[0]) and number.is_integer() and abs(number) < 10**EXACT_DIGITS
    return Amount(int(number) if whole else number, marks[1])


def _marks(before: str, after: str) -> tuple[int, str] | None:
    """The power of ten and the unit that the words around a number give it."""
    if before == "%" and not after:  # As it is written in Turkish.
        return 0, "%"
    money = currency(before) if before else ""
    if before and not money:
        return None
    if not after:
        return 0, money
    if after.lower() in _UNITS and not money and after not in ("M", "MM", "G"):
        return 0, _UNITS[after.lower()]
    if unit := currency(after):
        return 0, unit if money in ("", "$") else money
    for cut in range(len(after), 0, -1):
        word, rest = after[:cut], after[cut:].strip(" .")
        unit = money or (currency(rest) if rest else "")
        if word.lower() in _POWERS and (not rest or currency(rest)) and (unit or word not in _LENGTHS_TOO):
            return _POWERS[word.lower()], unit
    return None


def either(text: str, decimal_comma: bool = False) -> Amount | None:
    """`decimal_comma` decides only what could be read both ways."""
    return amount(text, decimal_comma) or (amount(text, not decimal_comma) if "," in text or "." in text else None)


def unmistakable(numeral: str) -> str:
    """For a number that was stored as one. A fourth decimal keeps 1.200 from being taken for twelve hundred."""
    return numeral + "0" * bool(re.search(r"\.\d{3}$", numeral))


def uses_decimal_comma(cells: Iterable[str]) -> bool | None:
    """Judged by the cells that can be read only one way. None if they do not settle it."""
    votes = sum((amount(cell) is None) - (amount(cell, True) is None) for cell in cells if "," in cell or "." in cell)
    return votes > 0 if votes else None


def groups_thousands(cells: Iterable[str], mark: str) -> bool:
    """Whether `mark`, which is always followed by three digits, must separate thousands.

    Decimals are written to a fixed length or without trailing zeros. "1.200" beside "950" is neither.
    """
    digits = [re.sub(r"[^\d.,]", "", cell) for cell in cells]
    bare = [each for each in digits if mark not in each and each.strip("0")]
    return bool(bare) and max(map(len, bare)) <= 3 and any(mark in each and each[-1] == "0" for each in digits)

"""Figures and signs as they are said, so that "20%" and "twenty percent" match each other in a grammar."""

import re
from collections.abc import Collection

from saywhat.knowledge.grammar.model import Grammar
from saywhat.knowledge.sounds import numbers

SIGN_NAMES = {
    **{"%": ("percent", "per cent"), "+": ("plus",), "-": ("minus", "dash", "negative"), "=": ("equals", "equal to")},
    **{"*": ("times", "star", "multiplied by"), "×": ("times", "multiplied by"), "÷": ("divided by", "over")},
    **{"/": ("divided by", "slash", "over"), "&": ("and",), "@": ("at",), "#": ("number", "hash", "pound")},
    **{"$": ("dollars", "dollar"), "€": ("euros", "euro"), "£": ("pounds", "pound"), "¥": ("yen",)},
    **{"<": ("less than", "under"), ">": ("greater than", "more than", "over"), "^": ("to the power of",)},
    **{".": ("point", "dot"), "°": ("degrees", "degree")},
}
LONGEST_NUMBER = 9
"""Digits, for a number that is said as one."""
MOST_READINGS = 4
"""Ways to say one entry that has figures in it."""
_FIGURE = r"\d+(?:[.,:]\d+)*(?:st|nd|rd|th)?"
_SIGN = r"[%+=*×÷&@#$€£¥<>^°]|(?<![^\s\d])[-/](?![^\s\d])|(?<!\S)\.(?!\S)"
"""A dash or a slash that touches a letter is punctuation."""
_WRITTEN = re.compile(
    rf"(?P<money>[$€£¥])(?P<amount>{_FIGURE})|(?<![\w.:,])(?P<figure>{_FIGURE})(?=\b|[ap]m\b)|(?P<sign>{_SIGN})",
    re.ASCII,
)


def tokens(text: str) -> list[str]:
    return re.findall(rf"{_FIGURE}|[^\W\d_]+(?:'\w+)?|\S", text.lower())


def known_tokens(grammar: Grammar) -> set[str]:
    forms = (
        form for each in grammar.classes for i, text in enumerate(each.texts) for form in each.readings.get(i, [text])
    )
    return {token for form in forms for token in tokens(form)}


def _said(figure: str) -> list[str]:
    """The ways to say a figure, likeliest first."""
    if found := re.fullmatch(r"(\d{1,4})(st|nd|rd|th)", figure):
        return [numbers.ordinal(int(found[1]))]
    if re.fullmatch(r"\d{1,3}(,\d{3})+", figure):
        return _said(figure.replace(",", ""))
    if found := re.fullmatch(r"(\d+)\.(\d+)", figure):
        decimals = " ".join(numbers.english(int(digit)) for digit in found[2])
        return [f"{whole} point {decimals}" for whole in _said(found[1])[:2]]
    if found := re.fullmatch(r"(\d\d?):(\d\d)", figure):
        hour, minutes = numbers.english(int(found[1])), int(found[2])
        return [f"{hour} {'oh ' * (minutes < 10)}{numbers.english(minutes)}"] if minutes else [f"{hour} o'clock", hour]
    if not figure.isdecimal():
        return []
    said = numbers.english_readings(figure)
    if len(figure) <= LONGEST_NUMBER and figure == str(int(figure)):
        whole = numbers.english(int(figure))
        british = re.sub("hundred (?!thousand|million)", "hundred and ", whole)
        said = [whole, british, re.sub("^one (?=hundred|thousand)", "a ", british), *(said if len(figure) > 2 else ())]
    return list(dict.fromkeys(said))


def readings(text: str) -> list[str]:
    """Other ways to type or say a grammar's words that hold figures or signs."""

    def said(found: re.Match[str], choice: int) -> str:
        parts = [_said(found["amount"] or found["figure"] or ""), SIGN_NAMES.get(found["money"] or found["sign"], ())]
        return f" {' '.join(forms[min(choice, len(forms) - 1)] for forms in parts if forms) or found[0]} "

    if not _WRITTEN.search(text):
        return []
    forms = [_WRITTEN.sub(lambda found, n=n: said(found, n), text) for n in range(MOST_READINGS)]  # type: ignore[misc]
    # What `respellings` makes of a typed line keeps the figures that the grammar has.
    forms.append(re.sub(_SIGN, lambda sign: f" {SIGN_NAMES[sign[0]][0]} ", re.sub(r"([$€£¥])([\d.,]+)", r"\2\1", text)))
    return [each for each in dict.fromkeys(" ".join(form.split()) for form in forms) if each != text]


def respellings(text: str, known: Collection[str]) -> list[str]:
    """A typed line with its signs, and the figures that the grammar lacks, written in tokens that it has.

    Figures are taken first as numbers, and then as runs of digits.
    """
    return list(dict.fromkeys([_respelled(text, known, False), _respelled(text, known, True), text]))


def _respelled(text: str, known: Collection[str], singly: bool) -> str:
    def first(forms: Collection[str]) -> str:
        return next((form for form in forms if all(token in known for token in form.split())), "")

    def figure(written: str) -> str:
        if singly and written.isdecimal():
            names = " ".join(numbers.english(int(digit)) for digit in written)
            return first([" ".join(written), names, names.replace("zero", "oh")])
        if whole := first([written, written.replace(",", ""), *_said(written)]):
            return whole
        if ":" in written:
            hour, _, minutes = written.partition(":")
            rest = first(["o'clock", ""]) if minutes == "00" else figure(minutes) or "?"
            return f"{figure(hour)} {rest}" if figure(hour) and rest != "?" else ""
        point, parts = first(SIGN_NAMES["."]), [figure(part) for part in written.split(".") if part != written]
        return f" {point} ".join(parts) if point and parts and all(parts) else ""

    def replaced(found: re.Match[str]) -> str:
        if found["figure"]:
            return f" {said} " if (said := figure(found[0])) not in ("", found[0]) else found[0]
        name = first(SIGN_NAMES[found["money"] or found["sign"]])
        if found["sign"]:
            is_aside = found[0] == "-" and "-" not in known and not re.match(r" ?\d", text[found.end() :])
            return f" {name} " if name and not is_aside else found[0]
        amount = figure(found["amount"]) or found["amount"]
        return f"{amount} {name}" if name and found["money"] not in known else f"{found['money']}{amount}"

    changed = _WRITTEN.sub(replaced, text)
    return text if changed == text else " ".join(changed.split())

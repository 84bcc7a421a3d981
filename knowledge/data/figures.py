"""Read a column of numbers. What one cell leaves open, such as its decimal mark, is settled by the others."""

import re
from collections.abc import Iterable

from saywhat.knowledge.data import amounts
from saywhat.knowledge.data.amounts import Amount

MONEY_NAMES = re.compile(
    r"\b(amount|amt|price|cost|salary|wage|pay|paid|payment|fee|charge|revenue|sales|turnover|income|profit|budget|"
    r"balance|debit|credit|spend|expense|tax|value|valuation|worth|funding|gross|net|total|subtotal)s?\b"
)
MOST_UNITS = 3
"""Different rates or sizes, as KB, MB and GB, in a column that still counts as numbers."""
_LARGE_NAMES = re.compile(r"\b(population|followers|views|users|subscribers|downloads|visitors|market cap)\b")
_MINOR = {"p": "£", "¢": "$"}
_MEASURE = re.compile(r"(?P<before>[A-Za-z]{1,3}\.? ?|)(?P<amount>.*\d) ?(?P<after>(?:/ ?|per |an? )?[^\W\d_]{2,12}|)")
_NO_UNITS = re.compile("st|nd|rd|th|am|pm|ad|bce?|ce|plus")


def read(label: str, texts: Iterable[str], comma: bool) -> dict[str, Amount]:
    texts = list(texts)
    found = {text: amount for text in texts if (amount := amounts.either(text, comma))}
    units = {unit for _, unit in found.values()}
    if "m" in units and (
        MONEY_NAMES.search(label)
        or _LARGE_NAMES.search(label)
        or any(amounts.currency(unit) for unit in units if unit)
        or any(re.search(r"\d ?(k|bn)$", text, re.I) for text in found)
    ):
        found |= {t: n for t in found if found[t].unit == "m" and (n := amounts.either(t.upper(), comma))}
    for text in texts if units & {*_MINOR.values()} else ():
        if _MINOR.get(text[-1]) in units and text[:-1].isdecimal():
            found[text] = Amount(int(text[:-1]) / 100, _MINOR[text[-1]])
    if units - {""} == {"%"}:  # Beside 12%, 0.5 may be half of one per cent, or fifty.
        found = {text: amount for text, amount in found.items() if amount.unit or not 0 < abs(amount.number) < 1}
    if has_both_sides(found):
        found |= {text: Amount(abs(n), unit) for text, (n, unit) in found.items() if text[-2:].upper() == "CR"}
    return found


def has_both_sides(texts: Iterable[str]) -> bool:
    """Among plain amounts, CR or DR marks a negative one. Where both are written, credits are the positive ones."""
    return {"CR", "DR"} <= {text[-2:].upper() for text in texts}


def measured(label: str, texts: Iterable[str], comma: bool) -> dict[str, Amount]:
    """Numbers with a unit that is in no list here, known for one because they share it: 16 GB, 12 pcs, $15/hr."""
    found: dict[str, Amount] = {}
    units: set[str] = set()
    for text in texts:
        parts = _MEASURE.fullmatch(text)
        if not parts or (parts["before"] and not MONEY_NAMES.search(label)):
            continue
        unit = parts["before"].strip() or re.sub("^(/ ?|per |an? )", "per ", parts["after"]).replace(" hour", " hr")
        if unit and not _NO_UNITS.fullmatch(unit.lower()) and (amount := amounts.either(parts["amount"], comma)):
            unit = next((known for known in units if known.lower().rstrip("s") == unit.lower().rstrip("s")), unit)
            units.add(unit)
            found[text] = Amount(amount.number, f"{amount.unit} {unit}".strip())
    alike = len(units) == 1 or (len(units) <= MOST_UNITS and all(re.fullmatch("per .*|[KMGT]B", u) for u in units))
    return found if alike and len(found) > 1 else {}

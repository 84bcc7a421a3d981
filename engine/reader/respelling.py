"""Put a line into words that the network knows: mend a slip in basic English, as "how mnay", and spell out a few
terms of trade. The links find the slips in names."""

import re
from datetime import date

from rapidfuzz import process
from rapidfuzz.distance import OSA

from saywhat.engine.reader import periods, words
from saywhat.engine.reader.index import Index
from saywhat.engine.reader.line import Line
from saywhat.engine.reader.words import is_english

LONG = 6
"""Letters. In a shorter word, only a swap is taken for a slip, as most other changes could be a name."""
_FIGURES = re.compile(r"(?<![\w./-])(0?[1-9]|1[0-2])([-/.])(0?[1-9]|1[0-2])\2(\d{4}|\d\d)\b(?![./-]\d)")
"""A date that could have the day or the month first. It is read as the data's own were."""
_PLAINER = {
    r"\b(?P<own>distribution|histogram) of(?!.*\b(by|per|across|among|over|between)\b)": "count by",
    r"\b(?P<own>year.to.date|ytd)\b": "in ytd",
    r"\b(?P<own>month.to.date|mtd)\b": "this month",
    r"\b(?P<own>overdrawn)\b": "at a balance under 0",
    r"\b(?P<own>current)(?= (balance|weight)\b)": "latest",
}
"""Each is left as it is if the data has the word that is marked `own`."""


def respelled(line: Line, index: Index) -> Line:
    for pattern, meant in _PLAINER.items():
        if (found := re.search(pattern, line.text, re.I)) and not index.holds(found["own"].lower()):
            line = line.replaced(*found.span(), meant)
    for found in reversed([*_FIGURES.finditer(line.text)]):
        when = periods.parse(f"{found[3]}/{found[1]}/{found[4]}", date.today())
        if when and when.period and any(field.day_first for field in index.catalog.fields):
            line = line.replaced(*found.span(), when.period.start)
    for word in reversed(words.split(line.text)):
        is_plain = word.text.isalpha() and len(word.text) > 2 and not (word.capital or word.quoted)
        if is_plain and not is_english(word.text) and (basic := _meant(word.text)) and not index.holds(word.text):
            line = line.replaced(word.start, word.end, basic)
    return line


def _meant(word: str) -> str | None:
    near = [basic for basic, _, _ in process.extract(word, words.BASIC, scorer=OSA.distance, score_cutoff=1)]
    swapped = [basic for basic in near if sorted(basic) == sorted(word)]
    return next(iter(swapped or [basic for basic in near if len(basic) >= LONG]), None)

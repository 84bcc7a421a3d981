"""Put a line into words that the network knows: mend a slip in basic English, as "how mnay", and spell out what a
distribution is. The links find the slips in names."""

import re

from rapidfuzz import process
from rapidfuzz.distance import OSA

from saywhat.engine.reader import words
from saywhat.engine.reader.index import Index
from saywhat.engine.reader.line import Line
from saywhat.engine.reader.words import is_english

LONG = 6
"""Letters. In a shorter word, only a swap is taken for a slip, as most other changes could be a name."""
_DISTRIBUTION = re.compile(r"(?i)\b(?:distribution|histogram) of(?!.*\b(?:by|per|across|among|over|between)\b)")


def respelled(line: Line, index: Index) -> Line:
    if (found := _DISTRIBUTION.search(line.text)) and not index.holds(found[0].split()[0].lower()):
        line = line.replaced(*found.span(), "count by")
    for word in reversed(words.split(line.text)):
        is_plain = word.text.isalpha() and len(word.text) > 2 and not (word.capital or word.quoted)
        if is_plain and not is_english(word.text) and (meant := _meant(word.text)) and not index.holds(word.text):
            line = line.replaced(word.start, word.end, meant)
    return line


def _meant(word: str) -> str | None:
    near = [basic for basic, _, _ in process.extract(word, words.BASIC, scorer=OSA.distance, score_cutoff=1)]
    swapped = [basic for basic in near if sorted(basic) == sorted(word)]
    return next(iter(swapped or [basic for basic in near if len(basic) >= LONG]), None)

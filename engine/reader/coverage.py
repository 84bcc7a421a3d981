"""Account for every word of a question by some part of its query. What is left over speaks against the reading."""

from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz

from saywhat.engine.reader import numerals, periods, words
from saywhat.engine.reader.decoding import Tags
from saywhat.engine.reader.links import Link, Linked
from saywhat.engine.reader.terminals import Keyword, spelled_as
from saywhat.engine.reader.usage import KINDRED, SYNONYM, Usage, unlikeness
from saywhat.engine.reader.words import is_english
from saywhat.knowledge.data.catalog import Field, Relation
from saywhat.knowledge.queries import tree

SLIP = 72
"""rapidfuzz's ratio from which a word may be a mistyped basic one."""
UNKNOWN = 0.5
"""The network's probability from which the data has nothing for a word."""
SUSPECT = 0.05
"""The network's probability, that a word is unknown or is a value, from which it is not taken for a mere link."""
ROW_NOUNS = (0.15, 0.25, 0.35, 0.45), (0.0, 0.002, 0.02, UNKNOWN)
"""Similarities of a plural to the table's name, and for each the suspicion below which it is taken for the rows."""
LIKELY = 1.2
"""Nats. A line with no word of the data's, and none that asks, is a question only if its query costs less."""
ROOT = 5
"""Letters at the start of a word, which "assigned" and "assignee" share."""
GRAVE = ("figure", "value", "name", "negation", "median", "beyond", "total")
"""The kinds of word without which a query is surely another question."""
_ASKING = frozenset("many much total sum count most least list by per".split())
_OPENING = frozenset("what whats which who when where how is are was were 's the a tell show give me um uh so".split())
"""With no others, these are only the start of a question."""
_NEGATIVE = spelled_as("!= no lacks missing notin except drop swap zero")
_ASKED_BY = {
    "average": spelled_as("avg"),
    "median": spelled_as("median"),
    "percent": spelled_as("pct part share percent /"),
    "high": spelled_as("max top sortdown sort flip <="),
    "low": spelled_as("min bottom sort sortdown flip >="),
    "apart": spelled_as("diff change -"),
    "order": spelled_as("< > <= >= between before after top bottom flip != - diff change"),
    "narrowed": spelled_as("where having -"),
    "derived": spelled_as("- / diff"),
    "middle": spelled_as("between diff change - > >= by"),
}
"""The keywords that account for each kind of operation word."""
_OPERATION = {word: name for name, listed in words.OPERATIONS.items() for word in listed.split()}
_OPERATION |= dict.fromkeys("since before after until above below exceeding than".split(), "order")
_OPERATION["between"] = "middle"
_OPERATION |= dict.fromkeys("cheapest shortest lightest coldest".split(), "low")
_OPERATION |= dict.fromkeys("priciest busiest heaviest tallest hottest warmest".split(), "high")
_OPERATION |= dict.fromkeys("profit profits margin margins pace".split(), "derived")
_OPERATION |= dict.fromkeys("owe owes owed owing".split(), "narrowed")
_UNITS = {
    word: {unit, Keyword.MINUS, *[Keyword.WEEKDAY] * (unit is Keyword.WEEK)}
    for unit in (Keyword.YEAR, Keyword.QUARTER, Keyword.MONTH, Keyword.WEEK, Keyword.HOUR)
    for word in (unit.value, f"{unit}s", f"{unit}ly")
}
_IDIOMS = {
    (negation, word)
    for negation in ("no", "not")
    for word in "more less fewer later earlier higher greater exceeding exceed".split()
} | {("no", "i"), ("i", "mean"), ("or", "not"), ("i", "e"), ("full", "name"), ("full", "names")}
_MATCHING = spelled_as("has lacks starts ends")
_OF_MATCHING = frozenset("word words phrase string substring text letter letters character char term keyword".split())
_LIGHT_VERBS = frozenset(
    map(
        words.stem,
        """offer happen occur receive hold held base locate situate belong involve provide associate relate appear
        correspond spend spent taken given able say said respond play""".split(),
    )
)
"""Stems of verbs that only link a thing to another, or to a figure."""
_BEFORE_ROWS = frozenset("many of the all my our".split())
_LINKS = frozenset("in by to through on at for the a an with from of".split())
_PREFIXES = ("un", "non", "in")
_BEYOND = frozenset(
    """deviation stddev stdev variance correlation correlate correlated percentile percentiles quartile quartiles
    cumulative rolling forecast predict regression outlier outliers cagr""".split()
)
"""Operations that the query language lacks."""


class Account(NamedTuple):
    parts: list[Field | Relation | None]
    """For each word, the column or table that it names or is a value of."""
    values: frozenset[int]
    """The words that are values."""
    left: dict[int, str]
    """The words that the query passes over, with what each seems to be: a figure, a value, a name, a negation, an
    operation, the median, something beyond the language, a total of text, a column, or just a word."""
    loose: float
    """The number of content words that are unlike anything in the query. One that is a little like counts in part."""
    unknown_words: list[int]
    """Those that are neither the data's nor basic English, and are like nothing in the query."""
    lacking: list[int]
    """Those of them for which the network believes that the data has nothing."""
    is_relevant: bool
    """Whether anything shows that it is a question about this data."""


def account(usage: Usage, tags: Tags, cost: float) -> Account:
    """`cost` is the network's, of the query."""
    said, places = usage.said, range(len(usage.said))
    kinds = {place: kind for place in places if (kind := _kind(usage, place))}
    loose = unlikeness(usage.nearest[[place for place, kind in kinds.items() if kind in ("word", "column")]])
    left = {place: kind for place, kind in kinds.items() if kind != "word" or _is_idle(usage, place, tags)}
    left |= dict.fromkeys(_totals_of_text(usage), "total") | dict.fromkeys(_dropped_prefixes(usage), "negation")
    new = is_new(usage.linked)
    unknown = [n for n in places if new[n] and (tags.unknown[n] > UNKNOWN or left.get(n) in ("word", "name"))]
    is_asked = any(word in _ASKING or word in _OPERATION or word in _BEYOND for word in said)
    is_asked |= said[0] == "when" and "last" in said
    is_asked |= Keyword.EDIT in usage.keywords and said[0] in ("which", "who", "and") and said[-1].endswith("est")
    is_named = (usage.content & ~np.array(new)).any() or any(usage.named & [w not in words.IDLE for w in said])
    is_bare = Keyword.EDIT not in usage.keywords and _OPENING.issuperset(said)
    is_likely = tags.unknown.max() < UNKNOWN / 2 and not left and cost < LIKELY and not is_bare
    is_relevant = is_asked or is_named or is_likely
    lacking = [n for n in unknown if tags.unknown[n] > UNKNOWN or left.get(n) == "name"]
    return Account(_parts(usage), frozenset(usage.valued), left, loose, unknown, lacking, bool(is_relevant))


def _kind(usage: Usage, place: int) -> str | None:
    """What a word seems to be, or None if the query accounts for it."""
    word, keywords, links = usage.said[place], usage.keywords, usage.linked.links[place]
    pairs = {tuple(usage.said[place : place + 2]), tuple(usage.said[max(0, place - 1) : place + 1])}
    is_far = usage.nearest[place] < SYNONYM
    if place in usage.valued or usage.named[place] or pairs & _IDIOMS:
        return None
    if (word in _OF_MATCHING and keywords & _MATCHING) or _restates(usage, place) or _says_missing(usage, place):
        return None
    if any(field.origin and field.name.endswith(f" {word}") for field in usage.fields):
        return None
    if word in words.NEGATIONS:
        is_met = keywords & _NEGATIVE or (not place and Keyword.EDIT in keywords) or _shows_both_sides(usage)
        return None if is_met or _is_reversed(usage, place) else "negation"
    if (is_done := _is_done(usage, place)) is not None:
        return None if is_done else "median" if word == "median" else "operation"
    if not usage.content[place]:
        is_data = word in words.HARMLESS and is_far and links[:, Link.WHOLE_VALUE].max() == 1
        is_letter = len(word) == 1 and word != "i" and _is_capitalised(usage.linked, place)
        return "value" if is_data or (is_letter and links[:, Link.WHOLE_VALUE].any()) else None
    if word in _BEYOND:
        return "beyond"
    if numerals.is_numeral(word) or (periods.is_temporal(word) and word not in ("may", "fall")):
        return "figure"
    if is_far and links[:, Link.WHOLE_VALUE].max() == 1:
        return "value"
    if is_far and _is_name(usage.linked, place):
        return "name"
    return "column" if is_far and links[:, Link.WHOLE_NAME].any() else "word"


def _is_done(usage: Usage, place: int) -> bool | None:
    """Whether the query has the operation that the word asks for. None if it asks for none."""
    word, keywords, is_near = usage.said[place], usage.keywords, usage.nearest[place] >= SYNONYM
    if word in ("better", "worse") and usage.said[place - 1] == "or":
        return bool(keywords & {Keyword.AT_LEAST, Keyword.AT_MOST})
    if word == "top" and any(_OPERATION.get(later) == "low" for later in usage.said[place + 1 : place + 3]):
        return True
    if word in _UNITS:
        return bool(is_near or keywords & _UNITS[word] or place - 1 in usage.valued)
    if word in ("big", "large", "small") and place + 1 < len(usage.said) and usage.named[place + 1]:
        return bool(keywords & _ASKED_BY["order"])
    if not (asked := _OPERATION.get(word)):
        return None
    is_otherwise = (word == "than" and _sets_side_by_side(usage)) or (asked == "narrowed" and is_near)
    return bool(keywords & _ASKED_BY[asked] or is_otherwise)


def _restates(usage: Usage, place: int) -> bool:
    """Whether the word names a value that the query has from other words, as in "female (sex is F)"."""
    linked, key = usage.linked, (words.stem(usage.said[place]),)
    named = [(field, linked.values[linked.place(field) or 0].named.get(key, ())) for _, _, field in usage.spans]
    stated = [tree.Comparison("=", field, tree.Literal(value)) for field, values in named if field for value in values]
    return bool(stated) and any(part in stated for part in tree.walk(usage.statement, nested=True))


def _says_missing(usage: Usage, place: int) -> bool:
    """As "unassigned" does of an empty Assignee."""
    if Keyword.MISSING not in usage.keywords or not usage.said[place].startswith("un"):
        return False
    empty = [part.left for part in tree.walk(usage.statement, nested=True) if isinstance(part, tree.Missing)]
    names = [word for entry in usage.linked.entries if entry.part in empty for word in entry.names[0]]
    return any(word[:ROOT] == usage.said[place][2 : 2 + ROOT] for word in names)


def _sets_side_by_side(usage: Usage) -> bool:
    """Whether the query gives a figure for each of two values, which answers "do men earn more than women"."""
    query = tree.leading(usage.statement)
    return any(isinstance(c, tree.Among) and len(c.values) == 2 and query.groups == (c.left,) for c in query.where)


def _is_idle(usage: Usage, place: int, tags: Tags) -> bool:
    """Whether a word that spells no name stands for nothing in the query."""
    before, word, after = ["", *usage.said, ""][place : place + 3]
    is_named = usage.linked.links[:, :, Link.NAME_WORD].max(0) > 0
    is_placed = [False, *(usage.named[n] or n in usage.valued for n in range(len(usage.said))), False]
    likeness = usage.likeness[place] * usage.used
    is_compared = np.array([entry.is_text and entry.part in usage.valued.values() for entry in usage.linked.entries])
    least = np.where(is_compared & is_placed[place + 2], SYNONYM, KINDRED)
    if (likeness * ~(usage.is_table | is_named) >= least).any() or likeness.max() >= SYNONYM:
        return False
    suspicion = max(tags.unknown[place], tags.value[place])
    if words.stem(word) in _LIGHT_VERBS and suspicion <= SUSPECT:
        return False
    is_plural = word.endswith("s") and not word.endswith(("us", "ss"))
    is_noun = is_plural and (before in _BEFORE_ROWS or not place or place - 1 in usage.valued)
    if is_noun and suspicion < np.interp((likeness * usage.is_table).max(), *ROW_NOUNS):
        return False  # The "trips" of taxis.csv are its rows.
    if is_placed[place + 2] or suspicion > SUSPECT:
        return True  # As in "major cities", which are not all cities.
    is_head = is_placed[place] and likeness.max() >= KINDRED  # "Faculty members".
    is_link = after in _LINKS and any(is_placed[place + 2 :])  # "Offered in the course".
    return not (is_head or is_link or likeness.max() >= (KINDRED + SYNONYM) / 2)


def _parts(usage: Usage) -> list[Field | Relation | None]:
    best = (usage.likeness * usage.used * (1 - 0.1 * usage.is_table)).argmax(1)
    is_name = (usage.nearest > KINDRED) & (usage.content | usage.named)
    named = [
        usage.linked.entries[best[n]].part if is_name[n] and word not in words.IDLE else None
        for n, word in enumerate(usage.said)
    ]
    return [usage.valued.get(place, part) for place, part in enumerate(named)]


def is_new(linked: Linked) -> list[bool]:
    """For each word, whether it is neither basic English, nor a figure or a date, nor a word of the data's."""
    own = linked.links[:, :, [Link.NAME_WORD, Link.WHOLE_NAME, Link.WHOLE_VALUE, Link.VALUE_WORD]].max((1, 2))
    return [not (is_own or _is_common(word.text)) for word, is_own in zip(linked.words, own)]


def _is_common(word: str) -> bool:
    return word in words.PLACES or word in words.HARMLESS or numerals.is_numeral(word) or periods.is_temporal(word)


def run_at(places: list[int]) -> tuple[int, int]:
    """The start and the end of the first run of words in a row."""
    end = places[0] + 1
    while end in places:
        end += 1
    return places[0], end


def _is_capitalised(linked: Linked, place: int) -> bool:
    is_inside = linked.words[place].capital and not linked.words[place - 1].closes
    return is_inside and not all(each.capital for each in linked.words[1:])


def _is_reversed(usage: Usage, place: int) -> bool:
    """Whether a negation is met by the opposite comparison, as in "not seen since May"."""
    later = usage.said[place + 1 : place + 4]
    is_up = not {"since", "after", "over", "above"}.isdisjoint(later)
    is_down = not {"before", "under", "below"}.isdisjoint(later)
    has_up, has_down = (bool(usage.keywords & spelled_as(signs)) for signs in ("> >=", "< <="))
    return (is_up and has_down and not has_up) or (is_down and has_up and not has_down)


def _is_name(linked: Linked, place: int) -> bool:
    """Whether it has a capital in mid-sentence, or is no English word, nor a slip for a basic one or a header."""
    word = linked.words[place]
    if linked.links[place, :, [Link.NAME_WORD, Link.NEAR_NAME_WORD]].any():
        return False
    if _is_capitalised(linked, place):
        return True
    if is_english(word.text) or is_english(word.text.removesuffix("s")):
        return False
    return not any(sorted(word.text) == sorted(basic) or fuzz.ratio(word.text, basic) >= SLIP for basic in words.BASIC)


def _shows_both_sides(usage: Usage) -> bool:
    """As in "smokers against non-smokers", where the groups are a flag's yes and no."""
    is_compared = not {"vs", "versus", "and", "or", "against", "compared", "than"}.isdisjoint(usage.said)
    return is_compared and any(getattr(key, "kind", "") == "flag" for key in tree.leading(usage.statement).groups)


def _dropped_prefixes(usage: Usage) -> list[int]:
    """The places of words such as "unpaid", where there is a flag Paid, and nothing in the query negates."""
    if usage.keywords & _NEGATIVE or _shows_both_sides(usage):
        return []
    stems = {stem for entry in usage.linked.entries if entry.kind == "flag" for name in entry.stems for stem in name}
    return [
        place
        for place, word in enumerate(usage.said)
        if place not in usage.valued and word.startswith(_PREFIXES) and words.stem(word) not in stems
        if any(word.startswith(prefix) and words.stem(word[len(prefix) :]) in stems for prefix in _PREFIXES)
    ]


def _totals_of_text(usage: Usage) -> list[int]:
    """The places of a text column's name after "total" or "average", where no amount is named. "Total" before a
    plural may ask for a count."""
    said, entries, links = usage.said, usage.linked.entries, usage.linked.links
    named, is_text = links[:, :, Link.WHOLE_NAME] > 0, np.array([entry.is_text for entry in entries])
    if (usage.likeness * [entry.kind == "number" for entry in entries] * usage.pointed).max() >= SYNONYM:
        return []
    kept = [place for place, word in enumerate(said) if word not in ("of", "the")]
    return [
        noun
        for place, noun in zip(kept, kept[1:])
        if said[place] in ("sum", "average", "mean") or (said[place] == "total" and not said[noun].endswith("s"))
        if not named[place].any() and named[noun].any() and is_text[named[noun]].all()
        if said[noun] not in words.IDLE and said[noun + 1 : noun + 2] in ([], ["of"], ["by"], ["for"], ["in"], ["per"])
    ]

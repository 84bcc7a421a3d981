"""Account for every word of a question by some part of its query. What is left over speaks against the reading."""

from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz

from saywhat.engine.reader import numerals, periods, words
from saywhat.engine.reader.decoding import Tags
from saywhat.engine.reader.language import Step
from saywhat.engine.reader.links import Link, Linked, is_english
from saywhat.knowledge.data.catalog import Field, Relation
from saywhat.knowledge.queries import tree

KINDRED, SYNONYM = 0.3, 0.6
"""Similarities: below the first a word has nothing to do with a name, and from the second it may stand for it."""
SLIP = 72
"""rapidfuzz's ratio from which a word may be a mistyped basic one."""
UNKNOWN = 0.5
"""The network's probability from which the data has nothing for a word."""
_ASKING = frozenset("many much total sum count most least list by per".split())
_NEGATIVE = {"!=", "no", "lacks", "missing", "notin", "except", "drop", "swap", "zero"}
_ASKED_BY = {
    "average": {"avg"},
    "median": {"median"},
    "percent": {"pct", "part", "share", "percent", "/"},
    "high": {"max", "top", "sortdown", "sort", "flip", "<="},
    "low": {"min", "bottom", "sort", "sortdown", "flip", ">="},
    "apart": {"diff", "change", "-"},
    "order": {"<", ">", "<=", ">=", "between", "before", "after", "top", "bottom", "flip", "!=", "-"},
    "middle": {"between", "diff", "change", "-", ">", ">=", "by"},
}
"""The keywords that account for each kind of operation word."""
_OPERATION = {word: name for name, listed in words.OPERATIONS.items() for word in listed.split()}
_OPERATION |= dict.fromkeys("since before after until above below exceeding than".split(), "order") | {
    "between": "middle"
}
_UNITS = {
    word: unit for unit in ("year", "quarter", "month", "week", "hour") for word in (unit, f"{unit}s", f"{unit}ly")
}
_HALF_NAMES = frozenset("firstname lastname fname lname givenname familyname forename surname".split())
_NAME_WORDS = _HALF_NAMES | {"first", "last", "given", "family", "surnames", "forenames"}
_CLAUSES = frozenset("by each with via where having top bottom sort sortdown union intersect except ( edit".split())
_POINTING_BACK = frozenset("those these them instead".split())
_IDIOMS = {
    ("no", "more"),
    ("no", "less"),
    ("not", "more"),
    ("not", "less"),
    ("no", "fewer"),
    ("no", "later"),
    ("no", "i"),
    ("i", "mean"),
}
_IDIOMS |= {("no", "earlier"), ("not", "exceeding"), ("no", "higher"), ("no", "greater"), ("not", "exceed")}


class Account(NamedTuple):
    features: dict[str, float]
    parts: list[Field | Relation | None]
    """For each word, the column or table that it names or is a value of."""
    values: frozenset[int]
    """The words that are values."""
    left: dict[int, str]
    """The words that the query passes over, with what each seems to be: a figure, a value, a name, a negation, an
    operation, a total of text, a column, or just a word."""
    unknown_words: list[int]
    """Those that are neither the data's nor basic English, and are like nothing in the query."""
    lacking: list[int]
    """Those of them for which the network believes that the data has nothing."""
    is_relevant: bool
    """Whether anything shows that it is a question about this data."""


def _surprise(probability: np.ndarray | float) -> float:
    """Nats, for having gone against it."""
    return float(-np.log1p(-np.minimum(probability, 0.999)).sum())


def stretches(steps: tuple[Step, ...]) -> list[tuple[int, int, Field | None]]:
    """Each value's first and last word, and the column that it is compared with."""
    found, field = [], None
    for step, following in zip(steps, steps[1:]):
        field = (
            step.value
            if isinstance(step.value, Field)
            else None
            if step.terminal in ("top", "bottom", "count")
            else field
        )
        found += [(step.value, following.value, field)] if step.terminal == "FROM" else []
    return found


def account(steps: tuple[Step, ...], statement: tree.Statement, linked: Linked, tags: Tags, follows: bool) -> Account:
    """`statement` is the whole query, which for a follow-up has more than the steps. `follows` says that there is a
    query before."""
    said, links, keywords = [word.text for word in linked.words], linked.links, {step.terminal for step in steps}
    pointed = np.array([any(step.value is entry.part for step in steps) for entry in linked.entries])
    inside = {*tree.fields_of(statement, nested=True), *tree.relations_of(statement, nested=True)}
    used = pointed | [entry.part in inside for entry in linked.entries]
    is_table = np.array([entry.part is entry.relation for entry in linked.entries])
    spans = stretches(steps)
    valued = {place: field for first, last, field in spans for place in range(first, last + 1)}
    spelled = links[:, :, [Link.NAME_WORD, Link.WHOLE_NAME, Link.NEAR_NAME_WORD]].max(2)
    likeness = np.maximum(spelled, links[:, :, [Link.LIKE_NAME, Link.LIKE_NAME_WORD]].max(2))
    named, nearest = (spelled * (used | is_table)).any(1), (likeness * used).max(1)
    content = np.array([word not in words.PLACES for word in said])
    left, loose, columns = dict[int, str](), 0.0, 0.0
    for place, word in enumerate(said):
        if (
            place in valued
            or named[place]
            or {tuple(said[place : place + 2]), tuple(said[max(0, place - 1) : place + 1])} & _IDIOMS
        ):
            continue
        if word in words.NEGATIONS:
            left |= {} if keywords & _NEGATIVE or (not place and "edit" in keywords) else {place: "negation"}
        elif word in _UNITS:
            has_unit = keywords & {_UNITS[word], "-"} or nearest[place] >= SYNONYM or place - 1 in valued
            left |= {} if has_unit else {place: "operation"}
        elif word in _OPERATION:
            left |= {} if keywords & _ASKED_BY[_OPERATION[word]] else {place: "operation"}
        elif content[place] and (
            numerals.is_numeral(word) or (periods.is_temporal(word) and word not in ("may", "fall"))
        ):
            left[place] = "figure"
        elif content[place] and links[place, :, Link.WHOLE_VALUE].max() == 1 and nearest[place] < SYNONYM:
            left[place] = "value"
        elif content[place] and nearest[place] < SYNONYM and _is_name(linked, place):
            left[place] = "name"
        elif content[place]:
            is_name = bool(links[place, :, Link.WHOLE_NAME].any()) and nearest[place] < SYNONYM
            left |= {place: "column"} if is_name else {place: "word"} if nearest[place] < KINDRED else {}
            columns += is_name
            loose += float(np.clip((SYNONYM - nearest[place]) / (SYNONYM - KINDRED), 0, 1))
    left |= dict.fromkeys(_totals_of_text(said, linked, keywords), "total")
    fields = np.flatnonzero(pointed & ~is_table)
    has_value = [linked.entries[n].part in valued.values() for n in fields]
    support = np.where(has_value, 1, likeness[[word not in words.IDLE for word in said]].max(0, initial=0)[fields])
    outside = np.array([place not in valued for place in range(len(said))])
    is_negative = bool(keywords & {"!=", "lacks", "notin", "except"})
    features = {
        f"left_{kind}": float(kind in left.values()) for kind in ("figure", "value", "name", "negation", "operation")
    }
    features |= {
        "left_column": min(columns, 2),
        "left_words": min(loose, 3),
        "unknown": _surprise(tags.unknown.max()),
        "missed_value": _surprise(tags.value[outside].max(initial=0)),
        "missed_column": _surprise(tags.used[~pointed & ~is_table]),
        "needless_column": _surprise(1 - tags.used[fields]),
        "guessed_column": float(np.clip((SYNONYM - support) / (SYNONYM - KINDRED), 0, 1).sum()),
        "guessed_negation": float(
            is_negative and not {*words.NEGATIONS, "other", "apart", "out", "outside", "but"}.intersection(said)
        ),
        "value_elsewhere": float(any(_is_elsewhere(linked, *span) for span in spans)),
        "shows_key": float(_shows_key(statement, linked)),
        "name_regret": _name_regret(linked, used, content & outside),
        "unsaid_names": _unsaid_names(linked, fields[~np.array(has_value, bool)]),
        "repeated": float(_is_repeated(steps, statement)),
        "half_name": float(_is_half_a_name(statement, linked)),
        "length": float(np.log(len(said))),
        "not_following": float(follows and "edit" not in keywords and bool(_POINTING_BACK.intersection(said))),
        "far_follow_up": float("edit" in keywords) * min(loose + columns, 1),
        "reused_words": float(sum(last + 1 - first for first, last, _ in spans) > len(valued)),
    }
    best = (likeness * used * (1 - 0.1 * is_table)).argmax(1)
    parts = [
        valued[n]
        if n in valued
        else linked.entries[best[n]].part
        if nearest[n] > KINDRED and (content[n] or named[n]) and said[n] not in words.IDLE
        else None
        for n in range(len(said))
    ]
    new = is_new(linked)
    unknown = [n for n in range(len(said)) if new[n] and (tags.unknown[n] > UNKNOWN or left.get(n) in ("word", "name"))]
    is_asked = any(word in _ASKING or word in _OPERATION for word in said)
    is_relevant = is_asked or (content & ~np.array(new)).any() or (tags.unknown.max() < UNKNOWN / 2 and not left)
    lacking = [n for n in unknown if tags.unknown[n] > UNKNOWN or left.get(n) == "name"]
    return Account(features, parts, frozenset(valued), left, unknown, lacking, bool(is_relevant))


def is_new(linked: Linked) -> list[bool]:
    """For each word, whether it is neither basic English, nor a figure or a date, nor a word of the data's."""
    own = linked.links[:, :, [Link.NAME_WORD, Link.WHOLE_NAME, Link.WHOLE_VALUE, Link.VALUE_WORD]].any((1, 2))
    return [
        not (is_own or word.text in words.PLACES or numerals.is_numeral(word.text) or periods.is_temporal(word.text))
        for word, is_own in zip(linked.words, own)
    ]


def run_at(places: list[int]) -> tuple[int, int]:
    """The start and the end of the first run of words in a row."""
    end = places[0] + 1
    while end in places:
        end += 1
    return places[0], end


def _is_name(linked: Linked, place: int) -> bool:
    """Whether it has a capital in mid-sentence, or is no English word, nor a slip for a basic one or a header."""
    word = linked.words[place]
    if linked.links[place, :, [Link.NAME_WORD, Link.NEAR_NAME_WORD]].any():
        return False
    if word.capital and not linked.words[place - 1].closes and not all(each.capital for each in linked.words[1:]):
        return True
    is_slip = any(sorted(word.text) == sorted(basic) or fuzz.ratio(word.text, basic) >= SLIP for basic in words.BASIC)
    return not (is_english(word.text) or is_english(word.text.removesuffix("s")) or is_slip)


def _name_regret(linked: Linked, used: np.ndarray, free: np.ndarray) -> float:
    """How much more fully the words spell names that the query does not use than names that it does."""
    spelled = linked.links[free][:, :, [Link.ALL_NAME_WORDS, Link.WHOLE_NAME]].mean(2)
    return min(2.0, float((spelled.max(1) - (spelled * used).max(1)).sum()))


def _unsaid_names(linked: Linked, fields: np.ndarray) -> float:
    """For each column that some word names, the share of its name that no word says."""
    said = linked.links[:, fields, Link.ALL_NAME_WORDS].max(0)
    return float((1 - said)[said > 0].sum())


def _is_repeated(steps: tuple[Step, ...], statement: tree.Statement) -> bool:
    """Whether it asks for one thing twice, or for the share of what all its rows are."""
    query, written = tree.leading(statement), [step.value or step.terminal for step in steps]
    items = written[: next((n for n, step in enumerate(steps) if step.terminal in _CLAUSES), len(steps))]
    is_twice = len([*filter(lambda item: isinstance(item, Field), items)]) > len([*filter(lambda part: isinstance(part, Field), tree.walk(query.select))])
    return is_twice or any(isinstance(item, tree.Share) and item.part.where in query.where for item in query.select)


def _is_elsewhere(linked: Linked, first: int, last: int, field: Field | None) -> bool:
    """Whether the words are a value of another column, and not of the one that they are compared with."""
    whole = linked.links[first : last + 1, :, Link.WHOLE_VALUE].min(0)
    return field is not None and field.kind == "text" and whole.max() == 1 and not whole[linked.place(field) or 0]


def _shows_key(statement: tree.Statement, linked: Linked) -> bool:
    """Whether it gives the number of another table's row, which nobody asked for, in place of its name."""
    referring, said = linked.index.referring, {words.stem(word.text) for word in linked.words}
    keys = [item for item in tree.leading(statement).select if isinstance(item, Field) and item in referring]
    return any(key.kind != "text" for key in keys) and not said & {"id", "ids", "code", "numb", "all"}


def _is_half_a_name(statement: tree.Statement, linked: Linked) -> bool:
    """Whether it gives only one of a person's names, though the question names neither."""
    shown = [
        linked.index.entries[item].label for item in tree.leading(statement).select if item in linked.index.entries
    ]
    halves = [label for label in shown if label.replace(" ", "") in _HALF_NAMES]
    return len(halves) == 1 and not any(word.text in _NAME_WORDS for word in linked.words)


def _totals_of_text(said: list[str], linked: Linked, keywords: set[str]) -> list[int]:
    """The places of "total" before a text column's name. Before a plural it may ask for a count."""
    is_text = np.array([entry.is_text for entry in linked.entries])
    named = linked.links[:, :, Link.WHOLE_NAME] > 0
    return [
        place
        for place, (word, noun) in enumerate(zip(said, said[1:]))
        if word in ("total", "sum") and "sum" not in keywords and not noun.endswith("s") and not named[place].any()
        if named[place + 1].any() and is_text[named[place + 1]].all() and noun not in words.PLACES
        if said[place + 2 : place + 3] not in (["count"], ["number"])
    ]

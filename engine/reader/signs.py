"""The signs that a query is a misreading of its question, as features. understanding/weights.toml explains each."""

import math
import re

import numpy as np

from saywhat.engine.reader import look_alikes, shapes, words
from saywhat.engine.reader.coverage import Account
from saywhat.engine.reader.decoding import Tags
from saywhat.engine.reader.links import Link, Linked
from saywhat.engine.reader.terminals import Keyword, Pointer
from saywhat.engine.reader.usage import SYNONYM, Usage, is_guessed, unlikeness
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree

Features = dict[str, float]
SUREST_TAG = 0.999
"""No tag's probability counts as more."""
_QUALIFYING = frozenset(
    """that which who whose with without where when has have had in on at from by for per using most least top bottom
    highest lowest largest smallest than over under above below not sorted ordered order""".split()
)
"""Words after which a question says which rows it means, and no longer what to show of them."""
_POINTING_BACK = frozenset("those these them instead".split())
_EVERYTHING = re.compile(r"\beverything (about|on|for)|\ball (the )?(details|info|information|columns)|^tell me about")
_ELLIPTICAL = re.compile(r"(how many|which|what percent\w*) (are|were|is|was|have|had|did)\b(?! there)")
_AVERAGES = frozenset(words.OPERATIONS["average"].split())
_EXCLUDING = frozenset([*words.NEGATIONS, "other", "apart", "out", "outside", "but"])
_DIRECTIONS = {
    phrase: sign
    for sign, phrases in {
        Keyword.MORE: "more than, greater than, higher than, larger than, over, above, exceeding, >",
        Keyword.LESS: "less than, fewer than, lower than, smaller than, under, below, <",
        Keyword.AT_LEAST: "at least, >=",
        Keyword.AT_MOST: "at most, up to, <=",
    }.items()
    for phrase in phrases.split(", ")
}
_BEFORE_AMOUNTS = frozenset([*_DIRECTIONS.values(), Keyword.EQUAL, Keyword.TOP, Keyword.BOTTOM])


def features(usage: Usage, account: Account, tags: Tags, follows: bool) -> Features:
    """`follows` says that there is a query before."""
    found = _of_words(usage, account, follows) | _of_columns(usage) | _of_values(usage, tags)
    found |= shapes.features(usage) | look_alikes.features(usage)
    return {name: float(value) for name, value in found.items()}


def _surprise(probability: float) -> float:
    """Nats, for having gone against it."""
    return -math.log1p(-min(probability, SUREST_TAG))


def _of_words(usage: Usage, account: Account, follows: bool) -> Features:
    kinds, is_edit = list(account.left.values()), Keyword.EDIT in usage.keywords
    return {f"left_{kind}": float(kind in kinds) for kind in ("figure", "value", "name", "negation")} | {
        "left_operation": "operation" in kinds or "median" in kinds,
        "left_words": min(account.loose, 3),
        "guessed_negation": bool(usage.keywords & {Keyword.UNEQUAL, Keyword.LACKS, Keyword.NOT_IN, Keyword.EXCEPT})
        and _EXCLUDING.isdisjoint(usage.said),
        "against_direction": _is_against_direction(usage),
        "bare_number": len(usage.said) == 1 and len(usage.said[0]) == 1 and usage.said[0].isdigit(),
        "words": np.log(len(usage.said)),
        "not_following": follows and not is_edit and not _POINTING_BACK.isdisjoint(usage.said),
        "elliptical": follows and not is_edit and bool(_ELLIPTICAL.match(" ".join(usage.said))),
        "not_replacing": "instead" in usage.said and bool(usage.keywords & {Keyword.ALSO, Keyword.ALSO_BY}),
        "not_whole": bool(_EVERYTHING.search(" ".join(usage.said))) and Keyword.ALL not in usage.keywords,
    }


def _is_against_direction(usage: Usage) -> bool:
    """Whether a value that follows "less than" or "at least" is compared in another way."""
    for sign, step in zip(usage.steps, usage.steps[1:]):
        if step.terminal is Pointer.FROM and sign.terminal in _BEFORE_AMOUNTS:
            before = usage.said[max(0, step.value - 2) : step.value]
            meant = _DIRECTIONS.get(" ".join(before)) or _DIRECTIONS.get(" ".join(before[-1:]))
            if meant and meant != sign.terminal and _EXCLUDING.isdisjoint(usage.said):
                return True
    return False


def _of_columns(usage: Usage) -> Features:
    links, fields = usage.linked.links, np.flatnonzero(usage.pointed & ~usage.is_table)
    bare = [n for n in fields if usage.linked.entries[n].part not in usage.valued.values()]
    is_spent = [word in _AVERAGES and Keyword.AVG in usage.keywords for word in usage.said]
    support = usage.likeness[np.array([word not in words.IDLE for word in usage.said]) > is_spent].max(0, initial=0)
    free = [place for place, is_content in enumerate(usage.content) if is_content and place not in usage.valued]
    spelled = links[free][:, :, [Link.ALL_NAME_WORDS, Link.WHOLE_NAME]].mean(2)
    said = links[:, bare, Link.ALL_NAME_WORDS].max(0)
    worded = links[free][:, :, [Link.NAME_WORD, Link.NEAR_NAME_WORD]].max(2) > 0
    is_open = ~(worded & usage.used & ~usage.is_passed).any(1)
    return {
        "route_said": min(2, (is_open & (worded & usage.is_passed).any(1)).sum()),
        "unused_name": _has_unused_name(usage),
        "unshown_words": _unshown_words(usage),
        "passed_tables": (usage.is_passed & usage.is_table).sum(),
        "idle_tables": _idle_tables(usage),
        "left_table": ((links[free][:, :, Link.WHOLE_NAME] > 0) & usage.is_table)[~(worded & usage.used).any(1)].any(),
        "inexact_name": any(
            _is_inexact(usage, place) for place, own in zip(free, worded) if (own & usage.pointed).any()
        ),
        "guessed_column": unlikeness(support[bare]),
        "guessed_zero": unlikeness(support[bare]) * (Keyword.ZERO in usage.keywords),
        "name_regret": min(2.0, (spelled.max(1) - (spelled * usage.used).max(1)).sum()),
        "unsaid_names": (1 - said)[said > 0].sum(),
    }


def _has_unused_name(usage: Usage) -> bool:
    """Whether words in a row spell the whole of a column's long name, and are not all taken up by the query's."""
    is_whole = usage.linked.links[:, :, Link.WHOLE_NAME] > 0
    is_taken = (is_whole & usage.used).any(1) | [place in usage.valued for place in range(len(usage.said))]
    return bool(((is_whole.sum(0) > 1) & (is_whole & ~is_taken[:, None]).any(0) & ~usage.is_table).any())


def _unshown_words(usage: Usage) -> int:
    """How many of the words that open a question name a column or a table, and nothing that the query shows."""
    if Keyword.EDIT in usage.keywords or isinstance(usage.statement, tree.Summary):
        return 0
    opening = next((n for n, word in enumerate(usage.said) if n and word in _QUALIFYING), len(usage.said))
    shown = {*tree.walk(tree.leading(usage.statement).select, nested=True)}
    is_shown = [entry.part in shown for entry in usage.linked.entries] | (usage.is_table & usage.used)
    is_named = usage.linked.links[:opening, :, Link.NAME_WORD].max(1, initial=0) > 0
    is_unshown = is_named & ((usage.likeness[:opening] * is_shown).max(1, initial=0) < SYNONYM)
    return min(2, sum(place not in usage.valued for place in np.flatnonzero(is_unshown)))


def _idle_tables(usage: Usage) -> int:
    """How many of its tables no word names, and lend only columns whose words another of its tables has too."""
    entries, links = usage.linked.entries, usage.linked.links
    tables = dict.fromkeys(entry.relation for entry, is_pointed in zip(entries, usage.pointed) if is_pointed)
    said = links[:, :, [Link.ALL_NAME_WORDS, Link.WHOLE_VALUE]].max(2)
    count = 0
    for table in tables if len(tables) > 1 else ():
        is_own = np.array([entry.relation is table for entry in entries])
        own = said[:, is_own & usage.used].max(1)
        others = said[:, ~is_own & [entry.relation in tables for entry in entries]].max(1)
        count += bool(own.any() and (own <= others).all())
    return count


def _is_inexact(usage: Usage, place: int) -> bool:
    """Whether the word is letter for letter in the name of a column that the query lacks, and in none it has."""
    owners = [any(usage.said[place] in name for name in entry.names) for entry in usage.linked.entries]
    return bool((owners & ~usage.is_table).any() and not (owners & usage.used).any())


def _of_values(usage: Usage, tags: Tags) -> Features:
    return {
        "unknown": _surprise(tags.unknown.max()),
        "missed_value": _surprise(np.delete(tags.value, list(usage.valued)).max(initial=0)),
        "name_as_value": any(_is_own_name(usage.linked, *span) for span in usage.spans),
        "table_as_value": any(_is_table_name(usage, *span) for span in usage.spans),
        "idle_value": any(words.IDLE.issuperset(usage.said[first : last + 1]) for first, last, _ in usage.spans),
        "split_name": any(_is_split(one, other) for one in usage.spans for other in usage.spans),
        "reused_words": sum(last + 1 - first for first, last, _ in usage.spans) > len(usage.valued),
    }


def _is_split(one: tuple[int, int, Field | None], other: tuple[int, int, Field | None]) -> bool:
    """Whether words in a row, such as a person's two names, are taken for values of different tables."""
    (_, last, field), (first, _, next_field) = one, other
    return bool(first == last + 1 and field and next_field and field.relation is not next_field.relation)


def _is_own_name(linked: Linked, first: int, last: int, field: Field | None) -> bool:
    is_name = linked.links[first : last + 1, :, Link.WHOLE_NAME].min(0).any()
    return bool(is_name) and is_guessed(linked, first, last, field)


def _is_table_name(usage: Usage, first: int, last: int, field: Field | None) -> bool:
    """Whether the words are a table's name, and only a part of one of the column's values."""
    links = usage.linked.links[first : last + 1].min(0)
    is_whole = links[usage.linked.place(field) or 0, Link.WHOLE_VALUE]
    return bool(field and links[usage.is_table, Link.WHOLE_NAME].any() and not is_whole)

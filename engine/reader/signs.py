"""The signs that a query is a misreading of its question, as features. understanding/weights.toml explains each."""

import re

import numpy as np

from saywhat.engine.reader import words
from saywhat.engine.reader.coverage import Account, Usage, is_guessed, unlikeness
from saywhat.engine.reader.decoding import Tags
from saywhat.engine.reader.index import Entry
from saywhat.engine.reader.links import Link, Linked
from saywhat.engine.reader.terminals import Keyword, Pointer, spelled_as
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree

Features = dict[str, float]
WIDE = 4
"""Columns. A query that selects more has seldom picked them."""
_HALF_NAMES = frozenset("firstname lastname fname lname givenname familyname forename surname".split())
_NAME_WORDS = _HALF_NAMES | {"first", "last", "given", "family", "surnames", "forenames"}
_CLAUSES = spelled_as("by each with via where having top bottom sort sortdown union intersect except ( edit")
_POINTING_BACK = frozenset("those these them instead".split())
_EVERYTHING = re.compile(r"\beverything (about|on|for)|\ball (the )?(details|info|information|columns)|^tell me about")
_RATES = frozenset("% percent percentage pct rate ratio share".split())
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
    found = _of_words(usage, account, follows) | _of_columns(usage, tags) | _of_values(usage, tags) | _of_shape(usage)
    return {name: float(value) for name, value in found.items()}


def _surprise(probability: np.ndarray | float) -> float:
    """Nats, for having gone against it."""
    return float(-np.log1p(-np.minimum(probability, 0.999)).sum())


def _of_words(usage: Usage, account: Account, follows: bool) -> Features:
    kinds, is_edit = list(account.left.values()), Keyword.EDIT in usage.keywords
    return {f"left_{kind}": float(kind in kinds) for kind in ("figure", "value", "name", "negation")} | {
        "left_operation": "operation" in kinds or "median" in kinds,
        "left_column": min(kinds.count("column"), 2),
        "left_words": min(account.loose, 3),
        "guessed_negation": bool(usage.keywords & {Keyword.UNEQUAL, Keyword.LACKS, Keyword.NOT_IN, Keyword.EXCEPT})
        and _EXCLUDING.isdisjoint(usage.said),
        "against_direction": _is_against_direction(usage),
        "bare_number": len(usage.said) == 1 and len(usage.said[0]) == 1 and usage.said[0].isdigit(),
        "words": np.log(len(usage.said)),
        "not_following": follows and not is_edit and not _POINTING_BACK.isdisjoint(usage.said),
        "not_replacing": "instead" in usage.said and bool(usage.keywords & {Keyword.ALSO, Keyword.ALSO_BY}),
        "not_whole": bool(_EVERYTHING.search(" ".join(usage.said))) and Keyword.ALL not in usage.keywords,
        "far_follow_up": is_edit * min(account.loose + kinds.count("column"), 1),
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


def _of_columns(usage: Usage, tags: Tags) -> Features:
    links, fields = usage.linked.links, np.flatnonzero(usage.pointed & ~usage.is_table)
    bare = [n for n in fields if usage.linked.entries[n].part not in usage.valued.values()]
    support = usage.likeness[[word not in words.IDLE for word in usage.said]].max(0, initial=0)
    free = [place for place, is_content in enumerate(usage.content) if is_content and place not in usage.valued]
    spelled = links[free][:, :, [Link.ALL_NAME_WORDS, Link.WHOLE_NAME]].mean(2)
    said = links[:, bare, Link.ALL_NAME_WORDS].max(0)
    worded = links[free][:, :, [Link.NAME_WORD, Link.NEAR_NAME_WORD]].max(2) > 0
    is_open = ~(worded & usage.used & ~usage.is_passed).any(1)
    tables = np.flatnonzero(usage.pointed & usage.is_table)
    return {
        "route_said": min(2, (is_open & (worded & usage.is_passed).any(1)).sum()),
        "passed_tables": (usage.is_passed & usage.is_table).sum(),
        "idle_tables": _idle_tables(usage),
        "left_table": ((links[free][:, :, Link.WHOLE_NAME] > 0) & usage.is_table)[~(worded & usage.used).any(1)].any(),
        "unsaid_table": (1 - links[:, tables, Link.ALL_NAME_WORDS].max(0)).sum() * (usage.is_table.sum() > 1),
        "missed_table": _surprise(tags.used[usage.is_table & ~usage.used]),
        "inexact_name": any(
            _is_inexact(usage, place) for place, own in zip(free, worded) if (own & usage.pointed).any()
        ),
        "unasked_rate": any(_is_unasked_rate(usage, usage.linked.entries[n]) for n in bare),
        "unknown": _surprise(tags.unknown.max()),
        "missed_column": _surprise(tags.used[~usage.pointed & ~usage.is_table]),
        "needless_column": _surprise(1 - tags.used[fields]),
        "guessed_column": unlikeness(support[bare]),
        "name_regret": min(2.0, (spelled.max(1) - (spelled * usage.used).max(1)).sum()),
        "unsaid_names": (1 - said)[said > 0].sum(),
    }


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


def _is_unasked_rate(usage: Usage, entry: Entry) -> bool:
    """Whether it is a column such as "Crash %", though the question may mean a plain number of them."""
    if _RATES.isdisjoint(entry.names[0]) or not _RATES.isdisjoint(usage.said):
        return False
    rest = {*entry.stems[0]} - {*map(words.stem, _RATES)}
    return any(
        rest <= {*other.stems[0]}
        for other in usage.linked.entries
        if other.kind == "number" and _RATES.isdisjoint(other.names[0])
    )


def _of_values(usage: Usage, tags: Tags) -> Features:
    return {
        "missed_value": _surprise(np.delete(tags.value, list(usage.valued)).max(initial=0)),
        "value_elsewhere": any(_is_elsewhere(usage.linked, *span) for span in usage.spans),
        "guessed_value": any(is_guessed(usage.linked, *span) for span in usage.spans),
        "name_as_value": any(_is_own_name(usage.linked, *span) for span in usage.spans),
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


def _is_elsewhere(linked: Linked, first: int, last: int, field: Field | None) -> bool:
    """Whether the words are a value of another column, and not of the one that they are compared with."""
    whole = linked.links[first : last + 1, :, Link.WHOLE_VALUE].min(0)
    return field is not None and field.kind == "text" and whole.max() == 1 and not whole[linked.place(field) or 0]


def _of_shape(usage: Usage) -> Features:
    statement = usage.statement
    parts = list(tree.walk(statement, nested=True))
    query = tree.leading(statement)
    fixed = [each.left for each in query.where if isinstance(each, tree.Comparison) and each.operator == "="]
    aggregates = [part for part in parts if isinstance(part, tree.Aggregate)]
    ordered: list[object] = [part.key for part in parts if isinstance(part, tree.Order) and part.count]
    ordered += [part.of for part in aggregates if part.function in ("minimum", "maximum")]
    ordered += [part.left for part in parts if tree.is_range(part)]
    kinds: list[object] = [key for part in parts if isinstance(part, tree.Query) for key in part.groups]
    kinds = [key for key in kinds if not _follows_by(usage, key)]
    kinds += [part.of for part in aggregates if part.function == "different"]
    return {
        "text_order": any(getattr(each, "kind", "") in ("text", "code", "note") for each in ordered),
        "amount_as_kind": any(isinstance(f, Field) and f.kind == "number" and not f.profile.whole for f in kinds),
        "key_as_amount": any(_is_key(p.of, usage.linked) for p in aggregates if p.function in ("sum", "average")),
        "echo": all(item in fixed for item in query.select),
        "text_for_amount": usage.said[0] == "how"
        and all(getattr(item, "kind", "") == "text" for item in query.select)
        and statement is query,
        "by_position": any(isinstance(part, tree.Position) for part in parts),
        "whole_rows": len(query.select) > WIDE,
        "matching": any(isinstance(part, tree.Match) for part in parts),
        "nested": sum(isinstance(part, tree.Query) for part in parts) > 1,
        "joined": len(tree.relations_of(statement, nested=True)) > 1,
        "shows_key": _shows_key(statement, usage.linked),
        "unrelated_nesting": any(_is_unrelated(part, usage.linked) for part in parts),
        "idle_by": Keyword.BY in usage.keywords and not any(getattr(part, "is_grouped", False) for part in parts),
        "repeated": _is_repeated(usage),
        "half_name": _is_half_a_name(statement, usage.linked),
    }


def _follows_by(usage: Usage, part: object) -> bool:
    named = usage.linked.links[1:, usage.linked.place(part) or 0, Link.WHOLE_NAME]
    return any(is_named and before == "by" for is_named, before in zip(named, usage.said))


def _is_key(part: object, linked: Linked) -> bool:
    return isinstance(part, Field) and (part in linked.index.referring or part.relation.key == (part,))


def _is_unrelated(part: object, linked: Linked) -> bool:
    """Whether it compares a column with a query of another, which is neither joined to it nor of the same name."""
    if isinstance(part, tree.Within):
        one, other = tree.source_of(part.left[0]), tree.source_of(tree.leading(part.query).select[0])
    elif isinstance(part, tree.Comparison) and isinstance(part.right, tree.Statement):
        one, other = tree.source_of(part.left), tree.source_of(part.right)
    else:
        return False
    if not (one and other) or one.name.lower() == other.name.lower():
        return False
    keys = [
        {side, *(to[0] for start, to in linked.index.catalog.references if start[0] is side)} for side in (one, other)
    ]
    return keys[0].isdisjoint(keys[1])


def _is_repeated(usage: Usage) -> bool:
    """Whether it asks for one thing twice, or for the share of what all its rows are."""
    query, steps = tree.leading(usage.statement), usage.steps
    items = steps[: next((n for n, step in enumerate(steps) if step.terminal in _CLAUSES), len(steps))]
    written = sum(isinstance(step.value, Field) for step in items)
    is_twice = written > sum(isinstance(part, Field) for part in tree.walk(query.select))
    return is_twice or any(isinstance(item, tree.Share) and item.part.where in query.where for item in query.select)


def _shows_key(statement: tree.Statement, linked: Linked) -> bool:
    """Whether it gives the number of another table's row, which nobody asked for, in place of its name."""
    referring, said = linked.index.referring, {words.stem(word.text) for word in linked.words}
    keys = [item for item in tree.leading(statement).select if isinstance(item, Field) and item in referring]
    return any(key.kind != "text" for key in keys) and not said & {"id", "ids", "code", "numb", "all"}


def _is_half_a_name(statement: tree.Statement, linked: Linked) -> bool:
    """Whether it gives only one of a person's names, though the question names neither."""
    shown = [linked.index.entries.get(item) for item in tree.leading(statement).select if isinstance(item, Field)]
    halves = [entry for entry in shown if entry and entry.label.replace(" ", "") in _HALF_NAMES]
    return len(halves) == 1 and not any(word.text in _NAME_WORDS for word in linked.words)

"""A question beside a schema: how each word is linked to each column and table. This is the network's input."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache

import numpy as np
from rapidfuzz import fuzz

from saywhat.engine.reader import numerals, periods, words
from saywhat.engine.reader.index import Entry, Index
from saywhat.engine.reader.values import TYPO, Key, Values, initials, is_short_for, stems
from saywhat.engine.reader.words import Word, is_english
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree

LONGEST_VALUE = 12
"""Words."""
WORD_FACTS, CONTEXT_FACTS, PAIR_FACTS = 8, 9, 7
"""Channels that the functions of those names give."""


class Link(IntEnum):
    LIKE_NAME = 0
    LIKE_NAME_WORD = 1
    LIKE_NAME_IN_CONTEXT = 2
    LIKEST_NAME = 3
    """Its share of the word's likeness to all names."""
    NAME_WORD = 4
    ALL_NAME_WORDS = 5
    WHOLE_NAME = 6
    NEAR_NAME_WORD = 7
    """A typo or an abbreviation."""
    WHOLE_VALUE = 8
    LONGEST_VALUE = 9
    """No longer value, of any column, covers the word."""
    VALUE_WORD = 10
    NEAR_VALUE = 11
    LIKE_VALUE = 12
    LIKEST_VALUE = 13
    IN_RANGE = 14
    TEMPORAL = 15
    SAME_UNIT = 16


@dataclass
class Linked:
    text: str
    words: list[Word]
    entries: list[Entry]
    values: list[Values]
    """Each entry's. Those of a large column are the ones near this question."""
    links: np.ndarray
    """[words, entries, Link]."""

    @property
    def index(self) -> Index:
        return self.entries[0].index

    @cached_property
    def ordinary(self) -> np.ndarray:
        """[words, entries]: whether the word is one of the entry's ordinary ones."""
        return np.array([[word.text in entry.ordinary for entry in self.entries] for word in self.words])

    def said(self, first: int, last: int) -> str:
        return self.text[self.words[first].start : self.words[last].end]

    def place(self, part: object) -> int | None:
        return next((n for n, entry in enumerate(self.entries) if entry.part is part), None)


@lru_cache(1 << 18)
def _is_near(word: str, name: str) -> bool:
    if min(len(word), len(name)) < 3 or word[0].isdigit():
        return False
    if (
        word.startswith(name)
        or name.startswith(word)
        or (not is_english(name) and (word in name or is_short_for(name, (word,))))
    ):
        return True
    return not is_english(word) and (
        fuzz.ratio(word, name) >= TYPO or sorted(word) == sorted(name) or is_short_for(word, (name,))
    )


def _runs(stemmed: Key, wanted: Key) -> Iterator[slice]:
    size = len(wanted)
    return (
        slice(i, i + size) for i, word in enumerate(stemmed) if word == wanted[0] and stemmed[i : i + size] == wanted
    )


def _link_names(links: np.ndarray, said: Key, stemmed: Key, entry: Entry) -> None:
    for name, wanted in zip(entry.names, entry.stems):
        content = {word for word, whole in zip(wanted, name) if whole not in words.IDLE} or set(wanted)
        for place, word in enumerate(stemmed):
            if word in content:
                links[place, Link.NAME_WORD], links[place, Link.ALL_NAME_WORDS] = (
                    1,
                    len(content.intersection(stemmed)) / len(content),
                )
            elif said[place] not in words.IDLE and (
                any(_is_near(said[place], each) for each in name) or (len(name) > 1 and is_short_for(said[place], name))
            ):
                links[place, Link.NEAR_NAME_WORD] = 1
        for run in _runs(stemmed, wanted):
            links[run, Link.WHOLE_NAME] = 1
        for place in range(len(said) - 1) if len(name) == 1 else ():
            if said[place] + said[place + 1] == name[0]:
                links[place : place + 2, Link.WHOLE_NAME] = 1


def _link_values(links: np.ndarray, said: Key, stemmed: Key, values: Values, unknown: list[int], few: bool) -> None:
    """LONGEST_VALUE holds the length of the match, until all columns are known."""
    for place, word in enumerate(stemmed):
        if word not in values.holding:
            continue
        if said[place] not in words.IDLE:
            beside = {stemmed[n] for n in (place - 1, place + 1) if 0 <= n < len(said) and said[n] not in words.IDLE}
            links[place, Link.VALUE_WORD] = 0.5 + 0.5 * any(
                beside.intersection(key) for key in values.holding[word][:50]
            )
        run: Key = ()
        for end in range(place, min(len(said), place + LONGEST_VALUE)):
            run += (stemmed[end],) * (said[end] not in ("-", "/", "*", "'s"))
            if run in values.named:
                match = links[place : end + 1]
                match[:, Link.WHOLE_VALUE] = 0.4 if words.IDLE.issuperset(said[place : end + 1]) else 1
                match[:, Link.LONGEST_VALUE] = np.maximum(match[:, Link.LONGEST_VALUE], end + 1 - place)
    for place in unknown:
        links[place, Link.NEAR_VALUE] = not is_english(said[place]) and bool(values.misspelled(said[place]))
    for key in values.named if few else ():
        short = initials(key)
        for place in unknown:
            for size in (1, 2, 3):
                run = said[place : place + size]
                if short[:1] == run[0][0] and (
                    (len(short) < 5 and is_short_for(short, run)) or is_short_for(initials(run), key)
                ):
                    links[place : place + size, Link.NEAR_VALUE] = 1 if len(short) > 1 else 0.5


def _link_figures(
    links: np.ndarray, figures: dict[int, numerals.Quantity], temporal: list[int], said: Key, entry: Entry
) -> None:
    field = entry.part
    assert isinstance(field, Field)
    low, high = field.profile.low, field.profile.high
    for place in temporal if field.kind in ("date", "time", "year") else ():
        is_clock = ":" in said[place] or said[place].endswith(("am", "pm", "noon", "morning", "evening", "night"))
        links[place, Link.TEMPORAL] = is_clock == (field.kind == "time") or ":" in str(high) and field.kind == "date"
    if field.kind == "date" and high:
        low, high = (int(end[:4]) if end[:4].isdigit() else 0 for end in (low, high))
    for place, figure in figures.items() if isinstance(high, int | float) else ():
        value = figure.value
        if figure.unit and entry.unit and figure.unit.measure == entry.unit.measure:
            value, links[place, Link.SAME_UNIT] = figure.unit.converted(value, entry.unit), 1
        elif said[place][0] == field.unit:
            links[place, Link.SAME_UNIT] = 1
        if value % 1 == 0 or not field.profile.whole:
            links[place, Link.IN_RANGE] = (
                1 if low <= value <= high else 0.3 * (low - abs(low) / 2 <= value <= high + abs(high))
            )


def _share(similarities: np.ndarray) -> np.ndarray:
    odds = np.exp(15 * similarities)
    return odds / (odds.sum(1, keepdims=True) + np.exp(15 * 0.35))


def link(
    text: str, split: list[Word], alone: np.ndarray, in_context: np.ndarray, index: Index, entries: list[Entry]
) -> Linked:
    """`alone` and `in_context` are the words' vectors."""
    said = tuple({"&": "and", "%": "percent"}.get(word.text, word.text) for word in split)
    stemmed, links = stems(said), np.zeros((len(entries), len(said), len(Link)), np.float32)
    for own, entry in zip(links, entries):
        _link_names(own, said, stemmed, entry)
        own[:, Link.LIKE_NAME_WORD] = (alone @ entry.word_vectors.T).max(1)
        if entry.has_few_values:
            own[:, Link.LIKE_VALUE] = (alone @ entry.examples.T).max(1)
    named = links[:, :, Link.NAME_WORD].max(0)
    unknown = [place for place, word in enumerate(said) if word not in words.PLACES and not named[place]]
    values = [
        entry.values_near(_phrases(said, unknown)) if entry.is_text and entry.is_large else entry.values
        for entry in entries
    ]
    figures = {
        place: figure
        for place, word in enumerate(said)
        if numerals.is_numeral(word) and (figure := numerals.quantity(" ".join(said[place : place + 3])))
    }
    temporal = [place for place, word in enumerate(said) if periods.is_temporal(word, said[place - 1])]
    for own, entry, held in zip(links, entries, values):
        if held.values:
            _link_values(own, said, stemmed, held, unknown, entry.has_few_values)
        elif isinstance(entry.part, Field):
            _link_figures(own, figures, temporal, said, entry)
    links = links.transpose(1, 0, 2)
    labels, lengths = index.labels[[index.places[entry] for entry in entries]], links[:, :, Link.LONGEST_VALUE]
    links[:, :, Link.LONGEST_VALUE] = (lengths > 0) & (lengths == lengths.max(1, keepdims=True))
    links[:, :, Link.LIKE_NAME], links[:, :, Link.LIKE_NAME_IN_CONTEXT] = alone @ labels.T, in_context[:, 1] @ labels.T
    links[:, :, Link.LIKEST_NAME] = _share((links[:, :, Link.LIKE_NAME] + links[:, :, Link.LIKE_NAME_WORD]) / 2)
    links[:, :, Link.LIKEST_VALUE] = _share(links[:, :, Link.LIKE_VALUE])
    return Linked(text, split, entries, values, links)


def _phrases(said: Key, unknown: list[int]) -> list[list[str]]:
    """What to look for in a large column: the unknown words all together, as they run, and each alone."""
    runs: list[list[str]] = []
    for place in unknown:
        runs += [[]] * (place - 1 not in unknown)
        runs[-1] = [*runs[-1], said[place]]
    singly = [[said[place]] for place in unknown if len(said[place]) > 2]
    return [run for run in ([said[place] for place in unknown], *runs[:4], *singly[:4]) if run]


def word_facts(split: list[Word]) -> np.ndarray:
    """[words, WORD_FACTS]."""
    facts = [
        (
            *(word.capital, word.quoted, word.closes, place == 0, place == len(split) - 1, is_english(word.text)),
            *(numerals.is_numeral(word.text), periods.is_temporal(word.text, split[place - 1].text)),
        )
        for place, word in enumerate(split)
    ]
    return np.array(facts, np.float32)


def context_facts(entries: list[Entry], last: tree.Statement | None) -> np.ndarray:
    """[entries, CONTEXT_FACTS]: what the last query was like, and each entry's part in it."""
    facts = np.zeros((len(entries), CONTEXT_FACTS), np.float32)
    if last:
        query = tree.leading(last)
        measures = tuple(filter(tree.is_measure, query.outputs))
        facts[:, :4] = (1, any(map(tree.is_measure, query.select)), bool(query.groups), bool(query.order))
        for column, part in enumerate((query.select, measures, query.groups, query.where, query.order), 4):
            used = {*tree.walk(part, nested=True)}
            facts[:, column] = [entry.part in used for entry in entries]
    return facts


def pair_facts(entries: list[Entry], index: Index) -> np.ndarray:
    """[entries, entries, PAIR_FACTS]: same table, field of, table of, and keys and their tables in both directions."""
    places = {entry.part: place for place, entry in enumerate(entries)}
    owners = np.array([places[entry.relation] for entry in entries])
    facts = np.zeros((len(entries), len(entries), PAIR_FACTS), np.float32)
    facts[:, :, 0] = owners[:, None] == owners
    facts[np.arange(len(entries)), owners, 1] = facts[owners, np.arange(len(entries)), 2] = 1
    for start, to in index.catalog.references:
        if start[0] in places and to[0] in places:
            near, far = places[start[0]], places[to[0]]
            facts[near, far, 3] = facts[far, near, 4] = 1
            linked = np.ix_(owners == owners[near], owners == owners[far])
            facts[:, :, 5][linked] = facts[:, :, 6].T[linked] = 1
    return facts

"""Find a column's values from the words that someone used for them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz, process

from saywhat.engine.reader import words
from saywhat.engine.reader.words import is_english, stem

Key = tuple[str, ...]
Embed = Callable[[Sequence[str]], np.ndarray]
EMBEDDED = 250
"""In a column with more values, they are found by their spelling alone."""
TYPO = 78
"""rapidfuzz's ratio from which two spellings may be one word."""
SHARPNESS = 18.0
"""Turns differences of similarity into odds between a column's values."""
UNLIKE, ALIKE = 0.25, 0.62
"""Similarities: up to the first, words say nothing of a value, and from the second they may well mean it."""
ABBREVIATED = 0.3
"""Added to the similarity where one is short for the other."""
FOREIGN = 0.1
"""The share of its quality that is left to a match by meaning, for a name or a figure: all such words seem alike."""
MOST_PARTIAL = 40
"""Values that share the words said. More are matched by those words, and not listed."""


class Found(NamedTuple):
    values: tuple[str, ...]
    quality: float
    """From 0 to 1: how surely the words mean these values."""
    how: str
    """exact, typo, part or meaning."""


def stems(key: Iterable[str]) -> Key:
    return tuple(map(stem, key))


def is_short_for(short: str, long: Key) -> bool:
    """As "qty" is for "quantity", "ca" for "california" and "hr" for "human resources"."""
    whole = "".join(long)
    if not (short and short.isalpha() and len(short) < len(whole) and short[0] == whole[0]):
        return False
    if len(long) > 1:
        return short in ("".join(w[0] for w in long), "".join(w[0] for w in long if w not in words.IDLE))
    letters = iter(whole)
    return whole.startswith(short) or (len(short) < 5 and all(letter in letters for letter in short))


def initials(key: Key) -> str:
    """ "R&D" and "U.S." as one word."""
    return "".join(word for word in key if word not in ("and", "the"))


class Values:
    def __init__(self, values: Sequence[str], forms: Mapping[str, Sequence[str]], embed: Embed | None = None) -> None:
        """`forms` are other names of some values. Without `embed`, none is found by its meaning."""
        self.values, self._embed = values, embed
        self.named: dict[Key, list[str]] = {}
        """The values that each string of stems names."""
        self.holding: dict[str, list[Key]] = {}
        for value in values:
            for name in (value, *forms.get(value, ())):
                if (key := stems(words.key(name)) or (name,)) not in self.named:
                    for word in dict.fromkeys(key):
                        self.holding.setdefault(word, []).append(key)
                self.named.setdefault(key, []).append(value)

    @cached_property
    def spellings(self) -> list[str]:
        return [word for word in self.holding if len(word) > 2 and word.isalpha()]

    @cached_property
    def vectors(self) -> np.ndarray:
        assert self._embed
        return self._embed([" ".join(words.key(value)) or value for value in self.values])

    def misspelled(self, word: str) -> str | None:
        found = process.extractOne(stem(word), self.spellings, scorer=fuzz.ratio, score_cutoff=TYPO)
        return found[0] if found and len(word) > 3 else None

    def find(self, text: str) -> list[Found]:
        """The likeliest first."""
        key = words.key(text) or (text,)
        for form in (key, tuple(word for word in key if word not in words.IDLE), ("".join(key),)):
            if named := self.named.get(stems(form)):
                same = [value for value in named if words.key(value) == form]
                same = [value for value in same if value.lower() == text.lower()] or same
                return [Found(tuple(dict.fromkeys(same or named)), 1.0, "exact")]
        found = [*self._partly(key), *self._by_spelling(key), *self._by_meaning(key)]
        best: dict[tuple[str, ...], Found] = {}
        for each in sorted(found, key=lambda each: -each.quality):
            best.setdefault(each.values, each)
        return list(best.values())

    def _partly(self, key: Key) -> list[Found]:
        """Values that have all the words, as "Heikkinen, Miss. Laina" has "Laina Heikkinen"."""
        content = [word for word in key if word not in words.IDLE] or key
        wanted = [stem(word) if stem(word) in self.holding else self.misspelled(word) for word in content]
        if not all(wanted):
            return []
        keys = [each for each in self.holding[wanted[0] or ""] if set(wanted).issubset(each)]
        sureness = 1.0 if wanted == list(stems(content)) else 0.7
        if len(keys) == 1:
            return [Found(tuple(self.named[keys[0]]), 0.9 * sureness, "part")]
        every = tuple(dict.fromkeys(value for each in keys for value in self.named[each]))
        singly = [
            Found(tuple(self.named[each]), 0.3 * sureness / len(keys), "part") for each in sorted(keys, key=len)[:3]
        ]
        return [Found(every, 0.7 * sureness, "part"), *singly] if keys else []

    def _by_spelling(self, key: Key) -> list[Found]:
        text = " ".join(stems(key))
        if len(text) < 4 or not all(word.isalpha() for word in key):
            return []  # A figure that differs is another figure.
        near = process.extract(text, self._texts, scorer=fuzz.ratio, score_cutoff=TYPO - 8, limit=3)
        return [Found(tuple(self.named[found]), min(0.85, (ratio - 65) / 25), "typo") for _, ratio, found in near]

    @cached_property
    def _texts(self) -> dict[Key, str]:
        return {key: " ".join(key) for key in self.named}

    def _by_meaning(self, key: Key) -> list[Found]:
        if not (self._embed and 0 < len(self.values) <= EMBEDDED):
            return []
        keys, said = [words.key(value) or (value,) for value in self.values], initials(key)
        similarity = self.vectors @ self._embed([" ".join(key)])[0]
        is_short = np.array([is_short_for(initials(k), key) or is_short_for(said, k) for k in keys])
        similarity += ABBREVIATED * is_short
        odds = np.exp(SHARPNESS * (similarity - similarity.max()))
        quality = 0.85 * odds / odds.sum() * np.clip((similarity - UNLIKE) / (ALIKE - UNLIKE), 0.01, 1)
        is_name = ~is_short & (not all(word.isalpha() and is_english(word) for word in key))
        return [
            Found((self.values[n],), float(quality[n]) * (FOREIGN if is_name[n] else 1), "meaning")
            for n in np.argsort(-quality, kind="stable")[:3]
        ]

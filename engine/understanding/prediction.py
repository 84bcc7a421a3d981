"""What may come next: completion while typing, and example sentences, both from the parser's own prediction."""

import random
import re
from bisect import bisect_left
from itertools import islice

from saywhat.engine.search import typed
from saywhat.engine.search.beam import Pass
from saywhat.engine.understanding.recogniser import Recogniser
from saywhat.knowledge.grammar.model import Role
from saywhat.knowledge.grammar.symbols import Category

PHRASE_WORDS = 4
"""How many of the last typed words may be the beginning of one phrase."""
OFFERED = 30
"""Completions."""
REMEMBERED = 1000
"""Beginnings of sentences whose predictions are kept."""
EXAMPLE_WORDS, EXAMPLE_WALKS, EXAMPLE_ENDING = 14, 20, 0.6
"""An example's most words, the walks that are tried for each, and the chance of ending where a sentence may."""


class Predictor:
    def __init__(self, recogniser: Recogniser) -> None:
        self.recogniser = recogniser
        self._sorted: dict[int, list[str]] = {}
        self._known: tuple[object, dict[tuple[str, int], set[int]]] = (None, {})

    def completions(self, text: str, start: int) -> list[tuple[str, int]]:
        """Each word that may follow, with how many typed characters it replaces. `start` is the first category."""
        cuts = [0, *(found.end() for found in re.finditer(r"\s+|[^\0-\x7f]", text))]
        offers: dict[str, int] = {}
        for cut in cuts[-PHRASE_WORDS * (1 if text.isascii() else 2) :]:
            begun = text[cut:].casefold()
            for number in sorted(self._following(text[:cut].strip(), start), key=self._rank):
                words = self._words(number)
                place = bisect_left(words, begun, key=str.casefold)
                for word in words[place : place + OFFERED]:
                    if word.casefold().startswith(begun) and word.casefold() != begun:
                        offers.setdefault(word, len(text) - cut)
        return list(islice(offers.items(), OFFERED))

    def _rank(self, number: int) -> tuple[bool, int]:
        """The data's own words come before the grammar's."""
        return not any(isinstance(symbol, Category) for symbol in self.recogniser.terminals[number].symbols), number

    def _words(self, number: int) -> list[str]:
        if number not in self._sorted:
            self._sorted[number] = sorted(self.recogniser.terminals[number].texts, key=str.casefold)
        return self._sorted[number]

    def _following(self, text: str, start: int) -> set[int]:
        recogniser = self.recogniser
        if self._known[0] is not recogniser.tree or len(self._known[1]) > REMEMBERED:
            self._known = (recogniser.tree, {})
        if (text, start) not in (known := self._known[1]):
            evidence, options = typed.from_text(text, recogniser.language), Pass(typed.LETTERS.beams[0])
            reached = [found.category for found in recogniser.search(evidence, options, [start], lambda _: True)]
            known[text, start] = {n for category in (reached if text else [start]) for n in self.sayable(category)}
        return known[text, start] - recogniser.removed

    def sayable(self, category: int) -> list[int]:
        predicted = self.recogniser.tree.predicted(category)
        return [number for number in predicted if self.recogniser.terminals[number].role <= Role.CARRIER]

    def examples(self, count: int) -> list[str]:
        """Random walks through the category tree."""
        rng, tree, found = random.Random(0), self.recogniser.tree, dict[str, None]()
        for _ in range(EXAMPLE_WALKS * count):
            category, words = self.recogniser.root, list[str]()
            while len(words) < EXAMPLE_WORDS and (choices := self.sayable(category)):
                if words and tree.accepting[category] and rng.random() < EXAMPLE_ENDING:
                    break
                number = rng.choice(choices)
                words.append(rng.choice(self.recogniser.terminals[number].texts))
                category = tree.follow(category, [number]) or 0
            if words and tree.accepting[category] and len(found) < count:
                found[" ".join(words)] = None
        return list(found)

"""Every word class of a grammar compiled for one alphabet, side by side in the arrays that the search loop reads."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from saywhat.engine.parsing.categories import grown
from saywhat.engine.search import trie
from saywhat.engine.search.evidence import GAP, NUMERAL, WILDCARD
from saywhat.engine.search.trie import Entry, Trie
from saywhat.knowledge import cache
from saywhat.knowledge.grammar.model import UNSPOKEN, Role, WordClass
from saywhat.knowledge.sounds import numbers, pronounce, spelling

Progress = Callable[[str, int, int], None]
"""Told what is being done, how much of it is done, and how much there is."""
OWN_FILE = 300
"""A class with more words is cached by itself, so that changing another does not rebuild it."""
SPELLED_COST, HEARD_COST = 3.0, 0.5
"""Nats: for a name that is spelled aloud, and for a learned word in the sounds that were heard when it was taught."""
BATCH_WORDS = 5000
"""Pronounced at once, and between reports of progress."""
SPARE_NODES = 50_000
"""Room for learned words and restricted tries, so that they seldom make the arrays grow."""
_SPECIAL = {Role.SILENCE: 0, Role.NUMERAL: NUMERAL, Role.GAP: GAP, Role.STRAY: GAP, Role.WILDCARD: WILDCARD}


class Lexicon:
    def __init__(self, alphabet: str, language: str, terminals: list[WordClass], progress: Progress) -> None:
        self.alphabet, self.language, self.progress = alphabet, language, progress
        self.pronouncer = pronounce.Pronouncer(language)
        self.digits = language == "en" and all(terminal.role != Role.NUMERAL for terminal in terminals)
        """Whether "fifty" may be typed as 50. A grammar that takes numerals reads them itself."""
        self.tries = self._compiled(terminals)
        size = sum(len(each.symbols) for each in self.tries) + SPARE_NODES
        self.nodes = [np.zeros(size, kind) for kind in (np.uint8, np.int32, np.int32, np.uint8)]
        """The symbols, siblings, words and costs of all the tries."""
        self.used = 0
        self.roots = np.array([self._place(each) for each in self.tries], np.int32)
        self.roles = np.array([terminal.role for terminal in terminals], np.int32)
        self.sizes = np.array([math.log(max(1, len(terminal.texts))) for terminal in terminals], np.float32)

    def add(self, terminal: WordClass) -> None:
        self.tries.append(trie.build(self._entries(terminal)))
        self.roots = np.append(self.roots, np.int32(self._place(self.tries[-1])))
        self.roles = np.append(self.roles, np.int32(terminal.role))
        self.sizes = np.append(self.sizes, np.float32(0))

    def remove(self, terminal: int) -> None:
        self.roots[terminal] = -1

    @contextmanager
    def restricted(self, allowed: Mapping[int, Collection[int]], only: bool = False) -> Iterator[None]:
        """For a while, let each of these terminals hold only some of its words. With `only`, the others hold none."""
        roots, used = self.roots, self.used
        try:
            self.roots = np.where(only & (self.roles <= Role.CARRIER), np.int32(-1), roots)
            for terminal, words in allowed.items():
                self.roots[terminal] = self._place(trie.build(self.tries[terminal].entries_of(words))) if words else -1
            yield
        finally:
            self.roots, self.used = roots, used

    def unreachable(self, terminals: list[WordClass]) -> list[str]:
        """The words that have no form in this alphabet."""
        missing = []
        for terminal, compiled in zip(terminals, self.tries):
            if terminal.role == Role.KEYWORD:
                present = np.zeros(len(terminal.texts), bool)
                present[compiled.words[compiled.entries[:, 2]]] = True
                present[[i for i, readings in terminal.readings.items() if readings == [UNSPOKEN]]] = True
                missing += [terminal.texts[i] for i in np.flatnonzero(~present).tolist()]
        return missing

    def _place(self, compiled: Trie) -> int:
        start, self.used = self.used, self.used + len(compiled.symbols)
        self.nodes = [grown(array, self.used) for array in self.nodes]
        for array, part in zip(self.nodes, compiled):
            array[start : self.used] = part
        return start if len(compiled.symbols) else -1

    def _compiled(self, terminals: list[WordClass]) -> list[Trie]:
        small = [i for i, terminal in enumerate(terminals) if len(terminal.texts) <= OWN_FILE]
        stamp = cache.source_stamp(Path(spelling.__file__).parent, Path(__file__).parent)
        tries: dict[int, Trie] = {}
        for group in [small, *([i] for i, terminal in enumerate(terminals) if len(terminal.texts) > OWN_FILE)]:
            members = [terminals[i] for i in group]
            content = ["\0".join(t.texts) + repr((t.role, t.readings, t.costs, t.heard, t.spelled)) for t in members]
            name = cache.digest(
                stamp, self.alphabet, self.language, str((pronounce.reads_kanji(), self.digits)), *content
            )
            tries |= zip(group, trie.from_bytes(cache.cached(f"{name}.tries", partial(self._built, members))))
        return [tries[i] for i in range(len(terminals))]

    def _built(self, terminals: list[WordClass]) -> bytes:
        return trie.to_bytes(trie.build(self._entries(terminal)) for terminal in terminals)

    def _entries(self, terminal: WordClass) -> Iterator[Entry]:
        if terminal.role in _SPECIAL:
            if self.alphabet == "letters" or terminal.role != Role.NUMERAL:
                yield bytes([_SPECIAL[terminal.role]]), 0, 0.0
            return
        count = len(terminal.texts)
        for number, text in enumerate(terminal.texts):
            if number % BATCH_WORDS == 0 and self.alphabet == "phonemes":
                self.pronouncer.prepare(terminal.texts[number : number + BATCH_WORDS])
            if count > BATCH_WORDS and (number % BATCH_WORDS == 0 or number == count - 1):
                self.progress(f"Compiling {count:,} names", number + 1, count)
            readings = terminal.readings.get(number)
            if self.alphabet == "letters":
                forms = {
                    spelling.spell(form, self.language): 0.0
                    for form in (text, *(readings or ()), numbers.in_digits(text) if self.digits else text)
                }
            else:
                forms = {pronounce.spelled_aloud(text): SPELLED_COST} if terminal.spelled else {}
                forms |= dict.fromkeys(terminal.heard.get(number, ()), HEARD_COST)
                for reading in readings or [text]:
                    forms |= reversed(self.pronouncer(reading))
            cost = terminal.costs.get(number, 0.0)
            yield from ((form, number, cost + extra) for form, extra in forms.items() if form)

"""The domain of a JSGF grammar: sentences are commands, and the answer is their slots."""

import os
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from saywhat.engine.understanding.domain import Domain, Part, Wanted
from saywhat.engine.understanding.readings import Reading
from saywhat.knowledge.data import english
from saywhat.knowledge.grammar import jsgf
from saywhat.knowledge.grammar.model import Grammar, Sense, Symbol
from saywhat.knowledge.responses.answers import Answer
from saywhat.knowledge.responses.sheet import Sheet
from saywhat.knowledge.responses.wording import Wording


def _is_rule(symbol: Symbol) -> bool:
    return symbol.startswith("<") and symbol.endswith(">") and "." in symbol


class Commands(Domain):
    takes_synonyms = False

    def __init__(self, path: Path, language: str | None) -> None:
        self._grammar = jsgf.load(path, language)
        self.title, self.identity, self.languages = path.name, os.path.realpath(path), (self._grammar.language,)

    def grammar(self, language: str) -> Grammar:
        return self._grammar

    def parts(self, reading: Reading) -> list[Part]:
        return [
            Part(jsgf.rule_name(symbol), " ".join(token.text for token in reading.tokens[start:end]), start, end)
            for symbol, start, end in dict.fromkeys(reading.spans)
            if _is_rule(symbol)
        ]

    def slots(self, reading: Reading) -> dict[str, str]:
        return jsgf.slots(reading.value)

    def slot_names(self) -> list[str]:
        return [jsgf.rule_name(symbol) for symbol in self._grammar.askable if _is_rule(symbol)]

    def meaning(self, value: Any) -> Hashable:
        kept = jsgf.meaning(value)
        return frozenset(jsgf.slots(kept).items()), tuple(jsgf.tags(kept))

    def wanted(self, symbols: list[Symbol], reading: Reading, say: Wording) -> Wanted:
        gap = reading.gaps[0]
        around = next((part.slot for part in self.parts(reading) if part.start <= gap < part.end), "")
        names = [jsgf.rule_name(symbol) for symbol in symbols if _is_rule(symbol)]
        question = say("ask_which", say.series(map(english.plain_words, names[:3]), "or")) if names else say("ask_part")
        if not _is_rule(symbols[0]):
            return Wanted(around, question, say("choice"), symbols[0])
        return Wanted(names[0], question, english.plain_words(names[0]), names[0])

    def member(self, owner: str, text: str) -> Sense | None:
        symbol = next((symbol for symbol in self._grammar.askable if jsgf.rule_name(symbol) == owner), None)
        return None if symbol is None else jsgf.member(symbol, text) if _is_rule(symbol) else Sense(symbol, (text,))

    def answer(self, reading: Reading, heard: str, say: Wording) -> Answer:
        parts, slots = self.parts(reading), self.slots(reading)
        outer = {a.slot for i, a in enumerate(parts) for b in parts[:i] if a.start <= b.start and b.end <= a.end}
        cells = [[name, words] for name, words in slots.items() if name not in outer]
        cells += [["{tag}", tag] for tag in jsgf.tags(reading.value)]
        return Answer(say("understood", heard), sheet=Sheet(["slot", "words"], cells, [False, False]))

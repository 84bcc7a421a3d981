"""The domain of a JSGF grammar: sentences are commands, and the answer is their slots."""

import os
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from saywhat.engine.dialogue.domain import Domain, Responder, Slots, Wanted
from saywhat.engine.understanding.domain import Facts, Terminology
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.readings import Part, Reading
from saywhat.knowledge.data import english
from saywhat.knowledge.grammar import jsgf, jsgf_forms
from saywhat.knowledge.grammar.model import Grammar, Sense
from saywhat.knowledge.grammar.symbols import RuleName, Symbol
from saywhat.knowledge.responses.answers import Answer
from saywhat.knowledge.responses.sheet import Sheet
from saywhat.knowledge.responses.wording import Wording


def _is_rule(symbol: Symbol) -> bool:
    return isinstance(symbol, RuleName)


def domain(path: Path, language: str | None) -> Domain:
    grammar = jsgf.load(path, language)
    terminology, slots = _Terminology(grammar), _Slots(grammar)
    languages = (grammar.language,)
    return Domain(path.name, os.path.realpath(path), languages, terminology, _Facts(), slots, _Responder(slots))


class _Terminology(Terminology):
    takes_synonyms = False

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._known = jsgf_forms.known_tokens(grammar)

    def grammar(self, language: str) -> Grammar:
        return self._grammar

    def respellings(self, text: str) -> list[str]:
        return jsgf_forms.respellings(text, self._known) if self._grammar.language == "en" else [text]

    def member(self, owner: str, text: str) -> Sense | None:
        self._known.update(jsgf_forms.tokens(text))
        symbol = next((symbol for symbol in self._grammar.askable if jsgf.rule_name(symbol) == owner), None)
        return None if symbol is None else jsgf.member(symbol, text) if _is_rule(symbol) else Sense(symbol, (text,))


class _Facts(Facts):
    def meaning(self, value: Any) -> Hashable:
        kept = jsgf.meaning(value)
        return frozenset(jsgf.slots(kept).items()), tuple(jsgf.tags(kept))


class _Slots(Slots):
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar

    def names(self) -> list[str]:
        return [jsgf.rule_name(symbol) for symbol in self._grammar.askable if _is_rule(symbol)]

    def constituents(self, parse: Parse) -> list[Part]:
        return [
            Part(jsgf.rule_name(symbol), " ".join(token.text for token in parse.tokens[start:end]), start, end)
            for symbol, start, end in dict.fromkeys(parse.spans)
            if _is_rule(symbol)
        ]

    def wanted(self, symbols: list[Symbol], parse: Parse, say: Wording) -> Wanted:
        gap = parse.gaps[0]
        around = next((part.slot for part in self.parts(parse) if part.start <= gap < part.end), "")
        names = [jsgf.rule_name(symbol) for symbol in symbols if _is_rule(symbol)]
        question = say("ask_which", say.series(map(english.plain_words, names[:3]), "or")) if names else say("ask_part")
        if not _is_rule(symbols[0]):
            return Wanted(around, question, say("choice"), jsgf.rule_name(symbols[0]))
        return Wanted(names[0], question, english.plain_words(names[0]), names[0])

    def of(self, reading: Reading) -> dict[str, str]:
        return jsgf.slots(reading.value)


class _Responder(Responder):
    def __init__(self, slots: Slots) -> None:
        self.slots = slots

    def tags(self, value: Any) -> list[str]:
        return jsgf.tags(value)

    def answer(self, reading: Reading, heard: str, say: Wording) -> Answer:
        parts, slots = self.slots.parts(reading), self.slots.of(reading)
        outer = {a.slot for i, a in enumerate(parts) for b in parts[:i] if a.start <= b.start and b.end <= a.end}
        cells = [[name, words] for name, words in slots.items() if name not in outer]
        cells += [["{tag}", tag] for tag in jsgf.tags(reading.value)]
        return Answer(say("understood", heard), sheet=Sheet(["slot", "words"], cells, [False, False]))

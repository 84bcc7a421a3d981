"""Compile JSGF files into a grammar whose meanings are the rules and tags that matched."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from saywhat.knowledge.errors import GrammarError
from saywhat.knowledge.grammar import everyday, jsgf_forms, jsgf_syntax
from saywhat.knowledge.grammar.jsgf_syntax import Expansion, JsgfFile
from saywhat.knowledge.grammar.model import Grammar, Hole, Role, Rule, Sense, Word, WordClass
from saywhat.knowledge.grammar.sharing import word_classes
from saywhat.knowledge.grammar.symbols import Listed, RuleName, Symbol
from saywhat.knowledge.sounds import kana, spelling

START, NULL, VOID, ANY = "start", "<NULL>", "<VOID>", "<ANY>"
"""<ANY> is our own addition: it matches any stretch, for keyword spotting."""
PHRASE_GAP_COST = 1.0
"""A gap is put down to a rule that lists words before one that is built of other rules."""
MOST_WEIGHT_COST = 1.2
"""Well under the cost of mending one letter, so that no weight puts other words before those that were given."""


class Match(NamedTuple):
    """A rule or tag, and what it matched: words, holes and inner matches."""

    kind: str
    name: str
    parts: tuple


def _joined(values: Sequence[Any]) -> tuple:
    return tuple(part for value in values if value for part in ((value,) if isinstance(value, Hole) else value))


def _named(kind: str, name: str, values: Sequence[Any]) -> tuple:
    return (Match(kind, name, _joined(values)),)


def _flat(parts: tuple) -> Iterator[Any]:
    """Every match and word, outermost first, in spoken order."""
    waiting = list(reversed(parts))
    while waiting:
        yield (part := waiting.pop())
        if isinstance(part, Match):
            waiting += reversed(part.parts)


def slots(value: Any, outer: frozenset[str] = frozenset()) -> dict[str, str]:
    """Each whole rule's words. A rule that matched several times has them all, in order."""
    found: dict[str, str] = {}
    for match in (part for part in _joined([value]) if isinstance(part, Match)):
        inside = list(_flat(match.parts))
        words = " ".join(part for part in inside if isinstance(part, str))
        whole = match.kind == "rule" and words and not any(isinstance(part, Hole) for part in inside)
        own = {match.name: words} if whole and match.name not in outer else {}
        for name, text in (own | slots(match.parts, outer | {match.name})).items():
            found[name] = f"{found[name]} {text}" if name in found else text
    return found


def tags(value: Any) -> list[str]:
    """In the order spoken: a tag follows all that it is attached to, and so the tags inside that."""
    found, waiting = [], list(_joined([value]))
    while waiting:
        if isinstance(part := waiting.pop(), Match):
            found += [part.name] * (part.kind == "tag")
            waiting += part.parts
    return found[::-1]


def meaning(value: Any) -> tuple:
    """What two readings must share to be the same command: tags, keywords, and the rules that hold them."""
    kept: list[Any] = []
    for part in _joined([value]):
        if isinstance(part, Match):
            inside = meaning(part.parts)
            kept += [part._replace(parts=inside)] if inside or part.kind == "tag" else []
        elif not isinstance(part, Carrier):
            kept.append(part)
    return tuple(kept)


class Carrier(str):
    """Words of a list that only opens or pads a command."""


def rule_name(symbol: Symbol) -> str:
    return symbol.name if isinstance(symbol, RuleName) else str(symbol)


def member(symbol: Symbol, text: str) -> Sense:
    """The sense of a new word of the rule `symbol`."""
    return Sense(symbol, (Match("rule", rule_name(symbol), (text,)),))


def load(path: Path, language: str | None = None) -> Grammar:
    return compile_file(jsgf_syntax.read(path), language)


def compile_file(main: JsgfFile, language: str | None = None) -> Grammar:
    compiler = _Compiler(main)
    if not main.public:
        raise GrammarError(main.path, 1, "at least one public rule")
    for name in main.public:
        compiler.rules.append(Rule(START, (compiler.reference(main, Expansion("rule", name)),), _joined))
    for name in main.rules:
        compiler.reference(main, Expansion("rule", name))
    while compiler.waiting:
        compiler.define(*compiler.waiting.pop())
    japanese = main.locale.startswith("ja") or any(kana.JAPANESE_SCRIPT.search(word.text) for word in compiler.words)
    language = language or ("ja" if japanese else "en")
    words = [form for word in compiler.words for form in _forms(word)] if language == "en" else compiler.words
    classes = word_classes(words, charged=False)
    if ANY in compiler.known:
        classes.append(WordClass((ANY,), ["…"], lambda _: [Sense(ANY, ())], Role.WILDCARD))
    most_cost = MOST_WEIGHT_COST if compiler.weighted else None
    return Grammar(START, compiler.rules, classes, language, compiler.askable, most_cost=most_cost)


def _forms(word: Word) -> list[Word]:
    others = jsgf_forms.readings(word.text)
    return [word._replace(reading=reading) for reading in (word.text, *others)] if others else [word]


class _Compiler:
    def __init__(self, main: JsgfFile) -> None:
        self.files = {main.name: main}
        self.rules = [Rule(NULL, (), _joined)]
        self.words: list[Word] = []
        self.askable: dict[Symbol, float] = {}
        self.known: set[Symbol] = set()
        self.waiting: list[tuple[JsgfFile, str, RuleName]] = []
        self.count = 0
        self.weighted = False
        for token in main.imports:
            self.imported(main, token.text[1:-1].rpartition(".")[0], token.line)

    def imported(self, source: JsgfFile, name: str, line: int) -> JsgfFile:
        if name not in self.files:
            stems = [name.replace(".", "/").strip("/"), name, name.rpartition(".")[2]]
            paths = [source.path.parent / f"{stem}{suffix}" for stem in stems for suffix in (".jsgf", ".gram")]
            path = next((path for path in paths if len(name) < 200 and path.is_file()), None)
            if not path:
                raise GrammarError(source.path, line, f"the imported grammar at {paths[0]}")
            self.files[name] = jsgf_syntax.read(path)
        return self.files[name]

    def owner(self, source: JsgfFile, reference: Expansion) -> JsgfFile:
        qualifier, _, name = reference.text.rpartition(".")
        if name in source.rules and qualifier in ("", source.name, source.name.rpartition(".")[2]):
            return source
        imports = [token.text[1:-1].rpartition(".") for token in source.imports]
        names = {
            grammar
            for grammar, _, rule in imports
            if rule in ("*", name) and qualifier in ("", grammar, grammar.rpartition(".")[2])
        }
        grammars = [self.imported(source, grammar, reference.line) for grammar in names or {qualifier} - {""}]
        owners = [grammar for grammar in grammars if name in grammar.public]
        if len(owners) != 1:
            expected = "a name that only one import defines" if owners else "a rule that is defined or imported"
            raise GrammarError(source.path, reference.line, expected, f"<{reference.text}>")
        return owners[0]

    def reference(self, source: JsgfFile, reference: Expansion) -> Symbol:
        symbol: Symbol = f"<{reference.text}>"
        name = reference.text.rpartition(".")[2]
        if symbol not in (NULL, VOID, ANY) or name in source.rules:
            owner = self.owner(source, reference)
            symbol = RuleName(owner.name, name)
            if symbol not in self.known:
                self.waiting.append((owner, name, symbol))
        self.known.add(symbol)
        return symbol

    def define(self, source: JsgfFile, name: str, symbol: RuleName) -> None:
        expansion, known = source.rules[name], len(self.words)
        self.alternatives(source, symbol, expansion, partial(_named, "rule", name))
        if not any(part.kind == "words" for part in expansion.parts):
            self.askable[symbol] = PHRASE_GAP_COST
        elif not all(word.carrier for word in self.words[known:]) or len(expansion.parts) > len(self.words) - known:
            self.askable[symbol] = 0.0

    def alternatives(
        self, source: JsgfFile, head: str | RuleName, expansion: Expansion, action: Any, tagged: bool = False
    ) -> None:
        heaviest = max(expansion.weights)
        self.weighted |= min(expansion.weights) < heaviest
        choices = [(part, math.log(heaviest) - math.log(w)) for part, w in zip(expansion.parts, expansion.weights) if w]
        listed = [(part.text, cost) for part, cost in choices if part.kind == "words"]
        carrier = sum(everyday.is_carrier(text) for text, _ in listed) > 0.6 * len(listed)
        for text, cost in listed:
            written = bool(spelling.spell(text, "en"))
            if written or text in jsgf_forms.SIGN_NAMES:
                value = ((Carrier if carrier else str)(text),)
                self.words.append(Word(text, Sense(Listed(head), value, cost), carrier=carrier))
            # Punctuation need not be said or typed. A sign that is tagged, or one of a choice, means something.
            if not written and not (text in jsgf_forms.SIGN_NAMES and text != "." and (tagged or len(choices) > 1)):
                self.rules.append(Rule(head, (), action, cost))
        if listed:
            self.rules.append(Rule(head, (Listed(head),), action))
        for part, cost in choices:
            if part.kind != "words":
                items = part.parts if part.kind == "sequence" else (part,)
                optional = frozenset(i for i, item in enumerate(items) if item.kind == "optional")
                body = (self.symbol(source, item.parts[0] if item.kind == "optional" else item) for item in items)
                self.rules.append(Rule(head, tuple(body), action, cost, optional))

    def symbol(self, source: JsgfFile, item: Expansion, tagged: bool = False) -> Symbol:
        if item.kind == "rule":
            return self.reference(source, item)
        self.count += 1
        head = f"group{self.count}"
        if item.kind == "repeat":
            inner = self.symbol(source, item.parts[0])
            self.rules += [Rule(head, (inner,), _joined), Rule(head, (head, inner), _joined)]
        elif item.kind == "tag":
            inner = self.symbol(source, item.parts[0], tagged=True)
            self.rules.append(Rule(head, (inner,), partial(_named, "tag", item.text)))
        else:
            listed = item if item.kind == "alternatives" else Expansion("alternatives", parts=(item,), weights=(1,))
            self.alternatives(source, head, listed, _joined, tagged)
            if sum(part.kind == "words" and not everyday.is_carrier(part.text) for part in listed.parts) > 1:
                self.askable[head] = PHRASE_GAP_COST / 2
        return head

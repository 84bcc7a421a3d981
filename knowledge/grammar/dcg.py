"""Read a definite clause grammar. The notation is explained at the top of `english.dcg`."""

import ast
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from saywhat.knowledge.errors import GrammarError
from saywhat.knowledge.grammar import everyday
from saywhat.knowledge.grammar.model import Sense, Word
from saywhat.knowledge.grammar.symbols import Quoted

_TERM = r"([a-z_]+)(?:\(([\w, ]+)\))?"
_ITEM = re.compile(rf'\s*(\[)?(?:"([^"]+)"|{_TERM})(?(1)\])')
_CLAUSE = re.compile(rf"{_TERM} *--> *([^{{}}@]+?) *(?:\{{(.*)\}})? *(?:=> *([^@]+?))? *(?:@ *(\d+(?:\.\d+)?))?")
_WORDS = re.compile(r"(carrier +)?([a-z_]+) *= +(.+?) *(?:=> *([^@]+?))? *(?:@ *(\d+(?:\.\d+)?))?")
_ASKABLE = re.compile(rf"askable +{_TERM} *(?:\{{(.*)\}})? *@ *(\d+(?:\.\d+)?)")


class Term(NamedTuple):
    name: str
    arguments: tuple[str, ...] = ()
    """A capital letter is a variable; anything else is a constant."""


class Clause(NamedTuple):
    head: Term
    body: tuple[Term | Quoted, ...]
    optional: frozenset[int]
    constraints: tuple[Term, ...]
    action: ast.expr | None
    cost: float
    line: int


@dataclass
class ClauseGrammar:
    name: str
    clauses: list[Clause] = field(default_factory=list)
    askable: list[Clause] = field(default_factory=list)
    words: list[Word] = field(default_factory=list)


def word(form: str, sense: Sense, carrier: bool = False) -> Word:
    """`form` is a word, or `word/reading`."""
    text, _, reading = form.strip().partition("/")
    return Word(text, sense, reading, carrier)


def _term(name: str, arguments: str | None) -> Term:
    return Term(name, tuple(arguments.replace(",", " ").split()) if arguments else ())


def _terms(text: str | None) -> tuple[Term, ...]:
    return tuple(_term(*found) for found in re.findall(_TERM, text or ""))


def parse(text: str, name: str) -> ClauseGrammar:
    grammar = ClauseGrammar(name)
    literals: set[Quoted] = set()
    for found in re.finditer(r"^[^#\s].*(?:\n[ \t]+\S.*)*", text, re.M):
        line, statement = text.count("\n", 0, found.start()) + 1, " ".join(found[0].split())
        try:
            if parts := _ASKABLE.fullmatch(statement):
                head = _term(parts[1], parts[2])
                grammar.askable.append(Clause(head, (), frozenset(), _terms(parts[3]), None, float(parts[4]), line))
            elif parts := _CLAUSE.fullmatch(statement):
                body, optional = _body(parts[3], name, line)
                literals.update(term for term in body if isinstance(term, Quoted))
                action = ast.parse(parts[5], mode="eval").body if parts[5] else None
                head, cost = _term(parts[1], parts[2]), float(parts[6] or 0)
                grammar.clauses.append(Clause(head, body, optional, _terms(parts[4]), action, cost, line))
            elif parts := _WORDS.fullmatch(statement):
                grammar.words += _word_list(parts[2], parts[3], parts[4], float(parts[5] or 0), bool(parts[1]))
            else:
                raise GrammarError(name, line, "head --> body, name = words, or askable name", repr(statement[:40]))
        except (SyntaxError, ValueError, TypeError) as error:
            raise GrammarError(name, line, "a call or a constant after =>") from error
    for literal in sorted(literals, key=str):
        grammar.words += [word(form, Sense(literal, True), everyday.is_carrier(form)) for form in literal.forms]
    return grammar


def _word_list(symbol: str, forms: str, value: str | None, cost: float, carrier: bool) -> list[Word]:
    words = []
    for form in forms.split(" | "):
        form, _, own = form.partition(" : ")
        meaning: Any = ast.literal_eval(own or value or "True")
        words.append(word(form, Sense(symbol, meaning, cost), carrier))
    return words


def _body(text: str, name: str, line: int) -> tuple[tuple[Term | Quoted, ...], frozenset[int]]:
    body, optional, place = list[Term | Quoted](), set(), 0
    while place < len(text):
        if not (item := _ITEM.match(text, place)):
            raise GrammarError(name, line, 'a category, "words" or [either]', repr(text[place:].strip()[:20]))
        optional |= {len(body)} if item[1] else set()
        body.append(Quoted(tuple(item[2].split("|"))) if item[2] else _term(item[3], item[4]))
        place = item.end()
    return tuple(body), frozenset(optional)

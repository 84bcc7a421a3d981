"""The packed parse forest of one string of words, and its cheapest meanings."""

import sys
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from saywhat.engine.parsing.stack import Node, step
from saywhat.engine.parsing.table import ACCEPT, Table
from saywhat.knowledge.grammar.model import Rule, Sense
from saywhat.knowledge.grammar.symbols import Symbol

MEANINGS = 6
"""Kept for each constituent, which keeps wild ambiguity polynomial."""
RECURSION_LIMIT = 20_000
"""The forest is walked recursively, and a long list in a recursive grammar is a deep tree."""
Span = tuple[Symbol, int, int]


class Derivation(NamedTuple):
    cost: float
    value: Any
    senses: tuple[Sense, ...]
    """One for each word."""
    spans: tuple[Span, ...]
    """The constituents, innermost first."""


class Forest:
    def __init__(self, table: Table, start: tuple[Symbol, ...], words: Sequence[tuple[Symbol, ...]]) -> None:
        """`words` holds the symbols that each word can stand for."""
        self.table, self.length = table, len(words)
        self.rules: dict[Span, dict[int, Rule]] = {}
        self.starts: dict[tuple[Symbol, int], set[int]] = {}
        tops = [Node(table.start(start), frozenset())]
        for end, symbols in enumerate(words, 1):
            for symbol in symbols:
                self.starts[symbol, end] = {end - 1}
            edges, _ = step(table, tops, symbols, partial(self._record, end))
            tops = [Node(state, frozenset(parents), end) for state, parents in edges.items()]

    def _record(self, end: int, rule: Rule, below: Node) -> None:
        starts = self.starts.setdefault((rule.head, end), set())
        # A cyclic rule is kept only as a constituent's first derivation, so the forest has no loops.
        if below.position not in starts or not self.table.is_cyclic(rule):
            self.rules.setdefault((rule.head, below.position, end), {})[self.table.number(rule)] = rule
            starts.add(below.position)

    def derivations(self, senses: Sequence[Sequence[Sense]], symbol: Symbol = ACCEPT) -> list[Derivation]:
        """The cheapest distinct meanings of all the words as a `symbol`, best first."""
        sys.setrecursionlimit(max(sys.getrecursionlimit(), RECURSION_LIMIT))
        return _Walk(self, senses).constituent((symbol, 0, self.length))


def _cheapest(derivations: list[Derivation]) -> list[Derivation]:
    if len(derivations) < 2:
        return derivations
    best: dict[Any, Derivation] = {}
    for derivation in sorted(derivations, key=lambda derivation: derivation.cost):
        best.setdefault(derivation.value, derivation)
        if len(best) == MEANINGS:
            break
    return list(best.values())


class _Walk:
    def __init__(self, forest: Forest, senses: Sequence[Sequence[Sense]]) -> None:
        self.forest, self.senses = forest, senses
        self.known: dict[Span, list[Derivation]] = {}
        self.sequences: dict[tuple[tuple[Symbol, ...], int, int], list[Derivation]] = {}
        """Kept apart, as a symbol may be a tuple that equals a body."""

    def constituent(self, span: Span) -> list[Derivation]:
        if span not in self.known:
            symbol, start, end = span
            senses = self.senses[start] if end == start + 1 else ()
            found = [Derivation(s.cost, s.value, (s,), ()) for s in senses if s.symbol == symbol]
            # Ties go to the earlier rule and the earlier cut, never by the order in which the parser met them.
            for _, rule in sorted(self.forest.rules.get(span, {}).items()):
                for parts in self.sequence(rule.body, start, end):
                    if (value := rule.action(parts.value)) is not None:
                        found.append(Derivation(parts.cost + rule.cost, value, parts.senses, (*parts.spans, span)))
            self.known[span] = _cheapest(found)
        return self.known[span]

    def sequence(self, body: tuple[Symbol, ...], start: int, end: int) -> list[Derivation]:
        """Derivations whose value is the tuple of the parts' values."""
        if (body, start, end) not in self.sequences:
            found = []
            for middle in sorted(self.forest.starts.get((body[-1], end), ())):
                if len(body) == 1:
                    fronts = [Derivation(0.0, (), (), ())] if middle == start else []
                else:
                    fronts = self.sequence(body[:-1], start, middle) if middle > start else []
                for last in self.constituent((body[-1], middle, end)) if fronts else ():
                    for cost, values, senses, spans in fronts:
                        values = (*values, last.value)
                        found.append(Derivation(cost + last.cost, values, senses + last.senses, spans + last.spans))
            self.sequences[body, start, end] = _cheapest(found)
        return self.sequences[body, start, end]

"""The category tree: every distinct state of the parser that the search has reached, and the words it predicts.

Equal stacks are made only once, so a node of the tree is a number, and hypotheses that the grammar cannot tell apart
meet in it. The tree is kept in flat arrays for the search loop, and grows across utterances.
"""

from collections.abc import Iterable

import numpy as np

from saywhat.engine.parsing.stack import Node, step
from saywhat.engine.parsing.table import State, Table
from saywhat.knowledge.grammar.model import Role, WordClass
from saywhat.knowledge.grammar.symbols import Symbol

UNKNOWN = -1
"""The target of an arc that has not been followed yet."""
ANYWHERE = (Role.FILLER, Role.REPAIR, Role.SILENCE, Role.STRAY)
"""Terminals that every category allows, and that leave it unchanged."""


def grown(array: np.ndarray, size: int) -> np.ndarray:
    """`array` with room for at least `size` rows."""
    if size <= len(array):
        return array
    larger = np.empty((size + size // 2, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class CategoryTree:
    def __init__(self, table: Table, terminals: list[WordClass]) -> None:
        self.table, self.terminals = table, terminals
        self._symbols = [frozenset(terminal.symbols) for terminal in terminals]
        self._standing_for: dict[Symbol, list[int]] = {}
        for number, terminal in enumerate(terminals):
            for symbol in terminal.symbols:
                self._standing_for.setdefault(symbol, []).append(number)
        self._anywhere = frozenset(n for n, terminal in enumerate(terminals) if terminal.role in ANYWHERE)
        self._predictions: dict[frozenset[Symbol], frozenset[int]] = {}
        self._nodes: dict[tuple[State, frozenset[Node]], Node] = {}
        self._numbers: dict[tuple[frozenset[Node], bool], int] = {}
        self._tops: list[frozenset[Node]] = []
        self.accepting: list[bool] = []
        self.first_arc = np.zeros(256, np.int32)
        """Category c owns the arcs from first_arc[c] up to first_arc[c + 1]."""
        self.arcs = np.empty((4096, 3), np.int32)
        """[terminal, target category or UNKNOWN, source category]."""

    def __len__(self) -> int:
        return len(self._tops)

    def start(self, symbols: tuple[Symbol, ...]) -> int:
        return self._category({self.table.start(symbols): set()}, False)

    def predicted(self, category: int) -> list[int]:
        """The terminals that may come next."""
        return self.arcs[self.first_arc[category] : self.first_arc[category + 1], 0].tolist()

    def expand(self, arc: int) -> int:
        terminal, target, source = self.arcs[arc].tolist()
        if target == UNKNOWN:
            stays = terminal in self._anywhere
            target = source if stays else self._category(*step(self.table, self._tops[source], self._symbols[terminal]))
            self.arcs[arc, 1] = target
        return target

    def follow(self, category: int, terminals: Iterable[int]) -> int | None:
        for terminal in terminals:
            predicted = self.predicted(category)
            if terminal not in predicted:
                return None
            category = self.expand(self.first_arc[category] + predicted.index(terminal))
        return category

    def _predicted_by(self, expected: frozenset[Symbol]) -> frozenset[int]:
        if expected not in self._predictions:
            self._predictions[expected] = frozenset(n for s in expected for n in self._standing_for.get(s, ()))
        return self._predictions[expected]

    def _node(self, state: State, parents: frozenset[Node]) -> Node:
        if (state, parents) not in self._nodes:
            self._nodes[state, parents] = Node(state, parents)
        return self._nodes[state, parents]

    def _category(self, edges: dict[State, set[Node]], accepting: bool) -> int:
        tops = frozenset(self._node(state, frozenset(parents)) for state, parents in edges.items())
        if (tops, accepting) not in self._numbers:
            number = len(self._tops)
            terminals = sorted(self._anywhere.union(*(self._predicted_by(top.state.expected) for top in tops)))
            begin = int(self.first_arc[number])
            end = begin + len(terminals)
            self.first_arc, self.arcs = grown(self.first_arc, number + 2), grown(self.arcs, end)
            self.first_arc[number + 1] = end
            self.arcs[begin:end] = (0, UNKNOWN, number)
            self.arcs[begin:end, 0] = terminals
            self.accepting[number:] = [accepting]
            self._tops.append(tops)
            self._numbers[tops, accepting] = number
        return self._numbers[tops, accepting]

"""Tomita's graph-structured stack, and the one step of the generalized LR parser."""

from collections.abc import Callable, Iterable

from saywhat.engine.parsing.table import ACCEPT, State, Table
from saywhat.knowledge.grammar.model import Rule
from saywhat.knowledge.grammar.symbols import Symbol


class Node:
    """The top of every stack that ends in `state`. It never changes once made, so hypotheses can share it."""

    __slots__ = ("_ancestors", "parents", "position", "state")

    def __init__(self, state: State, parents: frozenset["Node"], position: int = 0) -> None:
        self.state, self.parents, self.position = state, parents, position
        self._ancestors = [frozenset([self])]

    def ancestors(self, distance: int) -> frozenset["Node"]:
        while len(self._ancestors) <= distance:
            self._ancestors.append(frozenset(parent for node in self._ancestors[-1] for parent in node.parents))
        return self._ancestors[distance]


def step(
    table: Table, tops: Iterable[Node], symbols: Iterable[Symbol], reduced: Callable[[Rule, Node], None] | None = None
) -> tuple[dict[State, set[Node]], bool]:
    """Shift each of `symbols` where it is expected, then make every reduction that follows.

    A nonterminal among `symbols` is shifted from the goto table: that is all a gap needs (Saito).
    Returns the parents of each new top that can go on, and whether the sentence can end here.
    """
    edges: dict[State, set[Node]] = {}
    waiting = [(symbol, top) for top in tops for symbol in top.state.expected.intersection(symbols)]
    seen, accepted = set(waiting), False
    for symbol, parent in waiting:
        state = parent.state.gotos.get(symbol) or table.goto(parent.state, symbol)
        if state.moves:
            edges.setdefault(state, set()).add(parent)
        for rule in state.complete:
            for below in parent.ancestors(len(rule.body) - 1):
                if reduced:
                    reduced(rule, below)
                if rule.head == ACCEPT:
                    accepted = True
                elif (edge := (rule.head, below)) not in seen:
                    seen.add(edge)
                    waiting.append(edge)
    return edges, accepted

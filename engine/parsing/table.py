"""An LR(0) table that keeps its conflicts, built state by state as the search asks for them.

A schema's grammar has far more states than any conversation visits, so none is made in advance.
"""

from collections.abc import Iterable

from saywhat.engine.parsing.normal_form import normalise
from saywhat.knowledge.grammar.model import Grammar, Rule, first
from saywhat.knowledge.grammar.symbols import Symbol

ACCEPT = "$accept"
Item = tuple[int, int]
"""A rule's number and the place of the dot."""


class State:
    __slots__ = ("complete", "expected", "gotos", "moves")

    def __init__(self) -> None:
        self.complete: list[Rule] = []
        self.moves: dict[Symbol, list[Item]] = {}
        self.gotos: dict[Symbol, State] = {}
        self.expected: frozenset[Symbol] = frozenset()
        """The symbols that the action and goto tables have an entry for."""


class Table:
    def __init__(self, grammar: Grammar) -> None:
        terminals = {symbol for word_class in grammar.classes for symbol in word_class.symbols}
        heads = {rule.head for rule in grammar.rules}
        self.rules = normalise(grammar.rules, terminals | (grammar.askable.keys() - heads))
        self._numbers = {id(rule): number for number, rule in enumerate(self.rules)}
        self._beginning_with: dict[Symbol, list[int]] = {}
        self._corners: dict[Symbol, set[Symbol]] = {}
        self._units: dict[Symbol, set[Symbol]] = {}
        for number, rule in enumerate(self.rules):
            self._beginning_with.setdefault(rule.body[0], []).append(number)
            self._corners.setdefault(rule.head, set()).add(rule.body[0])
            if len(rule.body) == 1:
                self._units.setdefault(rule.head, set()).add(rule.body[0])
        self._states: dict[frozenset[Item], State] = {}
        self._closures: dict[frozenset[Symbol], frozenset[Symbol]] = {}
        self._unit_closures: dict[Symbol, frozenset[Symbol]] = {}
        self._starts: dict[tuple[Symbol, ...], State] = {}

    def start(self, symbols: tuple[Symbol, ...]) -> State:
        """The state that begins any one of `symbols`."""
        if symbols not in self._starts:
            known = len(self.rules)
            self.rules += [Rule(ACCEPT, (symbol,), first) for symbol in symbols]
            self._numbers |= {id(rule): number for number, rule in enumerate(self.rules[known:], known)}
            self._starts[symbols] = self._state(frozenset((number, 0) for number in range(known, len(self.rules))))
        return self._starts[symbols]

    def goto(self, state: State, symbol: Symbol) -> State:
        """`symbol` must be expected."""
        if symbol not in state.gotos:
            begun = [(n, 1) for n in self._beginning_with.get(symbol, ()) if self.rules[n].head in state.expected]
            state.gotos[symbol] = self._state(frozenset([*state.moves.get(symbol, ()), *begun]))
        return state.gotos[symbol]

    def number(self, rule: Rule) -> int:
        return self._numbers[id(rule)]

    def is_cyclic(self, rule: Rule) -> bool:
        """Whether the rule's head can derive itself through it, and nothing more."""
        if len(rule.body) > 1:
            return False
        if rule.body[0] not in self._unit_closures:
            self._unit_closures[rule.body[0]] = _reachable(rule.body, self._units)
        return rule.head in self._unit_closures[rule.body[0]]

    def _state(self, kernel: frozenset[Item]) -> State:
        if kernel not in self._states:
            state = State()
            for number, dot in sorted(kernel):
                rule = self.rules[number]
                if dot == len(rule.body):
                    state.complete.append(rule)
                else:
                    state.moves.setdefault(rule.body[dot], []).append((number, dot + 1))
            following = frozenset(state.moves)
            if following not in self._closures:
                self._closures[following] = _reachable(following, self._corners)
            state.expected = self._closures[following]
            self._states[kernel] = state
        return self._states[kernel]


def _reachable(symbols: Iterable[Symbol], edges: dict[Symbol, set[Symbol]]) -> frozenset[Symbol]:
    found = set(symbols)
    waiting = list(found)
    while waiting:
        new = edges.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return frozenset(found)

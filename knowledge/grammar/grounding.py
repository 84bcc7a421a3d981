"""Instantiate a definite clause grammar over a schema's concepts, which turns its constraints into plain rules.

A rule exists only for arguments that meet its constraints, so the LR table never predicts a word that breaks one.
"""

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

from saywhat.knowledge.errors import GrammarError
from saywhat.knowledge.grammar.concepts import Relations
from saywhat.knowledge.grammar.dcg import Clause, ClauseGrammar, Term
from saywhat.knowledge.grammar.model import Hole, Rule
from saywhat.knowledge.grammar.symbols import Quoted, Symbol, category

Binding = dict[str, Any]
Evaluate = Callable[[Sequence[Any], Binding], Any]


def _act(evaluate: Evaluate, binding: Binding, values: Sequence[Any]) -> Any:
    for value in values:
        if isinstance(value, Hole):
            return value
    return evaluate(values, binding)


class Grounder:
    def __init__(self, domains: Mapping[str, Sequence], relations: Relations, concept: Mapping[Any, Any]) -> None:
        """`domains` is by variable name, and `concept` gives what stands for each member in a symbol."""
        self.concept = concept
        self.domains = {name: list(dict.fromkeys(map(concept.__getitem__, each))) for name, each in domains.items()}
        self.relations = {
            name: list(dict.fromkeys(tuple(concept[member] for member in fact) for fact in facts))
            for name, facts in relations.items()
        }
        self._indexes: dict[tuple, dict[tuple, list[tuple]]] = {}

    def symbol(self, name: str, *arguments: Any) -> Symbol:
        return category(name, *(self.concept.get(each, each) for each in arguments))

    def rules(self, grammar: ClauseGrammar, functions: Any) -> list[Rule]:
        rules = []
        for clause in grammar.clauses:
            evaluate = _Actions(grammar.name, clause, functions).compile(clause.action)
            for binding in self._bindings(clause, grammar.name):
                head, *body = (self._ground(term, binding) for term in (clause.head, *clause.body))
                rules.append(Rule(head, tuple(body), partial(_act, evaluate, binding), clause.cost, clause.optional))
        return rules

    def askable(self, grammar: ClauseGrammar) -> dict[Symbol, float]:
        return {
            self._ground(clause.head, binding): clause.cost
            for clause in grammar.askable
            for binding in self._bindings(clause, grammar.name)
        }

    def _ground(self, term: Term | Quoted, binding: Binding) -> Symbol:
        if isinstance(term, Quoted):
            return term
        return self.symbol(term.name, *(binding.get(name, name) for name in term.arguments))

    def _matching(self, constraint: Term, binding: Binding) -> Iterator[Binding]:
        known = tuple(i for i, name in enumerate(constraint.arguments) if name in binding or name not in self.domains)
        if (constraint.name, known) not in self._indexes:
            index = self._indexes[constraint.name, known] = {}
            for fact in self.relations[constraint.name]:
                index.setdefault(tuple(fact[i] for i in known), []).append(fact)
        wanted = tuple(binding.get(name) or self.concept.get(name) for name in (constraint.arguments[i] for i in known))
        for fact in self._indexes[constraint.name, known].get(wanted, ()):
            yield binding | {name: member for name, member in zip(constraint.arguments, fact) if name in self.domains}

    def _bindings(self, clause: Clause, file: str) -> list[Binding]:
        bindings: list[Binding] = [{}]
        for constraint in clause.constraints:
            if constraint.name not in self.relations:
                raise GrammarError(file, clause.line, f"one of {', '.join(self.relations)}", constraint.name)
            bindings = [longer for binding in bindings for longer in self._matching(constraint, binding)]
        terms = [term for term in (clause.head, *clause.body) if isinstance(term, Term)]
        used = {name for term in terms for name in term.arguments if name in self.domains}
        free = sorted(used.difference(*(constraint.arguments for constraint in clause.constraints)))
        choices = list(product(*(self.domains[name] for name in free)))
        return [binding | dict(zip(free, choice)) for binding in bindings for choice in choices]


class _Actions:
    """Compiles the expression after =>: calls of the semantics' methods, names of parts, variables and constants."""

    def __init__(self, file: str, clause: Clause, functions: Any) -> None:
        self.file, self.clause, self.functions = file, clause, functions
        self.places: dict[str, int] = {}
        for place, term in enumerate(clause.body):
            if isinstance(term, Term):
                self.places[term.name + "2" * (term.name in self.places)] = place

    def compile(self, node: ast.expr | None) -> Evaluate:
        if node is None:
            return lambda values, _: values[0] if len(values) == 1 else True
        if isinstance(node, ast.Constant):
            return lambda *_: node.value
        if isinstance(node, ast.Name) and node.id in self.places:
            place = self.places[node.id]
            return lambda values, _: values[place]
        if isinstance(node, ast.Name) and node.id.isupper():
            return lambda _, binding: binding[node.id]
        if isinstance(node, ast.Call) and (function := getattr(self.functions, getattr(node.func, "id", ""), None)):
            arguments = [(self.compile(argument), isinstance(argument, ast.Call)) for argument in node.args]
            return partial(_call, function, arguments)
        raise GrammarError(self.file, self.clause.line, "a known function or a part of the body", ast.unparse(node))


def _call(function: Callable, arguments: list[tuple[Evaluate, bool]], values: Sequence[Any], binding: Binding) -> Any:
    results = []
    for evaluate, is_call in arguments:
        results.append(evaluate(values, binding))
        if is_call and results[-1] is None:
            return None
    return function(*results)

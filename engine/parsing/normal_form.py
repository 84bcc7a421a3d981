"""Rewrite a grammar without empty rules or useless ones, keeping its language and its meanings.

Tomita's algorithm needs no special cases then: every stack edge covers at least one word.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any

from saywhat.knowledge import limits
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.grammar.model import Action, Rule
from saywhat.knowledge.grammar.symbols import Front, Symbol

OMISSIBLE = 3
"""A rule with more parts that can be empty is split, as it would otherwise double for each."""
Empty = dict[Symbol, tuple[Any, float]]


def _derivable(rules: Sequence[Rule], given: set[Symbol]) -> Iterator[Rule]:
    """The rules whose required parts all derive from `given`, each after those that it rests on. Linear time."""
    missing = [{s for i, s in enumerate(rule.body) if i not in rule.optional and s not in given} for rule in rules]
    users: dict[Symbol, list[int]] = {}
    for number, symbols in enumerate(missing):
        for symbol in symbols:
            users.setdefault(symbol, []).append(number)
    ready = [number for number, symbols in enumerate(missing) if not symbols]
    for number in ready:
        yield rules[number]
        for user in users.pop(rules[number].head, ()):
            missing[user].discard(rules[number].head)
            if not missing[user]:
                ready.append(user)


def _empty_values(rules: Sequence[Rule]) -> Empty:
    empty: Empty = {}
    for rule in _derivable(rules, set()):
        if rule.head not in empty:
            parts = [(None, 0.0) if i in rule.optional else empty[symbol] for i, symbol in enumerate(rule.body)]
            empty[rule.head] = (rule.action([value for value, _ in parts]), rule.cost + sum(c for _, c in parts))
    return empty


def _spliced(action: Action, length: int, values: Sequence[Any]) -> Any:
    return action([*(values[0] or [None] * length), *values[1:]])


def _split(rule: Rule, number: int, empty: Empty) -> Iterator[Rule]:
    """Move the front of a long rule into a helper whose meaning is the tuple of its parts'."""
    while len(places := [i for i, s in enumerate(rule.body) if i in rule.optional or s in empty]) > OMISSIBLE:
        cut, helper = places[OMISSIBLE], Front(number, len(rule.body))
        yield Rule(helper, rule.body[:cut], tuple, 0.0, frozenset(i for i in rule.optional if i < cut))
        if cut == OMISSIBLE:
            empty[helper] = (tuple(None if i in rule.optional else empty[rule.body[i]][0] for i in range(cut)), 0.0)
        optional = frozenset(i - cut + 1 for i in rule.optional if i >= cut)
        rule = Rule(rule.head, (helper, *rule.body[cut:]), partial(_spliced, rule.action, cut), rule.cost, optional)
    yield rule


def _filled(action: Action, omitted: tuple[tuple[int, Any], ...], values: Sequence[Any]) -> Any:
    parts = list(values)
    for place, value in omitted:
        parts.insert(place, value)
    return action(parts)


def normalise(rules: Sequence[Rule], terminals: set[Symbol]) -> list[Rule]:
    empty, expanded = _empty_values(rules), []
    for number, whole in enumerate(rules):
        for rule in _split(whole, number, empty) if len(whole.body) > OMISSIBLE else [whole]:
            places = [i for i, symbol in enumerate(rule.body) if i in rule.optional or symbol in empty]
            for left_out in (choice for size in range(len(places) + 1) for choice in combinations(places, size)):
                if body := tuple(symbol for i, symbol in enumerate(rule.body) if i not in left_out):
                    fills = [(None, 0.0) if i in rule.optional else empty[rule.body[i]] for i in left_out]
                    omitted = tuple(zip(left_out, (value for value, _ in fills)))
                    action = partial(_filled, rule.action, omitted) if omitted else rule.action
                    expanded.append(Rule(rule.head, body, action, rule.cost + sum(cost for _, cost in fills)))
        if len(expanded) > limits.GRAMMAR_RULES:
            raise SaywhatError(f"The grammar expands to more than the limit of {limits.GRAMMAR_RULES:,} rules.")
    return list(_derivable(expanded, terminals))

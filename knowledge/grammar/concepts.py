"""The concept hierarchy (Niimi and Kobayashi), organised from the constraints alone.

Each argument of each constraint partitions its domain into things that the constraint cannot tell apart. Integrating
the partitions gives the lowest concepts, on which the grammar is instantiated; the sets of them that one word
may stand for, ordered by inclusion, are the upper concepts (see `sharing.py`).
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

Relations = Mapping[str, Sequence[tuple]]
"""The facts that make each constraint true."""


@dataclass
class Concept:
    members: frozenset
    marks: list[str] = field(default_factory=list)
    """The words that stand for its members, and for them alone."""
    below: list["Concept"] = field(default_factory=list)


def partitions(domain: Sequence[Hashable], relations: Relations) -> Iterator[dict[Any, frozenset]]:
    """For each argument of each constraint: what every member is related to there."""
    members = set(domain)
    for facts in relations.values():
        for place in range(len(facts[0])) if facts else ():
            if facts[0][place] in members:
                related: dict[Any, set] = {member: set() for member in domain}
                for fact in facts:
                    related[fact[place]].add(fact[:place] + fact[place + 1 :])
                yield {member: frozenset(others) for member, others in related.items()}


def lowest(domain: Sequence[Hashable], relations: Relations) -> dict[Any, Any]:
    """Each member's representative: the first member that every constraint treats the same way."""
    all_partitions = list(partitions(domain, relations))
    firsts: dict[tuple, Any] = {}
    return {m: firsts.setdefault(tuple(partition[m] for partition in all_partitions), m) for m in domain}


def hierarchy(domain: Sequence[Hashable], blocks: Mapping[frozenset, list[str]]) -> Concept:
    """Order the marked blocks by inclusion. One that lies within several is put under the smallest."""
    marked: dict[frozenset, list[str]] = {frozenset(domain): [], **blocks}
    concepts = [Concept(members, marks) for members, marks in marked.items()]
    ordered = sorted(concepts, key=lambda concept: -len(concept.members))
    for place, concept in enumerate(ordered[1:], 1):
        next(upper for upper in reversed(ordered[:place]) if concept.members < upper.members).below.append(concept)
    return ordered[0]

"""Find a query's joins from the keys, so that no row is counted twice."""

import heapq
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

from saywhat.knowledge.data.catalog import Catalog, Field, Relation
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.tree import Aggregate, Position, Query, Unanswerable, Within, relations_of, walk

CHOSEN_KEY = 0.1
"""The length of a join by a key that the query names. Any other is 1 long."""
SHARED_PARENT = 1.4
"""Added where a path goes up to a table and down again: two things in one city are not thereby related."""


class Join(NamedTuple):
    """From fields of a relation that is joined already to those of a new one."""

    near: tuple[Field, ...]
    far: tuple[Field, ...]
    upward: bool
    """Whether `near` refers to `far`."""

    @property
    def relation(self) -> Relation:
        return self.far[0].relation

    @property
    def key(self) -> Field:
        """The first of the fields that refer."""
        return (self.near if self.upward else self.far)[0]

    @property
    def parent(self) -> Relation:
        return (self.far if self.upward else self.near)[0].relation

    @property
    def multiplies(self) -> bool:
        return not self.upward and self.far != self.relation.key

    def reversed(self) -> "Join":
        return Join(self.far, self.near, not self.upward)


@dataclass
class Plan:
    query: Query
    """Conditions on the many rows that belong to one have become subqueries."""
    root: Relation | None
    joins: list[Join]

    def settled_by(self, relation: Relation) -> set[Relation]:
        """The relations of which one row at most is joined to each of this one's."""
        seen, sides = {relation}, [*self.joins, *(join.reversed() for join in self.joins)]
        while found := {j.relation for j in sides if j.near[0].relation in seen and not j.multiplies} - seen:
            seen |= found
        return seen

    def repeats(self, relation: Relation) -> bool:
        """Whether one of the relation's rows can be in several joined rows."""
        return len(self.settled_by(relation)) <= len(self.joins)


def connect(
    catalog: Catalog, relations: list[Relation], keys: frozenset[Field] = frozenset(), avoided: Field | None = None
) -> list[Join]:
    """A short tree of joins from the first relation to the others: by the `keys` if it can, not by the `avoided`."""
    if len(relations) < 2:
        return []
    leaving: dict[Relation, list[Join]] = {}
    for start, to in catalog.references:
        for join in (Join(start, to, True), Join(to, start, False)) if start[0] is not avoided else ():
            leaving.setdefault(join.near[0].relation, []).append(join)
    trees = [_grown(leaving, first, relations, keys) for first in relations]
    best = min(  # Of two that are as short, the one with more of its keys in one table.
        trees, key=lambda each: (-sum(j.key in keys for j in each), length(each), len({j.key.relation for j in each}))
    )
    sides, reached, rooted = [*best, *(join.reversed() for join in best)], relations[:1], []
    for relation in reached:
        found = [join for join in sides if join.near[0].relation is relation and join.relation not in reached]
        rooted += found
        reached += (join.relation for join in found)
    return rooted


def length(joins: list[Join]) -> float:
    return len(joins) + SHARED_PARENT * (len(joins) - len({join.parent for join in joins}))


def _grown(
    leaving: dict[Relation, list[Join]], first: Relation, relations: list[Relation], keys: frozenset[Field]
) -> list[Join]:
    """By the shortest path to whichever of the others is nearest, until all are reached."""
    joins: list[Join] = []
    while wanted := set(relations) - set(reached := [first, *(join.relation for join in joins)]):
        turn, seen = count(), set()
        frontier: list[tuple[float, int, Relation, list[Join]]] = [(0.0, next(turn), each, []) for each in reached]
        while frontier and frontier[0][2] not in wanted:
            far, _, relation, path = heapq.heappop(frontier)
            parents = {join.parent for join in (*joins, *path)}
            for join in () if relation in seen else leaving.get(relation, ()):
                step = CHOSEN_KEY if join.key in keys else 1.0 + SHARED_PARENT * (join.parent in parents)
                if join.relation not in reached:
                    heapq.heappush(frontier, (far + step, next(turn), join.relation, [*path, join]))
            seen.add(relation)
        if not frontier:
            apart = next(each for each in relations if each in wanted)
            raise Unanswerable(f"Nothing links {first} to {apart}. A vocabulary file can add a join.")
        joins += frontier[0][3]
    return joins


def route(catalog: Catalog, query: Query, avoided: Field | None = None) -> list[Join]:
    """The joins among all that the query names."""
    relations = relations_of((query.outputs, query.once, query.through, query.where))
    return connect(catalog, relations, frozenset(each for each in query.through if isinstance(each, Field)), avoided)


def with_own_conditions(catalog: Catalog, query: Query) -> Query:
    """In "the share of customers with an open order", the orders must neither repeat customers nor drop any."""
    limited = [each for each in walk(query.outputs) if isinstance(each, Aggregate) and each.where]
    if not limited:
        return query
    bare = tree.transform(query.outputs, lambda part: replace(part, where=None) if part in limited else part)
    joined = set(relations_of((bare, query.through, query.once)))

    def changed(part: Any) -> Any:
        if part not in limited or len(own := relations_of(part.of)) != 1 or not own[0].key:
            return part
        path = connect(catalog, list(dict.fromkeys(own + relations_of(part.where))))
        others = [join.relation for join in path]
        if joined.intersection(others) or not any(join.multiplies for join in path):
            return part
        shared = tuple(each for each in query.where if set(relations_of(each)) & set(others))
        return replace(part, where=Within(own[0].key, Query(own[0].key, (part.where, *shared))))

    return replace(
        query, **{name: tree.transform(getattr(query, name), changed) for name in ("select", "having", "order")}
    )


def plan(catalog: Catalog, query: Query) -> Plan:
    query = with_own_conditions(catalog, query)
    shown = relations_of((query.outputs, query.once))
    if not (relations := shown or relations_of((query.through, query.where))):
        return Plan(query, None, [])
    joins = route(catalog, query)
    for join in list(joins):
        branch = [join.relation]
        branch += (other.relation for other in joins if other.near[0].relation in branch)
        about = tuple(each for each in query.where if set(relations_of(each)) & set(branch))
        if (
            join in joins
            and join.multiplies
            and not set(shown) & set(branch)
            and set(relations_of(about)) <= set(branch)
        ):
            inner = Query(join.far, about, through=(*branch, *(f for f in query.through if _is_key_of(f, branch))))
            query = replace(query, where=(*(c for c in query.where if c not in about), Within(join.near, inner)))
            joins = [other for other in joins if other.relation not in branch]
    return _counted_once(Plan(query, relations[0], joins))


def _is_key_of(part: Relation | Field, relations: list[Relation]) -> bool:
    return isinstance(part, Field) and part.relation in relations


def _counted_once(found: Plan) -> Plan:
    """A join must not multiply what is added up."""
    query = found.query
    additive = [
        relations_of(each.of)
        for each in walk(query.outputs)
        if isinstance(each, Aggregate) and each.function in ("count", "sum", "average", "median")
    ]
    repeated = [relations for relations in additive if all(map(found.repeats, relations))]
    if query.once or not repeated:
        return found
    relation = repeated[0][0]
    measured = relations_of(tuple(each for each in walk(query.outputs) if isinstance(each, Aggregate)))
    mixed = any(relations != [relation] for relations in additive) or not found.settled_by(relation) >= set(measured)
    if mixed or not (relation.key or relation.ordered):
        raise Unanswerable(f"Joining these tables would count rows of {relation} twice. Ask for one figure at a time.")
    return replace(found, query=replace(query, once=relation.key or (Position(relation),)))

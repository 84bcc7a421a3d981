"""The other ways to join a query's tables. The network names columns, and seldom says how they are related: a doctor
may head a department or work in it, and a fault has both a reporter and a closer."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from saywhat.engine.reader.links import Link, Linked
from saywhat.knowledge.data.catalog import Catalog, Field, Relation
from saywhat.knowledge.queries import joins, tree
from saywhat.knowledge.queries.soundness import is_sound
from saywhat.knowledge.queries.tree import Query, Statement, Unanswerable

DETOUR = 2.5
"""Joins by which another route may be longer than the shortest."""
MOST_ROUTES = 4
"""Ways of joining one query that become readings."""
Routed = tuple[Statement, dict[str, float]]


def _queries(statement: Statement) -> list[Query]:
    return [part for part in tree.walk(statement, nested=True) if isinstance(part, Query)]


def passed(catalog: Catalog, statement: Statement) -> set[Field | Relation]:
    """The keys and the tables of its joins."""
    route = [join for query in _queries(statement) for join in joins.route(catalog, query)]
    return {part for join in route for part in (join.key, join.key.relation, join.parent)}


def choices(statement: Statement, linked: Linked) -> list[Routed]:
    """Its own route first. Where another is as short, it too says which it takes."""
    if not (catalog := linked.index.catalog).references:
        return [(statement, {})]
    keys = dict.fromkeys(j.key for q in _queries(statement) for j in joins.route(catalog, q) if j.key not in q.through)
    others = {other: (detour, key) for key in keys for other, detour in _avoiding(catalog, statement, key)}
    tied = [key for detour, key in others.values() if detour <= 0]
    found: list[Routed] = [(other, {"rerouted": 1.0, "detour": max(0, far)}) for other, (far, _) in others.items()]
    found.sort(key=lambda each: each[1]["detour"])
    found += [(other, {"added_table": 1.0}) for other in _with_named_tables(statement, linked)]
    own = tree.transform(statement, lambda part: _by(catalog, part, tied[0])) if tied else statement
    return [(own, {}), *(each for each in found if is_sound(catalog, each[0]))][:MOST_ROUTES]


def _by(catalog: Catalog, part: object, key: Field) -> object:
    is_taken = isinstance(part, Query) and any(join.key is key for join in joins.route(catalog, part))
    return replace(part, through=(*part.through, key)) if isinstance(part, Query) and is_taken else part


def _avoiding(catalog: Catalog, statement: Statement, key: Field) -> Iterator[tuple[Statement, float]]:
    """With the shortest route that does without the key, if there is one, and how much longer it is."""
    detours = []

    def rerouted(part: object) -> object:
        usual = joins.route(catalog, part) if isinstance(part, Query) else []
        if not isinstance(part, Query) or key not in {join.key for join in usual}:
            return part
        other = joins.route(catalog, part, key)
        detours.append(joins.length(other) - joins.length(usual))
        new = [join.key for join in other if join.key not in {each.key for each in usual}]
        tables = [each for each in tree.relations_of(tuple(new)) if each not in {join.relation for join in usual}]
        ways = (replace(part, through=(*part.through, *way)) for way in (tables[:1], new[:1], new))
        return next((way for way in ways if {*joins.route(catalog, way)} == {*other}), part)

    with suppress(Unanswerable):
        if (changed := tree.transform(statement, rerouted)) != statement and max(detours) <= DETOUR:
            yield changed, max(detours)


def _with_named_tables(statement: Statement, linked: Linked) -> Iterator[Statement]:
    """In "the names of the wrestlers", the names may be in a table of all people, to which the wrestlers refer."""
    catalog, used = linked.index.catalog, {*tree.relations_of(statement, nested=True)}
    used |= {part for part in passed(catalog, statement) if isinstance(part, Relation)}
    is_used = [entry.relation in used for entry in linked.entries]
    is_free = linked.links[:, is_used, Link.WHOLE_NAME].max(1, initial=0) == 0
    query = statement.right if isinstance(statement, tree.Combination) else statement
    for entry, is_named in zip(linked.entries, linked.links[is_free, :, Link.WHOLE_NAME].max(0, initial=0)):
        if is_named and entry.part is entry.relation and entry.part not in used and isinstance(query, Query):
            parents = {to[0].relation for start, to in catalog.references if start[0].relation is entry.part}
            if parents.intersection(tree.relations_of(query.select)):
                changed = replace(query, through=(*query.through, entry.relation))
                yield replace(statement, right=changed) if isinstance(statement, tree.Combination) else changed

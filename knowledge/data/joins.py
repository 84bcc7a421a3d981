"""Find the links between tables: declared foreign keys first, then names and overlapping values."""

import re
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any

from saywhat.knowledge.data import amounts, catalog, english
from saywhat.knowledge.data.schema import Column, Hop, Link, Schema, Table
from saywhat.knowledge.data.vocabulary import Vocabulary

OVERLAP, NAMED_OVERLAP, SAME_RECORDS = 0.65, 0.3, 0.9
"""The share of a column's values that another table's names must hold: on their own, where the column is named for
that table, and where both columns name their own table's records."""
SCATTERED, SCATTERED_VALUES = 0.1, 6
"""The share of their range under which a key's numbers are scattered, and how many of them another column must hold."""
PROBED_VALUES = 200
"""Of a column, to look for in a table whose sample cannot tell whether it holds them."""
GLANCED_VALUES = 30
"""If a table holds none of so many of a column's values, it does not hold most of them."""
_SUPERIORS = ("manager", "parent", "boss", "supervisor", "mentor")
Reference = tuple[tuple[Column, ...], tuple[Column, ...]]


def connect(schema: Schema, vocabulary: Vocabulary) -> None:
    entries = {_reference(schema, join, vocabulary): join for join in vocabulary.joins}
    references = dict.fromkeys([*entries, *_declared(schema)])
    linked, targets = {column for start, _ in references for column in start}, _targets(schema)
    for table in schema.tables:
        for column in table.columns:
            if column not in linked and (target := _inferred(schema, column, linked, targets)):
                references[(column,), (target,)] = None
                linked.add(column)
    schema.catalog.references = [
        catalog.Reference(tuple(column.fields[0] for column in start), tuple(column.fields[0] for column in to))
        for start, to in references
        if all(len(column.fields) == 1 for column in (*start, *to))
    ]
    for column in linked:
        column.hidden = True
        column.table.title = None if column.table.title is column else column.table.title
    for table in list(schema.tables):
        own = [(start, to) for start, to in references if start[0].table is table]
        referred_to = any(to[0].table is table for _, to in references)
        if len(own) == 1 and not (table.title or referred_to) and _extends(schema, table, own[0][0]):
            _merge(table, *own[0])
            schema.tables.remove(table)
            continue
        plain = not (table.title or referred_to) and len(own) == 2 and set(table.visible) <= {table.key}
        for start, to in [] if plain else own:
            label = _stem(start[0].label)
            named = label != to[0].table.label and len(start) == 1 and start[0].label != to[0].label
            hops = (Hop(start, to[0].table, to),)
            _add(table, hops, label if named else to[0].table.label, named, entries.get((start, to), {}))
        for (near, source), (far, end) in combinations(own, 2) if plain or not table.title else ():
            if _stem(far[0].label) == end[0].table.label != _stem(near[0].label) and source == end:
                near, far = far, near
            named = source[0].table is end[0].table
            both = (Hop(source, table, near), Hop(far, end[0].table, end))
            label = _stem(far[0].label) if named else table.label
            _add(source[0].table, both, label, named, entries.get((far, end), {}))
        if plain:
            schema.tables.remove(table)
        elif own and table.title and not table.key:
            table.spread = _is_spread(schema, table, table.title)


def _stem(label: str) -> str:
    head, _, last = label.replace("reports to", "manager").rpartition(" ")
    label = f"{head} {last}".strip()
    return head if head and last in ("id", "name", "code", "key", "no", "number", "ref") else label


def key_stem(column: Column) -> str:
    """What a column is the key of, as far as its name says: "cust" for `o_custkey`."""
    found = re.fullmatch(r"(?:[a-z]{1,2}_)?([a-z_ ]{3,}?)[_ ]?key", column.name.lower())
    return re.sub("[_ ]", "", found[1]) if found else ""


def _reference(schema: Schema, join: dict[str, Any], vocabulary: Vocabulary) -> Reference:
    columns = {repr(column): column for table in schema.tables for column in table.columns}
    for end in ("from", "to"):
        if join.get(end) not in columns:
            raise vocabulary.error(f"column to join {end} called", join.get(end, ""), list(columns))
    return (columns[join["from"]],), (columns[join["to"]],)


def _declared(schema: Schema) -> list[Reference]:
    columns = {column.fields: column for table in schema.tables for column in table.columns}
    return [
        (tuple(columns[field,] for field in start), tuple(columns[field,] for field in to))
        for start, to in schema.catalog.references
    ]


@dataclass
class _Target:
    """A column that others may refer to."""

    column: Column
    place: int
    noun: str
    sample: frozenset[Any]


def _sample(column: Column) -> frozenset[Any]:
    return frozenset(column.fields[0].sample if len(column.fields) == 1 else column.values)


def _targets(schema: Schema) -> list[_Target]:
    found = []
    for place, table in enumerate(schema.tables):
        coded = [other for other in table.columns if other.label in ("code", f"{table.label} code")]
        for column in filter(None, [table.key, table.title, *coded]):
            found.append(_Target(column, place, table.label.rpartition(" ")[2], _sample(column)))
    return found


def _overlap(schema: Schema, column: Column, sample: frozenset[Any], target: _Target, named: bool) -> float:
    """The database is asked only where the samples cannot tell, and something speaks for the link."""
    other = target.column
    if not sample or not (column.kind == other.kind or (column.listed and other.listed)):
        return 0
    if not (named or other.table.relation.sampled) and target.sample.isdisjoint(islice(sample, GLANCED_VALUES)):
        return 0
    shared = len(sample & target.sample)
    if not (other.table.relation.sampled or other.fields[0].as_text != column.fields[0].as_text):
        return shared / len(sample)
    if not (named or shared):
        return 0
    probed = list(dict.fromkeys(column.examples))[:PROBED_VALUES]
    probed = (
        [float(value) for value in probed if amounts.PLAIN.fullmatch(str(value))] if column.kind == "number" else probed
    )
    bound = {
        f"p{i}": int(value) if isinstance(value, float) and value % 1 == 0 else value for i, value in enumerate(probed)
    }
    if not bound or (other.kind != "number" and {*map(type, probed), *map(type, target.sample)} != {str}):
        return shared / len(sample)
    found = f"FROM {other.table.source} WHERE {other.sql} IN ({', '.join(':' + name for name in bound)})"
    return schema.database.query(f"SELECT COUNT(DISTINCT {other.sql}) {found}", bound)[0][0] / len(bound)


def _inferred(schema: Schema, column: Column, linked: set[Column], targets: list[_Target]) -> Column | None:
    own, stem, sample = column.table, english.singular(_stem(column.label)), _sample(column)
    noun, place, scores = stem.rpartition(" ")[2], schema.tables.index(own), {}
    keyed = key_stem(column)
    for target in targets:
        other, table = target.column, target.column.table
        if other is column or other in linked:
            continue
        by_name = noun == target.noun or (stem in _SUPERIORS and table is own)
        by_name = by_name or bool(keyed and table is not own and keyed == key_stem(other))
        least = _least_overlap(column, len(sample), other, by_name, target.place < place)
        if least and (share := _overlap(schema, column, sample, target, least == NAMED_OVERLAP)) >= least:
            scores[other] = share + by_name
    return max(scores, key=scores.__getitem__, default=None)


def _least_overlap(column: Column, values: int, other: Column, by_name: bool, is_earlier: bool) -> float | None:
    """The share of a column's different values that `other` must hold. None if no share would show a link."""
    own = column.table
    if column is own.title or column is own.key:
        return SAME_RECORDS if column.label == other.label == "name" and is_earlier else None
    if by_name or (column.label == other.label != "name" and other.table is not own):
        return NAMED_OVERLAP
    if _is_scattered(other) and column.fields[0].profile.whole and values >= SCATTERED_VALUES:
        return 1.0 if other.table is not own else None
    return OVERLAP if column.listed and other.listed and values > 1 else None


def _is_scattered(key: Column) -> bool:
    """Whether its numbers lie so far apart that another column cannot keep to them by chance."""
    profile = key.fields[0].profile
    return key.kind == "number" and profile.whole and profile.distinct < SCATTERED * (profile.high - profile.low)


def _count(schema: Schema, table: Table, columns: list[Column] | None = None) -> int:
    chosen = f"DISTINCT {', '.join(column.sql for column in columns)}" if columns else "1"
    return schema.database.query(f"SELECT COUNT(*) FROM (SELECT {chosen} FROM {table.source}) AS counted")[0][0]


def _extends(schema: Schema, table: Table, start: tuple[Column, ...]) -> bool:
    """Whether a table only holds more columns of another's records."""
    profile = start[0].fields[0].profile
    if table.key not in (None, *start) or (len(start) == 1 and profile.distinct + 1 < profile.rows - profile.missing):
        return False
    return 1 < _count(schema, table, list(start)) == _count(schema, table)


def _merge(table: Table, start: tuple[Column, ...], to: tuple[Column, ...]) -> None:
    owner = to[0].table
    same = " AND ".join(f"{table.sql}.{a.sql} = {owner.sql}.{b.sql}" for a, b in zip(start, to))
    for column in table.visible:
        column.table, column.sql = owner, f"(SELECT {column.sql} FROM {table.source} WHERE {same})"
        if owner.column(column.name):
            column.name, column.label = f"{table.name} {column.name}", f"{table.label} {column.label}"
        owner.columns.append(column)


def _is_spread(schema: Schema, table: Table, title: Column) -> bool:
    repeats = len(set(title.examples)) < len(title.examples) or table.relation.sampled
    return repeats and _count(schema, table, [title]) == _count(schema, table, table.visible) < _count(schema, table)


def _add(source: Table, hops: tuple[Hop, ...], label: str, named: bool, entry: dict[str, Any]) -> None:
    backward = tuple(Hop(hop.to, hop.start[0].table, hop.start) for hop in reversed(hops))
    link = Link(source, hops, label, named, len(hops) > 1, True, entry)
    link.reverse = Link(link.target, backward, label, named, True, False, entry)
    link.reverse.reverse = link
    source.links.append(link)
    link.target.links.append(link.reverse)

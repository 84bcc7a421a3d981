"""Find the links between tables: declared foreign keys first, then names and overlapping values."""

from itertools import combinations
from typing import Any

from saywhat.knowledge.data import catalog, english
from saywhat.knowledge.data.schema import Column, Hop, Link, Schema, Table
from saywhat.knowledge.data.vocabulary import Vocabulary

OVERLAP, NAMED_OVERLAP, SAME_RECORDS = 0.65, 0.3, 0.9
"""The share of a column's values that another table's names must hold: on their own, where the column is named for
that table, and where both columns name their own table's records."""
_SUPERIORS = ("manager", "parent", "boss", "supervisor", "mentor")
Reference = tuple[tuple[Column, ...], tuple[Column, ...]]


def connect(schema: Schema, vocabulary: Vocabulary) -> None:
    entries = {_reference(schema, join, vocabulary): join for join in vocabulary.joins}
    references = dict.fromkeys([*entries, *_declared(schema)])
    linked = {column for start, _ in references for column in start}
    for table in schema.tables:
        for column in table.columns:
            if column not in linked and (target := _inferred(schema, column, linked)):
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


def _overlap(schema: Schema, column: Column, target: Column) -> float:
    if column.values and target.values:
        sample = column.values[:: 1 + len(column.values) // 2000]
        return len(set(sample).intersection(target.values)) / len(sample)
    if column.kind != target.kind or not column.examples:
        return 0
    bound = {f"p{i}": value for i, value in enumerate(set(column.examples[:200]))}
    found = f"FROM {target.table.source} WHERE {target.sql} IN ({', '.join(':' + name for name in bound)})"
    return schema.database.query(f"SELECT COUNT(DISTINCT {target.sql}) {found}", bound)[0][0] / len(bound)


def _inferred(schema: Schema, column: Column, linked: set[Column]) -> Column | None:
    own, stem = column.table, english.singular(_stem(column.label))
    scores = {}
    for table in schema.tables:
        coded = [other for other in table.columns if other.label in ("code", f"{table.label} code")]
        for target in filter(None, [table.key, table.title, *coded]):
            if target is column or target in linked:
                continue
            by_name = stem.split()[-1:] == table.label.split()[-1:] or (stem in _SUPERIORS and table is own)
            if column in (own.title, own.key):
                earlier = schema.tables.index(table) < schema.tables.index(own)
                least = SAME_RECORDS if column.label == target.label == "name" and earlier else 2
            elif by_name or (column.label == target.label != "name" and table is not own):
                least = NAMED_OVERLAP
            else:
                least = OVERLAP if len(column.values) > 1 and target.values else 2
            if least <= 1 and (share := _overlap(schema, column, target)) >= least:
                scores[target] = share + by_name
    return max(scores, key=scores.__getitem__, default=None)


def _count(schema: Schema, table: Table, columns: list[Column] | None = None) -> int:
    chosen = f"DISTINCT {', '.join(column.sql for column in columns)}" if columns else "1"
    return schema.database.query(f"SELECT COUNT(*) FROM (SELECT {chosen} FROM {table.source}) AS counted")[0][0]


def _extends(schema: Schema, table: Table, start: tuple[Column, ...]) -> bool:
    """Whether a table only holds more columns of another's records."""
    return table.key in (None, *start) and 1 < _count(schema, table, list(start)) == _count(schema, table)


def _merge(table: Table, start: tuple[Column, ...], to: tuple[Column, ...]) -> None:
    owner = to[0].table
    same = " AND ".join(f"{table.sql}.{a.sql} = {owner.sql}.{b.sql}" for a, b in zip(start, to))
    for column in table.visible:
        column.table, column.sql = owner, f"(SELECT {column.sql} FROM {table.source} WHERE {same})"
        if owner.column(column.name):
            column.name, column.label = f"{table.name} {column.name}", f"{table.label} {column.label}"
        owner.columns.append(column)


def _is_spread(schema: Schema, table: Table, title: Column) -> bool:
    return len(title.values) == _count(schema, table, table.visible) < _count(schema, table)


def _add(source: Table, hops: tuple[Hop, ...], label: str, named: bool, entry: dict[str, Any]) -> None:
    backward = tuple(Hop(hop.to, hop.start[0].table, hop.start) for hop in reversed(hops))
    link = Link(source, hops, label, named, len(hops) > 1, True, entry)
    link.reverse = Link(link.target, backward, label, named, True, False, entry)
    link.reverse.reverse = link
    source.links.append(link)
    link.target.links.append(link.reverse)

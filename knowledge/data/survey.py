"""Survey a database: the kind and values of each column, and which column names each table's records."""

import re
from collections.abc import Sequence
from functools import partial

from saywhat.knowledge import limits
from saywhat.knowledge.data import english, examine, joins, names, sources
from saywhat.knowledge.data.catalog import Catalog, Field, Relation
from saywhat.knowledge.data.database import Database
from saywhat.knowledge.data.schema import Column, Schema, Table
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.sounds import kana

EXAMPLES = 1000
"""Values of a column's sample that the schema keeps."""
LISTED_CODES = 300
"""Cells. A shorter column of codes is vocabulary, as one of text is."""
DISTINCTIVE = 0.9
"""The share of a column's values that must differ for it to name the rows."""
KANA_SHARE = 0.8
"""A column of kana gives the readings of the one before it if it has this share as many different values."""
_NAMES = ("name", "full name", "title", "名前", "名称", "氏名")


def open_data(given: Sequence[sources.DataSource], vocabulary: Vocabulary) -> Schema:
    database = sources.connect(given, vocabulary)
    try:
        return survey(database, vocabulary)
    except BaseException:
        database.close()
        raise


def survey(database: Database, vocabulary: Vocabulary) -> Schema:
    catalog = examine.examine(database, vocabulary)
    schema = Schema(database, [_table(catalog, relation, vocabulary) for relation in catalog.relations], catalog)
    joins.connect(schema, vocabulary)
    examine.conceal(catalog, vocabulary)
    for kept in schema.tables:
        kept.title = kept.title or _distinctive(kept)
        for column in kept.columns:
            _other_forms(database, column, vocabulary)
    return schema


def list_all_names(schema: Schema) -> bool:
    """Lift the usual limit from the names of a file's rows, as speech finds only those that are listed. Tells whether
    any were added. Serial numbers and addresses are left: they are not said as words, and take long to compile."""
    catalog, is_added = schema.catalog, False
    for title in (table.title for table in schema.tables if table.title and catalog.database.is_local):
        field, count = title.fields[0], len(title.values)
        if 2 * sum(bool(re.search(r"[\d@]", str(each))) for each in title.examples) > len(title.examples):
            continue
        if title.fields[1:] and count >= limits.LISTED_VALUES:
            title.values = _whole_names(catalog, title, limits.DISTINCT_VALUES)
        elif field.unlisted and not title.fields[1:]:
            field.unlisted = False
            title.values = field.values = names.listed(catalog, field, limits.DISTINCT_VALUES)
        is_added |= len(title.values) > count
    return is_added


def _table(catalog: Catalog, relation: Relation, vocabulary: Vocabulary) -> Table:
    database = catalog.database
    entry, sql = vocabulary.table(relation.name), database.quoted(relation.name)
    label = english.singular(re.sub(r"^(tbl|the) | \d+$", "", english.plain_words(relation.name)))
    table = Table(relation.name, sql, catalog.source(relation), label, entry, relation)
    table.columns = [_column(catalog, table, field, vocabulary) for field in relation.fields]
    labels = {column.label: column for column in table.columns}
    keys = [table.column(relation.key[0].name)] if len(relation.key) == 1 else []
    table.key = next(filter(None, [*keys, *(labels.get(k) for k in ("id", f"{label} id", f"{label} number"))]), None)
    table.key = table.key or _named_key(table)
    if table.key and not relation.key and table.key.fields[0].profile.distinct == table.key.fields[0].profile.rows:
        relation.key = table.key.fields
    titles = [labels[name] for name in (f"{label} name", *_NAMES, label, f"{label} title") if name in labels]
    table.title = table.column(entry.get("name", "")) or next((c for c in titles if c.kind in ("text", "note")), None)
    given, family = (
        labels.get("first name") or labels.get("given name"),
        labels.get("last name") or labels.get("surname"),
    )
    if given and family and "name" not in entry and (not table.title or table.title.label == "title"):
        whole = (
            f"{given.sql} || ' ' || {family.sql}" if database.is_sqlite else f"CONCAT({given.sql}, ' ', {family.sql})"
        )
        table.title = Column(table, "name", f"({whole})", "name", {}, given.fields + family.fields)
        table.columns.insert(0, table.title)
        table.title.list_values = partial(_whole_names, catalog, table.title, limits.LISTED_VALUES)
        table.title.examples = [f"{first} {last}" for first, last in zip(given.examples, family.examples)]
    if table.title:
        table.title.kind, table.title.listed = "text", True
    return table


def _named_key(table: Table) -> Column | None:
    """A warehouse declares no keys, and names them as in `customer_key`, `custkey` or `c_custkey`."""
    first = table.columns[0]
    stem, profile = joins.key_stem(first), first.fields[0].profile
    return (
        first if stem and table.label.replace(" ", "").startswith(stem) and profile.distinct == profile.rows else None
    )


def _whole_names(catalog: Catalog, column: Column, limit: int) -> list[str]:
    both = " AND ".join(f"{catalog.value(field)} IS NOT NULL" for field in column.fields)
    listing = f"SELECT DISTINCT {column.sql} FROM {column.table.source} WHERE {both} LIMIT {limit}"
    return names.usable([name for (name,) in catalog.database.query(listing)])


def _column(catalog: Catalog, table: Table, field: Field, vocabulary: Vocabulary) -> Column:
    options, label = vocabulary.column(table.name, field.name), examine.label_and_unit(field.name)[0]
    column = Column(table, field.name, catalog.value(field), label, options, (field,), field.kind, field.unit)
    column.hidden, column.examples = examine.is_hidden(field, vocabulary), field.sample[:EXAMPLES]
    texts = [value for value in field.sample if isinstance(value, str)]
    column.list_values = lambda: field.values
    column.listed = field.kind == "text" or (field.kind == "code" and len(texts) == len(field.sample) < LISTED_CODES)
    if field.kind == "flag" and texts:
        column.kind, column.listed, column.list_values = "text", True, lambda: sorted(set(texts))
    if column.kind in ("number", "year") and field.as_text:
        column.sql = _as_number(column.sql, catalog.database)
    return column


def _as_number(sql: str, database: Database) -> str:
    if database.is_sqlite:
        return f"CASE WHEN {sql} GLOB '*[0-9]' AND {sql} NOT GLOB '*[^0-9.e+-]*' THEN CAST({sql} AS NUMERIC) END"
    if database.dialect in ("duckdb", "trino"):
        return f"TRY_CAST({sql} AS DOUBLE)"
    return f"CAST(NULLIF({sql}, '') AS DECIMAL(30, 10))"


def _distinctive(table: Table) -> Column | None:
    """The first column of text that differs from row to row."""
    texts = [column for column in table.visible if column.kind == "text" and column.examples]
    named = [column for column in texts if column.label.endswith(" name")]
    distinct = (
        column for column in [*named, *texts] if len(set(column.examples)) >= DISTINCTIVE * len(column.examples)
    )
    return next(distinct, None)


def _other_forms(database: Database, column: Column, vocabulary: Vocabulary) -> None:
    """Gather the readings and other names of a column's values, from the vocabulary file and from other columns."""
    table = column.table

    def named(name: str) -> Column:
        if not (other := table.column(name)):
            raise vocabulary.error(f"column in {table.name} called", name, [each.name for each in table.columns])
        other.hidden = True
        return other

    def reading_of(written: Column) -> Column | None:
        if "reading" in written.entry:
            return named(written.entry["reading"])
        after = table.columns[table.columns.index(written) + 1 :][:1]
        if "".join(map(str, written.examples)).isascii():
            return None
        values = [set(map(str, each.examples)) if each.listed else set() for each in (written, *after)]
        kanji = any(re.search("[\u4e00-\u9fff]", value) for value in values[0])
        in_kana = kanji and after and values[1] and all(map(kana.ONLY_KANA.fullmatch, values[1]))
        return named(after[0].name) if in_kana and len(values[1]) >= KANA_SHARE * len(values[0]) else None

    def forms() -> dict[str, list[str]]:
        found = {value: list(forms) for value, forms in column.entry.get("values", {}).items()}
        for written, reading in sources_of_forms:
            if reading or written is not column:
                listing = f"SELECT DISTINCT {column.sql}, {written.sql}, {reading.sql if reading else 'NULL'}"
                rows = database.query(f"{listing} FROM {table.source} WHERE {written.sql} IS NOT NULL")
                for value, text, said in (row for row in sorted(rows, key=str) if row[1] != ""):
                    more = [f"{text}/{said}"] if said else [form.strip() for form in str(text).split(";")]
                    found[value] = [*found.get(value, ()), *more]
        return found

    writings = [column, *map(named, column.entry.get("also", ()))] if column.listed and column.examples else []
    sources_of_forms = [(written, reading_of(written)) for written in writings]
    column.list_forms = forms

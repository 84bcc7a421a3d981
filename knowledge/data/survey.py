"""Survey a database: the kind and values of each column, and which column names each table's records."""

import re
from collections.abc import Sequence
from pathlib import Path

from saywhat.knowledge.data import english, examine, joins
from saywhat.knowledge.data.catalog import Field, Relation
from saywhat.knowledge.data.database import Database
from saywhat.knowledge.data.local import LocalDatabase
from saywhat.knowledge.data.schema import Column, Schema, Table
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.sounds import kana

EXAMPLES, LISTED_CODES = 1000, 300
_NAMES = ("name", "full name", "title", "名前", "名称", "氏名")


def open_data(sources: Sequence[str], vocabulary: Vocabulary) -> Schema:
    sources = [re.sub("^sqlite:///", "", source) for source in sources]
    database: Database
    if any("://" in source for source in sources):
        if len(sources) > 1:
            raise SaywhatError("A database URL cannot be combined with other data.")
        from saywhat.knowledge.data.server import ServerDatabase  # SQLAlchemy is slow to import.

        database = ServerDatabase(sources[0])
    else:
        database = LocalDatabase([Path(source).expanduser() for source in sources], vocabulary)
    return survey(database, vocabulary)


def survey(database: Database, vocabulary: Vocabulary) -> Schema:
    catalog = examine.examine(database, vocabulary)
    schema = Schema(database, [_table(database, relation, vocabulary) for relation in catalog.relations], catalog)
    joins.connect(schema, vocabulary)
    examine.conceal(catalog, vocabulary)
    for kept in schema.tables:
        kept.title = kept.title or _distinctive(kept)
        for column in kept.columns:
            _other_forms(database, column, vocabulary)
    return schema


def _table(database: Database, relation: Relation, vocabulary: Vocabulary) -> Table:
    entry, sql = vocabulary.table(relation.name), database.quoted(relation.name)
    label = english.singular(re.sub(r"^(tbl|the) | \d+$", "", english.plain_words(relation.name)))
    table = Table(relation.name, sql, examine.source(database, relation), label, entry, relation)
    table.columns = [_column(database, table, field, vocabulary) for field in relation.fields]
    labels = {column.label: column for column in table.columns}
    keys = [table.column(relation.key[0].name)] if len(relation.key) == 1 else []
    table.key = next(filter(None, [*keys, *(labels.get(k) for k in ("id", f"{label} id", f"{label} number"))]), None)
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
    if table.title and not table.title.values:
        table.title.kind = "text"
        table.title.values = examine.list_values(database, table.source, table.title.sql, repr(table.title))
        table.title.examples = table.title.examples or table.title.values[:EXAMPLES]
    return table


def _column(database: Database, table: Table, field: Field, vocabulary: Vocabulary) -> Column:
    options, label = vocabulary.column(table.name, field.name), examine.label_and_unit(field.name)[0]
    column = Column(table, field.name, database.quoted(field.name), label, options, (field,), field.kind, field.unit)
    column.hidden, column.examples = examine.is_hidden(field, vocabulary), field.sample[:EXAMPLES]
    texts = [value for value in field.sample if isinstance(value, str)]
    if field.kind == "flag" and texts:
        column.kind = "text"
        column.values = sorted(set(texts))
    if column.kind in ("number", "year") and field.as_text:
        sql = column.sql
        column.sql = (
            f"CASE WHEN {sql} GLOB '*[0-9]' AND {sql} NOT GLOB '*[^0-9.e+-]*' THEN CAST({sql} AS NUMERIC) END"
            if database.is_sqlite
            else f"CAST(NULLIF({sql}, '') AS DECIMAL(30, 10))"
        )
    if field.kind == "text" or (field.kind == "code" and len(texts) == len(field.sample) < LISTED_CODES):
        column.values = field.values
        column.constant = len(field.values) == 1 < field.profile.rows and not field.profile.missing
    return column


def _distinctive(table: Table) -> Column | None:
    """The first column of text that differs from row to row."""
    texts = [column for column in table.visible if column.kind == "text" and column.values]
    named = [column for column in texts if column.label.endswith(" name")]
    distinct = (column for column in [*named, *texts] if len(set(column.examples)) >= 0.9 * len(column.examples))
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
        kanji = any(re.search("[\u4e00-\u9fff]", value) for value in written.values[:50])
        in_kana = kanji and after and after[0].values and all(map(kana.ONLY_KANA.fullmatch, after[0].values))
        return named(after[0].name) if in_kana and len(after[0].values) >= 0.8 * len(written.values) else None

    column.forms = {value: list(forms) for value, forms in column.entry.get("values", {}).items()}
    for written in [column, *map(named, column.entry.get("also", ()))] if column.values else ():
        reading = reading_of(written)
        if reading or written is not column:
            listing = f"SELECT DISTINCT {column.sql}, {written.sql}, {reading.sql if reading else 'NULL'}"
            for value, text, said in database.query(f"{listing} FROM {table.source} WHERE {written.sql} <> ''"):
                forms = [f"{text}/{said}"] if said else [form.strip() for form in str(text).split(";")]
                column.forms[value] = [*column.forms.get(value, ()), *forms]

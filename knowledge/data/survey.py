"""Survey a database: the kind and values of each column, and which column names each table's records."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from saywhat.knowledge import limits
from saywhat.knowledge.data import cells, english, joins
from saywhat.knowledge.data.database import Database, StoredTable
from saywhat.knowledge.data.local import LocalDatabase
from saywhat.knowledge.data.schema import Column, Schema, Table
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.sounds import kana

SAMPLE = 1000
NOTE_WORDS, NOTE_CHARACTERS, LONGEST_VALUE = 7, 55, 200
"""A column whose cells average more than this is prose, not vocabulary."""
LISTED_CODES = 300
_UNITS = {"usd": "$", "eur": "€", "gbp": "£", "jpy": "yen", "pct": "%", "percent": "%", "円": "yen", "¥": "yen"}
_UNITS |= {unit: unit for unit in ("yen kg lbs km cm mm miles minutes seconds hours days meters metres grams").split()}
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
    stored = {table.name: table for table in database.tables()}
    for name, entry in vocabulary.tables.items():
        if "sql" in entry:
            stored[name] = StoredTable(name, database.columns_of(f"({entry['sql']}) AS derived"))
        elif name not in stored:
            raise vocabulary.error("table", name, list(stored))
    tables = []
    for table in stored.values():
        try:
            tables += [] if vocabulary.table(table.name).get("hidden") else [_table(database, table, vocabulary)]
        except SaywhatError as error:
            if "permission denied" not in str(error):
                raise
            database.notices.append(f'"{table.name}" is left out. {error}')
    if not tables:
        raise SaywhatError(f"{database.title} has no tables.")
    schema = Schema(database, tables)
    joins.connect(schema, stored, vocabulary)
    for kept in schema.tables:
        kept.title = kept.title or _distinctive(kept)
        for column in kept.columns:
            _other_forms(database, column, vocabulary)
    return schema


def _table(database: Database, stored: StoredTable, vocabulary: Vocabulary) -> Table:
    entry, sql = vocabulary.table(stored.name), database.quoted(stored.name)
    label = english.singular(re.sub(r"^(tbl|the) | \d+$", "", english.plain_words(stored.name)))
    table = Table(stored.name, sql, f"({entry['sql']}) AS {sql}" if "sql" in entry else sql, label, entry)
    for name in [*entry.get("columns", {}), *filter(None, [entry.get("name")])]:
        if name not in stored.columns:
            raise vocabulary.error(f"column in {stored.name} called", name, stored.columns)
    for name in stored.columns:
        words, options = english.plain_words(name), vocabulary.column(stored.name, name)
        stem, _, last = words.rpartition(" ")
        unit = options.get("unit") or stored.units.get(name) or (last if stem and last in _UNITS else "")
        words = stem.removesuffix(" in") if stem and last in _UNITS else words
        column = Column(table, name, database.quoted(name), words, options, unit=_UNITS.get(unit.lower(), unit))
        column.hidden = options.get("hidden", False)
        _examine(database, column, options.get("type", "").partition("-")[0], stored.kinds.get(name, ""))
        table.columns.append(column)
    labels = {column.label: column for column in table.columns}
    keys = [table.column(stored.primary_key[0])] if len(stored.primary_key) == 1 else []
    table.key = next(filter(None, [*keys, *(labels.get(k) for k in ("id", f"{label} id", f"{label} number"))]), None)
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
        table.title = Column(table, "name", f"({whole})", "name", {})
        table.columns.insert(0, table.title)
    if table.title and not table.title.values:
        _examine(database, table.title, "text", "")
    return table


def _examine(database: Database, column: Column, declared: str, known: str) -> None:
    source = f"FROM {column.table.source} WHERE {column.sql} IS NOT NULL"
    sample = [value for (value,) in database.query(f"SELECT {column.sql} {source} LIMIT {SAMPLE}")]
    column.examples = sample = [value for value in sample if value != ""]
    texts = [value for value in sample if isinstance(value, str)]
    column.kind = declared or (known if known not in ("", "text") else _kind(column, sample, texts))
    if column.kind == "number" and not declared and _is_year(column, sample):
        column.kind = "year"
    if column.kind in ("number", "year") and not known and column.entry.get("cast", True):
        _as_number(database, column, source, bool(texts))
    if column.kind == "text" or (column.kind == "code" and len(texts) == len(sample) < LISTED_CODES):
        rows = database.query(f"SELECT DISTINCT {column.sql} {source} ORDER BY 1 LIMIT {limits.DISTINCT_VALUES + 1}")
        if len(rows) > limits.DISTINCT_VALUES:
            raise SaywhatError(
                f"{column} has more than the limit of {limits.DISTINCT_VALUES:,} different values. "
                'Give it type = "note" in a vocabulary file.'
            )
        column.values = [value for (value,) in rows if isinstance(value, str) and 0 < len(value) <= LONGEST_VALUE]
        if len(rows) == 1:
            others = f"SELECT 1 FROM {column.table.source} WHERE {column.sql} IS NULL LIMIT 1"
            column.constant = len(sample) > 1 and not database.query(others)


def _kind(column: Column, sample: list[Any], texts: list[str]) -> str:
    if any(isinstance(value, bytes) for value in sample):
        column.hidden = True
        return "note"
    stated = [text for text in texts if text.lower() not in cells.MISSING | cells.MISSING_NUMBER]
    if cells.CODE_NAMES.search(column.label):
        return "code"
    if sample and not stated and len(texts) < len(sample):
        is_flag = set(sample) <= {0, 1} and re.match(r"(is|has|in) |\w+(ed|ive|able)$", column.label)
        return "flag" if is_flag else "number"
    patterns = {"number": r"-?(0|[1-9]\d{0,14})(\.\d+)?", "time": r"\d\d:\d\d(:\d\d)?", "date": r"\d{4}-\d\d-\d\d.*"}
    for kind, pattern in (patterns | {"code": r"[\d ()+./-]+"}).items():
        if stated and all(re.fullmatch(pattern, text) for text in stated):
            return kind
    count = max(1, len(texts))
    width = sum(len(text) * (1 if text.isascii() else 2) for text in texts) / count
    addresses = len(texts) == SAMPLE and all(re.search("@|://|[0-9a-f]{8}-", text) for text in texts)
    wordy = sum(text.count(" ") + 1 for text in texts) / count > NOTE_WORDS
    return "note" if width > NOTE_CHARACTERS or wordy or addresses else "text"


def _is_year(column: Column, sample: list[Any]) -> bool:
    named = re.search(r"\b(year|founded|built|born|established|published|released)\b|年", column.label)
    return bool(named) and all(isinstance(value, int) and 100 <= value <= 2200 for value in sample)


def _as_number(database: Database, column: Column, source: str, stored_as_text: bool) -> None:
    """Numbers stored as text compare as numbers, and text among numbers counts as missing, never as zero."""
    sql = column.sql
    if not database.is_sqlite:
        column.sql = f"CAST(NULLIF({sql}, '') AS DECIMAL(30, 10))" if stored_as_text else sql
    elif stored_as_text or database.query(f"SELECT 1 {source} AND typeof({sql}) = 'text' LIMIT 1"):
        column.sql = f"CASE WHEN {sql} GLOB '*[0-9]' AND {sql} NOT GLOB '*[^0-9.e+-]*' THEN CAST({sql} AS NUMERIC) END"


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

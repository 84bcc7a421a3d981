"""Make the catalog: the kind, unit and profile of every stored column, from one sample of each table."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from saywhat.knowledge import limits
from saywhat.knowledge.data import cells, english
from saywhat.knowledge.data.catalog import Catalog, Field, Profile, Reference, Relation
from saywhat.knowledge.data.database import Database, StoredTable
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError

SAMPLE_ROWS = 5000
NOTE_WORDS, NOTE_CHARACTERS, LONGEST_VALUE = 7, 55, 200
"""A column whose cells average more than this is prose, not vocabulary."""
MANY_ADDRESSES = 1000
"""This many e-mail addresses, URLs or UUIDs are no vocabulary either."""
_UNITS = {"usd": "$", "eur": "€", "gbp": "£", "jpy": "yen", "pct": "%", "percent": "%", "円": "yen", "¥": "yen"}
_UNITS |= {unit: unit for unit in ("yen kg lbs km cm mm miles minutes seconds hours days meters metres grams").split()}
_TRUTHS = ((1, 0), ("1", "0"), ("yes", "no"), ("y", "n"), ("true", "false"), ("t", "f"))
_STORED_AS_TEXT = {
    "number": re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?"),
    "time": re.compile(r"\d\d:\d\d(:\d\d)?"),
    "date": re.compile(r"\d{4}-\d\d-\d\d.*"),
    "code": re.compile(r"[\d ()+./-]+"),
}


def examine(database: Database, vocabulary: Vocabulary) -> Catalog:
    """Every column is in it, and declared references only. `conceal` takes out what is hidden."""
    stored = {table.name: table for table in database.tables()}
    for name, entry in vocabulary.tables.items():
        if "sql" in entry:
            stored[name] = StoredTable(name, database.columns_of(f"({entry['sql']}) AS derived"))
        elif name not in stored:
            raise vocabulary.error("table", name, list(stored))
    relations = []
    for table in stored.values():
        try:
            if not vocabulary.table(table.name).get("hidden"):
                relations.append(_relation(database, table, vocabulary))
        except SaywhatError as error:
            if "permission denied" not in str(error):
                raise
            database.notices.append(f'"{table.name}" is left out. {error}')
    if not relations:
        raise SaywhatError(f"{database.title} has no tables.")
    return Catalog(database, relations, _declared(relations, stored))


def conceal(catalog: Catalog, vocabulary: Vocabulary) -> None:
    """Leave out blobs and the columns that the vocabulary file hides, unless tables are joined by them."""
    joined = {field for start, to in catalog.references for field in (*start, *to)}
    for relation in catalog.relations:
        relation.fields = [
            field
            for field in relation.fields
            if field in joined or field in relation.key or not is_hidden(field, vocabulary)
        ]


def is_hidden(field: Field, vocabulary: Vocabulary) -> bool:
    hidden = vocabulary.column(field.relation.name, field.name).get("hidden", False)
    return hidden or any(isinstance(value, bytes) for value in field.sample)


def source(database: Database, relation: Relation) -> str:
    """What follows FROM."""
    name = database.quoted(relation.name)
    if relation.definition:
        return f"({relation.definition}) AS {name}"
    return f"{database.quoted(relation.namespace)}.{name}" if relation.namespace else name


def label_and_unit(name: str) -> tuple[str, str]:
    """ "price" and "$" for `price_usd`."""
    words = english.plain_words(name)
    stem, _, last = words.rpartition(" ")
    return (stem.removesuffix(" in"), _UNITS[last]) if stem and last in _UNITS else (words, "")


def _relation(database: Database, stored: StoredTable, vocabulary: Vocabulary) -> Relation:
    entry = vocabulary.table(stored.name)
    for name in [*entry.get("columns", {}), *filter(None, [entry.get("name")])]:
        if name not in stored.columns:
            raise vocabulary.error(f"column in {stored.name} called", name, stored.columns)
    relation = Relation(stored.name, definition=entry.get("sql", ""), ordered=stored.ordered)
    table = source(database, relation)
    rows = database.query(f"SELECT {', '.join(map(database.quoted, stored.columns))} FROM {table} LIMIT {SAMPLE_ROWS}")
    keys = {name.lower() for key in [stored.primary_key, *(key.columns for key in stored.foreign_keys)] for name in key}
    for name, held in zip(stored.columns, zip(*rows) if rows else [()] * len(stored.columns)):
        options = vocabulary.column(stored.name, name)
        label, unit = label_and_unit(name)
        unit = options.get("unit") or stored.units.get(name) or unit
        field = Field(relation, name, "text", _UNITS.get(unit.lower(), unit))
        field.sample = [value for value in held if value is not None and value != ""]
        is_key = name.lower() in keys or label.rpartition(" ")[2] == "id"
        _classify(field, label, options.get("type", "").partition("-")[0], stored.kinds.get(name, ""), is_key)
        field.as_text &= options.get("cast", True)
        field.profile = _profile(field, len(held))
        if field.kind in ("text", "code", "note"):
            field.list_values = partial(list_values, database, table, database.quoted(name), repr(field))
        relation.fields.append(field)
    relation.key = tuple(filter(None, map(relation.field_named, stored.primary_key)))
    return relation


def _classify(field: Field, label: str, declared: str, known: str, is_key: bool) -> None:
    different = set(field.sample)
    texts = [value for value in field.sample if isinstance(value, str)]
    field.kind = declared or (known if known not in ("", "text") else _kind(label, field.sample, texts))
    if field.kind == "flag" or not (declared or is_key):
        folded = {value.lower() if isinstance(value, str) else value: value for value in different}
        for yes, no in _TRUTHS:
            if different and len(folded) == len(different) and folded.keys() <= {yes, no}:
                field.kind, field.truths = "flag", (folded.get(yes, yes), folded.get(no, no))
    if field.kind == "number" and not declared and _is_year(label, different):
        field.kind = "year"
    field.as_text = bool(texts) and field.kind in ("number", "year", "date", "time")


def _kind(label: str, sample: list[Any], texts: list[str]) -> str:
    if any(isinstance(value, bytes) for value in sample):
        return "note"
    stated = {text for text in set(texts) if text.lower() not in cells.MISSING | cells.MISSING_NUMBER}
    if cells.CODE_NAMES.search(label):
        return "code"
    if sample and not stated and len(texts) < len(sample):
        return "number"
    for kind, pattern in _STORED_AS_TEXT.items():
        if stated and all(map(pattern.fullmatch, stated)):
            return kind
    count = max(1, len(texts))
    width = sum(len(text) * (1 if text.isascii() else 2) for text in texts) / count
    addresses = len(texts) >= MANY_ADDRESSES and all(re.search("@|://|[0-9a-f]{8}-", text) for text in texts)
    wordy = sum(text.count(" ") + 1 for text in texts) / count > NOTE_WORDS
    return "note" if width > NOTE_CHARACTERS or wordy or addresses else "text"


def _numbers(values: Sequence[Any] | set[Any]) -> list[float]:
    written = [float(v) for v in values if isinstance(v, str) and _STORED_AS_TEXT["number"].fullmatch(v)]
    numbers = [*written, *(value for value in values if isinstance(value, int | float))]
    return [int(number) if number % 1 == 0 else number for number in numbers]


def _is_year(label: str, values: set[Any]) -> bool:
    named = re.search(r"\b(year|yr|founded|built|born|established|published|released)\b|年", label)
    return bool(named) and all(isinstance(number, int) and 100 <= number <= 2200 for number in _numbers(values))


def _profile(field: Field, rows: int) -> Profile:
    different = set(field.sample)
    profile = Profile(rows, len(different), rows - len(field.sample))
    if field.kind in ("number", "year") and (numbers := _numbers(different)):
        return profile._replace(low=min(numbers), high=max(numbers), whole=all(type(n) is int for n in numbers))
    if field.kind in ("date", "time") and (texts := [v for v in map(str, different) if v[0].isdigit()]):
        return profile._replace(low=min(texts), high=max(texts))
    return profile


def list_values(database: Database, table: str, column: str, title: str) -> list[str]:
    listing = f"SELECT DISTINCT {column} FROM {table} WHERE {column} IS NOT NULL"
    rows = database.query(f"{listing} ORDER BY 1 LIMIT {limits.DISTINCT_VALUES + 1}")
    if len(rows) > limits.DISTINCT_VALUES:
        raise SaywhatError(
            f"{title} has more than the limit of {limits.DISTINCT_VALUES:,} different values. "
            'Give it type = "note" in a vocabulary file.'
        )
    return [value for (value,) in rows if isinstance(value, str) and 0 < len(value) <= LONGEST_VALUE]


def _declared(relations: list[Relation], stored: dict[str, StoredTable]) -> list[Reference]:
    by_name, found = {relation.name.lower(): relation for relation in relations}, []
    for relation in relations:
        for key in stored[relation.name].foreign_keys:
            if target := by_name.get(key.table.lower()):
                start = tuple(filter(None, map(relation.field_named, key.columns)))
                to = tuple(filter(None, map(target.field_named, key.targets))) if key.targets else target.key
                found += [Reference(start, to)] if len(start) == len(to) > 0 else []
    return list(dict.fromkeys(found))

"""Make the catalog: the kind, unit and profile of every stored column, from one sample of each table."""

import re
from collections import Counter
from functools import partial
from typing import Any

from saywhat.knowledge.data import amounts, cells, english, figures, names, ordering, stored_text
from saywhat.knowledge.data.catalog import TEXT_KINDS, Catalog, Field, Profile, Reference, Relation
from saywhat.knowledge.data.database import Database, Known, StoredTable, literal
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError

SAMPLE_ROWS, LATER_ROWS = 5000, 500
"""The first rows of a table, which its profiles are of; and later ones, for a column that is empty in those."""
ODD_CELLS = 50_000
"""Different ones, in one column."""
NOTE_WORDS, NOTE_CHARACTERS = 7, 55
"""A column whose cells average more than this is prose, not vocabulary."""
MANY_ADDRESSES = 1000
"""This many e-mail addresses or URLs are no vocabulary either."""
YEARS = (100, 2200)
"""The first and the last number that a column of years may hold."""
NAMED_CURRENCIES = 5
"""In the reason why a column cannot be added up."""
_UNITS = {"usd": "$", "eur": "€", "gbp": "£", "jpy": "yen", "pct": "%", "percent": "%", "円": "yen", "¥": "yen"}
_UNITS |= {unit: unit for unit in ("yen kg lbs km cm mm miles minutes seconds hours days meters metres grams").split()}
_UNITS |= {"mins": "minutes", "hrs": "hours", "secs": "seconds"}
_SIGNED_UNIT = re.compile(r"[(\[ ]([$€£]|°[CF]|km/h|m/s|mph)[)\]]?\s*$")
_LASTING = re.compile(r"\b(duration|time|response|wait|waiting|length|delay|runtime|elapsed|sleep)\b")
"""In the name of a column whose "min" is minutes, and no minimum."""
_TRUTHS = ((1, 0), ("1", "0"), ("yes", "no"), ("y", "n"), ("true", "false"), ("t", "f"))
_CODE = re.compile(r"[\d ()+./-]+|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}", re.I)
_NOT_LOCAL = re.compile(r"\b(usd|eur|gbp|base|home|converted|rate|count|number|units|quantity|qty|id)\b")
"""In the name of a column that is not in its row's currency."""
_COUNT_NAMES = re.compile(r"\b(quantity|count|number|amount|total|units|price|salary|cost)$|^(number|total) ")
_YEAR_NAMES = re.compile(r"\b(year|yr|founded|built|born|established|published|released)\b|年")


def examine(database: Database, vocabulary: Vocabulary) -> Catalog:
    """Every column is in it, and declared references only. `conceal` takes out what is hidden."""
    stored = {table.name: table for table in database.tables() if table.columns}
    for name, entry in vocabulary.tables.items():
        if "sql" in entry:
            stored[name] = StoredTable(
                name, database.columns_of(f"({entry['sql']}) AS derived"), definition=entry["sql"]
            )
        elif name not in stored:
            raise vocabulary.error("table", name, list(stored))
    catalog = Catalog(database, [], [])
    for table in stored.values():
        try:
            if not vocabulary.table(table.name).get("hidden"):
                catalog.relations.append(_relation(catalog, table, vocabulary))
        except SaywhatError as error:
            if not re.search("denied|not been populated", str(error), re.I):
                raise
            database.notices.append(f'"{table.name}" is left out. {error}')
    if not catalog.relations:
        raise SaywhatError(f"{database.title} has no tables.")
    catalog.references = _declared(catalog.relations, stored)
    return catalog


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
    return hidden or bytes in set(map(type, field.sample))


def label_and_unit(name: str) -> tuple[str, str]:
    """For `price_usd`, they are "price" and "$"."""
    words = english.plain_words(name)
    stem, _, last = words.rpartition(" ")
    last += "s" * bool(last in ("min", "hr", "sec") and _LASTING.search(stem) and not stem.endswith(" per"))
    if stem and last in _UNITS:
        return stem.removesuffix(" in"), _UNITS[last]
    found = _SIGNED_UNIT.search(name)
    return (english.plain_words(name[: found.start()]), found[1]) if found and found.start() else (words, "")


def _relation(catalog: Catalog, stored: StoredTable, vocabulary: Vocabulary) -> Relation:
    entry = vocabulary.table(stored.name)
    for name in [*entry.get("columns", {}), *filter(None, [entry.get("name")])]:
        if name not in stored.columns:
            raise vocabulary.error(f"column in {stored.name} called", name, stored.columns)
    relation = Relation(stored.name, stored.namespace, stored.definition, ordered=stored.ordered)
    known = [stored.known.get(name, Known()) for name in stored.columns]
    relation.fields = [Field(relation, name, "text", reading=each.reading) for name, each in zip(stored.columns, known)]
    relation.key = tuple(filter(None, map(relation.field_named, stored.primary_key)))
    chosen = ", ".join(map(catalog.value, relation.fields))
    rows = catalog.database.query(f"SELECT {chosen} FROM {catalog.source(relation)} LIMIT {SAMPLE_ROWS}")
    relation.sampled = len(rows) == SAMPLE_ROWS
    keys = {name.lower() for key in [stored.primary_key, *(key.columns for key in stored.foreign_keys)] for name in key}
    columns = dict(zip(relation.fields, zip(*rows) if rows else [()] * len(known)))
    for field, held in columns.items():
        if relation.sampled and all(value in (None, "") for value in held):
            columns[field] = _later_values(catalog, field, "" in held)
    claims: dict[Field, tuple[str, str]] = {}
    for (field, held), given in zip(columns.items(), known):
        options, (label, unit) = vocabulary.column(stored.name, field.name), label_and_unit(field.name)
        unit, declared = options.get("unit") or given.unit or unit, options.get("type", "").partition("-")[0]
        field.unit, field.odd, field.unsummable = _UNITS.get(unit.lower(), unit), given.odd, given.unsummable
        field.is_mixed, field.day_first = given.is_mixed, given.day_first
        field.sample = [value for value in held if value is not None and value != ""]
        field.kind = declared or _kind(field, label, given.kind)
        is_key = field.name.lower() in keys or label.rpartition(" ")[2] == "id"
        wider, test = field.kind, _narrow(field, label, bool(declared), is_key)
        claims |= {field: (wider, test)} if test and field.kind != wider else {}
        field.as_text = field.kind != "flag" and str in set(map(type, held))
    failed = _failing(catalog, relation, {field: test for field, (_, test) in claims.items()})
    for field in failed:
        field.kind, field.as_text = claims[field][0], str in set(map(type, columns[field]))
    _mend_texts(catalog, columns, known, vocabulary)
    if catalog.database.is_local and not relation.sampled:  # A server's new cells would go unread.
        _spell_out(columns, known, keys, vocabulary)
    for field in relation.fields:
        field.profile = _profile(field, len(rows))
        if field.kind in TEXT_KINDS:
            limit = names.limit_for(vocabulary.column(stored.name, field.name).get("type", ""))
            field.list_values = partial(names.listed, catalog, field, limit)
        if field.kind in ("text", "code") and not vocabulary.column(stored.name, field.name).keys() & {"type", "cast"}:
            _order(field)
    _link_units(relation)
    return relation


def _different_texts(field: Field) -> list[str]:
    return [value for value in dict.fromkeys(field.sample) if isinstance(value, str)]


def _later_values(catalog: Catalog, field: Field, has_empty_text: bool) -> tuple:
    """Of a column that is empty in the first rows."""
    rows, test = _checked_rows(catalog, field.relation, [field]), "<> ''" if has_empty_text else "IS NOT NULL"
    return tuple(v for (v,) in catalog.database.query(f"SELECT v0 FROM {rows} WHERE v0 {test} LIMIT {LATER_ROWS}"))


def _order(field: Field) -> None:
    if different := _different_texts(field):
        field.sort_key = ordering.key_for(different)
        field.unordered = "" if field.sort_key or cells.is_name(field.name) else ordering.obstacle(different)


def _link_units(relation: Relation) -> None:
    """Amounts with a column of currencies beside them. A loaded file has been given one where its cells differ."""
    labels = {field: english.plain_words(field.name) for field in relation.fields}
    for units, name in labels.items():
        found = re.fullmatch(r"(.*?) ?\b(currency|ccy|curr?|währung|devise|unit)( code)?", name)
        if not found:
            continue
        marks = sorted({str(value) for value in units.sample})
        currencies = sum(bool(amounts.currency(mark) or amounts.currency(mark.upper())) for mark in marks)
        may_vary = 2 * currencies > len(marks) and (marks[1:] or relation.sampled)
        for field, label in labels.items():
            if field.kind != "number" or field.unit or field.units:
                continue
            if field.is_mixed:
                field.units = units if label == found[1] else None
            elif may_vary and figures.MONEY_NAMES.search(label) and not _NOT_LOCAL.search(label):
                field.units = units
                field.unsummable = field.unsummable or f"it mixes currencies ({', '.join(marks[:NAMED_CURRENCIES])})"


def _kind(field: Field, label: str, known: str) -> str:
    types = set(map(type, field.sample))
    if known not in ("", "text", "number") or bytes in types:
        return "note" if bytes in types else known
    if cells.CODE_NAMES.search(label):
        return "code"
    if known == "number" or (types and str not in types):
        return "number"
    if not known and (kind := stored_text.kind_of(field.name, field.sample)):
        return kind
    texts = [str(value) for value in field.sample[:MANY_ADDRESSES]]
    stated = (text for text in texts if text.lower() not in cells.NO_VALUE)
    if _CODE.fullmatch(next(stated, "")) and all(map(_CODE.fullmatch, stated)):
        return "code"
    count = max(1, len(texts))
    width = sum(len(text) * (1 if text.isascii() else 2) for text in texts) / count
    addresses = len(texts) == MANY_ADDRESSES and all(re.search("@|://", text) for text in texts)
    wordy = sum(text.count(" ") + 1 for text in texts) / count > NOTE_WORDS
    return "note" if width > NOTE_CHARACTERS or wordy or addresses else "text"


def _narrow(field: Field, label: str, declared: bool, is_key: bool) -> str:
    """Make it a flag or a year if its sample allows. Return the SQL test that its other rows must then pass."""
    different = set(field.sample)
    if 0 < len(different) <= 2 and (field.kind == "flag" or not (declared or is_key or _COUNT_NAMES.search(label))):
        folded = {value.lower() if isinstance(value, str) else value: value for value in different}
        for yes, no in _TRUTHS:
            # A lone F or T is as likely to be an initial.
            if len(folded) == len(different) and folded.keys() <= {yes, no} and (yes != "t" or len(folded) == 2):
                field.kind, field.truths = "flag", (folded.get(yes, yes), folded.get(no, no))
                return "{} IN (1, 0)" if yes == 1 else f"{{}} IN ({', '.join(map(literal, (*field.truths, '')))})"
    named = field.kind == "number" and _YEAR_NAMES.search(label) and not declared
    if named and all(type(number) is int and YEARS[0] <= number <= YEARS[1] for number in _numbers(different)):
        field.kind = "year"
    return ""


def _checked_rows(catalog: Catalog, relation: Relation, fields: list[Field]) -> str:
    """What follows FROM, with the fields as v0, v1 and so on."""
    chosen = ", ".join(f"{catalog.value(field)} AS v{number}" for number, field in enumerate(fields))
    bound = f" LIMIT {rows}" if (rows := names.scan_bound(catalog)) else ""
    return f"(SELECT {chosen} FROM {catalog.source(relation)}{bound}) AS checked"


def _failing(catalog: Catalog, relation: Relation, tests: dict[Field, str]) -> list[Field]:
    """The fields that have a value beyond the sample which fails their test. It takes one pass for all."""
    if not (tests and relation.sampled):
        return []
    failures = [f"COUNT(CASE WHEN NOT ({t.replace('{}', f'v{n}')}) THEN 1 END)" for n, t in enumerate(tests.values())]
    (counts,) = catalog.database.query(
        f"SELECT {', '.join(failures)} FROM {_checked_rows(catalog, relation, [*tests])}"
    )
    return [field for field, count in zip(tests, counts) if count]


def _mend_texts(catalog: Catalog, columns: dict[Field, tuple], known: list[Known], vocabulary: Vocabulary) -> None:
    """Settle which numbers, dates and times are stored as text, and how those are read."""
    dialect, relation = catalog.database.dialect, next(iter(columns)).relation
    unknown = []
    for field, given in zip(columns, known):
        cast = vocabulary.column(relation.name, field.name).get("cast", True)
        typed = given.kind == "date" and dialect != "sqlite"
        field.as_text &= field.kind in ("number", "year", "date", "time") and cast and not typed
        if field.kind in ("number", "year", "date", "time") and cast and not given.kind:
            unknown.append(field)
    # In SQLite any cell of any column may be text.
    tests = {f: stored_text.is_plain(f.kind, dialect) if f.as_text else "typeof({}) <> 'text'" for f in unknown}
    tests = {field: test for field, test in tests.items() if test and (field.as_text or dialect == "sqlite")}
    failing = _failing(catalog, relation, tests)
    for field in unknown:
        counts = dict(Counter(value for value in columns[field] if isinstance(value, str)))
        if field in failing:
            rows = f"{_checked_rows(catalog, relation, [field])} WHERE NOT ({tests[field].replace('{}', 'v0')})"
            found = catalog.database.query(f"SELECT v0, COUNT(*) FROM {rows} GROUP BY v0 LIMIT {ODD_CELLS}")
            counts |= {str(text): count for text, count in found}
        if counts:
            field.as_text = True
            stored_text.mend(field, counts, vocabulary.column(relation.name, field.name).get("type", ""), dialect)


def _spell_out(columns: dict[Field, tuple], known: list[Known], keys: set[str], vocabulary: Vocabulary) -> None:
    """Read cell by cell the columns of a short table that SQL could not mend."""
    for field, given in zip(columns, known):
        options = vocabulary.column(field.relation.name, field.name)
        if (
            given.kind
            or field.name.lower() in keys
            or not options.get("cast", True)
            or options.get("type") in ("text", "code")
        ):
            continue
        is_text = field.kind in ("text", "code") and not cells.is_name(field.name)
        if field.odd[0] or field.unsummable or (is_text and ordering.obstacle(_different_texts(field))):
            stored_text.spell_out(field, columns[field], given.reading or "{}", options.get("type", ""))


def _numbers(values: set[Any]) -> list[float]:
    numbers = [float(v) if isinstance(v, str) and amounts.PLAIN.fullmatch(v) else v for v in values]
    return [int(n) if n % 1 == 0 else n for n in numbers if isinstance(n, int | float)]


def _profile(field: Field, rows: int) -> Profile:
    different = set(field.sample)
    profile = Profile(rows, len(different), rows - len(field.sample))
    if field.kind in ("number", "year") and (numbers := _numbers(different)):
        return profile._replace(low=min(numbers), high=max(numbers), whole=all(type(n) is int for n in numbers))
    if field.kind in ("date", "time") and (texts := [v for v in map(str, different) if v[0].isdigit()]):
        return profile._replace(low=min(texts), high=max(texts))
    return profile


def _declared(relations: list[Relation], stored: dict[str, StoredTable]) -> list[Reference]:
    by_name, found = {relation.name.lower(): relation for relation in relations}, []
    for relation in relations:
        for key in stored[relation.name].foreign_keys:
            if target := by_name.get(key.table.lower()):
                start = tuple(filter(None, map(relation.field_named, key.columns)))
                to = tuple(filter(None, map(target.field_named, key.targets))) if key.targets else target.key
                found += [Reference(start, to)] if len(start) == len(to) > 0 else []
    return list(dict.fromkeys(found))

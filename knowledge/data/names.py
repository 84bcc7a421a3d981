"""The different values of text columns: listed when first needed, or looked up where there are too many to list."""

import re

from saywhat.knowledge import limits
from saywhat.knowledge.data import declared
from saywhat.knowledge.data.catalog import Catalog, Field

LONGEST_VALUE = 200
"""Characters."""
KNOWN_NAMES = 500
"""Of a column with too many values to list, this many are words from the start."""
MOST_WORDS, MOST_FOUND = 6, 50
"""In a name that is looked up, and names found in one column for one sentence."""


def usable(values: list) -> list[str]:
    return sorted({value for value in values if isinstance(value, str) and 0 < len(value) <= LONGEST_VALUE})


def _exact(catalog: Catalog, field: Field) -> str:
    """MySQL would take Paris and paris for one value."""
    return (declared.EXACT["mysql"] if catalog.database.dialect == "mysql" else "{}").format(catalog.value(field))


def listed(catalog: Catalog, field: Field, limit: int) -> list[str]:
    if field.relation.sampled:
        table, value = catalog.source(field.relation), _exact(catalog, field)
        # The first rows show most long columns to be long, which saves going through all of them.
        first = f"SELECT {value} AS v FROM {table} LIMIT {2 * limit}"
        varied = 2 * field.profile.distinct > field.profile.rows
        if not varied or catalog.database.query(f"SELECT COUNT(DISTINCT v) FROM ({first}) AS s")[0][0] <= limit:
            listing = f"SELECT DISTINCT {value} FROM {table} WHERE {value} IS NOT NULL"
            (count,) = catalog.database.query(f"SELECT COUNT(*) FROM ({listing} LIMIT {limit + 1}) AS s")[0]
            if count <= limit:
                return usable([value for (value,) in catalog.database.query(listing)])
        field.unlisted = True
        return usable(field.sample[:KNOWN_NAMES])
    return usable(field.sample)


def limit_for(declared: str) -> int:
    return limits.DISTINCT_VALUES if declared == "text" else limits.LISTED_VALUES


def look_up(catalog: Catalog, text: str) -> list[tuple[Field, str]]:
    """Find the values that a sentence names in the columns that are not listed, and add them to those columns' own."""
    long = [field for field in catalog.fields if field.kind == "text" and field.relation.sampled]
    words, found = text.lower().split(), []
    runs = {" ".join(words[i : i + n]) for i in range(len(words)) for n in range(1, MOST_WORDS + 1)}
    runs |= {re.sub(r"""^["'“‘(]+|(['’]s)?["'”’).,;:?!]*$""", "", run) for run in runs} | {r.rstrip("?,") for r in runs}
    for field in (field for field in long if field.values and field.unlisted):
        wanted = [run for run in sorted(runs) if _could_hold(field, run)]
        if not wanted:
            continue
        bound = {f"p{number}": run for number, run in enumerate(wanted)}
        value, marks = _exact(catalog, field), ", ".join(f":{name}" for name in bound)
        listing = f"SELECT DISTINCT {value} FROM {catalog.source(field.relation)} WHERE LOWER({value}) IN ({marks})"
        new = {value for (value,) in catalog.database.query(f"{listing} LIMIT {MOST_FOUND}", bound)}
        for name in usable(list(new.difference(field.values))):
            field.values.append(name)
            found.append((field, name))
    return found


def _could_hold(field: Field, run: str) -> bool:
    """Where every sampled value has a digit, or an @, words without one are not worth a query."""
    marks = [mark for mark in (r"\d", "@") if all(re.search(mark, value) for value in field.values[:KNOWN_NAMES])]
    return all(re.search(mark, run) for mark in marks)

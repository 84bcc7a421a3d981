"""The different values of text columns: listed when first needed, or looked up where there are too many to list."""

import re

from saywhat.knowledge import limits
from saywhat.knowledge.data import declared, english
from saywhat.knowledge.data.catalog import Catalog, Field, Relation
from saywhat.knowledge.errors import SaywhatError

LONGEST_VALUE = 200
"""Characters."""
KNOWN_NAMES = 500
"""Of a column with too many values to list, this many are words from the start."""
MOST_WORDS, MOST_FOUND = 6, 50
"""In a name that is looked up, and names found in one table for one sentence."""
FEW_VALUES = 100
"""A value of a column that has so few in its sample is not looked for in the long ones."""
_QUESTION_WORDS = set(
    "a about above after all an and any are at average be before below between bottom by count did different do does "
    "each every fewest find first for from give had has have highest how in is it largest last least less list lowest "
    "many maximum me mean median minimum month more most much no not number of on or over per percent percentage "
    "record row s share show smallest sorted sum than that the their there to top total under was were what when "
    "where which who whose with without year".split()
)


def usable(values: list) -> list[str]:
    return sorted({value for value in values if isinstance(value, str) and 0 < len(value) <= LONGEST_VALUE})


def _exact(catalog: Catalog, field: Field) -> str:
    """MySQL would take Paris and paris for one value."""
    return (declared.EXACT["mysql"] if catalog.database.dialect == "mysql" else "{}").format(catalog.value(field))


def scan_bound(catalog: Catalog) -> int:
    """How many rows of a table may be gone through just to learn about it. In a file there is no bound."""
    return 0 if catalog.database.is_local else limits.SCANNED_ROWS


def listed(catalog: Catalog, field: Field, limit: int) -> list[str]:
    if not field.relation.sampled:
        return usable(field.sample)
    query, bound = catalog.database.query, scan_bound(catalog)
    rows = f"SELECT {_exact(catalog, field)} AS v FROM {catalog.source(field.relation)}"
    first = f"{rows} LIMIT {2 * limit}"
    # The first rows show most long columns to be long, which saves going through all of them.
    varied = 2 * field.profile.distinct > field.profile.rows
    if not varied or query(f"SELECT COUNT(DISTINCT v) FROM ({first}) AS s")[0][0] <= limit:
        rows += f" LIMIT {bound}" * bool(bound)
        counts = query(f"SELECT v, COUNT(*) FROM ({rows}) AS s GROUP BY v LIMIT {limit + 1}")
        if len(counts) <= limit:
            field.unlisted = sum(count for _, count in counts) == bound
            return usable([*field.sample, *(value for value, _ in counts)])
    field.unlisted = True
    return usable(field.sample[:KNOWN_NAMES])


def limit_for(declared: str) -> int:
    return limits.DISTINCT_VALUES if declared == "text" else limits.LISTED_VALUES


def look_up(catalog: Catalog, text: str) -> list[tuple[Field, str]]:
    """Find the values that a sentence names in the columns that are not listed, and add them to those columns' own."""
    large = [relation for relation in catalog.relations if relation.sampled]
    runs, found = _possible_names(catalog, text) if large else {}, []
    for relation in large:
        wanted = {field: _could_hold(field, runs) for field in relation.fields if field.kind == "text"}
        wanted = {field: own for field, own in wanted.items() if own and field.values and field.unlisted}
        try:
            rows = _holding(catalog, relation, wanted) if wanted else []
        except SaywhatError as error:
            catalog.database.notify(f"Names could not be looked up in {relation}. {error}")
            continue
        for field, values in zip(wanted, zip(*rows)):
            for name in usable(list(set(values).difference(field.values))):
                field.values.append(name)
                found.append((field, name))
    return found


def _holding(catalog: Catalog, relation: Relation, wanted: dict[Field, list[str]]) -> list[tuple]:
    """In one pass: rows with each field's value, where that is one of its runs."""
    names = {run: f"p{number}" for number, run in enumerate(sorted(set().union(*wanted.values())))}
    tests = {f: f"LOWER({_exact(catalog, f)}) IN ({', '.join(':' + names[run] for run in wanted[f])})" for f in wanted}
    chosen = ", ".join(f"CASE WHEN {test} THEN {_exact(catalog, field)} END" for field, test in tests.items())
    listing = f"SELECT DISTINCT {chosen} FROM {catalog.source(relation)} WHERE {' OR '.join(tests.values())}"
    return catalog.database.query(f"{listing} LIMIT {MOST_FOUND}", {name: run for run, name in names.items()})


def _possible_names(catalog: Catalog, text: str) -> dict[str, bool]:
    """The runs of words in which one at least is no word of any question, of the schema, or of a short column.

    With each, whether all such words in it are figures.
    """
    parts: list[Relation | Field] = [*catalog.relations, *catalog.fields]
    known = {word for part in parts for word in english.plain_words(part.name).split()} | _QUESTION_WORDS
    short = (field for field in catalog.fields if field.kind == "text" and field.profile.distinct <= FEW_VALUES)
    values = {str(value).lower() for field in short for value in set(field.sample)}
    words = text.lower().split()
    runs = {" ".join(words[i : i + n]) for i in range(len(words)) for n in range(1, MOST_WORDS + 1)}
    runs |= {re.sub(r"""^["'“‘(]+|(['’]s)?["'”’).,;:?!]*$""", "", run) for run in runs} | {r.rstrip("?,") for r in runs}

    def is_plain(word: str) -> bool:
        return not known.isdisjoint((word, english.singular(word), english.plural(word)))

    strange = {word for word in re.findall(r"\w+", text.lower()) if not is_plain(word)}
    strange -= {word for run in runs & values for word in re.findall(r"\w+", run)}
    telling = {run: strange.intersection(re.findall(r"\w+", run)) for run in sorted(runs)}
    return {run: all(map(str.isdecimal, own)) for run, own in telling.items() if own}


def _could_hold(field: Field, runs: dict[str, bool]) -> list[str]:
    """Where every sampled value has a digit or an @, words without one are not worth a query. Nor is a figure, where
    none has a digit."""
    some = [str(value) for value in field.sample[:: 1 + len(field.sample) // KNOWN_NAMES]] if runs else []
    marks = [mark for mark in (r"\d", "@") if all(re.search(mark, value) for value in some)]
    has_digits = any(re.search(r"\d", value) for value in some)
    return [run for run, is_figure in runs.items() if all(re.search(m, run) for m in marks) and has_digits >= is_figure]

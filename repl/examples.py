"""Questions to try, made from the data. The greeting, /examples and /tutorial all take them from `examples`."""

from collections import Counter
from itertools import zip_longest

from saywhat.engine import Session
from saywhat.knowledge.data import english
from saywhat.knowledge.data.schema import Column, Schema, Table

MOST_GROUPS = 20
"""A chart of more does not fit the screen."""
SUMMED = {"amount", "sales", "revenue", "quantity", "spend", "tip", "units"}
"""Words for what people add up. Other numbers are averaged."""
FRAME_WORDS = set("what which how many is are has there the of by per highest".split())
"""The examples' own words, which would be misread as the name of a column."""
MONEY = ("$", "€", "£", "yen")
IDENTIFYING = {"id", "key", "code", "number", "no", "index", "rowid", "rownames", "column"}
"""Last words of the names of columns that only tell rows apart."""


def examples(session: Session, count: int) -> list[str]:
    japanese = session.domain.languages == ("ja",)
    if session.vocabulary.examples:
        return sorted(session.vocabulary.examples, key=lambda text: japanese and text.isascii())[:count]
    if japanese or not (schema := session.domain.schema):
        return session.predictor.examples(count)
    tables = sorted(schema.tables, key=lambda table: -len(table.visible))
    asked = sorted((_questions(schema, table) for table in tables[: 4 * count]), key=len, reverse=True)
    for place, questions in enumerate(asked):  # Each table begins with another kind of question.
        turn = place % max(1, len(questions))
        questions[:] = questions[turn:] + questions[:turn]
    found = [each for round_ in zip_longest(*asked) for each in round_ if each]
    for table in tables[:count]:
        found += [f"How many {_rows(schema, table)} are there?", f"List the {_rows(schema, table)}"]
    return list(dict.fromkeys(found))[:count]


def _rows(schema: Schema, table: Table) -> str:
    return english.plural(table.noun) if len(schema.tables) > 1 else "rows"


def _questions(schema: Schema, table: Table) -> list[str]:
    """Only names that mean one thing in the table are used, and the table is named where there are several."""
    joined = {column for link in table.links for column in link.hops[0].start}
    uses = Counter(column.label for column in table.visible) + Counter(other.label for other in schema.tables)
    columns = [
        column
        for column in table.visible
        if column.fields[0].profile.distinct > 1 and uses[column.label] == 1 and _is_plain(column.label)
        if column not in (table.title, table.key, *joined) and column.label.split()[-1] not in IDENTIFYING
    ]
    groups = [column for column in columns if column.kind == "text" and 1 < len(column.values) <= MOST_GROUPS]
    groups.sort(key=lambda column: abs(len(column.values) - 5))
    numbers = sorted((column for column in columns if column.kind == "number"), key=_interest, reverse=True)
    rows = _rows(schema, table)
    of = f" of {rows}" * (len(schema.tables) > 1)
    found = []
    if numbers and groups:
        found.append(f"What is the {_measure(numbers[0])}{of} by {groups[0].label}?")
    if groups:
        found.append(f"How many {rows} are there per {groups[1 % len(groups)].label}?")
    if numbers and table.title:
        found.append(f"Which {table.noun} has the highest {numbers[1 % len(numbers)].label}?")
    elif numbers and groups and not of:
        measure = _measure(numbers[1 % len(numbers)])
        found.append(f"Which {groups[2 % len(groups)].label} has the highest {measure}?")
    if not of:
        found += [f"What is the {_measure(column)}?" for column in numbers[:3]]
    return found


def _is_plain(label: str) -> bool:
    return label not in FRAME_WORDS and label.isascii() and label.replace(" ", "").isalpha()


def _is_summed(column: Column) -> bool:
    return column.label.split()[-1] in SUMMED


def _interest(column: Column) -> tuple[bool, bool, int]:
    """Amounts and money first, and then what varies most."""
    return _is_summed(column), column.unit in MONEY, column.fields[0].profile.distinct


def _measure(column: Column) -> str:
    return f"{'total' if _is_summed(column) else 'average'} {column.label}"

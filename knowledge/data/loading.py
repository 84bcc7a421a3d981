"""Load a sheet that has been read whole into DuckDB, and say what came up."""

import json
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import Any

from saywhat.knowledge.data import amounts, cells
from saywhat.knowledge.data.database import Known, StoredTable, quoted
from saywhat.knowledge.data.embedded import EmbeddedDatabase
from saywhat.knowledge.data.sheets import body
from saywhat.knowledge.data.sheets.model import Sheet
from saywhat.knowledge.data.vocabulary import Vocabulary

HABIT_CELLS = 300
"""Different cells of each column, to know a file's habits by."""
NAMED_LINES = 5
"""Of the rows that were left out, those whose numbers a notice gives."""


def sql_type(converted: cells.Converted) -> str:
    values = converted.values.values()
    if converted.kind == "number":
        return "BIGINT" if all(type(value) is int for value in values) else "DOUBLE"
    if converted.kind == "date":
        return "DATE" if all(len(value) == 10 for value in values) else "TIMESTAMP"
    return "INTEGER" if converted.kind == "flag" else "VARCHAR"


def listed(columns: Mapping[str, tuple[str, Sequence[Any]]]) -> tuple[str, list[str]]:
    """A query for columns, each given as its type and its values. JSON is the quickest way in that needs no Arrow."""
    parts = [f"""unnest(from_json(?, '["{kind}"]')) AS {quoted(name)}""" for name, (kind, _) in columns.items()]
    return f"SELECT {', '.join(parts)}", [json.dumps(values) for _, values in columns.values()]


def habits(sheet: Sheet, counts: Collection[cells.Counts]) -> cells.Habits:
    samples = [list(column)[:: 1 + len(column) // HABIT_CELLS] for column in counts]
    with_na = (sample for sample, column in zip(samples, counts) if "NA" in column)
    writes_na = any({cells.shape(cell) for cell in sample} == {"", "number"} for sample in with_na)
    return cells.habits(chain(*samples), sheet.semicolons)._replace(writes_na=writes_na)


def unit_column(name: str, converted: cells.Converted, header: Sequence[str]) -> str:
    """The name of the column that gets each cell's unit, where they differ."""
    title = f"{name} {'currency' if all(map(amounts.currency, set(converted.units.values()))) else 'unit'}"
    return title if converted.units and title.lower() not in map(str.lower, header) else ""


def load(database: EmbeddedDatabase, sheet: Sheet, vocabulary: Vocabulary) -> None:
    texts = dict(zip(sheet.header, zip(*(row.cells for row in sheet.rows))))
    counts = {title: Counter(column) for title, column in texts.items()}
    habit, name = habits(sheet, counts.values()), database.unused(sheet.name, sheet.origin)
    columns: dict[str, tuple[str, Sequence[Any]]] = {}
    converted = {}
    for title, column in texts.items():
        each = converted[title] = cells.convert(
            title, counts[title], habit, vocabulary.column(name, title).get("type", "")
        )
        columns[title] = sql_type(each), list(map(each.values.get, column))
        if units := unit_column(title, each, sheet.header):
            columns[units], converted[units] = (
                ("VARCHAR", list(map(each.units.get, column))),
                cells.Converted("text", {}),
            )
    select, parameters = listed(columns)
    database.connection.execute(f"CREATE TABLE {quoted(name)} AS {select}", parameters)
    record(database, name, sheet, {title: describe(sheet, title, each) for title, each in converted.items()})


def describe(sheet: Sheet, title: str, converted: cells.Converted) -> Known:
    if converted.doubt:
        sheet.notices.append(f'{sheet.origin}: "{title}" {converted.doubt}.')
    known = Known(converted.kind, converted.unit, converted.odd, converted.unsummable)
    return known._replace(is_mixed=bool(converted.units), day_first=converted.style == "dmy")


def record(database: EmbeddedDatabase, name: str, sheet: Sheet, known: dict[str, Known]) -> None:
    database.add(StoredTable(name, list(known), known=known, ordered=True))
    database.set_aside += sorted(sheet.set_aside)
    told = sorted(each for each in sheet.set_aside if each.why not in (body.TITLE, body.REPEATED, body.RULE))
    if len(told) == 1:
        database.notices.append(f"{sheet.origin}:{told[0].line} is left out, as {told[0].why}.")
    elif told:
        lines = ", ".join(str(each.line) for each in told[:NAMED_LINES]) + "…" * (len(told) > NAMED_LINES)
        database.notices.append(f"{sheet.origin}: {len(told):,} rows are left out (lines {lines}). /schema says why.")
    database.notices += sheet.notices

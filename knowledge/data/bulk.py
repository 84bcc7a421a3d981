"""Load a table that is too large to go through Python, with the result that `loading.load` would give.

A sample decides each column's kind. DuckDB converts the usual cells as it reads, and keeps the text of the others,
which `cells.py` then reads. If those overturn what the sample said, the column is loaded again with no shortcut.
"""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from saywhat.knowledge.data import bulk_rows, cells, declared, loading, shortcuts
from saywhat.knowledge.data.bulk_rows import LEFT_OVER
from saywhat.knowledge.data.catalog import TEXT_KINDS
from saywhat.knowledge.data.database import Known, quoted
from saywhat.knowledge.data.embedded import EmbeddedDatabase
from saywhat.knowledge.data.sheets import headers
from saywhat.knowledge.data.sheets.model import Sheet, tidy
from saywhat.knowledge.data.vocabulary import Vocabulary

SAMPLE_ROWS = 1200
"""Whose cells decide the kinds of the columns."""


@dataclass
class Plan:
    """How one column is loaded."""

    name: str
    source: str
    """Its SQL in what is read."""
    known: Known | None = None
    """For a column that has a type already."""
    sample: cells.Counts | None = None
    converted: cells.Converted | None = None
    shortcut: str = ""
    stored: str = "VARCHAR"

    @property
    def is_text(self) -> bool:
        """Whether the sample shows that there is nothing to convert."""
        found = self.converted
        return bool(found and found.kind in TEXT_KINDS and found.values and not found.doubt)


def load_typed(database: EmbeddedDatabase, sheet: Sheet, source: str, vocabulary: Vocabulary) -> None:
    """Parquet, JSON or a data frame. Nested records become columns, and text is read like a sheet's."""
    relation = database.connection.sql(f"FROM {source}")
    pending: list[tuple[str, str, Any]] = [
        (name, quoted(name), kind) for name, kind in zip(relation.columns, relation.types)
    ]
    plans: list[Plan] = []
    while pending:
        name, sql, kind = pending.pop(0)
        if kind.id == "struct":
            pending[:0] = [(f"{name} {part}", f"({sql}).{quoted(part)}", inner) for part, inner in kind.children]
        elif kind.id == "list" and not kind.children[0][1].id.startswith(("struct", "list", "map")):
            plans.append(Plan(name, f"array_to_string({sql}, '; ')"))
        elif str(kind) == "JSON":  # Values of several types, as numbers and "n/a".
            plans.append(Plan(name, f"json_extract_string({sql}, '$')"))
        elif not (known := declared.known(str(kind), "duckdb")):
            sheet.notices.append(f'{sheet.origin}: "{name}" is left out, as it holds no plain values.')
        elif not name.startswith("__index_level_"):
            sql = (known.reading or "{}").replace("{}", sql)
            sql = f"CASE WHEN isfinite({sql}) THEN {sql} END" if kind.id in ("float", "double") else sql
            sql = f"CAST({sql} AS TIMESTAMP)" if kind.id.startswith("timestamp") else sql
            retyped = vocabulary.column(sheet.name, name).get("type", known.kind) != known.kind
            plans.append(
                Plan(name, f"CAST({sql} AS VARCHAR)") if retyped else Plan(name, sql, known if known.kind else None)
            )
    sheet.header = headers.unique([plan.name for plan in plans], range(len(plans)))
    for plan, name in zip(plans, sheet.header):
        plan.name = name
    if texts := [plan for plan in plans if not plan.known]:
        chosen = f"SELECT {', '.join(plan.source for plan in texts)} FROM {source} LIMIT {SAMPLE_ROWS}"
        rows = database.connection.execute(chosen).fetchall()
        for place, plan in enumerate(texts):
            plan.sample = Counter(tidy(row[place] or "") for row in rows)
    load(database, sheet, source, plans, vocabulary, bulk_rows.Head())


def load(
    database: EmbeddedDatabase,
    sheet: Sheet,
    source: str,
    plans: list[Plan],
    vocabulary: Vocabulary,
    head: bulk_rows.Head,
) -> None:
    name, connection = database.unused(sheet.name, sheet.origin), database.connection
    table, habit = quoted(name), loading.habits(sheet, [plan.sample or {} for plan in plans])

    def convert(plan: Plan, counts: cells.Counts) -> cells.Converted:
        return cells.convert(plan.name, counts, habit, vocabulary.column(name, plan.name).get("type", ""))

    for plan in plans:
        if plan.sample is not None:
            plan.converted = convert(plan, plan.sample)
            if plan.converted.kind not in TEXT_KINDS:
                kind = loading.sql_type(plan.converted).replace("BIGINT", "DOUBLE")
                plan.shortcut = shortcuts.find(connection, plan.converted, plan.sample, kind)
                plan.stored = kind if plan.shortcut else "VARCHAR"
    before = len(sheet.set_aside), len(sheet.notices)
    while True:
        connection.execute(f"CREATE OR REPLACE TABLE {table} AS {_reading(source, plans)}")
        columns = [bulk_rows.Column(plan.name, _kind(plan), bool(plan.shortcut or plan.known)) for plan in plans]
        bulk_rows.clear(connection, table, sheet, columns, head, vocabulary.table(name))
        final = {plan.name: convert(plan, _cells(connection, table, plan, n)) for n, plan in _unsettled(plans)}
        overturned = [plan for plan in plans if plan.shortcut and not _agree(plan, final[plan.name])]
        if not overturned:
            break
        del sheet.set_aside[before[0] :], sheet.notices[before[1] :]
        for plan in overturned:
            plan.shortcut, plan.stored = "", "VARCHAR"
    known = {}
    for number, plan in enumerate(plans, 1):
        converted = final.get(plan.name, plan.converted)
        known[plan.name] = (
            loading.describe(sheet, plan.name, converted) if converted else Known(*(plan.known or ())[:2])
        )
        if converted and converted.kind not in TEXT_KINDS:
            units = loading.unit_column(plan.name, converted, sheet.header)
            _finish(connection, table, plan, number, converted, units)
            known |= {units: Known("text")} if units else {}
    connection.execute(f"ALTER TABLE {table} DROP COLUMN {LEFT_OVER}")
    loading.record(database, name, sheet, known)


def _kind(plan: Plan) -> str:
    return plan.known.kind if plan.known else plan.converted.kind if plan.converted else "text"


def _unsettled(plans: list[Plan]) -> list[tuple[int, Plan]]:
    return [(number, plan) for number, plan in enumerate(plans, 1) if not (plan.known or plan.is_text)]


def _value(plan: Plan, cell: str) -> str:
    if plan.shortcut:
        return shortcuts.applied(plan.shortcut, cell)
    if plan.converted and "NA" in (plan.sample or ()) and "NA" not in plan.converted.values:
        cell = f"nullif({cell}, 'NA')"
    return cell if plan.known else shortcuts.tidied(cell)


def _reading(source: str, plans: list[Plan]) -> str:
    """The columns, and a list with the text of each cell that its shortcut could not read, in rows that have any."""
    read = ", ".join(f"{plan.source} AS s{n}" for n, plan in enumerate(plans))
    values = ", ".join(f"{_value(plan, f's{n}')} AS v{n}" for n, plan in enumerate(plans))
    left = [
        f"CASE WHEN v{n} IS NULL THEN {shortcuts.tidied(f's{n}')} END" if p.shortcut else "NULL"
        for n, p in enumerate(plans)
    ]
    some = " OR ".join(f"(v{n} IS NULL AND s{n} IS NOT NULL)" for n, plan in enumerate(plans) if plan.shortcut)
    named = ", ".join(f"v{n} AS {quoted(plan.name)}" for n, plan in enumerate(plans))
    return (
        f"SELECT {named}, CASE WHEN {some or 'false'} THEN [{', '.join(left)}]::VARCHAR[] END AS {LEFT_OVER} "
        f"FROM (SELECT *, {values} FROM (SELECT {read} FROM {source}))"
    )


def _cell(plan: Plan, number: int) -> str:
    return f"{LEFT_OVER}[{number}]" if plan.shortcut else quoted(plan.name)


def _cells(connection: Any, table: str, plan: Plan, number: int) -> cells.Counts:
    """The cells that are still text, and the sample's others, which stand for all that the shortcut has read."""
    cell = _cell(plan, number)
    rows = f"{LEFT_OVER} IS NOT NULL AND {cell} IS NOT NULL" if plan.shortcut else f"{cell} IS NOT NULL"
    listing = f"SELECT {cell}, count(*) FROM {table} WHERE {rows} GROUP BY 1 ORDER BY min(rowid)"
    counts = dict(connection.execute(listing).fetchall())
    if not (plan.shortcut and plan.converted):
        return counts
    usual = [text for text in plan.converted.values if text not in counts]
    (read,) = connection.execute(f"SELECT count({quoted(plan.name)}) FROM {table}").fetchone()
    return dict.fromkeys(usual, max(1, read // max(1, len(usual)))) | counts


def _agree(plan: Plan, final: cells.Converted) -> bool:
    """Whether all of a column's cells bear out what its sample said, so that the shortcut read them rightly."""
    first = plan.converted
    assert first
    same = all(final.values.get(cell) == value for cell, value in first.values.items())
    return same and final.kind == first.kind and not final.units and first.style in ("", final.style)


def _finish(connection: Any, table: str, plan: Plan, number: int, converted: cells.Converted, units: str) -> None:
    """Put in the values that Python read, and give the column its type."""
    column, kind, cell = quoted(plan.name), loading.sql_type(converted), _cell(plan, number)
    if not plan.shortcut:
        cell = quoted("saywhat text")
        connection.execute(f"ALTER TABLE {table} RENAME {column} TO {cell}; ALTER TABLE {table} ADD {column} {kind}")
    elif kind == "TIMESTAMP" != plan.stored:
        connection.execute(f"ALTER TABLE {table} ALTER {column} TYPE {kind}")
    given = {"text": ("VARCHAR", list(converted.values)), "value": (kind, list(converted.values.values()))}
    changes = f"{column} = given.value"
    if units:
        connection.execute(f"ALTER TABLE {table} ADD {quoted(units)} VARCHAR")
        given["unit"] = "VARCHAR", list(map(converted.units.get, converted.values))
        changes += f", {quoted(units)} = given.unit"
    select, parameters = loading.listed(given)
    rows = f"{LEFT_OVER} IS NOT NULL AND " * bool(plan.shortcut)
    connection.execute(
        f"UPDATE {table} AS own SET {changes} FROM ({select}) AS given WHERE {rows}own.{cell} = given.text", parameters
    )
    if not plan.shortcut:
        connection.execute(f"ALTER TABLE {table} DROP COLUMN {cell}")
    elif (
        kind == "BIGINT"
        and not connection.execute(f"FROM {table} WHERE {column} <> trunc({column}) LIMIT 1").fetchone()
    ):
        connection.execute(f"ALTER TABLE {table} ALTER {column} TYPE BIGINT")

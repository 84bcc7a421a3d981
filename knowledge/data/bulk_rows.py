"""Clear a large table of what is not a record. SQL finds the few rows that might not be, and `sheets/` judges them."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from saywhat.knowledge.data import amounts, cells, loading
from saywhat.knowledge.data.database import literal, plain, quoted
from saywhat.knowledge.data.sheets import body, groups, summaries, totals
from saywhat.knowledge.data.sheets.model import Grid, Row, Sheet

LEFT_OVER = quoted("saywhat left over")
"""The column that holds, while a table is loaded, the text of the cells that no shortcut could read."""
END_ROWS = 60
"""At each end of the table, they are all looked at."""
MOST_SUSPECTS = 100_000
"""Rows that are fetched to be judged. A notice says if there are more."""


class Head(NamedTuple):
    """What the file has before its data."""

    rows: int = 0
    """That are not empty."""
    lines: int = 0
    header: Sequence[list[str]] = ()


class Column(NamedTuple):
    name: str
    kind: str
    typed: bool
    """Whether it holds values already, and not their text."""


class _Table:
    """The loaded table, whose rows are known by their lines in the file."""

    def __init__(self, connection: Any, name: str, columns: list[Column]) -> None:
        self.connection, self.name, self.columns = connection, name, columns
        self.names = [quoted(column.name) for column in columns]
        self.shift = 0
        """A row's line, less its rowid."""
        self.summed = [
            i for i, c in enumerate(columns) if c.kind == "number" and not summaries.NO_AMOUNTS.search(c.name)
        ]
        self.naming = [i for i in range(len(columns)) if i not in self.summed]

    def rows(self, clause: str) -> list[Row]:
        listing = f"SELECT rowid, {LEFT_OVER}, {', '.join(self.names)} FROM {self.name} {clause}"
        found = []
        for place, left, *values in self.connection.execute(listing).fetchall():
            texts = [text or ("" if v is None else str(plain(v))) for v, text in zip_longest(values, left or ())]
            found.append(Row(place + self.shift, texts))
        return found

    def last_rows(self) -> list[Row]:
        (end,) = self.connection.execute(f"SELECT max(rowid) FROM {self.name}").fetchone()
        return self.rows(f"WHERE rowid > {end - END_ROWS} ORDER BY rowid")

    def delete(self, lines: Sequence[int]) -> None:
        if lines:
            select, parameters = loading.listed({"place": ("BIGINT", [line - self.shift for line in lines])})
            self.connection.execute(f"DELETE FROM {self.name} WHERE rowid IN ({select})", parameters)

    def drop_empty_rows_and(self, head: Head) -> None:
        empty = " AND ".join(f"{name} IS NULL" for name in self.names)
        self.connection.execute(f"DELETE FROM {self.name} WHERE {empty} AND coalesce(list_count({LEFT_OVER}), 0) = 0")
        above = [row.line for row in self.rows(f"LIMIT {head.rows}")]
        self.delete(above)
        self.shift = head.lines - above[-1] if above else 1

    def group_totals(self, rows: Sequence[Row], usual: list[int]) -> dict[int, totals.Verdict]:
        def own(row: Row) -> np.ndarray:
            return np.array([summaries.figure(row.cells[i], False) for i in self.summed])

        parts = partial(_parts, self.connection, self.name, self.columns, self.summed)
        return groups.find(rows, self.naming, usual, own, parts)


def clear(connection: Any, name: str, sheet: Sheet, columns: list[Column], head: Head, entry: dict[str, Any]) -> None:
    table, keep, already = _Table(connection, name, columns), set(entry.get("keep", ())), len(sheet.set_aside)
    table.drop_empty_rows_and(head)
    if not (first := table.rows(f"LIMIT {END_ROWS}")):
        return
    ending = Sheet(sheet.name, sheet.origin, sheet.header, table.last_rows(), set_aside=sheet.set_aside)
    body.footnotes(ending, Grid(sheet.name, sheet.origin, []), keep)
    footnotes, last = {each.line for each in sheet.set_aside[already:]}, ending.rows
    usual = summaries.usually_filled(first, table.naming, table.summed)
    suspect = _suspect(columns, table.naming, usual, head, entry, table.shift)
    if entry.get("totals", True) and _may_be_gapped(first, usual, table.summed) and table.group_totals(first, usual):
        suspect += "".join(f" OR {table.names[i]} IS NULL" for i in usual)
    suspects = table.rows(f"WHERE {suspect} LIMIT {MOST_SUSPECTS + 1}")
    if len(suspects) > MOST_SUSPECTS:
        sheet.notices.append(f"{sheet.origin} has too many rows that might be totals. Only the first were checked.")
    suspects += [first[0], last[-1]]
    suspects += [row for row in (*first, *last) if totals.is_labelled(row.cells) or body.is_rule(row)]
    suspects += [row for row in last[-totals.CLOSING_ROWS :] if not all(row.cells[i] for i in usual)]
    others = []
    for line, row in sorted({row.line: row for row in suspects}.items()):
        if line in entry.get("skip", ()):
            sheet.leave_out(row, body.SKIPPED)
        elif row.filled in head.header and line not in keep:
            sheet.leave_out(row, body.REPEATED)
        elif line in keep or line in footnotes:
            continue
        elif body.is_rule(row):
            sheet.leave_out(row, body.RULE)
        else:
            others.append(row)
    table.delete([each.line for each in sheet.set_aside[already:]])
    if entry.get("totals", True):
        _remove_totals(table, sheet, others, first, usual)


def _remove_totals(table: _Table, sheet: Sheet, suspects: list[Row], first: list[Row], usual: list[int]) -> None:
    grouped, candidates = table.group_totals(suspects, usual), []
    for row in suspects:
        each = summaries.candidate(0, row, table.naming, usual)
        is_marked = len(set(each.words)) < 2 or totals.is_labelled(each.words) or row.line in grouped
        if is_marked or _stands_out(row, first, table.summed):
            candidates.append((row, each))
    if not candidates:
        return
    places = table.connection.execute(f"SELECT rowid FROM {table.name}").fetchnumpy()["rowid"]
    by_place = {int(np.searchsorted(places, row.line - table.shift)): (row, each) for row, each in candidates}
    count = len(places)
    del places  # It is as long as the table, and so is each column of figures.
    figures = (_figures(table.connection, table.name, table.columns[i], i + 1) for i in table.summed)
    known = {place: grouped[row.line] for place, (row, _) in by_place.items() if row.line in grouped}
    placed = [each._replace(place=place) for place, (_, each) in by_place.items()]
    verdicts = totals.find(placed, figures, count, known)
    summaries.tell(sheet, {place: (by_place[place][0], verdict) for place, verdict in verdicts.items()})
    table.delete([by_place[place][0].line for place, verdict in verdicts.items() if verdict.is_total])


def _stands_out(row: Row, others: Sequence[Row], summed: Sequence[int]) -> bool:
    """Whether one of its amounts is larger than those of all the others together, as a total would be."""
    return any(
        summaries.figure(row.cells[i], False)
        > np.nansum([abs(summaries.figure(o.cells[i], False)) for o in others if o.line != row.line])
        for i in summed
    )


def _may_be_gapped(rows: Sequence[Row], usual: Sequence[int], summed: Sequence[int]) -> bool:
    """Whether the rows with gaps are larger than their neighbours. It saves adding up groups for a missing value."""
    sizes = [np.nansum([abs(summaries.figure(row.cells[i], False)) for i in summed]) for row in rows]
    gapped = [place for place, row in enumerate(rows[1:-1], 1) if not all(row.cells[i] for i in usual)]
    return bool(gapped) and all(sizes[place] >= min(sizes[place - 1], sizes[place + 1]) for place in gapped)


def _parts(
    connection: Any, table: str, columns: list[Column], summed: list[int], keys: Mapping[int, str], over: Sequence[int]
) -> tuple[np.ndarray, np.ndarray]:
    texts = [f"{quoted(column.name)}::VARCHAR" for column in columns]
    tests = [f"{texts[i]} = ?" for i in keys]
    tests += [f"NOT regexp_matches(lower({texts[i]}), {literal(totals.LABEL)})" for i in over]
    added = [f"TRY_CAST({quoted(columns[i].name)} AS DOUBLE)" for i in summed]
    chosen = ", ".join(f"coalesce(sum({each}), 0), count(nullif({each}, 0))" for each in added)
    found = connection.execute(f"SELECT {chosen} FROM {table} WHERE {' AND '.join(tests)}", [*keys.values()]).fetchone()
    return np.array(found[::2]), np.array(found[1::2])


def _suspect(
    columns: list[Column], naming: list[int], usual: list[int], head: Head, entry: dict[str, Any], shift: int
) -> str:
    names, label = [quoted(column.name) for column in columns], literal(totals.LABEL)
    texts = [name for name, column in zip(names, columns) if not column.typed]
    words = f"[{', '.join(texts)}]::VARCHAR[] || coalesce({LEFT_OVER}, [])"
    # Matching every label in every cell would take as long as loading. These tests pass over nearly all rows.
    unusual = [f"{LEFT_OVER} IS NOT NULL", *(f"{names[i]} IS NULL" for i in usual)]
    unusual += [f"contains({name}, 'otal') OR contains({name}, 'OTAL')" for name in texts]
    unusual += [f"prefix({name}, 'All') OR prefix({name}, 'Both')" for name in texts]
    labelled = f"list_bool_or([regexp_matches(lower(word), {label}) FOR word IN {words}])"
    tests = [f"CASE WHEN {' OR '.join(unusual)} THEN {labelled} END"]
    tests += [" AND ".join(f"{names[i]} IS NULL" for i in naming)] if usual else []
    for header in head.header:
        opening = f"{LEFT_OVER}[1]" if columns[0].typed else names[0]
        tests.append(f"{opening} = {literal(header[0])}")
    tests += [f"rowid = {line - shift}" for line in entry.get("skip", ())]
    return " OR ".join(f"({test})" for test in tests)


def _figures(connection: Any, table: str, column: Column, number: int) -> np.ndarray:
    name = quoted(column.name)
    cell = f"{LEFT_OVER}[{number}]" if column.typed else name
    chosen = f"coalesce({name}::DOUBLE, 'nan')" if column.typed else "'nan'::DOUBLE"
    texts = dict.fromkeys(
        (text for (text,) in connection.execute(f"SELECT DISTINCT {cell} FROM {table}").fetchall() if text), 1
    )
    figures = connection.execute(f"SELECT {chosen} AS figure FROM {table}").fetchnumpy()["figure"]
    comma = cells.separator(texts, cells.Habits())[0]
    if read := {text: found.number for text in texts if (found := amounts.either(text, comma))}:
        listing = f"FROM (SELECT row_number() OVER () - 1, {cell} AS text FROM {table}) WHERE text IS NOT NULL"
        figures = figures.copy()
        for place, text in connection.execute(listing).fetchall():
            figures[place] = read.get(text, np.nan)
    return figures

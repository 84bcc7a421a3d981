"""Numbers and dates that a SQLite file holds as text."""

import sqlite3
from contextlib import closing

import pytest
from query_trees import catalog_of

from saywhat.knowledge.data import examine
from saywhat.knowledge.queries import sql
from saywhat.knowledge.queries.tree import Aggregate, Query, Unanswerable

ZONED = ["2024-03-01T09:00:00+09:00", "2024-03-01T08:00:00-08:00"]


@pytest.fixture
def worked_out(tmp_path, monkeypatch):
    monkeypatch.setattr(examine, "SAMPLE_ROWS", 10)

    def result(function, name, values):
        with closing(sqlite3.connect(tmp_path / "t.db")) as connection, connection:
            connection.execute(f"CREATE TABLE t ({name})")
            connection.executemany("INSERT INTO t VALUES (?)", zip(values))
            connection.commit()
            catalog = catalog_of(tmp_path / "t.db")
            return connection.execute(*sql.write(catalog, Query((Aggregate(function, catalog.fields[0]),)))).fetchone()[
                0
            ]

    return result


@pytest.mark.parametrize(
    ("values", "total"),
    [
        (["30", "1,200", "120"], 1350),
        ([30, "$1,200", "TBD", "(5)"], 1225),
        (["1.200,50", "30,00"], 1230.5),
        (["1.2M", "5k", "300"], 1_205_300),
        (["5-", "70", " 3 "], 68),
        ([1] * 20 + ["$1,200", "n/a"], 1220),
        ([1.5] * 20 + ["2,5"], 32.5),
        ([None] * 20 + ["9", "100"], 109),
        ([""] * 20 + ["9", "100"], 109),
    ],
)
def test_totals(worked_out, values, total):
    assert worked_out("sum", "price", values) == total


@pytest.mark.parametrize(
    ("values", "latest"),
    [
        (["25/03/2020", "04/05/2021"], "2021-05-04"),
        (["2020-03-04", "Sept 2 2021", "2019-01-01"], "2021-09-02"),
        (ZONED, "2024-03-01 16:00:00"),
    ],
)
def test_the_latest(worked_out, values, latest):
    assert worked_out("maximum", "hired", values) == latest


@pytest.mark.parametrize(
    ("values", "cause"), [(["$5", "€7"], "mixes"), (["03/04/2020", "01/02/2021"], "text"), (["5k", "300"] * 10, "text")]
)
def test_what_cannot_be_read_is_not_ranked(worked_out, values, cause):
    with pytest.raises(Unanswerable, match=cause):
        worked_out("maximum", "price", values)

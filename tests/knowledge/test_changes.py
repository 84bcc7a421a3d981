"""Files that grow, change and move, and what was written for the first release."""

import sqlite3
from contextlib import closing

import pytest
from query_trees import catalog_of
from reading import read
from support import FIXTURES

from saywhat.engine import Session
from saywhat.knowledge import limits
from saywhat.knowledge.data import examine, names, sources

STAFF = "name,hired,salary\nAnn,2020-03-15,50\nBob,2021-07-01,75\n"


def test_a_changed_file_is_read_again(write, notices):
    session = Session(write("staff.csv", STAFF), listener=notices)
    assert session.ask("total salary").rows == [[125]]
    write("staff.csv", STAFF + "Cy,2022-01-01,1\n")
    assert session.ask("what is the salary of Cy").rows == [[1]] and "read again" in notices.text
    write("staff.csv", b"%PDF")
    assert session.ask("total salary").rows == [[126]] and "used as it was" in notices.text


def test_a_sqlite_file_that_is_written_through_its_log_is_read_again(tmp_path):
    with closing(sqlite3.connect(tmp_path / "t.db", isolation_level=None)) as writer:
        writer.executescript(
            "PRAGMA journal_mode = WAL; CREATE TABLE staff (name, salary); INSERT INTO staff VALUES ('Ann', 5)"
        )
        session = Session(tmp_path / "t.db")
        writer.execute("INSERT INTO staff VALUES ('Bob', 7)")
        assert session.ask("what is the salary of Bob").rows == [[7]]


@pytest.mark.parametrize("place", ["renamed.csv", "elsewhere/staff.csv"])
def test_learned_words_follow_a_file(write, tmp_path, place):
    Session(path := write("staff.csv", STAFF)).learn("dosh", "salary")
    assert not Session(write("other.csv", "name,salary\nDi,3\n")).words()
    (tmp_path / "elsewhere").mkdir()
    with path.rename(tmp_path / place).open("a") as moved:
        moved.write("Cy,2022-01-01,1\n")
    assert Session(tmp_path / place).ask("what is the dosh of Bob").rows == [[75]]


def test_a_vocabulary_files_sql_is_sqlites(write):
    query = (
        "SELECT name, strftime('%Y', hired) || '' AS intake, salary / 2 AS half, ifnull(NULL, rowid) AS n FROM staff"
    )
    found = read(write("staff.csv", STAFF), f"tables.halves.sql = \"{query} WHERE name LIKE 'b%'\"")
    assert found.tables["halves"] == {"name": ["Bob"], "intake": [2021], "half": [37], "n": [2]}


def test_a_vocabulary_file_may_number_the_columns_of_a_header_that_is_now_found(write):
    words = write("words.toml", '[tables.t.columns."column 3"]\nwords = ["dosh"]')
    session = Session(write("t.csv", "# of units,name,amount\n5,Ann,1\n6,Bob,2\n"), vocab=words)
    assert [session.ask(f"what is the total {word}").rows for word in ("dosh", "amount")] == [[[3]], [[3]]]


def test_a_replys_sql_runs_on_the_sqlite_file(tmp_path):
    with closing(sqlite3.connect(tmp_path / "shop.db")) as connection:
        connection.executescript((FIXTURES / "shop.sql").read_text())
        session = Session(tmp_path / "shop.db")
        for question in (
            "average price per category",
            "which customer ordered the most products",
            "how many products are there",
        ):
            reply = session.ask(question)
            assert list(map(list, connection.execute(reply.sql, reply.parameters))) == reply.rows


def test_a_late_odd_cell_in_a_large_file_is_counted(write, monkeypatch):
    monkeypatch.setattr(sources, "LARGE_BYTES", 0)
    amounts = [str(n) for n in range(9000)]
    amounts[7001], amounts[7002], amounts[8500] = "TBD", '"$1,000.50"', "(3)"
    found = read(write("t.csv", "name,amount\n" + "".join(f"n{n},{cell}\n" for n, cell in enumerate(amounts))))
    assert found.fields["amount"].odd == (1, "TBD")
    assert sum(filter(None, found.columns["amount"])) == sum(range(9000)) - 7001 - 7002 - 8500 + 1000.5 - 3


def test_a_name_among_too_many_to_list_is_looked_up(write, monkeypatch):
    monkeypatch.setattr(limits, "LISTED_VALUES", 20)
    monkeypatch.setattr(examine, "SAMPLE_ROWS", 10)
    people = "".join(f"{a}{b}son,{n}\n" for n, (a, b) in enumerate((a, b) for a in "BDFGHKLM" for b in "aeiou"))
    session = Session(write("people.csv", f"name,age\n{people}Zed Quill,99\n"))
    assert session.ask("how old is zed quill").rows == [[99]]


def test_a_long_column_is_searched_only_for_words_that_could_be_a_name(write, monkeypatch):
    monkeypatch.setattr(limits, "LISTED_VALUES", 20)
    monkeypatch.setattr(examine, "SAMPLE_ROWS", 10)
    people = "".join(f"{a}{b}son,York,1\n" for a in "BDFGHKLM" for b in "aeiou")
    catalog = catalog_of(write("people.csv", f"name,city,age\n{people}"))
    queries, query = [], catalog.database.query
    monkeypatch.setattr(catalog.database, "query", lambda *given: queries.append(given) or query(*given))
    assert (names.look_up(catalog, "what is the average age of people in York over 30"), queries) == ([], [])
    assert names.look_up(catalog, "the age of muson?") == [(catalog.fields[0], "Muson")]


def test_a_hundred_tables_are_opened_without_listing_their_names(tmp_path):
    with closing(sqlite3.connect(tmp_path / "t.db")) as connection:
        for n in range(100):
            connection.executescript(f"PRAGMA synchronous = 0; CREATE TABLE t{n} AS SELECT 'Ann {n}' AS name, 3 AS age")
    session = Session(tmp_path / "t.db")
    assert not any("values" in vars(field) for field in session.domain.schema.catalog.fields)
    assert len(session.domain.schema.tables) == 100

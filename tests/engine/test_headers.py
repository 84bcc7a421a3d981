"""Headers that are cut short are read as the words that they stand for."""

import sqlite3

import pytest

from saywhat.engine import Session
from saywhat.engine.reader import headers

SCHEMA = """
CREATE TABLE Boat (bid INTEGER PRIMARY KEY, name TEXT, age INTEGER);
CREATE TABLE Sailor (SLR_NUM INTEGER PRIMARY KEY, SLR_FNAME TEXT, SLR_LNAME TEXT, bID INTEGER REFERENCES Boat);
CREATE TABLE Department (code TEXT, date_from TEXT, date_to TEXT);
INSERT INTO Boat VALUES (7, 'Tern', 30), (8, 'Gull', 4), (9, 'Skua', 12);
INSERT INTO Sailor VALUES (1, 'Ines', 'Moro', 7), (2, 'Karl', 'Dahl', 8), (3, 'Mei', 'Tan', 8);
INSERT INTO Department VALUES ('deck', '2020-01-01', '2021-01-01');
"""


@pytest.fixture
def harbour(tmp_path):
    with sqlite3.connect(tmp_path / "harbour.sqlite") as database:
        database.executescript(SCHEMA)
    with Session(tmp_path / "harbour.sqlite") as session:
        yield session


def test_a_prefix_that_is_short_for_a_table_is_spelled_out(harbour):
    catalog = harbour.domain.schema.catalog
    found = {repr(field): headers.with_table(field, catalog) for field in catalog.fields}
    assert found["Boat.bid"] == found["Sailor.bID"] == "boat id"
    assert headers.spelled_out(found["Sailor.SLR_FNAME"])[0] == "sailor first name"
    assert found["Boat.age"] == "age" and found["Department.date_from"] == "date from"


@pytest.mark.parametrize(
    ("question", "rows"),
    [
        ("What are the ids of the boats with an age over 10?", [[7], [9]]),
        ("Find the forenames of the sailors on the boat named Gull.", [["Karl"], ["Mei"]]),
        ("Show the highest, lowest and average age of the boats.", [[30, 4, pytest.approx(46 / 3)]]),
        ("How many boats have no sailors?", [[1]]),
    ],
)
def test_questions_about_linked_tables_with_short_headers(harbour, question, rows):
    reply = harbour.ask(question)
    assert reply.status == "answer" and sorted(reply.rows) == rows, reply.response

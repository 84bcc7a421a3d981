"""Which way tables are joined, where the keys allow several."""

import sqlite3

import pytest

from saywhat.knowledge.data import survey
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.queries import joins

SCHOOL = """
CREATE TABLE people (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE departments (id INTEGER PRIMARY KEY, name TEXT, head INTEGER REFERENCES people (id));
CREATE TABLE teachers (person INTEGER REFERENCES people (id), department INTEGER REFERENCES departments (id));
CREATE TABLE students (id INTEGER PRIMARY KEY, name TEXT, department INTEGER REFERENCES departments (id));
CREATE TABLE courses (id INTEGER PRIMARY KEY, name TEXT, department INTEGER REFERENCES departments (id));
CREATE TABLE classes (id INTEGER PRIMARY KEY, course INTEGER REFERENCES courses (id));
CREATE TABLE seats (student INTEGER REFERENCES students (id), class INTEGER REFERENCES classes (id));
"""


def catalog_of(path, script):
    with sqlite3.connect(path) as database:
        database.executescript(script)
    return survey.open_data([str(path)], Vocabulary()).catalog


@pytest.mark.parametrize(
    ("tables", "keys"),
    [
        ("students courses", {"seats.student", "seats.class", "classes.course"}),
        ("people departments teachers", {"teachers.person", "teachers.department"}),
        ("people departments", {"departments.head"}),
    ],
)
def test_things_are_not_related_by_sharing_a_parent_where_there_is_a_closer_way(tmp_path, tables, keys):
    catalog = catalog_of(tmp_path / "school.sqlite", SCHOOL)
    relations = [next(each for each in catalog.relations if each.name == name) for name in tables.split()]
    route = joins.connect(catalog, relations)
    assert {repr(join.key) for join in route} == keys and route[0].near[0].relation is relations[0]


@pytest.mark.parametrize(("step", "is_linked"), [(137, True), (1, False)])
def test_a_column_that_keeps_to_a_scattered_key_refers_to_it(tmp_path, step, is_linked):
    staff = ", ".join(f"({1 + step * n}, 'Tutor {n}')" for n in range(20))
    pupils = ", ".join(f"({n}, 'Pupil {n}', {1 + step * (n % 9)})" for n in range(500, 540))
    script = f"""
        CREATE TABLE staff (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO staff VALUES {staff};
        CREATE TABLE pupils (id INTEGER PRIMARY KEY, name TEXT, advisor INTEGER); INSERT INTO pupils VALUES {pupils};"""
    references = catalog_of(tmp_path / "school.sqlite", script).references
    assert [repr(start[0]) for start, _ in references] == ["pupils.advisor"] * is_linked

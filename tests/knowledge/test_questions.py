"""Ordinary English on three unlike schemas, with no vocabulary file, and what a vocabulary file adds."""

import sqlite3
from contextlib import closing

import pytest
from shop import SHOP
from support import FIXTURES, names, speech

from saywhat.engine import SaywhatError, Session
from saywhat.knowledge.data.draft import draft

STAFF = """id,firstName,lastName,department,salary,hireDate,manager_id
1,Mia,Stone,Sales,"$90,000",2015-03-02,
2,Raj,Patel,Sales,"$52,000",2020-07-15,1
3,Eva,Lund,Research,"$71,500",2021-01-04,1
4,Tom,Baker,Research,N/A,2021-11-30,3
"""
AUTHORS = "name,country,born\nUrsula Le Guin,USA,1929\nItalo Calvino,Italy,1923\nTove Jansson,Finland,1914\n"
BOOKS = """title,author,year,pages
The Dispossessed,Ursula Le Guin,1974,387
A Wizard of Earthsea,Ursula Le Guin,1968,205
Invisible Cities,Italo Calvino,1972,165
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    with closing(sqlite3.connect(folder / "shop.sqlite")) as connection:
        connection.executescript((FIXTURES / "shop.sql").read_text())
    for name, text in (("employees", STAFF), ("authors", AUTHORS), ("books", BOOKS)):
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.mark.parametrize("question", SHOP)
def test_a_shop_with_foreign_keys(folder, question):
    reply = Session(folder / "shop.sqlite").ask(question)
    assert (reply.status, sorted(reply.rows or [])) == ("answer", SHOP[question]), reply.response


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("how much does Eva Lund earn", [71500]),
        ("who earns more than sixty thousand dollars", ["Eva Lund", "Mia Stone"]),
        ("who was hired in 2021", ["Eva Lund", "Tom Baker"]),
        ("who was hired before March 2020", ["Mia Stone"]),
        ("when was Raj hired", ["2020-07-15"]),
        ("who is the manager of Tom Baker", ["Eva Lund"]),
        ("who reports to Mia Stone", ["Eva Lund", "Raj Patel"]),
        ("who is the highest paid employee in Research", ["Eva Lund"]),
        ("how many people work in Sales", [2]),
        ("which employees have no salary", ["Tom Baker"]),
        ("who was hired in the 2010s", ["Mia Stone"]),
        ("list everyone in Sales", ["Mia Stone", "Raj Patel"]),
    ],
)
def test_one_staff_file(folder, question, expected):
    assert names(Session(folder / "employees.csv").ask(question)) == expected


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("who wrote Invisible Cities", ["Italo Calvino"]),
        ("what is the longest book", ["The Dispossessed"]),
        ("which books were published after 1970", ["Invisible Cities", "The Dispossessed"]),
        ("books by authors who were born before 1925", ["Invisible Cities"]),
        ("which author has the most books", ["Ursula Le Guin"]),
        ("which books came out in the nineteen sixties", ["A Wizard of Earthsea"]),
        ("which authors have no books", ["Tove Jansson"]),
        ("how many pages does A Wizard of Earthsea have", [205]),
    ],
)
def test_two_files_joined_by_their_values(folder, question, expected):
    assert names(Session(folder / "authors.csv", folder / "books.csv").ask(question)) == expected


def test_sorting(folder):
    reply = Session(folder / "shop.sqlite").ask("list the products sorted by price descending")
    assert reply.rows == [["Hammock"], ["Toaster"], ["Kettle"], ["Rake"]]


def test_a_link_at_one_remove_and_a_bare_date(folder, write):
    reviews = write(
        "reviews.csv", "id,book,stars,date\n1,Invisible Cities,5,2020-05-01\n2,The Dispossessed,4,2021-02-03\n"
    )
    session = Session(folder / "authors.csv", folder / "books.csv", reviews)
    assert session.ask("what is the average stars of the reviews of Italo Calvino").rows == [[5]]
    assert session.ask("how many reviews were there in 2021").rows == [[1]]


def test_a_users_own_file_by_voice(folder):
    assert names(Session(folder / "employees.csv").hear(speech("Who earns more than eighty thousand dollars?"))) == [
        "Mia Stone"
    ]


@pytest.mark.parametrize(
    ("question", "response"),
    [
        ("what is the salary of Raj Patel", "The salary of Raj Patel is $52,000."),
        ("what is the salary of Tom Baker", "The salary of Tom Baker is not recorded."),
        ("does Tom Baker earn more than 10", "The salary of Tom Baker is not recorded."),
        ("does Raj Patel earn more than 60000", "No, the salary of Raj Patel is $52,000."),
        (
            "which employees in Sales earn under 100",
            "I have 2 employees whose department is Sales, but none whose salary is under $100.",
        ),
    ],
)
def test_responses(folder, question, response):
    assert Session(folder / "employees.csv").ask(question).response == response


def test_a_vocabulary_file_adds_words(folder, write):
    vocabulary = write("v.toml", """
        [tables.employees]
        words = ["colleague"]
        conditions = { senior = "salary > 70000" }
        columns.salary = { words = ["remuneration"], verbs = ["pull in"], more = ["rich"] }
        columns.hireDate = { hidden = true }
        columns.department.values = { Research = ["the lab"] }
    """)  # fmt: skip
    session = Session(folder / "employees.csv", vocab=vocabulary)
    assert names(session.ask("senior colleagues in the lab")) == ["Eva Lund"]
    assert names(session.ask("the richest colleague")) == names(session.ask("who pulls in over 80k")) == ["Mia Stone"]
    assert session.ask("what is the hire date of Eva Lund").status != "answer"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[tables.employes]", 'Did you mean "employees"'),
        ("[tables.employees]\nword = 1", 'Did you mean "words"'),
        ("prefer = 3", "must be a list"),
        ("version = 2", "has version 2"),
        ("[tables", "not valid TOML"),
    ],
)
def test_a_fault_in_a_vocabulary_file_is_named(folder, write, text, cause):
    with pytest.raises(SaywhatError, match=cause):
        Session(folder / "employees.csv", vocab=write("v.toml", text))


@pytest.mark.parametrize(
    ("name", "question", "rows"),
    [("shop.sqlite", "who bought the Rake", [["Ada Park"]]), ("employees.csv", "how much does Eva earn", [[71500]])],
)
def test_a_drafted_vocabulary_opens_as_it_stands(folder, write, name, question, rows):
    vocabulary = write("v.toml", draft(Session(folder / name).domain.schema))
    assert Session(folder / name, vocab=vocabulary).ask(question).rows == rows


def test_data_is_read_only(folder):
    with pytest.raises(SaywhatError, match="readonly"):
        Session(folder / "shop.sqlite").domain.schema.database.query("DELETE FROM orders")


@pytest.mark.parametrize("name", ["data", "directory", "Sheet1", "inventory"])
def test_rows_of_a_file_named_as_a_collection_are_records(write, name):
    session = Session(write(f"{name}.csv", "name,city\nAda Park,Leeds\nBen Cole,Leeds\nCleo Diaz,York\n"))
    reply = session.ask("how many records are in Leeds")
    assert reply.rows == [[2]] and "2 records" in reply.response


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("list the engineers", ["Ada", "Cleo"]),
        ("which women are analysts", ["Eve"]),
        ("engineers or analysts in York", ["Cleo", "Eve"]),
        ("Leeds engineers", ["Ada"]),
        ("who is male", ["Ben"]),
    ],
)
def test_values_that_classify_are_nouns(write, question, expected):
    rows = "Ada,Engineer,F,Leeds\nBen,Clerk,M,York\nCleo,Engineer,F,York\nEve,Analyst,F,York\n"
    assert names(Session(write("staff.csv", "name,job,gender,office\n" + rows)).ask(question)) == expected


def test_attributes_in_order(folder):
    session = Session(folder / "shop.sqlite")
    assert session.ask("the price of products in descending order of price").rows == [[90], [40], [25.5], [12]]
    assert session.ask("list the products alphabetically").rows == [["Hammock"], ["Kettle"], ["Rake"], ["Toaster"]]


def test_a_linking_table_is_said_as_its_verb(folder):
    session = Session(folder / "shop.sqlite")
    assert "ordered by Ben O'Neil" in session.ask("which products did Ben O'Neil buy").response
    assert "ordering Rake" in session.ask("who bought the Rake").response

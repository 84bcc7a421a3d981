"""Every example that is offered gets an answer."""

import sqlite3

import pytest
from support import FIXTURES

from saywhat.engine import Session
from saywhat.engine.reader.embedding import MINILM
from saywhat.repl.examples import examples
from saywhat.samples import FOLDER

ODD_TABLES = {
    "numbers.csv": "x,y\n1.5,2\n2.5,7\n3.5,4\n",
    "words.csv": "colour\nred\ngreen\nred\n",
    "headings.csv": "Tax 5%,total,Unit Price (USD),list,region\n1,20,3.5,a,North\n2,45,4,b,South\n4,70,9,c,North\n",
}


def unanswered(session):
    """They are asked one after another, as a new user would."""
    assert len(questions := examples(session, 8)) >= 3
    return [question for question in questions if session.ask(question).status != "answer"]


def test_the_demo(demo):
    assert unanswered(demo) == []


@pytest.mark.parametrize("name", ["cafe.csv", "directory.csv", *ODD_TABLES])
def test_one_table(name, write):
    assert unanswered(Session(write(name, ODD_TABLES[name]) if name in ODD_TABLES else FOLDER / name)) == []


def test_joined_tables(tmp_path):
    with sqlite3.connect(tmp_path / "shop.sqlite") as connection:
        connection.executescript((FIXTURES / "shop.sql").read_text())
    assert unanswered(Session(tmp_path / "shop.sqlite")) == []


def test_a_file_that_is_not_named_for_its_rows_gives_them_no_name_beside_another():
    questions = examples(Session(FOLDER / "cafe.csv", FOLDER / "directory.csv"), 6)
    assert any("tip" in each or "amount" in each for each in questions)
    assert not any("cafes" in each for each in questions)


def test_the_first_three_are_bars_a_line_and_a_ranking():
    session = Session(FOLDER / "cafe.csv")
    bars, line, best = map(session.ask, examples(session, 3))
    assert [type(reply.sheet.chart).__name__ for reply in (bars, line)] == ["Bars", "Line"] and len(best.rows) == 1


def test_trying_them_leaves_the_conversation_as_it_was():
    session = Session(FOLDER / "cafe.csv")
    session.ask("how many orders are there")
    examples(session, 3)
    assert session.ask("only cash").rows == [[(FOLDER / "cafe.csv").read_text(encoding="utf-8").count(",Cash,")]]


def test_before_the_readers_download_they_need_only_the_grammar(monkeypatch):
    monkeypatch.setattr(type(MINILM), "is_at_hand", lambda _: False)
    session = Session(FOLDER / "cafe.csv")
    (source,) = session.conversation.understanding.sources
    session.conversation.understanding.sources = [source.grammar]
    assert unanswered(session) == []

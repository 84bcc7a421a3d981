"""Spoken questions that the sentence grammar has no rule for, with their follow-ups and replies."""

import csv
import statistics

import numpy as np
import pytest
from support import speech

from saywhat.engine import Listener, Session
from saywhat.samples import FOLDER

with (FOLDER / "cafe.csv").open(encoding="utf-8") as file:
    ORDERS = [row | {"Amount": float(row["Amount"].lstrip("$"))} for row in csv.DictReader(file)]


def amounts(**wanted):
    return [row["Amount"] for row in ORDERS if wanted.items() <= row.items()]


@pytest.fixture(scope="module")
def shared_cafe(tmp_path_factory):
    return Session(FOLDER / "cafe.csv", home=tmp_path_factory.mktemp("home"))


@pytest.fixture
def cafe(shared_cafe):
    shared_cafe.reset()
    return shared_cafe


def test_a_word_that_the_grammar_lacks_is_not_heard_as_one_that_it_has(cafe):
    assert cafe.hear(speech("what is the median amount")).rows == [[pytest.approx(statistics.median(amounts()))]]


def test_nor_where_a_vocabulary_file_has_fitted_the_grammar(demo):
    expected = demo.ask("what is the median fee of the temples").rows
    demo.reset()
    assert demo.hear(speech("what is the median fee of the temples")).candidates[0].rows == expected


def test_a_follow_up_may_be_spoken(cafe):
    assert cafe.hear(speech("total amount for tea")).rows == [[pytest.approx(sum(amounts(Category="Tea")))]]
    assert cafe.hear(speech("what about coffee")).rows == [[pytest.approx(sum(amounts(Category="Coffee")))]]


def test_a_name_that_the_data_lacks_is_asked_about_where_it_was_said(cafe):
    said = speech("how many orders did Jennifer serve")
    reply = cafe.hear(said)
    assert reply.status == "clarify" and "Jonas" in reply.gap.options
    assert len(said) / 48_000 < reply.gap.start < reply.gap.end < len(said) / 16_000


@pytest.mark.parametrize("how", ["by name", "by number"])
def test_the_reply_to_a_question_back_may_be_spoken(how):
    session = Session(FOLDER / "cafe.csv")
    options = session.ask("how many orders did Jennifer serve").gap.options
    reply = session.hear(speech("Jonas" if how == "by name" else f"number {options.index('Jonas') + 1}"))
    assert reply.rows == [[len(amounts(Barista="Jonas"))]]


def test_a_new_spoken_question_drops_the_one_that_was_put(cafe):
    assert cafe.ask("how many orders did Jennifer serve").status == "clarify"
    assert cafe.hear(speech("how many orders are there")).rows == [[len(ORDERS)]]


def test_a_sentence_about_something_else_is_not_answered(cafe):
    assert cafe.hear(speech("the dog ran over the hill and far away")).status != "answer"


@pytest.mark.parametrize(
    ("text", "complete"), [("median tip by barista", True), ("show me the total amount for each", False)]
)
def test_listening_goes_on_only_if_the_question_breaks_off(cafe, text, complete):
    assert cafe.speculate(np.pad(speech(text), 1600)).complete == complete


def test_both_searches_are_reported_as_they_go():
    class Watcher(Listener):
        watching, seen = True, []

        def search(self, view):
            self.seen.append("search")

        def transcript(self, text):
            self.seen.append("transcript")

        def queries(self, partials):
            self.seen.append("queries")

    Session(FOLDER / "cafe.csv", listener=Watcher()).hear(speech("median tip by barista"))
    assert list(dict.fromkeys(Watcher.seen)) == ["search", "transcript", "queries"]

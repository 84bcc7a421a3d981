"""A directory with thousands of surnames, some string of which fits any sounds."""

import itertools
import random

import numpy as np
import pytest
from support import speech

from saywhat.engine import Session
from saywhat.knowledge import limits
from saywhat.knowledge.data import examine

FIRST = ["Alice", "Bernard", "Carla", "Dennis", "Elena", "Frank", "Grace", "Henry"]
TOWNS = ["Ashland", "Brookfield", "Clayton", "Dover", "Fairview", "Georgetown", "Madison", "Riverside"]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    syllables = [onset + vowel for onset in "bdfgklmnprstv" for vowel in ("a", "e", "i", "o", "el", "an", "er")]
    rng, folder = random.Random(0), tmp_path_factory.mktemp("directory")
    surnames = rng.sample([(a + b).title() for a, b in itertools.product(syllables, repeat=2)], 6000)
    rows = [f"{rng.choice(FIRST)} {name},{rng.choice(TOWNS)},555-{n:04}" for n, name in enumerate(surnames)]
    rows += ["Salvatore Politi,Dover,556-0001", "Ramona Haddaway,Madison,556-0002"]
    (folder / "people.csv").write_text("\n".join(["name,city,phone number", *rows]))
    return Session(folder / "people.csv", home=folder)


@pytest.fixture
def directory(shared):
    shared.reset()
    return shared


@pytest.mark.parametrize("names", ["Politi or Haddaway", "Salvatore Politi and Ramona Haddaway", "Politi and Haddaway"])
def test_a_typed_list_takes_names_and_surnames(directory, names):
    assert sorted(row[-1] for row in directory.ask(f"phone number of {names}").rows) == ["556-0001", "556-0002"]


def test_a_long_name_is_not_heard_as_a_list_of_short_ones(directory):
    reply = directory.hear(speech("phone number of Salvatore Politi in Dover"))
    assert reply.candidates[0].rows == [["556-0001"]]


@pytest.fixture
def few_listed(monkeypatch):
    monkeypatch.setattr(limits, "LISTED_VALUES", 20)
    monkeypatch.setattr(examine, "SAMPLE_ROWS", 10)


@pytest.mark.parametrize(("header", "between"), [("name", " "), ("first name,last name", ",")])
def test_speech_lists_the_names_that_typing_looks_up(write, notices, few_listed, header, between):
    rows = "".join(f"{first}{between}{town},{len(first)}\n" for first in FIRST for town in TOWNS)
    path = write("people.csv", f"{header},age\n{rows}Ramona{between}Haddaway,77\n")
    session = Session(path, listener=notices)
    assert session.ask("how many people").rows == [[65]] and session.completions("what is the a")
    session.reset()
    assert session.hear(speech("what is the age of Ramona Haddaway")).candidates[0].rows == [[77]]
    assert ("Ramona Haddaway", 10) in session.completions("what is the age of Ramona Had") and not notices.text


def test_serial_numbers_too_many_to_listen_for_are_said_to_be(write, notices, few_listed):
    rows = "".join(f"{first} {number},{len(first)}\n" for first in FIRST for number in range(8))
    session = Session(write("people.csv", f"name,age\n{rows}"), listener=notices)
    assert session.ask("how many people").rows == [[64]] and not notices.text
    session.hear(speech("how many people are there"))
    assert "name has too many names to listen for" in notices.text


def test_a_spoken_list_is_still_heard(directory):
    reply = directory.hear(speech("phone number of Salvatore Politi and Ramona Haddaway"))
    assert sorted(row[-1] for row in reply.candidates[0].rows) == ["556-0001", "556-0002"]


def test_a_fresh_start_after_a_pause_is_taken(directory):
    parts = ("what is the city of", "I mean", "phone number of Ramona Haddaway")
    assert directory.hear(np.concatenate([speech(part) for part in parts])).candidates[0].rows == [["556-0002"]]

import json
import shutil
import subprocess
import sys

import pytest
from support import DRINKS, FIXTURES, names, speech

from saywhat.engine import SaywhatError, Session
from saywhat.knowledge import learned
from saywhat.samples import FOLDER

TEACHER = """
import itertools, sys
from saywhat.knowledge.learned import *
store = WordStore("data", home())
for n in range(int(sys.argv[2])):
    with store.editing() as words:
        words[f"{sys.argv[1]}{n}"] = LearnedWord(f"{sys.argv[1]}{n}", "x")
    print(n, flush=True)
"""


def test_another_name_is_learned_kept_and_undone():
    session = Session()
    assert session.ask("what is the entrance fee of the golden pavilion").status == "clarify"
    table = session.conversation.recogniser.table
    assert session.ask("kinkakuji").response == "Learned. The entrance fee of Kinkakuji is 500 yen."
    assert session.conversation.recogniser.table is table
    assert Session().hear(speech("where is the golden pavilion")).rows == [["Kita"]]
    session.learner.undo()
    assert session.ask("where is the golden pavilion").status == "clarify"


def test_a_new_name_with_no_record_is_said_to_have_none():
    session = Session()
    session.ask("who founded Byodoin")
    assert session.ask("new").response == "Learned. I have nothing on Byodoin."


@pytest.mark.parametrize(
    ("question", "meaning", "rows"),
    [
        ("what is the tariff of Tawaraya", "price", [[70000]]),
        ("how many yadoyas are in Kamigyo", "hotels", [[1]]),
        ("which hotels are luxurious", "cost over 60000 yen", [["Tawaraya"]]),
        ("who kaisaned Kenninji", "founded", [["Eisai"]]),
    ],
)
def test_columns_tables_adjectives_and_verbs_can_be_taught(question, meaning, rows):
    session = Session()
    assert session.ask(question).status == "clarify"
    assert session.ask(meaning).rows == rows
    assert Session().ask(question).rows == rows


def test_a_word_is_remembered_the_way_it_was_said(grammar):
    order, session = speech("I would like a large hippopotamus with honey"), grammar(DRINKS)
    session.hear(order)
    assert '"Xq7"' in session.ask("Xq7").response
    assert session.ask("yes").slots["drink"] == "Xq7"
    assert grammar(DRINKS).hear(order).slots["drink"] == "Xq7"


def test_no_learns_nothing(grammar):
    session = grammar(DRINKS)
    session.ask("bring me a horchata")
    assert session.ask("no").response == "Which drink?"
    assert session.words() == []


def test_words_belong_to_one_data_set_and_reach_a_second_session(notices):
    one, other = Session(), Session()
    one.learn("silver pavilion", "Ginkakuji")
    assert other.ask("where is the silver pavilion").rows == [["Sakyo"]]
    assert Session(FOLDER / "directory.csv").words() == []
    other.forget("Silver Pavilion")
    assert one.words() == []


def test_exported_words_open_as_a_vocabulary_file(grammar, write, tmp_path):
    session = grammar(DRINKS)
    session.learn('caf\u00e9 "frío"', "drink")
    session.learn("huge", "large")
    vocabulary = write("words.toml", learned.to_vocabulary(session.words()))
    reply = grammar(DRINKS, vocab=vocabulary, home=tmp_path / "other").ask("bring me a huge cafe frio")
    assert (reply.slots["size"], reply.slots["drink"]) == ("large", 'caf\u00e9 "frío"')


def test_two_processes_and_a_kill_lose_nothing(home):
    victim = subprocess.Popen([sys.executable, "-c", TEACHER, "a", "100000"], stdout=subprocess.PIPE)
    other = subprocess.Popen([sys.executable, "-c", TEACHER, "b", "30"], stdout=subprocess.DEVNULL)
    for _ in range(30):
        victim.stdout.readline()
    victim.kill()
    assert other.wait() == 0
    assert {f"{name}{n}" for name in "ab" for n in range(30)} <= learned.WordStore("data", home).read().keys()


@pytest.mark.parametrize("content", ["{", "[]", '{"version": 1, "words": [{"text": 3}]}', '{"version": 99}'])
def test_a_damaged_or_newer_store_is_never_overwritten(content, notices):
    session = Session(listener=notices)
    session.learn("pagoda", "Toji")
    session.learner.store.path.write_text(content)
    with pytest.raises(SaywhatError, match="damaged|newer"):
        session.learn("moss temple", "Kokedera")
    assert session.ask("how much is Toji").rows == [[800]]
    assert session.learner.store.path.read_text() == content
    assert str(session.learner.store.path) in notices.text


def test_a_full_disk_loses_nothing(monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    session = Session()
    session.learn("pagoda", "Toji")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(SaywhatError, match="No space left"):
        session.learn("moss temple", "Kokedera")
    assert [word.text for word in session.words()] == ["pagoda"]


def test_a_home_that_cannot_be_written_still_answers(write):
    session = Session(home=write("file", "") / "home")
    with pytest.raises(SaywhatError, match="Cannot save learned words"):
        session.learn("pagoda", "Toji")
    assert session.ask("how much is Toji").rows == [[800]]


def test_the_store_of_the_first_release_opens(home):
    shutil.copytree(FIXTURES / "home-0.1.0", home)
    session = Session()
    assert len(session.words()) == len(json.loads(session.learner.store.path.read_text())["words"]) == 3
    assert session.ask("how much is the golden pavilion").rows == [[500]]
    assert names(session.ask("luxurious hotels")) == ["Tawaraya"]
    assert session.ask("who founded Byodoin").response == "I have nothing on Byodoin."
    assert session.words()[0].sounds

"""What the reader does with words that it cannot place: it asks about that part, and remembers the reply."""

import random
import sqlite3

import pytest
from everyday import CAFE, MEMBERS, ORDERS, is_same, takings

from saywhat.engine import Session


@pytest.fixture
def members(write):
    with Session(write("members.csv", MEMBERS)) as session:
        yield session


def option(reply, text):
    assert reply.status == "clarify", reply.response
    return next(number for number, label in enumerate(reply.gap.options, 1) if text in label)


def test_a_value_that_the_column_lacks_is_asked_about_with_the_column_s_own(members):
    reply = members.ask("how many members are on the platinum plan")
    assert "platinum" in reply.response and reply.gap.slot == "Plan"
    assert {"Basic", "Premium", "Student"} <= {*reply.gap.options}
    assert members.ask(str(option(reply, "Student"))).rows == [[2]]


@pytest.mark.parametrize("answer", ["Student", "student", "I mean student"])
def test_a_choice_can_be_made_in_words(members, answer):
    members.ask("how many members are on the platinum plan")
    assert members.ask(answer).rows == [[2]]


def test_a_count_of_something_unheard_of_is_asked_about_and_not_rejected(members):
    reply = members.ask("how many from Narnia")
    assert reply.status == "clarify" and "Narnia" in reply.response


def test_none_of_these_has_a_way_on(members):
    members.ask("how many members are on the platinum plan")
    assert members.ask("none of these").rows == [[0]]
    members.ask("what is the average zorp")
    assert "zorp" in members.ask("none of these").response
    assert members.ask("monthly fee").rows == [[255 / 8]]


def test_a_choice_is_remembered_listed_and_can_be_forgotten():
    with Session(CAFE) as session:
        assert session.ask("total wonga").status == "clarify"
        assert is_same(session.ask("amount").rows, [[takings(ORDERS)]])
    with Session(CAFE) as session:
        assert [(word.text, word.means) for word in session.words()] == [("wonga", "amount")]
        assert is_same(session.ask("highest wonga").rows, [[max(row.amount for row in ORDERS)]])
        session.forget("wonga")
        session.reset()
        assert session.ask("total wonga").status == "clarify"


def test_a_vocabulary_file_s_synonym_works_at_once(write):
    vocabulary = write("v.toml", 'version = 1\n[tables.members.columns."Monthly Fee"]\nwords = ["zorp"]\n')
    session = Session(write("members.csv", MEMBERS), vocab=vocabulary)
    assert session.ask("median zorp for women").rows == [[19]]


def test_what_the_data_lacks_is_named_with_the_nearest_question(members):
    reply = members.ask("average blood pressure by plan")
    assert reply.status == "clarify" and "blood pressure" in reply.response
    assert "plan" in reply.gap.options[0] and members.pick(1).status == "answer"


def test_an_operation_outside_the_language_is_named_and_not_replaced(members):
    reply = members.ask("standard deviation of age")
    assert reply.status == "clarify" and "cannot work that out" in reply.response


@pytest.mark.parametrize("word", ["doctors", "famous members", "vegans"])
def test_a_word_that_narrows_the_rows_is_not_taken_for_all_of_them(members, word):
    reply = members.ask(f"how many {word} have paid")
    assert reply.status == "clarify" and reply.candidates[0].rows == [[5]]


def test_text_is_not_added_up(members):
    assert members.ask("total plan").status != "answer"
    members.reset()
    assert "holds text" in members.ask("what is the average of the names").response


def test_a_year_a_name_or_a_not_is_never_dropped(members):
    """Whatever the wording, an answer that is given has every such part in its query."""
    rng, answered = random.Random(3), 0
    parts = {"in 2021": "2021", "for Borel": "Borel", "not on basic": "not", "in Narnia": None, "unpaid": "is no"}
    for _ in range(40):
        chosen = rng.sample(list(parts), rng.randint(1, 2))
        words = [rng.choice(["average age", "how many members", "total fee by sex", "who is heaviest"]), *chosen]
        members.reset()
        reply = members.ask(" ".join(words if rng.random() < 0.7 else words[::-1]))
        if reply.status == "answer":
            answered += 1
            assert all(parts[each] and parts[each] in reply.response for each in chosen), (words, reply.response)
    assert answered > 10


def test_the_table_s_own_words_are_never_called_unknown(members):
    header, *rows = (line.split(",") for line in MEMBERS.splitlines())
    for text in [*header, *(row[0] for row in rows), "Premium", "how many", "2019"]:
        members.reset()
        said = members.ask(text).response
        assert "don't know" not in said and "I find no" not in said, said


def test_two_keys_to_one_table_are_told_apart_and_the_sentence_names_the_one_taken(tmp_path):
    with sqlite3.connect(path := tmp_path / "faults.sqlite") as database:
        database.executescript("""
            CREATE TABLE staff (id INTEGER PRIMARY KEY, name TEXT);
            CREATE TABLE faults (id INTEGER PRIMARY KEY, title TEXT,
                closed_by INTEGER REFERENCES staff (id), reported_by INTEGER REFERENCES staff (id));
            INSERT INTO staff VALUES (1, 'Ada Park'), (2, 'Dev Rao');
            INSERT INTO faults VALUES (1, 'Leak', 1, 2), (2, 'Crack', 2, 1), (3, 'Rust', 1, 2);""")
    session = Session(path)
    for verb, count in (("reported", 1), ("closed", 2)):
        session.reset()
        reply = session.ask(f"how many faults were {verb} by Ada Park")
        assert reply.candidates[0].rows == [[count]] and verb in session.pick(1).response


@pytest.mark.parametrize("reply", ["skip", "the total monthly fee by plan"])
def test_a_word_that_the_user_does_without_is_left_out_from_then_on(members, reply):
    assert members.ask("total frigging monthly fee by plan").status == "clarify"
    assert 'leave "frigging" out' in members.ask(reply).response
    assert members.ask("what is the highest frigging age").rows == [[72]]
    members.forget("frigging")
    assert members.ask("total frigging monthly fee by plan").status == "clarify"


@pytest.mark.parametrize(
    "question",
    [
        "average monthly fee of the members in Texas who are over 30 and on the platinum plan",
        "standard deviation of the age of the members in Texas who have paid",
        "average zorp of the members in Texas who are on the basic plan",
        "how many epic members are on the basic plan in Texas",
    ],
)
def test_what_the_options_leave_out_is_in_the_question(members, question):
    reply = members.ask(question)
    assert reply.gap.options and not any(label.endswith("…") for label in reply.gap.options)
    assert {label.startswith("…") for label in reply.gap.options} == {"…" in reply.response}


def test_which_ones_shows_the_rows_where_no_column_names_them(write):
    rows = "".join(f"North,Basic,1{n}\nSouth,Pro,4{n}\n" for n in range(6))
    with Session(write("subscriptions.csv", f"Region,Plan,Fee\n{rows}")) as session:
        session.ask("how many are on the pro plan")
        assert session.ask("which ones?").rows == [["South", "Pro", 40 + n] for n in range(6)]


def test_cancel_with_no_question_says_so(members):
    assert members.ask("cancel").response == "There is no question to cancel."

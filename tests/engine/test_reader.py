"""Everyday questions and follow-ups, on tables that the reader was not trained on, with no vocabulary file."""

import json
import os
import re
from statistics import fmean, median

import pytest
from everyday import CAFE, MEMBERS, ORDERS, amounts, grouped, is_same, takings
from support import ROOT, run

from saywhat.engine import Session

TEAS = [row for row in ORDERS if row.category == "Tea"]
CASH = [row for row in ORDERS if row.payment == "Cash"]
ITEMS = [item for item, _ in sorted(grouped(lambda row: row.item, takings), key=lambda each: -each[1])]
CAFE_QUESTIONS = {
    "how many orders": [[len(ORDERS)]],
    "total amount by category": grouped(lambda row: row.category, takings),
    "median amount": [[median(row.amount for row in ORDERS)]],
    "how many different items": [[len(ITEMS)]],
    "what percentage of orders were paid in cash": [[100 * len(CASH) / len(ORDERS)]],
    "total amount in March": [[takings(row for row in ORDERS if row.date.month == 3)]],
    "orders per month": grouped(lambda row: f"{row.date:%Y-%m}", len),
    "top 3 items by total amount": [[item] for item in ITEMS[:3]],
    "average amount for tea": [[fmean(row.amount for row in TEAS)]],
    "how many orders with quantity >= 2": [[sum(row.quantity >= 2 for row in ORDERS)]],
    "how many orders were not tea": [[len(ORDERS) - len(TEAS)]],
    "min and max amount by payment": [
        [name, min(own), max(own)] for name, own in grouped(lambda row: row.payment, amounts)
    ],
    "which items were ordered more than 40 times": [[item] for item, n in grouped(lambda row: row.item, len) if n > 40],
    "average amount for tea vs coffee": grouped(
        lambda row: row.category,
        lambda rows: fmean(amounts(rows)),
        [o for o in ORDERS if o.category in ("Tea", "Coffee")],
    ),
    "how many orders are above the average amount": [[sum(each > fmean(amounts(ORDERS)) for each in amounts(ORDERS))]],
    "average of amount plus tip": [[fmean(row.amount + row.tip for row in ORDERS if row.tip is not None)]],
    "how many orders on weekends": [[sum(row.date.isoweekday() > 5 for row in ORDERS)]],
    "how many orders have an item that starts with C": [[sum(row.item[0] == "C" for row in ORDERS)]],
    "which item has the second highest total amount": [[ITEMS[1]]],
    "distribution of quantity": grouped(lambda row: row.quantity, len),
    "um, how mnay orders did jonas take": [[sum(row.barista == "Jonas" for row in ORDERS)]],
}
MEMBER_QUESTIONS = {
    "how many men over 60": [[2]],
    "who is the oldest": [["Elin Borel"]],
    "who joined in 2019": [["Ben O'Neil"], ["Elin Borel"]],
    "average age of women": [[47]],
    "how many members are from Texas": [[2]],
    "how many have not paid": [[3]],
    "whose age is missing": [["Cleo Diaz"]],
    "which plan has the highest average fee": [["Premium"]],
    "how many names contain the word Park": [[1]],
    "how many female members (sex is F)": [[4]],
    "who is the heaviest": [["Femi Ojo"]],
}
CONVERSATIONS = [
    ("total amount", "only tea", [[takings(TEAS)]]),
    ("total amount in March", "and in April?", [[takings(row for row in ORDERS if row.date.month == 4)]]),
    ("total amount by category", "what about by barista", grouped(lambda row: row.barista, takings)),
    ("total amount by category", "payment", grouped(lambda row: row.payment, takings)),
    ("total amount by item", "just the top 3", [r for r in grouped(lambda o: o.item, takings) if r[0] in ITEMS[:3]]),
    ("how many orders were paid in cash", "as a percentage", [[100 * len(CASH) / len(ORDERS)]]),
    ("how many orders of coffee", "no, I meant tea", [[len(TEAS)]]),
    ("total amount", "only tea", "by payment", grouped(lambda row: row.payment, takings, TEAS)),
    ("total amount for tea", "how many orders were paid in cash", [[len(CASH)]]),
]


@pytest.fixture(scope="module")
def cafe(tmp_path_factory):
    with Session(CAFE, home=tmp_path_factory.mktemp("home")) as session:
        yield session


@pytest.fixture
def members(write):
    with Session(write("members.csv", MEMBERS)) as session:
        yield session


def last_reply(session, *lines):
    session.reset()
    return [session.ask(line) for line in lines][-1]


@pytest.mark.parametrize("question", CAFE_QUESTIONS)
def test_everyday_questions_are_answered(cafe, question):
    reply = last_reply(cafe, question)
    assert reply.status == "answer" and is_same(reply.rows, CAFE_QUESTIONS[question]), reply.response


@pytest.mark.parametrize("question", MEMBER_QUESTIONS)
def test_a_column_need_not_be_named(members, question):
    reply = members.ask(question)
    assert reply.status == "answer" and is_same(reply.rows, MEMBER_QUESTIONS[question]), reply.response


@pytest.mark.parametrize("conversation", CONVERSATIONS, ids=lambda each: " / ".join(each[:-1]))
def test_follow_ups_edit_the_last_query_and_new_questions_do_not(cafe, conversation):
    reply = last_reply(cafe, *conversation[:-1])
    assert reply.status == "answer" and is_same(reply.rows, conversation[-1]), reply.response


def test_the_manual_s_examples_are_among_these():
    page = (ROOT / "docs/questions.md").read_text(encoding="utf-8")
    shown = [text for line in re.findall(r"^\|.*", page, re.MULTILINE) for text in re.findall("`(.*?)`", line)]
    assert shown and {*shown} <= {*CAFE_QUESTIONS, *(line for each in CONVERSATIONS for line in each[:-1])}


@pytest.mark.parametrize("line", ["what", "which", "what is the", "show me"])
def test_the_start_of_a_question_is_not_answered(members, line):
    assert members.ask(line).status != "answer"


def test_a_count_can_be_listed_and_sorted(members):
    assert last_reply(members, "how many are over 60", "which ones?", "sort that by age").rows == [
        ["Femi Ojo"],
        ["Ben O'Neil"],
        ["Elin Borel"],
    ]


def test_a_bare_name_follows_up_and_is_not_described(members):
    assert last_reply(members, "how old is Ada Park", "Dev Rao").rows == [[45]]


@pytest.mark.parametrize(("column", "cell"), [("age", 31), ("plan", "Basic")])
def test_a_bare_column_after_a_lookup_is_of_the_same_row(members, column, cell):
    reply = last_reply(members, "Ada Park, age", column)
    assert reply.status == "answer" and reply.rows == [[cell]]


def test_no_follow_up_is_built_silently_on_an_older_query(cafe):
    assert last_reply(cafe, "total amount", "average zorp in Narnia", "only tea").status == "clarify"


def test_the_sentence_states_the_whole_query_in_force(cafe):
    said = last_reply(cafe, "total amount in March", "only tea", "just cash").response
    assert all(part in said for part in ("total amount", "March", "Tea", "Cash"))


def test_groups_that_tie_are_listed_in_order(write):
    rows = "".join(f"{town},{n}\n" for n in (1, 2) for town in ("York", "Bath", "Leeds", "Ely", "Hull"))
    reply = Session(write("visits.csv", f"town,guests\n{rows}Deal,1\n")).ask("which town has the most visits")
    assert reply.candidates[0].rows == [["Bath"], ["Ely"], ["Hull"], ["Leeds"], ["York"]]


def test_rows_are_called_rows_where_the_file_names_no_thing(write):
    for name, noun in (("titanic.csv", "rows"), ("members.csv", "members")):
        assert Session(write(name, MEMBERS)).ask("how many rows are there").response == f"There are 8 {noun}."


def test_readings_come_in_the_same_order_in_every_process():
    def candidates(seed):
        done = run(CAFE, "--json", "-e", "best one", env=os.environ | {"PYTHONHASHSEED": seed})
        return json.loads(done.stdout)["candidates"]

    assert len(first := candidates("1")) > 1 and first == candidates("2")


def test_with_no_encoder_the_grammar_answers_and_says_so_once(tmp_path):
    alone = {"SAYWHAT_MINILM": str(tmp_path), "SAYWHAT_CACHE": str(tmp_path / "cache")}
    done = run("-e", "how much is Kinkakuji", "how much is Ginkakuji", env=os.environ | alone, text=True)
    assert "Kinkakuji is 500 yen" in done.stdout and "Ginkakuji is" in done.stdout
    assert (done.stdout + done.stderr).count("only the sentence grammar") == 1

"""/fix reaches every column of the query in force, whichever sentence named it."""

import pytest

from saywhat.engine import SaywhatError, Session
from saywhat.samples import FOLDER


@pytest.fixture(scope="module")
def cafe(tmp_path_factory):
    return Session(FOLDER / "cafe.csv", home=tmp_path_factory.mktemp("home"))


def converse(session, *lines):
    session.reset()
    *_, reply = map(session.ask, lines)
    assert reply.status == "answer", reply.response
    return sorted(reply.rows)


@pytest.mark.parametrize(
    ("slot", "reply", "meant"),
    [
        ("Payment", "card", "total amount by category where payment is card and barista is Jonas"),
        ("amount", "tip", "total tip by category where payment is cash and barista is Jonas"),
        ("Category", "item", "total amount by item where payment is cash and barista is Jonas"),
    ],
)
def test_a_column_of_an_earlier_sentence_is_fixed(cafe, slot, reply, meant):
    expected = converse(cafe, meant)
    converse(cafe, "total amount by category", "only cash", "just Jonas")
    assert cafe.fix(slot).status == "clarify"
    assert sorted(cafe.ask(reply).rows) == expected


def test_the_slots_are_named_and_the_question_can_be_cancelled(cafe):
    converse(cafe, "total amount by category", "only cash", "as a percentage")
    with pytest.raises(SaywhatError, match="The query has: Category, Amount, Payment"):
        cafe.fix("tip")
    cafe.fix("Payment")
    assert cafe.ask("cancel").status == "ok" and not cafe.conversation.pending

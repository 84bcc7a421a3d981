"""Small files that once gave a wrong answer, each with a question and its right answer."""

import json

import pytest
from support import FIXTURES

from saywhat.engine import Session

FAULTS = FIXTURES / "faults"
CASES = [case for case in map(json.loads, (FAULTS / "cases.jsonl").read_text().splitlines()) if "text" in case]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.get('data') or case['grammar']} {case['text']}")
def test_the_right_answer(case):
    with Session(FAULTS / case["data"]) if "data" in case else Session(grammar=FAULTS / case["grammar"]) as session:
        *_, reply = map(session.ask, [*case.get("before", ()), case["text"]])
    if not case.keys() & {"rows", "slots", "tags"}:
        assert reply.status in case["may"]
        return
    assert reply.status == "answer", reply.response
    assert case.get("slots", {}).items() <= reply.slots.items() and reply.tags == case.get("tags", reply.tags)
    assert sorted(reply.rows or ()) == list(map(pytest.approx, case.get("rows", ())))

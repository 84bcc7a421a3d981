"""The path from readings to a reply, with a second source beside the grammar."""

import os
import random
from itertools import permutations

import numpy as np
import pytest
from support import replies

from saywhat.engine import Session
from saywhat.engine.dialogue.states import Choosing
from saywhat.engine.training import weights as fitting
from saywhat.engine.understanding.readings import PlainWord, Reading
from saywhat.engine.understanding.sources import Source, Stage
from saywhat.engine.understanding.strategy import GrammarSource
from saywhat.engine.understanding.weights import FILE, Weights


class Glossary(Source):
    """Reads every line as each of some meanings, at a cost."""

    def __init__(self, costs):
        self.costs = costs

    def read(self, utterance):
        words = (PlainWord(utterance.text, (0, len(utterance.text))),)
        found = [Reading(value=v, words=words, modality="typed", features={"search": c}) for v, c in self.costs.items()]
        yield Stage(found, final=True)


@pytest.fixture
def meanings(demo):
    """The fees of two temples."""
    found = []
    for name in ("Kinkakuji", "Kiyomizudera"):
        demo.ask(f"how much is {name}")
        found.append(demo.conversation.current.value)
    return found


def demo_grammar(demo):
    return GrammarSource(demo.learner.recogniser, demo.domain.facts, demo.domain.terminology)


def beside_the_grammar(costs, demo, monkeypatch):
    understanding = demo.conversation.understanding
    monkeypatch.setattr(understanding, "sources", [demo_grammar(demo), Glossary(costs)])
    demo.reset()


def test_opening_data_compiles_no_grammar():
    session = Session()
    assert not session.learner._recognisers
    assert session.ask("how much is Kinkakuji").rows == [[500]]


def test_a_sure_source_spares_the_grammar_its_wider_passes(demo, meanings, monkeypatch):
    tokens = []
    for costs in ({}, {meanings[0]: 0}):
        beside_the_grammar(costs, demo, monkeypatch)
        before = demo.workspace.beam.visited
        reply = demo.ask("price tag on the golden one")
        tokens.append(demo.workspace.beam.visited - before)
    assert reply.rows == [[500]]
    assert tokens[1] < tokens[0] / 10


@pytest.mark.parametrize("said", ["2", "the second", "Kiyomizudera"])
def test_a_choice_is_offered_among_any_readings(demo, meanings, monkeypatch, said):
    beside_the_grammar(dict(zip(meanings, (0, 0.5))), demo, monkeypatch)
    reply = demo.ask("price tag on the nice one")
    assert isinstance(demo.conversation.state, Choosing)
    assert ["Kinkakuji" in reply.gap.options[0], "Kiyomizudera" in reply.gap.options[1]] == [True, True]
    assert "Kiyomizudera" in demo.ask(said).response
    assert not demo.conversation.pending


def test_ties_do_not_depend_on_the_order_of_finding(demo, meanings):
    readings = [Reading(value=value, words=(), modality="typed", features={"search": 1}) for value in meanings]
    orders = {tuple(each.value for each in demo.conversation.rank(order)) for order in permutations(readings)}
    assert len(orders) == 1


def test_a_lone_bad_reading_is_not_certain_where_none_has_a_weight(demo, meanings, monkeypatch):
    beside_the_grammar({meanings[0]: 6}, demo, monkeypatch)
    assert demo.ask("price tag on the golden one").status == "answer"
    monkeypatch.setitem(demo.workspace.weights.sections["typed"], "none", 6)
    reply = demo.ask("price tag on the golden one")
    assert (reply.status, reply.candidates[0].score) == ("clarify", pytest.approx(0.5, abs=0.01))
    assert demo.ask("yes").rows == [[500]]


def test_the_fit_finds_the_weights_that_chose_the_readings(tmp_path):
    rng, truth, examples = random.Random(0), {"a": 2.0, "b": -1.0, "none": 0.5}, []
    for _ in range(3000):
        rows = [*({"a": rng.gauss(0, 1), "b": rng.gauss(0, 1)} for _ in range(rng.randint(1, 4))), {"none": 1.0}]
        shares = np.exp([-sum(truth[name] * value for name, value in row.items()) for row in rows])
        (chosen,) = rng.choices(range(len(rows)), shares)
        examples.append(fitting.Example(rows, [place == chosen for place in range(len(rows))]))
    fitted = fitting.fit(examples, {})
    assert fitted == pytest.approx(truth, abs=0.15)
    assert fitting.fit(examples, {"a": 1.0}, free=["b"]).keys() == {"a", "b"}
    assert fitting.fit(examples, {"a": 1.0}, free=["b"])["a"] == 1

    (path := tmp_path / "weights.toml").write_text(FILE.read_text())
    fitting.write("spoken", fitted, path)
    written = Weights.load(path).sections
    assert fitted.items() <= written["spoken"].items() and written["typed"] == Weights.load().sections["typed"]


def test_equal_readings_come_in_the_same_order_in_every_process():
    lines = ["what is the average fee per square mile", "the most famous temple", "how many zorks are in Kita"]
    typed = [argument for line in lines for argument in (line, "/reset")]
    runs = [replies("-e", *typed, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "123"]
    assert runs[0] == runs[1] == runs[2] and runs[0][0]["gap"]

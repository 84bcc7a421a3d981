"""The beam search against exhaustive search, and each method against the default."""

import random
from itertools import product

import pytest
from support import DRINKS, speech

from saywhat.engine import SaywhatError, Session
from saywhat.engine.search import native, typed
from saywhat.engine.search.beam import Pass
from saywhat.engine.search.methods import Methods
from saywhat.engine.understanding.recogniser import Recogniser, Workspace
from saywhat.knowledge.grammar.model import Grammar, Role, Rule, WordClass, first


def alignment_cost(evidence, letters):
    """The cheapest way to spread the letters over the frames, after any opening silence."""
    symbols, costs = [0, *letters], [0.0] + [1e9] * len(letters)
    for frame, (enter, stay) in enumerate(zip(evidence.enter, evidence.stay)):
        entering = [1e9, *(cost + enter[symbol] for cost, symbol in zip(costs, letters))]
        costs = [min(new, old + (stay if frame else enter)[s]) for new, old, s in zip(entering, costs, symbols)]
    return costs[-1]


@pytest.mark.parametrize("seed", range(25))
def test_a_wide_beam_finds_what_exhaustive_search_finds(seed):
    rng = random.Random(seed)
    lists = [sorted({"".join(rng.choices("kqxz", k=rng.randint(1, 3))) for _ in range(3)}) for _ in range(3)]
    classes = [WordClass((str(n),), words, lambda _: ()) for n, words in enumerate(lists)]
    bodies = {tuple(rng.choices("012", k=rng.randint(1, 3))) for _ in range(4)}
    recogniser = Recogniser(Grammar("s", [Rule("s", body, first) for body in bodies], classes), Workspace())
    lexicon = recogniser.lexicon("letters")
    lexicon.sizes[:] = 0
    lexicon.roots[(lexicon.roles == Role.FILLER) | (lexicon.roles == Role.REPAIR)] = -1
    evidence = typed.from_text("".join(rng.choices("kqxz", k=rng.randint(4, 7))), "en")
    evidence.edges[:] = 0
    if seed % 2:
        native.compiled()
    sentences = {"".join(words) for body in bodies for words in product(*(lists[int(n)] for n in body))}
    best = min(alignment_cost(evidence, sentence.encode()) for sentence in sentences)
    assert recogniser.search(evidence, Pass(500))[0].cost == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("slip", ["milkshaake", "milkshke", "milkshske", "mlikshake", "milk shake"])
def test_inserted_deleted_and_substituted_letters_are_corrected(grammar, slip):
    assert grammar(DRINKS).ask(f"bring me a {slip}").slots["drink"] == "milkshake"


@pytest.mark.parametrize("name", ["k i n k a k u j i", "k i n k a k j i", "k i n t a k u u j i"])
def test_phonemes_are_corrected_too(demo, name):
    assert demo.phonemes(f"HH AW M AH CH IH Z {name}").rows == [[500]]


@pytest.mark.parametrize("switch", ["no-trellis", "no-window", "no-merge-states", "no-merge-meanings", "anchors"])
def test_each_method_can_be_switched(grammar, switch):
    reply = grammar(DRINKS, search=switch).hear(speech("I would like a large banana smoothie with honey"))
    assert reply.heard == "i would like a large banana smoothie with honey"


def test_an_unknown_method_is_named():
    with pytest.raises(SaywhatError, match='no search method "turbo"'):
        Methods.parse("turbo")


def test_the_concept_hierarchy_saves_nodes_and_changes_no_answer():
    sessions = [Session(search=switch) for switch in ("", "no-concepts")]
    for question in ("what is the phone number of Toji", "which museums open before ten and cost under 500 yen"):
        assert sessions[0].ask(question).rows == sessions[1].ask(question).rows != []
    assert len(sessions[0].conversation.recogniser.tree) < len(sessions[1].conversation.recogniser.tree)


def test_constraints_prune_prediction(demo):
    offered = [word for word, _ in demo.completions("what is the entrance fee of Kyoto ")]
    assert "Kyoto Zoo" in offered and "Kyoto University" not in offered

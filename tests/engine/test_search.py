"""The beam search against exhaustive search, and each method against the default."""

import random
import re
from itertools import product

import numpy as np
import pytest
from support import DRINKS, speech

from saywhat.engine import SaywhatError, Session
from saywhat.engine.search import methods, native, typed
from saywhat.engine.search.beam import Pass
from saywhat.engine.search.methods import Methods
from saywhat.engine.understanding.corrections import matched_form
from saywhat.engine.understanding.recogniser import Recogniser, Workspace
from saywhat.knowledge.grammar.model import Grammar, Role, Rule, WordClass, first
from saywhat.knowledge.grammar.symbols import kind
from saywhat.knowledge.sounds import phonemes
from saywhat.repl import explaining
from saywhat.samples import FOLDER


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
    found = recogniser.search(evidence, Pass(500))[0]
    assert found.cost == pytest.approx(best, abs=1e-3)
    assert recogniser.search(evidence, Pass(500, most_cost=best + 0.01))[0].cost == found.cost
    assert not recogniser.search(evidence, Pass(500, most_cost=best - 0.01))
    for token in found.tokens:
        assert matched_form(token).decode() == token.text and token.alignment[0][1] == token.start
        assert cost_along(token) == pytest.approx(token.cost, abs=1e-3)


def cost_along(token):
    """What the token's own alignment costs."""
    ends = [*(frame for _, frame in token.alignment[1:]), token.end]
    enter, stay = token.evidence.enter, token.evidence.stay
    return sum(enter[at, s] + stay[at + 1 : end, s].sum() for (s, at), end in zip(token.alignment, ends))


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ("milkshaake", "dropped a"),
        ("milkshke", "supplied a"),
        ("milkshske", "read s as a"),
        ("mlikshake", "read li as il"),
        ("milk shake", "Nothing needed correcting"),
    ],
)
def test_inserted_deleted_and_substituted_letters_are_corrected_and_explained(grammar, slip, said):
    session = grammar(DRINKS)
    assert session.ask(f"bring me a {slip}").slots["drink"] == "milkshake"
    assert said in explaining.why(session)


@pytest.mark.parametrize("name", ["k i n k a k u j i", "k i n k a k j i", "k i n t a k u u j i"])
def test_phonemes_are_corrected_too(demo, name):
    assert demo.phonemes(f"HH AW M AH CH IH Z {name}").rows == [[500]]


def effort(session, evidence, switch):
    """The words of the best sentence and its cost, and the tokens made, in one pass that only the beam limits."""
    session.workspace.methods, before = Methods.parse(switch), session.workspace.beam.visited
    best = session.conversation.recogniser.search(evidence, Pass(evidence.tuning.beams[0], rivals=2, tokens=10_000))[0]
    return " ".join(token.text for token in best.tokens), best.cost, session.workspace.beam.visited - before


@pytest.mark.parametrize(
    ("acoustics", "switch"),
    [
        ("neural", "no-trellis"),
        ("hmm", "no-trellis"),
        ("hmm", "no-window"),
        ("neural", "no-merge-states"),
        ("neural", "no-merge-meanings"),
    ],
)
def test_each_method_saves_tokens_and_loses_nothing(acoustics, switch):
    session = Session(acoustics=acoustics)
    samples = session.front_end.samples(FOLDER / "recordings/synthetic-fee.flac", 16_000)
    evidence = session.front_end.evidence(samples, "en")
    (words, cost, tokens), (plain_words, plain_cost, more) = (effort(session, evidence, each) for each in ("", switch))
    assert words == plain_words and words.endswith("entrance fee of Kinkakuji")
    assert cost <= plain_cost + 0.01 and tokens < more


def test_anchors_charge_a_word_that_has_no_fricative_where_one_was_heard(grammar):
    session = grammar("public <s> = six sheep;"), grammar("public <s> = fix heap;")
    evidence = session[0].front_end.evidence(speech("six sheep"), "en")
    right, wrong = ([effort(each, evidence, switch)[1] for switch in ("", "anchors")] for each in session)
    assert right[1] == pytest.approx(right[0], abs=0.1) and wrong[1] >= wrong[0] + methods.ANCHOR_PENALTY


def test_the_awaited_trellis_is_the_backward_recursion(demo):
    evidence = demo.front_end.evidence(speech("how much is the zoo"), "en")
    symbols = list(phonemes.encode(phonemes.ENGLISH))
    rest, expected = np.full(len(symbols), np.inf), []
    for enter, stay in zip(evidence.enter[::-1], evidence.stay[::-1]):
        expected.append(rest := np.minimum(enter[symbols], stay[phonemes.PAUSE] + rest))
    awaited, _ = methods.awaited_trellis(evidence)
    assert awaited[:-1, symbols] == pytest.approx(methods.BACKWARD_WEIGHT * np.array(expected[::-1]), abs=1e-3)


def test_an_unknown_method_is_named():
    with pytest.raises(SaywhatError, match='no search method "turbo"'):
        Methods.parse("turbo")


def test_the_concept_hierarchy_saves_nodes_and_changes_no_answer():
    sessions = [Session(search=switch) for switch in ("", "no-concepts")]
    for question in ("what is the phone number of Toji", "which museums open before ten and cost under 500 yen"):
        shared, flat = (session.ask(question).rows for session in sessions)
        assert shared and shared == flat
    assert len(sessions[0].conversation.recogniser.tree) < len(sessions[1].conversation.recogniser.tree)


@pytest.mark.parametrize("switch", ["concepts", "no-concepts"])
def test_the_concepts_shown_are_those_of_the_search(switch):
    session = Session(search=switch)
    leaves = set(re.findall(r"(?m)(?:= |[├└] )(\w+\.\w+(?:, \w+\.\w+)*)$", explaining.concepts(session)))
    symbols = {symbol for rule in session.conversation.recogniser.table.rules for symbol in rule.body}
    columns = {symbol.arguments[0] for symbol in symbols if kind(symbol) == "attribute"}
    assert len(leaves) == len(columns) and all(len(columns & set(leaf.split(", "))) == 1 for leaf in leaves)
    assert ("temples.closing_time, temples.opening_time" in leaves) == (switch == "concepts")


def test_constraints_prune_prediction(demo):
    offered = [word for word, _ in demo.completions("what is the entrance fee of Kyoto ")]
    assert "Kyoto Zoo" in offered and "Kyoto University" not in offered

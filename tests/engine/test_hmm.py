import random
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest
from support import DRINKS, speech

from saywhat.engine import Session
from saywhat.engine.acoustics.hmm import cepstra, composition, lattice
from saywhat.engine.acoustics.hmm.cepstra import STATIC, TO_CEPSTRUM, TO_SPECTRUM
from saywhat.engine.acoustics.hmm.mixtures import Mixtures
from saywhat.engine.acoustics.hmm.model import HmmModel
from saywhat.engine.audio import silence
from saywhat.knowledge.sounds.pronounce import Pronouncer
from saywhat.samples import FOLDER

ORDER = "i would like a large banana smoothie with honey"


@pytest.mark.parametrize("ratio", [-6, -1, 0, 2, 6])
def test_composition_agrees_with_monte_carlo(ratio):
    rng = np.random.default_rng(ratio + 6)
    scale = 1 / (1 + np.arange(3 * STATIC) % STATIC)
    means, variances = rng.normal(0, 0.8, (2, 3 * STATIC)) * scale, rng.uniform(0.02, 0.08, (2, 3 * STATIC)) * scale
    means[0, 0] += ratio
    drawn = rng.normal(means[:, :STATIC], np.sqrt(variances[:, :STATIC]), (40_000, 2, STATIC))
    noisy = np.logaddexp(*(drawn @ TO_SPECTRUM).swapaxes(0, 1)) @ TO_CEPSTRUM
    composed = composition.compose(
        Mixtures(np.zeros((1, 1)), means[None, :1], variances[None, :1]), means[1], variances[1]
    )
    assert composed.means[0, 0, :STATIC] == pytest.approx(noisy.mean(0), abs=0.03)
    assert composed.variances[0, 0, :STATIC] == pytest.approx(noisy.var(0), rel=0.25)


def test_the_cepstrum_follows_level_and_frequency():
    time = np.arange(8000) / 16000
    low, high = (cepstra.features(np.sin(2 * np.pi * hertz * time))[25, :STATIC] for hertz in (400, 3000))
    assert (low @ TO_SPECTRUM).argmax() < 8 < 16 < (high @ TO_SPECTRUM).argmax()
    louder = cepstra.features(10 * np.sin(2 * np.pi * 400 * time))[25, :STATIC]
    assert louder - low == pytest.approx([np.log(100)] + [0] * (STATIC - 1), abs=0.01)


def is_heard_in_noise(session, model, noise):
    """The order's recording has too little silence around it to learn much of the noise from."""
    clean = np.pad(speech(ORDER), 1600)
    session.front_end.hmm = model
    session.reset()
    reply = session.hear(clean + clean.std() / 2 * noise[: len(clean)])
    return any(each.heard.endswith("large banana smoothie with honey") for each in reply.candidates[:1])


def test_composition_is_what_understands_it_in_noise(grammar):
    session, noise = grammar(DRINKS, acoustics="hmm"), np.random.default_rng(0).normal(size=80_000)
    assert is_heard_in_noise(session, HmmModel(), noise)
    assert not is_heard_in_noise(session, HmmModel(composed=False), noise)


def test_calibration_serves_only_with_the_rooms_own_noise(grammar):
    session, noise = grammar(DRINKS, acoustics="hmm"), np.random.default_rng(0).normal(size=(2, 80_000))
    hum = np.sin(0.1 * np.arange(80_000)) + 1e-3 * noise[1]
    for room in (noise[1], hum):
        (model := HmmModel()).room = room
        assert is_heard_in_noise(session, model, noise[0]) == (room is not hum)


def test_an_earlier_answer_does_not_lead_it_astray():
    session = Session(acoustics="hmm")
    session.ask("how much is Kinkakuji")
    assert session.hear(FOLDER / "recordings/synthetic-fee.flac").heard == "what is the entrance fee of Kinkakuji"


def test_it_feeds_the_same_gaps(grammar):
    assert (
        grammar(DRINKS, acoustics="hmm").hear(speech("I would like a large hippopotamus with honey")).gap.slot
        == "drink"
    )


def test_the_lattice_is_nearest_to_what_was_said(grammar):
    edges = grammar(DRINKS).front_end.hmm.classes(silence.find_speech(speech("six strawberry milkshakes")), "en")
    said, other = (
        lattice.distance(edges, list(map(Pronouncer("en"), text.split())))
        for text in ("six strawberry milkshakes", "one medium banana lemonade")
    )
    assert said < other - 5
    assert lattice.anchors(edges, edges[-1].end).any()


def paths(edges, node=0):
    """Every way through a lattice, as classes and a cost."""
    onward = [edge for edge in edges if edge.start == node]
    return [((e.label, *rest), e.cost + cost) for e in onward for rest, cost in paths(edges, e.end)] or [((), 0)]


@cache
def edit_cost(heard, expected):
    steps = []
    if heard:
        steps.append(edit_cost(heard[1:], expected) + lattice.MISMATCH * (heard[0] != lattice.SILENCE_CLASS))
    if expected:
        steps.append(edit_cost(heard, expected[1:]) + lattice.DELETION)
    if heard and expected:
        steps.append(edit_cost(heard[1:], expected[1:]) + lattice.MISMATCH * (heard[0] != expected[0]))
    return min(steps, default=0)


@pytest.mark.parametrize("seed", range(5))
def test_the_lattice_match_is_the_best_of_every_pair_of_paths(seed):
    rng, words = random.Random(seed), [Pronouncer("en")(word)[:3] for word in ("either", "is")]
    labels = [edge.label for edge in lattice.pronunciation_lattice(words)] + [lattice.SILENCE_CLASS]
    spans = sorted([*pairwise(range(5)), *pairwise(range(5)), (0, 2), (2, 4)])
    heard = [lattice.Edge(*span, rng.choice(labels), rng.random()) for span in spans]
    pairs = product(paths(heard), paths(lattice.pronunciation_lattice(words)))
    best = min(edit_cost(one, other) + cost + more for (one, cost), (other, more) in pairs)
    assert lattice.distance(heard, words) == pytest.approx(best)


def test_the_lattice_match_counts_against_a_rival_of_other_classes(grammar):
    odds = []
    for switch in ("no-lattice", "lattice"):
        session = grammar("public <s> = bring me (six | sticks) sheep please;", acoustics="hmm", search=switch)
        scores = {each.heard: each.score for each in session.hear(speech("bring me six sheep please")).candidates}
        odds.append(scores["bring me sticks sheep please"] / scores["bring me six sheep please"])
    assert odds[1] < 0.95 * odds[0]

import numpy as np
import pytest
from support import DRINKS, speech

from saywhat.engine import Session
from saywhat.engine.acoustics.hmm import cepstra, composition, lattice
from saywhat.engine.acoustics.hmm.cepstra import STATIC, TO_CEPSTRUM, TO_SPECTRUM
from saywhat.engine.acoustics.hmm.mixtures import Mixtures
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


@pytest.mark.parametrize("calibrated", [False, True])
def test_it_understands_in_noise(grammar, calibrated):
    session, clean = grammar(DRINKS, acoustics="hmm"), np.pad(speech(ORDER), 8000)
    noise = np.random.default_rng(0).normal(0, clean.std() / 4, (2, len(clean)))
    session.front_end.hmm.room = noise[1] if calibrated else None
    assert session.hear(clean + noise[0]).candidates[0].heard.endswith("large banana smoothie with honey")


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
        lattice.distance(edges, lattice.pronunciation_lattice(map(Pronouncer("en"), text.split())))
        for text in ("six strawberry milkshakes", "one medium banana lemonade")
    )
    assert said < other - 5
    assert lattice.anchors(edges, edges[-1].end).any()

"""Words from speech with no grammar, and the alignment and spotting that check them."""

import itertools
import random

import numpy as np
import pytest
from support import speech

from saywhat.engine.acoustics.neural import NeuralModel, to_evidence
from saywhat.engine.audio.silence import find_speech
from saywhat.engine.search import alignment
from saywhat.engine.search.alignment import Aligner, Spotter
from saywhat.engine.understanding.free_hearing import alternatives
from saywhat.engine.understanding.phrasebook import Phrasebook, plain
from saywhat.engine.understanding.weights import Weights
from saywhat.knowledge.sounds import phonemes

WEIGHTS = Weights.load()


@pytest.fixture(scope="module")
def hear():
    model = NeuralModel()
    return lambda text: model.evidence(find_speech(speech(text)), "en")


def random_evidence(seed, frames):
    scores = np.log(np.random.default_rng(seed).dirichlet(np.full(1 + len(phonemes.ENGLISH), 0.3), frames) + 1e-9)
    return to_evidence(scores.astype(np.float32), "en", find_speech(np.zeros(320 * frames, np.float32)))


def cost_by_enumeration(evidence, sounds):
    def cost(starts):
        total = evidence.stay[: starts[0], 0].sum()
        for symbol, start, end in zip(sounds, starts, [*starts[1:], len(evidence)]):
            total += evidence.enter[start, symbol] + evidence.stay[start + 1 : end, symbol].sum()
        return total

    return min(map(cost, itertools.combinations(range(len(evidence)), len(sounds))))


@pytest.mark.parametrize("seed", range(10))
def test_alignment_finds_the_cheapest_path_from_either_end(seed):
    rng, evidence = random.Random(seed), random_evidence(seed, 10)
    first, second = (bytes(rng.choices(range(1, 40), k=2)) for _ in range(2))
    forward, backward = Aligner(evidence), Aligner(evidence, backward=True)
    before, after = forward.after(forward.start, [(first, 0)]), backward.after(backward.start, [(second, 0)])
    expected = pytest.approx(cost_by_enumeration(evidence, first + second), abs=1e-3)
    assert forward.after(before, [(second, 0)])[-1] == expected
    assert (before + after[::-1]).min() == expected


@pytest.mark.parametrize("seed", range(5))
def test_the_spotter_gives_each_pronunciation_the_cost_that_it_has_alone(seed, monkeypatch):
    monkeypatch.setattr(alignment, "SPOT_START", 1000)
    rng, aligner = random.Random(seed), Aligner(random_evidence(seed, 20))
    listed = [bytes(rng.choices(range(1, 4), k=rng.randint(1, 5))) for _ in range(60)]
    spots = Spotter([(sounds, entry) for entry, sounds in enumerate(listed)]).spot(aligner)
    alone = {entry: aligner.after(np.zeros(21), [(sounds, 0)]).min() for entry, sounds in enumerate(listed)}
    assert {spot.entry: spot.cost for spot in spots} == pytest.approx(alone)


def test_a_question_that_no_grammar_has_is_written_down_word_by_word(hear):
    evidence, partial = hear("what was the median price in March 2019"), []
    found = alternatives(evidence, Phrasebook(["price", "date"]), WEIGHTS, partial.append)
    assert plain(found[0].text) == "what was the median price in march 2019"
    assert len({plain(each.text) for each in found}) == len(found) <= 5
    assert plain(partial[1]) == "what was"
    starts = [word.start for word in found[0].words]
    assert starts == sorted(set(starts)) and found[0].words[-1].end == len(evidence)


def test_a_name_that_the_decoder_was_not_told_of_is_put_in_by_its_sound(hear):
    others = ["".join(letters) for letters in itertools.product("bdfkm", "aiou", "lnrs", "aeio")]
    best = alternatives(hear("how many orders came from Kwiatowsky"), Phrasebook([*others, "Kwiatowsky"]), WEIGHTS)[0]
    assert plain(best.text) == "how many orders came from kwiatowsky"
    assert best.features["respelled"] == 1


def test_a_word_that_the_data_lacks_is_not_forced_into_one_that_it_has(hear):
    best = alternatives(
        hear("how many people live in Boston"), Phrasebook(["city", "Austin", "Houston", "Bolton"]), WEIGHTS
    )[0]
    assert plain(best.text) == "how many people live in boston"


@pytest.mark.parametrize("phrases", [[], ["<|endoftext|>", "", "東京", "\x1b[2J", "?!", "x" * 5000, "12", "\ud800ab"]])
def test_any_phrases_will_do(hear, phrases):
    assert plain(alternatives(hear("how many are there"), Phrasebook(phrases), WEIGHTS)[0].text) == "how many are there"


def test_scoring_a_transcript_gives_what_the_search_gave(hear):
    dictation, hint = hear("list the largest orders").dictation, ("orders", "size")
    best = dictation.transcribe(hint, lambda text: 5 * ("orders" not in text.lower()))[0]
    assert dictation.score(hint, [" ".join(best.words)])[0].costs == pytest.approx(best.costs, abs=0.5)

"""What is not in the grammar is never forced into it: other sounds, near-rhymes and unknown names."""

import noises
import pytest
from support import FIXTURES, speech

from saywhat.engine.understanding.readings import GAP_MARK
from saywhat.samples import FOLDER

SOUNDS = FIXTURES / "sounds"
DIAL = """
public <dial> = call <person>; <person> = Mike | Jane | Harry;
public <power> = turn on the <device>; <device> = fan | lamp;
"""
DIGITS = "public <digit> = oh | one | two | three | six | eight;"


@pytest.mark.parametrize("model", ["neural", "hmm"])
def test_sounds_that_are_not_speech_are_rejected(grammar, model):
    session = grammar(DIGITS, acoustics=model)
    made = [noises.sound(kind, seed) for kind in noises.KINDS for seed in range(2)]
    replies = [session.hear(sound) for sound in (SOUNDS / "silence.flac", SOUNDS / "blow.flac", *made)]
    assert [(reply.status, reply.candidates) for reply in replies] == [("rejected", [])] * len(replies)


@pytest.mark.parametrize("model", ["neural", "hmm"])
def test_one_short_word_is_speech(grammar, model):
    assert grammar(DIGITS, acoustics=model).hear(speech("oh")).candidates[0].heard == "oh"


def test_silence_is_no_question_about_data(demo):
    assert demo.hear(SOUNDS / "silence.flac").status == "rejected"


def test_a_noise_does_not_answer_a_question_back(grammar):
    session = grammar(DIAL)
    session.hear(SOUNDS / "unlisted.flac")
    assert session.hear(noises.sound(noises.music, 0)).gap.slot == "person"


@pytest.mark.parametrize("said", [SOUNDS / "unlisted.flac", "call Maximilian Featherstone"])
def test_a_short_command_asks_about_an_unlisted_name(grammar, said):
    session = grammar(DIAL)
    reply = session.hear(speech(said) if isinstance(said, str) else said)
    assert (reply.status, reply.heard, reply.gap.slot) == ("clarify", f"call {GAP_MARK}", "person")
    assert session.hear(speech("Jane")).slots["person"] == "Jane"


def test_a_long_unknown_name_is_one_gap(demo):
    reply = demo.hear(FOLDER / "recordings" / "synthetic-unknown-name.flac")
    assert reply.status == "clarify" and reply.heard.count(GAP_MARK) == 1 and reply.heard.endswith(GAP_MARK)
    assert demo.ask("Kinkakuji").rows == [[500]]


def test_two_unknown_names_stay_two_gaps(grammar):
    session = grammar("public <go> = send <person> to the <room>; <person> = Mike | Jane; <room> = hall | attic;")
    assert session.hear(speech("send Priyanka to the conservatory")).heard == f"send {GAP_MARK} to the {GAP_MARK}"


@pytest.mark.parametrize(("name", "nearest"), [("van", "fan"), ("barry", "Harry")])
def test_a_near_rhyme_is_asked_about(grammar, name, nearest):
    reply = grammar(DIAL).hear(SOUNDS / f"{name}.flac")
    assert reply.status == "clarify" and reply.gap.options[0] == nearest


@pytest.mark.parametrize("text", ["turn on the fan", "call Harry", "call Jane"])
def test_the_listed_word_is_not(grammar, text):
    reply = grammar(DIAL).hear(speech(text))
    assert (reply.status, reply.heard) == ("answer", text)

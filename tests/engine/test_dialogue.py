"""Gaps, corrections, candidates and follow-ups."""

import numpy as np
import pytest
from support import DRINKS, names, speech

from saywhat.engine import SaywhatError, Session
from saywhat.samples import FOLDER


@pytest.fixture
def drinks(grammar):
    return grammar(DRINKS)


@pytest.fixture
def directory():
    return Session(FOLDER / "directory.csv")


def test_a_typed_gap_keeps_the_rest_and_has_its_place(drinks):
    reply = drinks.ask("bring me a large horchata with ice")
    assert (reply.status, reply.gap.slot, reply.gap.start, reply.gap.end) == ("clarify", "drink", 17, 25)
    assert reply.slots == {"size": "large", "topping": "ice"}
    assert sorted(reply.gap.options) == ["lemonade", "milkshake", "smoothie"]


@pytest.mark.parametrize("said", ["lemonade", "a lemonade", "lemonade with ice", "bring me a large lemonade with ice"])
def test_the_reply_may_repeat_any_of_the_sentence(drinks, said):
    drinks.ask("bring me a large horchata with ice")
    assert drinks.ask(said).slots["order"] == "bring me a large lemonade with ice"


def test_a_number_picks_an_option_and_cancel_ends_the_question(drinks):
    options = drinks.ask("bring me a large").gap.options
    assert drinks.ask("2").slots["drink"] == options[1]
    drinks.ask("bring me a large")
    assert [drinks.ask(line).status for line in ("cancel", "2")] == ["ok", "rejected"]


def test_a_new_question_replaces_the_pending_one(demo):
    assert demo.ask("what is the entrance fee of").response == "The entrance fee of which museum or temple?"
    assert demo.ask("who founded Kenninji").rows == [["Eisai"]]


def test_two_gaps_are_asked_in_turn(drinks):
    assert drinks.ask("i would like a horchata with cinnamon").heard.count("▒▒▒▒▒▒") == 2
    assert drinks.ask("smoothie").gap.slot == "topping"
    assert drinks.ask("honey").heard == "i would like a smoothie with honey"


def test_a_missing_number_is_asked_for(demo):
    assert demo.ask("which hotels cost less than").gap.slot == "price"
    assert names(demo.ask("nine thousand yen")) == ["Arashiyama Inn"]


@pytest.mark.parametrize(
    "said",
    ["um, what is the closing time of Toji", "what is the fee, no, the closing time of Toji",
     "what is the, what is the closing time of Toji", "what is the closing time of Ginkakuji, sorry, Toji"],
)  # fmt: skip
def test_disfluencies_need_no_question(demo, said):
    assert demo.ask(said).response == "The closing time of Toji is 17:00."


@pytest.mark.parametrize(
    "said",
    ["bring me a smoothie not with ice", "bring me a smoothie with ice no honey", "bring me a 2 smoothie",
     "bring me a smoothie without ice", "bring me a lemonade smoothie"],
)  # fmt: skip
def test_a_word_that_may_change_the_meaning_is_never_skipped(drinks, said):
    assert drinks.ask(said).status != "answer"


def test_letters_before_the_first_word_count_against_a_reading(drinks):
    drinks.ask("bring me a large")
    assert '"xq2"' in drinks.ask("xq2").response


def test_a_stray_word_can_be_skipped(demo):
    assert "famous" in demo.ask("when does the famous Toji open").response
    assert demo.ask("skip").rows == [["08:00"]]


def test_a_spoken_gap_is_located_and_filled_by_voice(drinks):
    reply = drinks.hear(speech("I would like a large hippopotamus with honey"))
    assert (reply.gap.slot, reply.slots) == ("drink", {"size": "large", "topping": "honey"})
    assert 0.8 < reply.gap.start < reply.gap.end - 0.4
    assert drinks.hear(speech("lemonade")).slots["drink"] == "lemonade"


def test_the_first_recording_of_a_part_still_counts(grammar):
    from saywhat.engine.understanding import continuation

    session = grammar("public <s> = please call (jonathan | margaret) today;")
    earlier = session.front_end.evidence(speech("please call margaret today"), "en")
    readings = []
    for name in ("jonathan", "margaret"):
        session.ask(f"please call {name} today")
        readings.append(session.conversation.current)
    jonathan, margaret = continuation.weigh_earlier(session.conversation.recogniser, readings, earlier)
    assert jonathan.features["earlier"] > 4 and margaret.features["earlier"] == 0


def test_a_reply_can_be_spelled_aloud(directory):
    directory.ask("what is the phone number of")
    assert directory.hear(speech("P. E. T. R. O. V.")).slots["name"] == "Petrov"


@pytest.mark.parametrize("sound", ["silence", "noise", "the committee met on Thursday to discuss the budget"])
def test_what_is_no_sentence_is_rejected(drinks, sound):
    quiet = {"silence": np.zeros(32000), "noise": np.random.default_rng(0).normal(0, 0.1, 32000)}
    assert drinks.hear(quiet[sound] if sound in quiet else speech(sound)).status == "rejected"


def test_fix_takes_one_slot_and_other_news(drinks):
    drinks.ask("bring me a small banana smoothie with ice")
    assert "drink" not in drinks.fix("drink").slots
    assert drinks.ask("large milkshake").heard == "bring me a large banana milkshake with ice"


def test_fix_adds_a_slot_that_was_not_said(drinks):
    drinks.ask("bring me a smoothie")
    drinks.fix("size")
    assert drinks.hear(speech("medium")).heard == "bring me a medium smoothie"
    with pytest.raises(SaywhatError, match='no slot "colour"'):
        drinks.fix("colour")


def test_close_candidates_are_confirmed(grammar):
    session = grammar("public <call> = call <who>; <who> = zarbo | zarbi;")
    reply = session.ask("call zarbu")
    assert (reply.status, reply.gap.slot, sorted(reply.gap.options)) == ("clarify", "who", ["zarbi", "zarbo"])
    assert session.pick(2).slots == reply.candidates[1].slots


def test_a_name_two_slips_from_a_known_one_is_confirmed_and_can_be_taught():
    session = Session()
    assert session.ask("what is the fee of gokakuji").response == 'Did you mean "Ginkakuji"?'
    assert session.ask("no").response.startswith('I don\'t know "gokakuji"')


def test_a_greeting_is_not_answered(demo):
    assert demo.ask("hello").status != "answer"


@pytest.mark.parametrize(
    "said",
    [
        "What is the fee of the zoo? What is the fee of Ginkakuji?",
        "How much is the zoo? And Ginkakuji?",
        "Tell me the fee of the zoo. How much is Ginkakuji",
    ],
)
def test_two_typed_questions_get_two_answers(demo, said):
    reply = demo.ask(said)
    assert (reply.rows, reply.more[0].rows) == ([[750]], [[500]])


def test_a_name_is_not_mended_into_the_no_that_takes_it_back(demo):
    assert demo.ask("What is the fee of Toji? What is the fee of Ginkakuji?").heard == "what is the fee of Toji"


def test_follow_ups(demo):
    demo.ask("what is the entrance fee of Kinkakuji")
    assert demo.ask("and Toji?").rows == [[800]]
    assert demo.ask("when does it open?").rows == [["08:00"]]
    demo.ask("which temples are in Higashiyama")
    assert names(demo.ask("which of those are free?")) == ["Chionin", "Yasaka Shrine"]
    demo.reset()
    assert demo.ask("when does it open?").status != "answer"


def test_two_people_of_one_name_are_asked_about(directory):
    assert {"Dover", "Madison"} < set(directory.ask("phone number of Maria Novak").gap.options)
    assert directory.ask("the one in Madison").rows == directory.ask("phone number of Maria Novak in Madison").rows


def test_the_wrong_town_is_said_to_be_wrong(directory):
    reply = directory.ask("in Clayton, what is the phone number of Maria Novak")
    assert reply.response == "There is no Maria Novak in Clayton. There is one in Dover and Madison."


def test_a_candidate_agrees_with_the_database(directory):
    reply = directory.hear(speech("What is the phone number of Maria Novak in Clayton?"))
    assert any(candidate.rows for candidate in reply.candidates)
    assert len({str((each.slots, each.rows)) for each in reply.candidates}) == len(reply.candidates)

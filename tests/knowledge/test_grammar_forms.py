"""Tags, weights, figures and signs in JSGF."""

import pytest

FIGURES = " | ".join(map(str, [*range(30), 150, 192]))
WORDS = "<d> = one | two | five; <n> = <d> | twenty [<d>] | <d> hundred [and] fifty;"


def test_tags_come_in_the_order_spoken(grammar):
    session = grammar("public <c> = (open {verb} <thing> {object}) {done}; <thing> = gate {g} | hatch {h};")
    assert session.ask("open gate").tags == ["verb", "g", "object", "done"]


def test_signs_are_typed_or_named(grammar):
    session = grammar('public <a> = two ("+" {plus} | "-" {minus} | "*" {times} | "/" {over}) three;')
    said = {"+": "plus", "plus": "plus", "-": "minus", "minus": "minus", "*": "times", "times": "times", "/": "over"}
    assert {sign: session.ask(f"two {sign} three").tags for sign in said} == {sign: [said[sign]] for sign in said}


def test_a_grammar_of_figures_takes_words(grammar):
    session = grammar(f"public <v> = set it to <n> [percent] | ping <n> point <n> point <n>; <n> = {FIGURES};")
    said = {
        **{"set it to 20%": "20", "set it to twenty percent": "20", "set it to twenty-five": "25"},
        **{"set it to one hundred and fifty": "150", "ping 192.0.2": "192 0 2"},
    }
    assert {text: session.ask(text).slots.get("n") for text in said} == said


def test_a_grammar_of_words_takes_figures(grammar):
    session = grammar(f"public <v> = (pay <n> dollars | heat to [minus] <n> [point <d>] degrees); {WORDS}")
    said = {
        **{"pay $25": "pay twenty five dollars", "pay 150 dollars": "pay one hundred fifty dollars"},
        **{"heat to 21.5°": "heat to twenty one point five degrees", "heat to -5°": "heat to minus five degrees"},
    }
    assert {text: session.ask(text).slots.get("v") for text in said} == said


@pytest.mark.parametrize("word", ["blue", "fan", "b", "go to bed"])
def test_a_small_weight_makes_no_question_of_an_exact_match(grammar, word):
    reply = grammar(f"public <a> = /1000000/ green | /1000000/ van | /1000000/ c | /1/ {word};").ask(word)
    assert (reply.status, reply.slots) == ("answer", {"a": word})


def test_a_weight_settles_what_the_words_do_not(grammar):
    assert grammar("public <a> = /1/ (play {music}) | /20/ (play {game});").ask("play").tags == ["game"]


def test_small_weights_do_not_add_up_to_a_question(grammar):
    rules = (
        "public <a> = /900/ (fit <b>) | /1/ (sit <c>); <b> = up | in; <c> = /900/ up | /1/ <d>; <d> = /900/ x | /1/ in;"
    )
    assert grammar(rules).ask("sit in").slots.get("a") == "sit in"


def test_figures_and_signs_inside_a_phrase(grammar):
    rules = 'public <a> = "50%" {half} | "$5" {fiver} | 2nd floor {up} | 7:30 {early} | "AT&T" {firm} | 1.5 {more};'
    said = {
        **{"50%": "half", "fifty percent": "half", "50 percent": "half", "$5": "fiver", "five dollars": "fiver"},
        **{"second floor": "up", "2nd floor": "up", "seven thirty": "early", "7:30": "early", "at&t": "firm"},
        **{"one point five": "more", "1.5": "more"},
    }
    session = grammar(rules)
    assert {text: session.ask(text).tags for text in said} == {text: [tag] for text, tag in said.items()}


def test_a_sign_that_means_something_is_not_taken_for_granted(grammar):
    session = grammar('public <a> = two ("-" {minus} | "*" {times}) three | call 5 "-" <n> | wi-fi on; <n> = 1 | 2;')
    assert session.ask("two three").status != "answer"
    session.reset()
    assert [session.ask(text).status for text in ("call 5 1", "call 5-1", "wi-fi on")] == ["answer"] * 3


def test_times_and_digits_in_a_grammar_of_words(grammar):
    session = grammar(f"public <v> = wake me at <d> (<n> | o'clock) [am] | dial <d>+; {WORDS}")
    said = {"wake me at 5:25am": "wake me at five twenty five am", "wake me at 2:00": "wake me at two o'clock"}
    said["dial 5121"] = "dial five one two one"
    assert {text: session.ask(text).slots.get("v") for text in said} == said


def test_a_sign_is_heard_by_its_name(grammar):
    session = grammar('public <a> = <n> ("+" {plus} | "-" {minus} | "*" {times}) <n>; <n> = 2 | 3 | 40;')
    assert session.phonemes("T UW T AY M Z F AO R T IY").tags == ["times"]

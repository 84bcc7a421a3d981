"""JSGF as its specification has it, and both grammar readers under fuzzing."""

import random
from contextlib import suppress
from pathlib import Path

import pytest

from saywhat.engine import GrammarError, SaywhatError, Session
from saywhat.engine.parsing.table import Table
from saywhat.knowledge.grammar import dcg, jsgf, jsgf_syntax, questions
from saywhat.samples import FOLDER


@pytest.mark.parametrize(
    ("rules", "good", "bad"),
    [
        ("public <s> = open (door | window) [now];", "open window now", "open now"),
        ("public <s> = dial (one | two)+ done*;", "dial one two one", "dial done"),
        ("public <s> = <s> and <s> | apples;", "apples and apples and apples", "apples and"),
        ("public <s> = start <NULL> engine | stop <VOID>;", "start engine", "stop"),
        ("public <s> = /5/ cats | /0/ dogs;", "cats", "dogs"),
        ('public <s> = visit "New York"; // a comment\n/* another */', "visit new york", "visit york"),
        ("public <s> = hello <t>; <t> = world;", "hello world", "world"),
    ],
)
def test_constructs(grammar, rules, good, bad):
    session = grammar(rules)
    assert session.ask(good).status == "answer" != session.ask(bad).status


def test_tags_and_weights(grammar):
    assert Session(grammar=FOLDER / "lights.jsgf").ask("turn the kitchen light off").tags == ["power=off"]
    assert grammar("public <s> = /1/ zarbo | /20/ zarbi;").ask("zarbu").candidates[0].heard == "zarbi"


def test_numbers_may_be_typed_as_figures():
    assert (
        Session(grammar=FOLDER / "lights.jsgf").ask("dim the garage lights to 25 percent").slots["level"]
        == "twenty five"
    )


def test_imports(grammar, write):
    write("colours.jsgf", "#JSGF V1.0; grammar colours; public <colour> = red | <dark>; <dark> = navy;")
    assert grammar("import <colours.*>; public <s> = paint it <colour>;").ask("paint it navy").slots["colour"] == "navy"
    with pytest.raises(GrammarError, match="found <dark>"):
        grammar("import <colours.*>; public <s> = <dark>;")


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("public <s> = (a | b;", r"g.jsgf:3: expected .*\)"),
        ("public <s> = a;\n<t> = <u>;", "g.jsgf:4: expected a rule that is defined"),
        ("<s> = a;", "at least one public rule"),
        ("public <s> = " + "(" * 5000 + "a" + ")" * 5000 + ";", "100"),
    ],
    ids=range(4),
)
def test_an_error_gives_file_line_and_what_was_expected(grammar, rules, message):
    with pytest.raises(SaywhatError, match=message):
        grammar(rules)


@pytest.mark.parametrize("language", ["en", "ja"])
def test_every_clause_with_several_parts_says_what_it_means(language):
    clauses = questions.clauses(language).clauses
    assert [
        clause.line for clause in clauses if len(clause.body) > 1 and clause.head.arguments and not clause.action
    ] == []


def mutated(text, rng):
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(text))
        inserted = rng.choice(
            [*'<>()[]{}|;=*+/"\\.:@,\n', "", "<NULL>", "/1e999/", "/-1/", "import <x>;", "=>", "-->", "\0"]
        )
        text = text[:place] + inserted + text[place + rng.randint(0, 6) :]
    return text


def test_fuzzed_jsgf_is_read_or_refused():
    rng, text, read = random.Random(0), (FOLDER / "lights.jsgf").read_text(), 0
    for _ in range(2500):
        with suppress(SaywhatError):
            read += bool(Table(jsgf.compile_file(jsgf_syntax.parse(mutated(text, rng), Path("g.jsgf")))))
    assert 50 < read < 2400


def test_fuzzed_clause_grammars_are_read_or_refused():
    text = "askable name(T) @0\ncarrier the = a | the : 1 => 2 @1\n"
    text += 's(T) --> [the] "x|y" name(T) {has(T,A)} => f(name, 3) @0.5\n'
    rng, read = random.Random(0), 0
    for _ in range(2500):
        with suppress(GrammarError):
            read += bool(dcg.parse(mutated(text, rng), "g.dcg"))
    assert 50 < read < 2400

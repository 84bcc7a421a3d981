"""The reader's training questions: the written ones and those made from patterns."""

import pytest

from saywhat.engine.reader import words
from saywhat.engine.training.reader import cards, check, examples, tables
from saywhat.engine.training.reader.notation import Mislabelled
from saywhat.engine.training.reader.patterns.generator import Generator

CARD = """
= gym_members 120 : member, client
[Name]* person
[Plan] Basic~cheap plan; Premium; Student : membership, >are on
[Monthly Fee]+ 10.00..90.00 : fee, +expensive, -cheap, >pay
[Age] 18..75 ? : +old, -young
[Joined] date 2019..2024 : join date, >signed up
[Active] yes/no : +are active, -quit
how many members are there | count
> just the basic plan | edit where [Plan] = "basic"
what plan is Zed Quill on | [Plan] where [Name] = "Zed Quill"
how many have a personal trainer | unknown "personal trainer"

== shop
= towns 4 : town
[id] id
[name]* Leeds; York; Hull; Bath
= sales 60 : sale
[id] id
[town] -> towns
[amount]+ 1..500 : revenue
[units]+ 1..9
revenue in york | sum [sales.amount] where [towns.name] = "york"
"""


@pytest.fixture(scope="module")
def phrases():
    return examples.Phrases()


@pytest.fixture
def both(write):
    return cards.read(write("cards.txt", CARD))


def test_a_card_is_read_with_its_marks_and_words(both):
    gym, shop = both
    name, plan, fee, age, *_ = gym.tables[0].columns
    assert (gym.tables[0].rows, gym.tables[0].nouns) == (120, ["member", "client"])
    assert name.names_rows and fee.adds_up and age.has_gaps and not fee.has_gaps
    assert plan.values == {"Basic": ["cheap plan"], "Premium": [], "Student": []}
    assert (fee.nouns, fee.high, fee.low, fee.verbs) == (["fee"], ["expensive"], ["cheap"], ["pay"])
    assert [line.follows for line in gym.lines] == [False, True, False, False]
    assert shop.is_database and [table.name for table in shop.tables] == ["towns", "sales"]


def test_a_cards_queries_run_on_its_invented_table(both, tmp_path, phrases):
    path = tables.made(both[0], tmp_path, tmp_path)
    with examples.opened(path, phrases) as index:
        everyone, basic, named, unknown = (found for _, found in examples.conversation(both[0].lines, index))
    assert everyone.rows == [[120]]
    assert basic.rows == [[path.read_text().count(",Basic,")]]
    assert len(named.rows) == 1
    assert [word.text for word in words.split(unknown.text)][unknown.unknown[0] :] == ["personal", "trainer"]


def test_the_check_fails_on_a_label_that_does_not_run(write, tmp_path, capsys):
    assert check.main(tmp_path, tmp_path, write("good.txt", CARD)) == 0
    assert check.main(tmp_path, tmp_path, write("bad.txt", CARD + "total tax | sum [sales.tax]\n")) == 1
    assert "bad.txt:24: no column [sales.tax]" in capsys.readouterr().out


def test_generated_questions_are_in_the_query_language(both, tmp_path, phrases):
    lines, faults, strangers = [], [], []
    for card in both:
        with examples.opened(tables.made(card, tmp_path, tmp_path), phrases) as index:
            generator = Generator(index, index.catalog.relations[-1], card.tables, seed=0)
            for line in (line for n in range(600) for line in generator.lines([] if n % 10 else strangers)):
                lines.append(line)
                try:
                    examples.sketched(line.text, line.label, index)
                except Mislabelled as fault:
                    faults.append((line, fault))
            strangers = generator.own
    # A condition can be worded without its column ("below 50"). That leaves nothing to be unknown, and it is dropped.
    assert [(line, fault) for line, fault in faults if not line.label.startswith(("unknown", "-"))] == []
    assert len(faults) < 0.03 * len(lines)
    assert not [line.text for line in lines if set(line.text) & set("(|)")]
    assert {line.label.split()[0] for line in lines} >= {"count", "avg", "pct", "diff", "any", "edit", "unknown"}

"""The reader's query language, apart from the network: what it can say, and what its words for values come to."""

import random
from collections import Counter
from contextlib import suppress
from datetime import date

import numpy as np
import pytest
from everyday import MEMBERS, is_same

from saywhat.engine.reader import grounding, words
from saywhat.engine.reader.index import Index
from saywhat.engine.reader.language import language
from saywhat.engine.reader.links import Linked
from saywhat.engine.reader.terminals import TERMINALS, Keyword, Pointer, Step, terminal_of
from saywhat.engine.training.reader import examples
from saywhat.engine.training.reader.cards import Line
from saywhat.knowledge.data import survey
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.queries import edits, sql, tree
from saywhat.knowledge.queries.soundness import is_sound
from saywhat.knowledge.responses.report import Report

QUERIES = {
    "min [Age] max [Age]": [[19, 72]],
    'count by [State] [Paid] where [Age] > "60"': [["TX", 1, 2], ["CA", 1, 1]],
    "different [Plan]": [[3]],
    "median [Monthly Fee]": [[21]],
    '[Plan] having sum [Monthly Fee] > "100"': [["Premium"]],
    "pct [Paid] no": [[37.5]],
    'part [Monthly Fee] [Plan] = "basic"': [[100 * 60 / 255]],
    "share count by [Plan]": [["Basic", 37.5], ["Premium", 37.5], ["Student", 25]],
    'diff avg [Weight (kg)] where [Sex] = "men" "women"': [[23]],
    "[Name] where [Age] > ( avg [Age] )": [["Ben O'Neil"], ["Elin Borel"], ["Femi Ojo"]],
    "[Name] top [Monthly Fee] / [Weight (kg)]": [["Hana Sato"]],
    'count where [Joined] = "2019"': [[2]],
    'count where [Joined] = "march"': [[2]],
    'count where [Joined] between "june 2021" "march 2023"': [[3]],
    'count where [Joined] = "weekends"': [[4]],
    "count by year [Joined]": [[2019, 2], [2021, 2], [2022, 1], [2023, 3]],
    '[Name] where [Name] has "\'ne" or [Name] starts "gu" or [Name] ends "rao"': [
        ["Ben O'Neil"],
        ["Dev Rao"],
        ["Gus Lind"],
    ],
    "[Name] where [Age] missing": [["Cleo Diaz"]],
    'count where [Age] < "20"': [[1]],
    'count where [Weight (kg)] > "180 pounds"': [[2]],
    'count where [Monthly Fee] < "0.02k"': [[3]],
    '[Name] top "second" [Age]': [["Ben O'Neil"]],
    '[Name] top "two" [Age]': [["Elin Borel"], ["Ben O'Neil"]],
    "[Name] top [Age] within [Sex]": [["F", "Elin Borel"], ["M", "Ben O'Neil"]],
    'count where [State] != "Texas" "Ohio"': [[3]],
    '[State] where [Plan] = "basic" except [State] where [Plan] = "premium"': [["OH"]],
    '[State] where [Plan] = "basic" intersect [State] where [Plan] = "student"': [["OH"]],
    "[Name] top row": [["Hana Sato"]],
    '[Name] where row after ( [Name] = "Borel" )': [["Femi Ojo"]],
    '[Age] where [Name] = "Hanna Sato"': [[38]],
    "avg ( count by [Sex] )": [[4]],
}


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    (path := tmp_path_factory.mktemp("data") / "members.csv").write_text(MEMBERS)
    return survey.open_data([str(path)], Vocabulary())


@pytest.fixture(scope="module")
def index(schema):
    return Index(schema.catalog, Vocabulary(), examples.Phrases())


@pytest.mark.parametrize("label", QUERIES)
def test_each_kind_of_query_gives_its_rows(index, label):
    text = " , ".join(["members", *label.split('"')[1::2]])
    assert is_same(examples.checked(Line(text, label), index).rows, QUERIES[label])


def test_text_is_never_predicted_where_a_number_is_added_up():
    grammar = language()
    for function in (Keyword.SUM, Keyword.AVG, Keyword.MEDIAN):
        allowed = grammar.allowed(grammar.after(grammar.start, function))
        assert allowed[TERMINALS.index(Pointer.NUMBER)] and not allowed[TERMINALS.index(Pointer.TEXT)]


def random_steps(rng, index, size, steps):
    """A walk through the LR table, which leans to columns so that it ends."""
    grammar, parts = language(), {}
    for part in index.entries:
        parts.setdefault(terminal_of(part), []).append(part)
    category = grammar.after(grammar.start, Keyword.EDIT) if steps else grammar.start
    while len(steps) < 16:
        *allowed, may_end = grammar.allowed(category)
        if may_end and rng.random() < 0.4:
            return steps
        names = [name for name, is_in in zip(TERMINALS, allowed) if is_in and name != Keyword.EDIT]
        names = [
            name for name in names if name in parts or isinstance(name, Keyword) or name in (Pointer.FROM, Pointer.TO)
        ]
        if not names:
            return None
        name = rng.choices(names, [4 if isinstance(each, Pointer) or each == Keyword.WHERE else 1 for each in names])[0]
        value = steps[-1].value if name == Pointer.TO else rng.randrange(size) if name == Pointer.FROM else None
        steps.append(Step(name, rng.choice(parts[name]) if name in parts else value))
        category = grammar.after(category, name)
    return None


def test_any_sound_query_or_follow_up_that_the_table_allows_runs_and_can_be_said(index, schema):
    rng, text, entries, ran = random.Random(5), "2 basic 2021 march OH", list(index.entries.values()), Counter()
    linked = Linked(text, words.split(text), entries, [entry.values for entry in entries], np.zeros(0))
    grounder, report, last = grounding.Grounder(linked, date(2024, 1, 1)), Report(schema), None
    for _ in range(3000):
        is_edit = bool(last) and rng.random() < 0.6
        steps = random_steps(rng, index, 5, [Step(Keyword.EDIT)] * is_edit)
        sketch = steps and language().meaning(steps)
        for meaning, _, _ in grounding.grounded(sketch, grounder)[:1] if sketch else ():
            statement = edits.apply(meaning, last) if is_edit else meaning
            if statement and is_sound(index.catalog, statement):
                with suppress(tree.Unanswerable):
                    sentence = report.answer(statement, sql.run(index.catalog, statement)).sentence
                    assert sentence[-1] in ".:" and "None" not in sentence, steps
                    ran[is_edit], last = ran[is_edit] + 1, statement
    assert min(ran[True], ran[False]) > 150


def test_a_time_beside_a_day_is_not_dropped(write):
    path = write("log.csv", "At,Load\n2024-05-01 06:00,1\n2024-05-02 07:00,2\n2024-05-02 09:30,4\n2024-05-03 01:00,8\n")
    with examples.opened(path, examples.Phrases()) as index:
        for sign, rows in (("<", [[3]]), (">", [[12]])):
            line = Line("load , 2 May 2024 8 am", f'sum [Load] where [At] {sign} "2 May 2024 8 am"')
            assert examples.checked(line, index).rows == rows

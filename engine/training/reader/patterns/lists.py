"""Questions that ask for what the table holds: rows, one row's cells, or a column's values."""

import re

from saywhat.engine.training.reader.patterns.asker import Asker
from saywhat.engine.training.reader.patterns.columns import Column, degree
from saywhat.engine.training.reader.patterns.conditions import PREDICATE, where
from saywhat.engine.training.reader.patterns.wordings import ASK, LIST, Said
from saywhat.knowledge.data import english


def rows(asker: Asker) -> Said:
    asked = [asker.take(asker.own) for _ in range(asker.choices((0, 1, 2), (75, 15, 10))[0])]
    shown, tests = " ".join(c.name for c in asked) or asker.shown(), asker.tests((4, 62, 30, 4))
    opening = f"{ASK}{' and '.join(map(asker.noun, asked))} (of|for) (the |all |)" if asked else LIST
    text, label = opening + asker.described(tests), shown + where(tests)
    if not asked and any(test.place == PREDICATE for test in tests) and asker.often(0.7):
        text = f"(which|which|what) {asker.asking(tests)}"
    if asker.often(0.15):
        column, down = asker.take(asker.figures + asker.times), asker.often(0.5)
        way = "(descending|desc|highest first|high to low)" if down else "(|ascending|lowest first|low to high)"
        text += f" (sorted|ordered|in order) by {asker.noun(column)} {way}"
        label += f" {'sortdown' if down else 'sort'} {column.name}"
    return text, label


def lookup(asker: Asker) -> Said:
    (name, test), asked = _one_row(asker), [asker.take(asker.own) for _ in range(1 + asker.often(0.15))]
    nouns, column = " and ".join(map(asker.noun, asked)), asked[0]
    forms = [f"{ASK}{nouns} (of|for|for) {name}"] * 2 + [f"(what's |what is |){name}('s|'s|) {nouns}"]
    if len(asked) == 1:
        if column.field.kind == "number":
            if asker.often(0.3):
                return _than(asker, column, nouns, (name, test))
            forms += [f"how {adjective} (is|was) {name}" for adjective in column.card.high] * 2
        if column in asker.categories:
            forms += [f"(what|which) {nouns} is {name}(| in)"]
        if column in asker.times:
            forms += [f"when (was|did) {name} {verb}" for verb in column.card.verbs] * 2
    return asker.choice(forms), f"{' '.join(c.name for c in asked)} where {test}"


def _one_row(asker: Asker) -> Said:
    column = asker.take([asker.title] if asker.title else [])
    said = asker.period(column) if column.field.kind == "date" else asker.value(column)
    is_code = re.search(r"\d", said) and column.field.kind != "date"
    return f"{asker.rows(False)} {said}" if is_code else said, f'{column.name} = "{said}"'


def _than(asker: Asker, column: Column, noun: str, row: Said) -> Said:
    """The rows that outdo one row, or that it outdoes."""
    up = asker.often(0.7)
    than = [f"(with|that have) a {'(higher|bigger|greater)' if up else '(lower|smaller)'} {noun}"]
    than += [degree(adjective, 0) for adjective in (column.card.high if up else column.card.low)]
    opening, shown = asker.choice([("how many", asker.counted), ("(which|list|)", asker.shown())])
    text = f"{opening} {asker.rows()} {asker.choice(than)} than {row[0]}"
    return text, f"{shown} where {column.name} {'>' if up else '<'} ( {column.name} where {row[1]} )"


def kinds(asker: Asker) -> Said:
    column = asker.take([c for c in asker.columns if c.field.kind == "text"])
    tests = asker.tests((55, 40, 5))
    nouns, among = english.plural(asker.noun(column)), asker.narrowed(tests)
    if asker.often(0.5):
        text = f"(how many|how many|number of) (different |distinct |unique |){nouns}(| are there| do we have){among}"
        return text, f"different {column.name}{where(tests)}"
    forms = [
        f"(what|which) {nouns} (are there|do we have|exist){among}",
        f"{LIST}(different |distinct |unique ){nouns}{among}",
        *[f"which {nouns} have {asker.described(tests)}"] * bool(tests),
    ]
    return asker.choice(forms), f"distinct {column.name}{where(tests)}"

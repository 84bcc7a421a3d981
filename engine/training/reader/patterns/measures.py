"""Questions that ask for figures: counts, measures, groups, comparisons and percentages."""

from saywhat.engine.training.reader.patterns.asker import Asker
from saywhat.engine.training.reader.patterns.conditions import BEFORE, PREDICATE, where
from saywhat.engine.training.reader.patterns.wordings import ASK, BY, UNITS, Said

_PERCENT = (
    "(what percent|what percentage|what percentage|what share|what proportion|what fraction|what %|percent"
    "|percentage|share)"
)


def count(asker: Asker) -> Said:
    tests = asker.tests((6, 48, 36, 10))
    has_verb = any(test.place == PREDICATE for test in tests)
    ending = "" if has_verb else "(|| are there| were there| do we have| in total)"
    forms = [f"how many {asker.asking(tests)}{ending}"] * 3
    forms += [f"({ASK}number of|count|count the|count of|# of|total number of) {asker.described(tests)}"]
    return asker.choice(forms), asker.counted + where(tests)


def measure(asker: Asker) -> Said:
    (text, label), column, tests = asker.measure(), asker.used[-1], asker.tests()
    if asker.often(0.16):
        other, other_label = asker.measure(column if asker.often(0.5) else None) if asker.often(0.8) else asker.count()
        if other_label == label:
            raise IndexError
        first = text.removesuffix(other.rpartition(") ")[2]) if other_label.endswith(column.name) else text
        return f"{ASK}{first} and {other}{asker.among(tests)}", f"{label} {other_label}{where(tests)}"
    if asker.often(0.07):
        second = asker.take(asker.figures)
        text = f"{ASK}{text} and {asker.noun(second)}{asker.among(tests)}"
        return text, f"{label} {label.split()[0]} {second.name}{where(tests)}"
    if label.startswith("avg") and column.card.high and asker.often(0.3):
        text = f"how {asker.choice(column.card.high)} (are|were) (the |){asker.described(tests)} on average"
    elif label.startswith("sum") and asker.often(0.3):
        text = f"how (much|many) {asker.noun(column)}(| in total| altogether| was there| did we have)"
        text += asker.among(tests)
    elif len(tests) == 1 and tests[0].place == BEFORE and asker.often(0.5):
        text = ASK + text.replace(") ", f") {tests[0].text} ", 1) if ") " in text else f"{tests[0].text} {text}"
    else:
        text = f"{ASK}{text}{asker.among(tests)}"
    return text, label + where(tests)


def grouped(asker: Asker) -> Said:
    measures = [asker.measure(bare=True) if asker.often(0.65) else asker.count()]
    measures += [asker.measure()] if asker.often(0.14) else []
    keys, tests = [asker.key() for _ in range(1 + asker.often(0.14))], asker.tests((62, 32, 6))
    what, key = " and ".join(text for text, _ in measures), " and ".join(text for text, _ in keys)
    among = asker.narrowed(tests)
    label = f"{' '.join(m for _, m in measures)} by {' '.join(k for _, k in keys)}{where(tests)}"
    forms = [f"{ASK}{what} {BY} {key}{among}", f"{ASK}{what}{among} {BY} {key}"] * 3
    forms += [f"for each {key}(,|) {ASK}{what}{among}"]
    if label.startswith(f"{asker.counted} by"):
        forms += [
            f"how many {asker.asking(tests)} {BY} {key}",
            f"(count |breakdown of |break down ||){asker.described(tests)} (by|per) {key}",
        ] * 3
        forms += [f"how many of each {key}{among}", f"{key} (counts|breakdown|distribution){among}"]
    forms += [f"{UNITS[key]} {what}{among}"] * 3 if UNITS.get(key) else []
    text = asker.choice(forms)
    if not asker.often(0.06):
        return text, label
    if asker.often(0.7):
        text += "(,|) (highest first|in descending order|sorted high to low|ranked)"
        return text, f"{label} sortdown {measures[0][1]}"
    return f"{text}(,|) (lowest first|ascending|low to high)", f"{label} sort {measures[0][1]}"


def versus(asker: Asker) -> Said:
    what, label = asker.measure(bare=True) if asker.often(0.8) else asker.count()
    column = asker.take([c for c in asker.categories if c.field.kind == "text"])
    a, b, tests = asker.value(column), asker.value(column), asker.tests((80, 20))
    both = f'where {column.name} = "{a}" "{b}"' + "".join(f" and {test.label}" for test in tests)
    among, apart = asker.narrowed(tests), f"{label} by {column.name} {both}"
    forms = [
        *[(f"{ASK}{what} (for|of|in|) {a} (vs|vs|versus|compared to|against|vs.) {b}{among}", apart)] * 3,
        (f"(compare {what} (for|of|between) {a} and {b}|{a} vs {b} {what}){among}", apart),
        (f"{ASK}(difference|gap) in {what} between {a} and {b}{among}", f"diff {label} {both}"),
        (f"{ASK}{what} for {a} and {b} (together|combined){among}", f"{label} {both}"),
        (f"(which|who) has (a|the) higher {what}{among}(,|) {a} or {b}", f"{column.name} {both} top {label}"),
    ]
    return asker.choice(forms * (a.lower() != b.lower()))


def percentage(asker: Asker) -> Said:
    return asker.choices((_share_of_rows, _share_of_sum, _shares_of_groups), (70, 17, 13))[0](asker)


def _share_of_rows(asker: Asker) -> Said:
    part, tests = asker.test(), asker.tests((70, 27, 3))
    key, name = asker.key() if asker.often(0.25) else ("", "")
    verb = "" if part.place == PREDICATE else "(are|were) "
    forms = [f"{_PERCENT} of (the |all |||){asker.described(tests)} {verb}{part.text}"] * 2
    forms += [f"{ASK}(percentage|percent|share|proportion) of {asker.described([part])}{asker.narrowed(tests)}"]
    rate = f"{ASK}{asker.noun(part.column)} (rate|rate|percentage){asker.narrowed(tests)}"
    text = asker.choice(forms + [rate] * 4 * part.label.endswith(" yes"))
    if key:
        return f"{text} {BY} {key}", f"pct {part.label} by {name}{where(tests)}"
    return text, f"pct {part.label}{where(tests)}"


def _share_of_sum(asker: Asker) -> Said:
    part, tests = asker.test(), asker.tests((70, 27, 3))
    column = asker.take([c for c in asker.figures if c.card.adds_up or not c.card.nouns])
    whole = f"(the |total |our ||){asker.noun(column)}{asker.narrowed(tests)}"
    text = f"{_PERCENT} of {whole} (comes from|is from|came from|goes to) {asker.described([part])}"
    return text, f"part {column.name} {part.label}{where(tests)}"


def _shares_of_groups(asker: Asker) -> Said:
    (key, name), column = asker.key(), asker.take(asker.figures) if asker.often(0.4) else None
    what, label = (asker.noun(column), f"sum {column.name}") if column else (asker.rows(), asker.counted)
    text = f"(share|percentage|percent|percentage breakdown|proportion) of {what} {BY} {key}"
    return text, f"share {label} by {name}"

"""A random condition on a column, in words and in the query language."""

import re
from typing import NamedTuple

from saywhat.engine.training.reader.patterns.columns import Column, ColumnSpeaker, degree
from saywhat.knowledge.queries.calendar import WEEKDAYS

BEFORE, AFTER, PREDICATE = "before", "after", "predicate"
"""Where the words stand: "Spanish orders", "orders from Spain", "orders that are from Spain"."""
Form = tuple[str, str]
"""A place and a pattern."""
Wordings = tuple[list[Form], str]
"""The forms to choose among, and their label without its column."""

_COMPARISONS = {
    ">": "(over|over|above|more than|greater than|higher than|bigger than|exceeding|>|north of) #",
    "<": "(under|under|below|less than|lower than|smaller than|fewer than|<) #",
    ">=": "(at least #|at least #|# or more|# or higher|# and up|# and over|# or above|>= #|no less than #"
    "|a minimum of #|#+)",
    "<=": "(at most #|# or less|# or lower|# and under|# or below|<= #|no more than #|up to #|# or fewer"
    "|not more than #)",
    "=": "(#|#|of #|of exactly #|equal to #|= #|exactly #)",
    "!=": "(!= #|other than #|not equal to #)",
}
_TIMES = {
    "=": "(in|in|in|during|for|from)",
    ">": "(after|after|later than)",
    "<": "(before|before|prior to|earlier than)",
    ">=": "(since|since|starting)",
    "<=": "(up to|through|until)",
}
_MATCHES = {
    "has": ("(containing|that contains|mentioning|including|like)", "(contains|includes|mentions|has)"),
    "starts": ("(starting|beginning) with", "(starts|begins) with"),
    "ends": ("ending (in|with)", "ends (in|with)"),
}
"""Each as a participle and as a finite verb."""
_EXCEPT = "(excluding|except|other than|not in|without|outside|not counting|apart from|except for|leaving out)"


class Condition(NamedTuple):
    place: str
    text: str
    label: str
    column: Column


def condition(speaker: ColumnSpeaker, column: Column, is_plain: bool) -> Condition:
    """If `is_plain`, a value or a date leaves no doubt about its column, which may then go unnamed."""
    kind, noun = column.field.kind, speaker.noun(column)
    if column.field.profile.missing and speaker.often(0.1):
        forms, label = _presence(speaker, noun)
    elif kind == "flag":
        forms, label = _flag(speaker, column, noun)
    elif kind == "number":
        forms, label = _figure(speaker, column, noun)
    elif kind in ("date", "year", "time"):
        forms, label = _time(speaker, column, noun, is_plain)
    else:
        forms, label = _text(speaker, column, noun, is_plain)
    place, text = speaker.choice(forms)
    return Condition(place, speaker.say(text), f"{column.name} {label}", column)


def where(tests: list[Condition]) -> str:
    return " where " * bool(tests) + " and ".join(test.label for test in tests)


def _verbs(speaker: ColumnSpeaker, column: Column, rest: str) -> list[Form]:
    verb = speaker.choice(column.card.verbs or [""])
    place = AFTER if re.match(r"(\w+ (by|with)|from|in|on|at|by|worth)$", verb) else PREDICATE
    return [(place, f"{verb} {rest}")] * 4 * bool(verb)


def _presence(speaker: ColumnSpeaker, noun: str) -> Wordings:
    if speaker.often(0.7):
        without = f"(with no|without a|with a missing|with missing|missing|with a blank|with unknown) {noun}"
        return [
            (AFTER, f"({without}|where (the |){noun} is (missing|blank|empty|null|not recorded|unknown))"),
            (PREDICATE, f"(have no|are missing|are missing a|don't have a|lack a) {noun}"),
        ], "missing"
    return [
        (AFTER, f"(with a {noun} (listed|recorded|filled in)|where {noun} is (not missing|known|not null|not blank))"),
        (PREDICATE, f"have a {noun}( recorded| on file|)"),
    ], "present"


def _negated(phrase: str) -> str:
    if re.match("(are|were) ", phrase):
        return phrase.replace(" ", " not ", 1)
    return f"(did not|don't|didn't) {phrase}"


def _flag(speaker: ColumnSpeaker, column: Column, noun: str) -> Wordings:
    plain = re.sub("^(is|has) ", "", noun)
    if speaker.often(0.6):
        return [
            *[(PREDICATE, phrase) for phrase in column.card.high] * 4,
            (BEFORE, plain),
            (AFTER, f"(with|marked) {plain}"),
            (PREDICATE, f"(are|have) {plain}"),
            (AFTER, f"where {noun} is (yes|true)"),
        ], "yes"
    return [
        *[(PREDICATE, phrase) for phrase in column.card.low] * 4,
        *[(PREDICATE, _negated(phrase)) for phrase in column.card.high],
        (BEFORE, f"non {plain}"),
        (AFTER, f"(without|with no) {plain}"),
        (PREDICATE, f"(are not|aren't|have no) {plain}"),
        (AFTER, f"where {noun} is (no|false)"),
    ], "no"


def _comparison(speaker: ColumnSpeaker, column: Column, operator: str, said: str) -> tuple[str, str]:
    """Its pattern and its label."""
    if operator == "between":
        other = speaker.number(column)
        between = f"between {said} and {other}"
        return f"({between}|{between}|from {said} to {other})", f'between "{said}" "{other}"'
    if operator == "mean":
        up, median = speaker.often(0.7), speaker.often(0.12)
        test = "(above|over|higher than|more than)" if up else "(below|under|less than|lower than)"
        test += " the median" if median else " (average|the average|the mean)"
        return test, f"{'>' if up else '<'} ( {'median' if median else 'avg'} {column.name} )"
    return _COMPARISONS[operator].replace("#", said), f'{operator} "{said}"'


def _has_unit(column: Column, said: str) -> bool:
    is_bare = said.replace(",", "").replace(".", "").isdigit() or said[-1:] in "km"
    return not is_bare and bool(column.entry.unit or said[0] in "$£")


def _figure(speaker: ColumnSpeaker, column: Column, noun: str) -> Wordings:
    weights = [30, 20, 12, 7, 40 if column.is_category else 5, 1, 9, 6]
    operator = speaker.choices([*_COMPARISONS, "between", "mean"], weights)[0]
    said = speaker.number(column, exact=operator in ("=", "!="))
    test, label = _comparison(speaker, column, operator, said)
    forms = [
        (AFTER, f"with (a |){noun} {test}"),
        (AFTER, f"(where the|where|whose) {noun} is {test}"),
        (PREDICATE, f"(have|had) (a |){noun} {test}"),
    ]
    if operator != "=" or column.card.adds_up:
        forms += [(AFTER, f"with {test} {noun}"), (PREDICATE, f"(have|had|got) {test} {noun}")]
    forms += _verbs(speaker, column, test.replace("of ", ""))
    if operator == "=" and column.is_category:
        forms += [
            (AFTER, f"(in|with|at|for) {noun} {said}"),
            (BEFORE, f"{noun} {said}"),
            (BEFORE, f"{said} {noun}"),
        ] * 2
    if operator in (">", "<", "between", ">=") and column.entry.label == "age":
        forms += [(AFTER, f"(|aged ){test}( years old||)"), (PREDICATE, f"(are|were) {test}")] * 4
    elif operator in (">", "<", "between") and _has_unit(column, said):
        forms += [(AFTER, test), (PREDICATE, f"(are|were) {test}")] * 2
    for adjective in {">": column.card.high, "<": column.card.low}.get(operator, []):
        than = f"{degree(adjective, 0)} than {said}"
        forms += [(AFTER, than), (PREDICATE, f"(are|were) {than}")]
    return forms, label


def _preposition(operator: str, said: str) -> str:
    if operator == "=" and re.match("last|this|yest|today", said):
        return ""
    if operator == "=" and re.search(r"(^|[ -])\d\d?(th|,| |$)", said) and "last" not in said:
        return "on"
    return _TIMES[operator]


def _time(speaker: ColumnSpeaker, column: Column, noun: str, is_plain: bool) -> Wordings:
    operator, said = speaker.choices([*_TIMES, "between"], [60, 10, 10, 9, 2, 9])[0], speaker.period(column)
    if re.search(r"[ap]m$|:|noon", said) and operator == "=":
        operator = speaker.choice("<>")
    if operator == "between":
        other = speaker.period(column)
        test, label = f"(between {said} and|from {said} to) {other}", f'between "{said}" "{other}"'
    elif column.field.kind == "date" and speaker.often(0.06):
        said = speaker.choice(["weekends", "weekdays", *(f"{day}s".lower() for day in WEEKDAYS)])
        test, label = f"on {said}", f'= "{said}"'
    else:
        test, label = f"{_preposition(operator, said)} {said}", f'{operator} "{said.removeprefix("the ")}"'
    forms = [(AFTER, f"with (a |){noun} {test}"), *_verbs(speaker, column, test)]
    if is_plain:
        forms += [(AFTER, test), (PREDICATE, f"(were|are there|were there) {test}")] * 4
        forms += [(BEFORE, said)] * (operator == "=" and said[0].isdigit() and len(said) == 4)
    return forms, label


def _text(speaker: ColumnSpeaker, column: Column, noun: str, is_plain: bool) -> Wordings:
    said = speaker.value(column)
    weights = [70, 9, 12, 2, 1, 0.3] if column.is_category else [50, 5, 3, 22, 8, 3]
    operator = speaker.choices(["=", "or", "!=", *_MATCHES], weights)[0]
    if operator in _MATCHES:
        return _match(speaker, noun, operator, said, column.card.names_rows and is_plain)
    label = f'{operator} "{said}"'
    if operator == "or":
        if (other := speaker.value(column)).lower() == said.lower():
            raise IndexError
        said, label = f"{said} or {other}", f'= "{said}" "{other}"'
    is_plain = is_plain and len(said) > 2 and not said.isdigit()
    if operator == "!=":
        return _other_than(noun, said, is_plain), label
    forms = [
        (AFTER, f"(with|for|in) {noun} {said}"),
        (AFTER, f"(where|where the|whose) {noun} (is|is|=) {said}"),
        (AFTER, f"(in|for|with|from) the {said} {noun}"),
    ]
    bare = [
        *[(BEFORE, said)] * column.is_category,
        (AFTER, f"(in|in|for|for|from|at|with|on) {said}"),
        (PREDICATE, f"(are|were|are in|are from) {said}"),
    ]
    return forms + _verbs(speaker, column, said) + bare * 3 * is_plain, label


def _match(speaker: ColumnSpeaker, noun: str, operator: str, said: str, is_plain: bool) -> Wordings:
    word = said.split()[{"has": speaker.randrange(len(said.split())), "starts": 0, "ends": -1}[operator]]
    word = word[: speaker.randint(1, 4)] if operator == "starts" and speaker.often(0.4) else word
    participle, finite = _MATCHES[operator]
    forms = [(AFTER, f"with (a |){noun} {participle} {word}"), (AFTER, f"(whose|where the) {noun} {finite} {word}")]
    if operator == "has":
        forms += [(AFTER, f"with {word} in (the|their) {noun}"), (PREDICATE, f"have {word} in the {noun}")]
    return forms + [(AFTER, f"{participle} {word}")] * is_plain, f'{operator} "{word}"'


def _other_than(noun: str, said: str, is_plain: bool) -> list[Form]:
    forms = [
        (AFTER, f"where {noun} (is not|isn't|!=) {said}"),
        (AFTER, f"with a {noun} other than {said}"),
        (PREDICATE, f"are not in {noun} {said}"),
    ]
    bare = [
        (AFTER, f"{_EXCEPT} {said}"),
        (PREDICATE, f"(are not|aren't|weren't|are not in) {said}"),
        (BEFORE, f"non {said}"),
    ]
    return forms + bare * 2 * is_plain

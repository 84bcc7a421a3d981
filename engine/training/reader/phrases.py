"""The generator's vocabulary: random ways to say a column, a value and a condition, each with its label."""

import random
import re
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from saywhat.engine.reader.index import Entry
from saywhat.engine.training.reader.cards import ColumnCard
from saywhat.knowledge.data import english
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries.calendar import MONTHS, WEEKDAYS
from saywhat.knowledge.sounds import numbers

T = TypeVar("T")
_CHOICE = re.compile(r"\(([^()]*\|[^()]*)\)")
_COMPARISONS = {
    ">": "(over|over|above|more than|greater than|higher than|bigger than|exceeding|>|north of) #",
    "<": "(under|under|below|less than|lower than|smaller than|fewer than|<) #",
    ">=": "(at least #|at least #|# or more|# or higher|# and up|# and over|# or above|>= #|no less than #|a minimum of #|#+)",
    "<=": "(at most #|# or less|# or lower|# and under|# or below|<= #|no more than #|up to #|# or fewer|not more than #)",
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


class Condition(NamedTuple):
    place: str
    """`before` the noun, `after` it, or a `predicate`."""
    text: str
    label: str
    column: "Column"


@dataclass
class Column:
    entry: Entry
    card: ColumnCard
    name: str
    """In the query language."""

    @property
    def field(self) -> Field:
        assert isinstance(self.entry.part, Field)
        return self.entry.part

    @property
    def is_category(self) -> bool:
        profile = self.field.profile
        small = (
            1 < profile.distinct <= (40 if self.field.kind == "text" else 8) and profile.distinct < 0.7 * profile.rows
        )
        return small and self.field.kind in ("text", "flag", "number")


class Speaker(random.Random):
    def one(self, items: list[T]) -> T:
        """Raises IndexError if there is none, which abandons the question."""
        return self.choice(items)

    def often(self, share: float) -> bool:
        return self.random() < share

    def say(self, pattern: str) -> str:
        """One of the wordings of a pattern with (such|alternatives)."""
        while found := _CHOICE.search(pattern):
            pattern = pattern[: found.start()] + self.choice(found[1].split("|")) + pattern[found.end() :]
        return pattern

    def noun(self, column: Column) -> str:
        label = column.entry.label.split()
        if column.card.nouns and self.often(0.45):
            return self.choice(column.card.nouns)
        if column.entry.unit and len(label) > 1 and self.often(0.8):
            return " ".join(label[:-1])
        return re.sub(r'[()|"]', "", column.field.name) if self.often(0.04) else " ".join(label)

    def number(self, column: Column, exact: bool = False) -> str:
        value = float(self.one(column.field.sample))
        if not exact and column.field.kind != "year":
            value = float(f"{value:.{self.choice((1, 1, 2))}g}")
        if value != int(value) or column.field.kind == "year":
            return f"{value:g}"
        whole, forms = int(value), [str(int(value))] * 6
        forms += [f"{whole:,}", f"{whole / 1000:g}k", f"{whole / 1000:g} thousand"] * (
            1000 <= whole < 10**6 and not exact
        )
        forms += (
            [f"{whole / 10**6:g} million", f"{whole / 10**6:g}m", f"{whole:,}"] * 3 * (whole >= 10**6 and not exact)
        )
        forms += [numbers.english(whole)] * (0 <= whole <= 1000)
        said = self.choice(forms)
        if column.entry.unit and self.often(0.5):
            return f"{said} {column.field.unit or column.entry.names[0][-1]}".replace(" %", "%")
        is_money = re.search("price|cost|fee|pay|salary|amount|total|revenue|income|sales|rent", column.entry.label)
        return (
            self.say(f"(${said}|${said}|{said} dollars|£{said})")
            if is_money and said[0].isdigit() and self.often(0.3)
            else said
        )

    def value(self, column: Column, plural: bool = False) -> str:
        value = str(self.one(column.field.sample))
        if (others := column.card.values.get(value)) and self.often(0.7):
            value = self.choice(others)
        elif value.count(" ") in (1, 2) and not column.is_category and self.often(0.15):
            value = self.choice([word for word in value.split() if len(word) > 3] or [value])
        value = " ".join(re.sub(r'["|(){}_\[\]]', " ", value).split())
        if not any(map(str.isalnum, value)) or len(value) > 45:
            raise IndexError
        value = value.lower() if self.often(0.6) else value
        return english.plural(value) if plural else value

    def period(self, column: Column) -> str:
        day = str(self.one(column.field.sample))
        if column.field.kind == "year":
            return self.say(f"({day[:4]}|{day[:4]}|{day[:4]}|{day[:4]}|{day[:4]}|{day[:4]}|the {day[:3]}0s)")
        if column.field.kind == "time" or (len(day) > 12 and self.often(0.15)):
            return self.say(
                f"({self.randint(1, 11)}( |)(pm|am)|{self.randint(1, 11)}:30 pm|{self.randint(6, 22)}:00|noon)"
            )
        year, month, number = day[:4], MONTHS[int(day[5:7]) - 1], int(day[8:10])
        month = month.lower() if self.often(0.6) else month
        said = self.choices(
            [
                *(
                    year,
                    f"{month} {year}",
                    month,
                    f"{month[:3]} {year}",
                    self.say(f"(Q|q){self.randint(1, 4)}( {year}| of {year}|)"),
                ),
                self.say(
                    f"({month} {number} {year}|{month} {number}, {year}|{number} {month} {year}|{day[:10]}|{month} {number}th|{month} {number})"
                ),
                self.say(
                    "(last|last|this|the past) (week|month|year|quarter)|the last (7|30|90) days|the last (3|6|two) months|yesterday|today".join(
                        "()"
                    )
                ),
                self.say(f"(summer|winter|spring {year}|the first half of {year}|the first quarter)"),
            ],
            [30, 20, 15, 3, 5, 14, 9, 4],
        )
        return said[0]

    def condition(self, column: Column, is_plain: bool) -> Condition:
        """If `is_plain`, a value or a date leaves no doubt about its column."""
        kind, noun = column.field.kind, self.noun(column)
        if column.field.profile.missing and self.often(0.1):
            absent = self.often(0.7)
            text = f"(with no|without a|with a missing|with missing|missing|with a blank|with unknown) {noun}|where (the |){noun} is (missing|blank|empty|null|not recorded|unknown)"
            text = (
                text
                if absent
                else f"with a {noun} (listed|recorded|filled in)|where {noun} is (not missing|known|not null|not blank)"
            )
            form = self.choice(
                [
                    ("after", f"({text})"),
                    (
                        "predicate",
                        f"(have no|are missing|are missing a|don't have a|lack a) {noun}"
                        if absent
                        else f"have a {noun}( recorded| on file|)",
                    ),
                ]
            )
            return Condition(form[0], self.say(form[1]), f"{column.name} {'missing' if absent else 'present'}", column)
        make = {"flag": self._flag, "number": self._figure}.get(
            kind, self._time if kind in ("date", "year", "time") else self._text
        )
        forms, label = make(column, noun, is_plain)
        place, text = self.one(forms)
        return Condition(place, self.say(text), f"{column.name} {label}", column)

    def _verbs(self, column: Column, rest: str) -> list[tuple[str, str]]:
        verb = self.choice(column.card.verbs or [""])
        place = "after" if re.match(r"(\w+ (by|with)|from|in|on|at|by|worth)$", verb) else "predicate"
        return [(place, f"{verb} {rest}")] * 4 * bool(verb)

    def _flag(self, column: Column, noun: str, _: bool) -> tuple[list[tuple[str, str]], str]:
        truth, plain = self.often(0.6), re.sub("^(is|has) ", "", noun)
        forms = [("predicate", phrase) for phrase in (column.card.high if truth else column.card.low)] * 4
        forms += [
            (
                "predicate",
                re.sub("^(are|were) ", r"\1 not ", p) if re.match("(are|were) ", p) else f"(did not|don't|didn't) {p}",
            )
            for p in column.card.high
            if not truth
        ]
        if truth:
            forms += [
                ("before", plain),
                ("after", f"(with|marked) {plain}"),
                ("predicate", f"(are|have) {plain}"),
                ("after", f"where {noun} is (yes|true)"),
            ]
        else:
            forms += [
                ("before", f"non {plain}"),
                ("after", f"(without|with no) {plain}"),
                ("predicate", f"(are not|aren't|have no) {plain}"),
                ("after", f"where {noun} is (no|false)"),
            ]
        return forms, "yes" if truth else "no"

    def _figure(self, column: Column, noun: str, _: bool) -> tuple[list[tuple[str, str]], str]:
        operator = self.choices(
            [*_COMPARISONS, "between", "mean"], [30, 20, 12, 7, 40 if column.is_category else 5, 1, 9, 6]
        )[0]
        said = self.number(column, exact=operator in ("=", "!="))
        if operator == "between":
            other = self.number(column)
            test, label = (
                f"(between {said} and {other}|between {said} and {other}|from {said} to {other})",
                f'between "{said}" "{other}"',
            )
        elif operator == "mean":
            up, median = self.often(0.7), self.often(0.12)
            test = ("(above|over|higher than|more than)" if up else "(below|under|less than|lower than)") + (
                " the median" if median else " (average|the average|the mean)"
            )
            label = f"{'>' if up else '<'} ( {'median' if median else 'avg'} {column.name} )"
        else:
            test, label = _COMPARISONS[operator].replace("#", said), f'{operator} "{said}"'
        forms = [
            ("after", f"with (a |){noun} {test}"),
            ("after", f"(where the|where|whose) {noun} is {test}"),
            ("predicate", f"(have|had) (a |){noun} {test}"),
        ]
        forms += [("after", f"with {test} {noun}"), ("predicate", f"(have|had|got) {test} {noun}")] * (
            operator != "=" or column.card.adds_up
        )
        forms += self._verbs(column, test.replace("of ", ""))
        if operator == "=" and column.is_category:
            forms += [
                ("after", f"(in|with|at|for) {noun} {said}"),
                ("before", f"{noun} {said}"),
                ("before", f"{said} {noun}"),
            ] * 2
        if operator in (">", "<", "between", ">=") and column.entry.label == "age":
            forms += [("after", f"(|aged ){test}( years old||)"), ("predicate", f"(are|were) {test}")] * 4
        elif (
            operator in (">", "<", "between")
            and not said.replace(",", "").replace(".", "").isdigit()
            and said[-1:] not in "km"
            and (column.entry.unit or said[0] in "$£")
        ):
            forms += [("after", test), ("predicate", f"(are|were) {test}")] * 2
        for adjective in (column.card.high if operator == ">" else column.card.low) if operator in (">", "<") else ():
            forms += [
                (place, f"{verb}{degree(adjective, 0)} than {said}")
                for place, verb in (("after", ""), ("predicate", "(are|were) "))
            ]
        return forms, label

    def _time(self, column: Column, noun: str, is_plain: bool) -> tuple[list[tuple[str, str]], str]:
        operator, said = self.choices([*_TIMES, "between"], [60, 10, 10, 9, 2, 9])[0], self.period(column)
        if re.search(r"[ap]m$|:|noon", said) and operator == "=":
            operator = self.choice("<>")
        if operator == "between":
            other = self.period(column)
            test, label = f"(between {said} and|from {said} to) {other}", f'between "{said}" "{other}"'
        elif column.field.kind == "date" and self.often(0.06):
            said = self.choice(["weekends", "weekdays", *(f"{day}s".lower() for day in WEEKDAYS)])
            test, label = f"on {said}", f'= "{said}"'
        else:
            word = (
                ""
                if re.match("last|this|yest|today", said)
                else "on"
                if re.search(r"(^|[ -])\d\d?(th|,| |$)", said) and "last" not in said
                else _TIMES["="]
            )
            test, label = (
                f"{word if operator == '=' else _TIMES[operator]} {said}",
                f'{operator} "{said.removeprefix("the ")}"',
            )
        forms = [
            ("after", f"with (a |){noun} {test}"),
            *self._verbs(column, test),
            *[("after", test), ("predicate", f"(were|are there|were there) {test}")] * 4 * is_plain,
        ]
        return forms + [("before", said)] * (
            is_plain and operator == "=" and said[0].isdigit() and len(said) == 4
        ), label

    def _text(self, column: Column, noun: str, is_plain: bool) -> tuple[list[tuple[str, str]], str]:
        said = self.value(column)
        operator = self.choices(
            ["=", "or", "!=", "has", "starts", "ends"],
            [70, 9, 12, 2, 1, 0.3] if column.is_category else [50, 5, 3, 22, 8, 3],
        )[0]
        if operator in ("has", "starts", "ends"):
            word = said.split()[{"has": self.randrange(len(said.split())), "starts": 0, "ends": -1}[operator]]
            word = word[: self.randint(1, 4)] if operator == "starts" and self.often(0.4) else word
            verb = {
                "has": "(containing|that contains|mentioning|including|like)",
                "starts": "(starting|beginning) with",
                "ends": "ending (in|with)",
            }[operator]
            finite = {
                "has": "(contains|includes|mentions|has)",
                "starts": "(starts|begins) with",
                "ends": "ends (in|with)",
            }[operator]
            forms = [
                ("after", f"with (a |){noun} {verb} {word}"),
                ("after", f"(whose|where the) {noun} {finite} {word}"),
            ]
            forms += [("after", f"with {word} in (the|their) {noun}"), ("predicate", f"have {word} in the {noun}")] * (
                operator == "has"
            )
            return forms + [("after", f"{verb} {word}")] * (column.card.names_rows and is_plain), f'{operator} "{word}"'
        label = f'{operator} "{said}"'
        if operator == "or":
            if (other := self.value(column)).lower() == said.lower():
                raise IndexError
            said, label = f"{said} or {other}", f'= "{said}" "{other}"'
        is_plain = is_plain and len(said) > 2 and not said.isdigit()
        if operator == "!=":
            forms = [
                ("after", f"where {noun} (is not|isn't|!=) {said}"),
                ("after", f"with a {noun} other than {said}"),
                ("predicate", f"are not in {noun} {said}"),
            ]
            bare = [
                (
                    "after",
                    f"(excluding|except|other than|not in|without|outside|not counting|apart from|except for|leaving out) {said}",
                ),
                ("predicate", f"(are not|aren't|weren't|are not in) {said}"),
                ("before", f"non {said}"),
            ]
            return forms + bare * 2 * is_plain, label
        forms = [
            ("after", f"(with|for|in) {noun} {said}"),
            ("after", f"(where|where the|whose) {noun} (is|is|=) {said}"),
            ("after", f"(in|for|with|from) the {said} {noun}"),
        ]
        bare = [
            ("before", said),
            ("after", f"(in|in|for|for|from|at|with|on) {said}"),
            ("predicate", f"(are|were|are in|are from) {said}"),
        ]
        return forms + self._verbs(column, said) + bare[not column.is_category :] * 3 * is_plain, label


def degree(adjective: str, level: int) -> str:
    """The comparative, or at level 1 the superlative."""
    forms = english.degrees(adjective)
    if adjective.endswith("y") and " " not in adjective and len(adjective) < 7:
        forms = (f"{adjective[:-1]}ier", f"{adjective[:-1]}iest")
    return forms[level] if forms else f"{('more', 'most')[level]} {adjective}"

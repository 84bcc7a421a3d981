"""Make everyday questions about any table from patterns. They teach how parts combine; the written ones teach wording."""

import re
from contextlib import suppress
from dataclasses import replace

from saywhat.engine.reader import words
from saywhat.engine.reader.index import Index
from saywhat.engine.reader.values import stems
from saywhat.engine.training.reader.cards import ColumnCard, Line, TableCard
from saywhat.engine.training.reader.phrases import Column, Condition, Speaker, degree
from saywhat.knowledge.data import english
from saywhat.knowledge.data.catalog import Relation

_FUNCTIONS = {
    "sum": "(total|total|total|sum of|combined|overall total)",
    "avg": "(average|average|average|mean|avg|typical)",
    "max": "(highest|max|maximum|largest|biggest|top|peak)",
    "min": "(lowest|min|minimum|smallest)",
    "median": "median",
}
_ASK = "(||||||what's the |what is the |what was the |show me the |give me the |show |the |tell me the |find the |i need the |what's our )"
_LIST = "(||list |list the |show |show me |show me the |list all |which are the |give me the |find |all |what are the )"
_BY = "(by|by|by|by|per|per|for each|for every|in each|broken down by|grouped by|split by|across)"
_PERCENT = "(what percent|what percentage|what percentage|what share|what proportion|what fraction|what %|percent|percentage|share)"
_UNITS = {
    "year": "(yearly|annual)",
    "quarter": "quarterly",
    "month": "monthly",
    "week": "weekly",
    "day": "daily",
    "weekday": "",
    "hour": "hourly",
}
_ENDS = {"top": "(highest|highest|most|largest|biggest|greatest)", "bottom": "(lowest|lowest|least|smallest)"}
Said = tuple[str, str]
"""Words and their label."""


class Generator(Speaker):
    def __init__(self, index: Index, relation: Relation, tables: list[TableCard], seed: int) -> None:
        """It asks about one relation's rows, with conditions and groups from those that it refers to."""
        super().__init__(seed)
        self.index, self.table = index, f"@{relation}" if len(index.catalog.relations) > 1 else ""
        cards = {table.name if self.table else relation.name: table for table in tables}

        def columns(of: Relation) -> list[Column]:
            known = {column.name: column for column in cards[of.name].columns} if of.name in cards else {}
            usable = [f for f in of.fields if f.profile.distinct > 1 and f not in index.referring and "]" not in f.name]
            return [Column(index.entries[f], known.get(f.name) or ColumnCard(f.name), f"[{f}]") for f in usable]

        self.own, self.columns = columns(relation), columns(relation)
        parents = [to[0].relation for start, to in index.catalog.references if start[0].relation is relation]
        self.columns += [
            c
            for p in parents
            if parents.count(p) == 1 and p is not relation
            for c in columns(p)
            if c.field.kind == "text"
        ]
        self.nouns = cards[relation.name].nouns if relation.name in cards else []
        self.nouns = self.nouns or (
            [english.singular(index.entries[relation].label)] if self.table else ["row", "record", "entry"]
        )
        titles = [
            c
            for c in self.own
            if c.card.names_rows or (not any(c.card.names_rows for c in self.own) and _names_rows(c))
        ]
        self.title = titles[0] if titles else None
        self.figures = [
            c
            for c in self.own
            if c.field.kind == "number"
            and c.field not in relation.key
            and not re.search(r"\b(id|no|number|code)$", c.entry.label)
        ]
        self.categories = [c for c in self.columns if c.is_category or (c not in self.own and c.field.kind == "text")]
        self.times = sorted(
            (c for c in self.own if c.field.kind in ("date", "year", "time")), key=lambda c: c.field.kind != "date"
        )
        self.used: list[Column] = []

    def take(self, columns: list[Column]) -> Column:
        self.used.append(column := self.one([column for column in columns if column not in self.used]))
        return column

    def rows(self, plural: bool = True) -> str:
        noun = self.choice(self.nouns[:1] + self.nouns) if self.often(0.94) else self.say("(row|record|entry)")
        return english.plural(noun) if plural else noun

    def test(self, column: Column | None = None) -> Condition:
        texts = [c for c in self.columns if c.field.kind in ("text", "note") and not c.is_category]
        column = column or self.take(
            self.one([kind for kind in [self.categories] * 5 + [self.figures] * 3 + [self.times] * 3 + [texts] if kind])
        )
        if column in self.times:
            rivals = [c for c in self.times if (c.field.kind == "time") == (column.field.kind == "time")]
            return self.condition(column, rivals[0] is column)
        held = set(column.entry.values.named)
        is_shared = any(
            other is not column.entry and not held.isdisjoint(other.values.named)
            for other in self.index.entries.values()
        )
        return self.condition(column, not is_shared)

    def tests(self, weights: tuple[int, ...] = (35, 45, 17, 3)) -> list[Condition]:
        return [self.test() for _ in range(self.choices(range(len(weights)), weights)[0])]

    def described(self, tests: list[Condition], plural: bool = True, noun: str = "") -> str:
        """The rows that meet the conditions, as a noun phrase."""
        before, after, predicates = (
            [t.text for t in tests if t.place == place] for place in ("before", "after", "predicate")
        )
        noun = noun or self.rows(plural)
        if before and tests[0].column.field.kind == "text" and tests[0].text == before[-1] and self.often(0.3):
            noun = ""  # The value stands for the rows: "managers".
        joined = "".join(f" and {text}" if n and re.match("wh", text) else f" {text}" for n, text in enumerate(after))
        return (
            f"{' '.join(before)} {noun}{joined}"
            + self.say(" (that|that|who|which) ") * bool(predicates)
            + " and ".join(predicates)
        )

    def among(self, tests: list[Condition]) -> str:
        """What follows a measure."""
        if all(test.place == "after" for test in tests) and self.often(0.8):
            return "".join(f" {test.text}" for test in tests)
        return f" (of|for|for|among) (the |||){self.described(tests)}"

    def asking(self, tests: list[Condition]) -> str:
        """What follows "how many" or "which"."""
        predicates = [test.text for test in tests if test.place == "predicate"]
        return f"{self.described([test for test in tests if test.place != 'predicate'])} {' and '.join(predicates)}"

    def measure(self, column: Column | None = None, bare: bool = False) -> Said:
        column = column or self.take(self.figures)
        function = self.choices(
            list(_FUNCTIONS), [45 * (column.card.adds_up or not column.card.nouns) + 4, 40, 9, 6, 5]
        )[0]
        if bare and column.card.nouns and self.often(0.3):
            return self.noun(column), f"{'sum' if column.card.adds_up else 'avg'} {column.name}"
        return f"{_FUNCTIONS[function]} {self.noun(column)}", f"{function} {column.name}"

    def count(self) -> Said:
        return f"(number of|number of|count of|total number of) {self.rows()}", f"count {self.table}"

    def key(self) -> Said:
        if self.times and self.often(0.3):
            column = self.take(self.times[:1])
            units = ["year"] * 3 + ["month"] * 5 + list(_UNITS)[: 6 + (len(str(column.field.profile.high)) > 12)]
            unit = {"year": "year", "time": "hour"}.get(column.field.kind) or self.choice(units)
            return unit.replace(
                "weekday", "(weekday|day of the week|day of week)"
            ), f"{unit} {column.name}" if column.field.kind != "year" else column.name
        column = self.take(self.categories)
        return self.noun(column), column.name

    def shown(self) -> str:
        self.used += [self.title] * bool(self.title)  # type: ignore[list-item]
        return self.title.name if self.title else f"all {self.table}"

    def named(self) -> Said:
        column = self.take([self.title] if self.title else [])
        said = self.period(column) if column.field.kind == "date" else self.value(column)
        return f"{self.rows(False)} {said}" if re.search(
            r"\d", said
        ) and column.field.kind != "date" else said, f'{column.name} = "{said}"'

    def ask_count(self) -> Said:
        tests = self.tests((6, 48, 36, 10))
        ending = (
            ""
            if any(test.place == "predicate" for test in tests)
            else "(|| are there| were there| do we have| in total)"
        )
        forms = [f"how many {self.asking(tests)}{ending}"] * 3 + [
            f"({_ASK}number of|count|count the|count of|# of|total number of) {self.described(tests)}"
        ]
        return self.choice(forms), f"count {self.table}{where(tests)}"

    def ask_measure(self) -> Said:
        (text, label), column, tests = self.measure(), self.used[-1], self.tests()
        if self.often(0.16):
            other = self.measure(column if self.often(0.5) else None) if self.often(0.8) else self.count()
            if other[1] == label:
                raise IndexError
            first = text.removesuffix(other[0].rpartition(") ")[2]) if other[1].endswith(column.name) else text
            return f"{_ASK}{first} and {other[0]}{self.among(tests)}", f"{label} {other[1]}{where(tests)}"
        if self.often(0.07):
            other_column = self.take(self.figures)
            return (
                f"{_ASK}{text} and {self.noun(other_column)}{self.among(tests)}",
                f"{label} {label.split()[0]} {other_column.name}{where(tests)}",
            )
        if label.startswith("avg") and column.card.high and self.often(0.3):
            text = f"how {self.choice(column.card.high)} (are|were) (the |){self.described(tests)} on average"
        elif label.startswith("sum") and self.often(0.3):
            text = f"how (much|many) {self.noun(column)}(| in total| altogether| was there| did we have){self.among(tests)}"
        elif len(tests) == 1 and tests[0].place == "before" and self.often(0.5):
            text = _ASK + text.replace(") ", f") {tests[0].text} ", 1) if ") " in text else f"{tests[0].text} {text}"
        else:
            text = f"{_ASK}{text}{self.among(tests)}"
        return text, label + where(tests)

    def ask_grouped(self) -> Said:
        measures = [
            self.measure(bare=True) if self.often(0.65) else self.count(),
            *[self.measure() for _ in range(self.often(0.14))],
        ]
        keys, tests = [self.key() for _ in range(1 + self.often(0.14))], self.tests((62, 32, 6))
        measure, key, among = (
            " and ".join(m for m, _ in measures),
            " and ".join(k for k, _ in keys),
            self.among(tests) if tests else "",
        )
        label = f"{' '.join(m for _, m in measures)} by {' '.join(k for _, k in keys)}{where(tests)}"
        forms = [f"{_ASK}{measure} {_BY} {key}{among}", f"{_ASK}{measure}{among} {_BY} {key}"] * 3 + [
            f"for each {key}(,|) {_ASK}{measure}{among}"
        ]
        if label.startswith(f"count {self.table} by"):
            forms += [
                f"how many {self.asking(tests)} {_BY} {key}",
                f"(count |breakdown of |break down ||){self.described(tests)} (by|per) {key}",
            ] * 3
            forms += [f"how many of each {key}{among}", f"{key} (counts|breakdown|distribution){among}"]
        forms += [f"{_UNITS[key]} {measure}{among}"] * 3 if _UNITS.get(key) else []
        text = self.choice(forms)
        if self.often(0.06):
            down = self.often(0.7)
            return text + (
                "(,|) (highest first|in descending order|sorted high to low|ranked)"
                if down
                else "(,|) (lowest first|ascending|low to high)"
            ), f"{label} {'sortdown' if down else 'sort'} {measures[0][1]}"
        return text, label

    def ask_versus(self) -> Said:
        (measure, label), column = (
            self.measure(bare=True) if self.often(0.8) else self.count(),
            self.take([c for c in self.categories if c.field.kind == "text"]),
        )
        a, b, tests = self.value(column), self.value(column), self.tests((80, 20))
        both, rest = f'{column.name} = "{a}" "{b}"', "".join(f" and {test.label}" for test in tests)
        among = self.among(tests) if tests else ""
        forms = [
            (
                f"{_ASK}{measure} (for|of|in|) {a} (vs|vs|versus|compared to|against|vs.) {b}{among}",
                f"{label} by {column.name} where {both}{rest}",
            )
        ] * 3
        forms += [
            (
                f"(compare {measure} (for|of|between) {a} and {b}|{a} vs {b} {measure}){among}",
                f"{label} by {column.name} where {both}{rest}",
            )
        ]
        forms += [
            (f"{_ASK}(difference|gap) in {measure} between {a} and {b}{among}", f"diff {label} where {both}{rest}")
        ]
        forms += [(f"{_ASK}{measure} for {a} and {b} (together|combined){among}", f"{label} where {both}{rest}")]
        forms += [
            (
                f"(which|who) has (a|the) higher {measure}{among}(,|) {a} or {b}",
                f"{column.name} where {both}{rest} top {label}",
            )
        ]
        return self.one(forms * (a.lower() != b.lower()))

    def _how_many(self) -> Said:
        """For a top N or an Nth, or none."""
        said = self.say("(3|3|5|5|5|10|10|2|4|20|three|five|ten|two)")
        return (said, f'"{said}" ') if self.often(0.4) else ("", "")

    def ask_best_row(self) -> Said:
        column, end, (number, count) = self.take(self.figures), self.choice(["top", "top", "bottom"]), self._how_many()
        asked = self.take(self.own) if self.often(0.2) and not number else None
        shown, tests, noun = self.shown(), self.tests((62, 32, 6)), self.noun(column)
        nth = self.say("(second|2nd|third|3rd|fourth)") if not number and self.often(0.08) else ""
        count, most = f'"{nth}" ' if nth else count, f"{nth} {_ENDS[end]}"
        rows, one = self.described(tests), self.described(tests, False)
        if number:
            forms = [f"{_LIST}{end} {number} {rows} by {noun}"] * 2 + [
                f"(the |which are the |){number} {rows} with the {most} {noun}"
            ]
        else:
            forms = [
                f"(which|which|what) {one} (has|had) the {most} {noun}",
                f"(the ||show the ){one} with the {most} {noun}",
            ]
        for adjective in column.card.high if end == "top" else column.card.low:
            best = f"{nth} {degree(adjective, 1)}"
            forms += [
                f"(the |top |what are the |){number} {best} {rows}"
                if number
                else f"(what's the|what is the|which is the|what was the|the|) {best} {one}"
            ] * 3
        text = self.choice(forms)
        if asked:
            text = f"{_ASK}{self.noun(asked)} of the " + self.choice(
                [f"{one} with the {most} {noun}", *(f.partition(") ")[2] for f in forms[2:])]
            )
        elif self.often(0.08):
            key = self.key()
            return (
                f"{text} (in each|for each|per) {key[0]}",
                f"{shown}{where(tests)} {end} {count}{column.name} within {key[1]}",
            )
        return text, f"{asked.name if asked else shown}{where(tests)} {end} {count}{column.name}"

    def ask_best_group(self) -> Said:
        (key, name), end, (number, count) = self.key(), self.choice(["top", "top", "top", "bottom"]), self._how_many()
        keys, tests = english.plural(key), self.tests((65, 30, 5))
        among = self.among(tests) if tests else ""
        if self.often(0.45):
            most, label = "most" if end == "top" else "(fewest|least)", f"count {self.table}"
            forms = [
                f"(which|what) {number} {keys if number else key} (has|had|have) the {most} {self.described(tests)}"
            ] * 2
            forms += [
                f"{_ASK}{number} {'most' if end == 'top' else 'least'} (common|frequent|popular) {keys if number else key}{among}"
            ]
            forms += [f"{end} {number} {keys} by (number of {self.rows()}|count){among}"] * 2 * bool(number)
        else:
            column, function = self.take(self.figures), self.choice(["sum", "avg"])
            is_usual = column.card.nouns and column.card.adds_up == (function == "sum")
            measure, label = (
                f"{'' if is_usual and self.often(0.6) else _FUNCTIONS[function]} {self.noun(column)}",
                f"{function} {column.name}",
            )
            forms = [
                f"(which|what) {number} {keys if number else key} (has|had|have) the {_ENDS[end]} {measure}{among}",
                f"{number} {keys if number else key} with the {_ENDS[end]} {measure}{among}",
            ]
            forms += [f"{_LIST}{end} {number} {keys} by {measure}{among}"] * 4 * bool(number)
            adjectives = (
                (column.card.high if end == "top" else column.card.low) if function == "avg" and not number else []
            )
            forms += [f"which {key} (is|has) the {degree(a, 1)} {self.described(tests)} on average" for a in adjectives]
        return self.choice(forms), f"{name}{where(tests)} {end} {count}{label}"

    def ask_list(self) -> Said:
        asked = [self.take(self.own) for _ in range(self.choices((0, 1, 2), (75, 15, 10))[0])]
        shown, tests = " ".join(c.name for c in asked) or self.shown(), self.tests((4, 62, 30, 4))
        text = (
            f"{_ASK}{' and '.join(map(self.noun, asked))} (of|for) (the |all |){self.described(tests)}"
            if asked
            else _LIST + self.described(tests)
        )
        text = (
            f"(which|which|what) {self.asking(tests)}"
            if not asked and any(t.place == "predicate" for t in tests) and self.often(0.7)
            else text
        )
        if self.often(0.15):
            column, down = self.take(self.figures + self.times), self.often(0.5)
            way = "(descending|desc|highest first|high to low)" if down else "(|ascending|lowest first|low to high)"
            return (
                f"{text} (sorted|ordered|in order) by {self.noun(column)} {way}",
                f"{shown}{where(tests)} {'sortdown' if down else 'sort'} {column.name}",
            )
        return text, shown + where(tests)

    def ask_lookup(self) -> Said:
        (name, test), asked = self.named(), [self.take(self.own) for _ in range(1 + self.often(0.15))]
        nouns, column = " and ".join(map(self.noun, asked)), asked[0]
        forms = [f"{_ASK}{nouns} (of|for|for) {name}"] * 2 + [f"(what's |what is |){name}('s|'s|) {nouns}"]
        if len(asked) == 1 and column.field.kind == "number":
            forms += [f"how {adjective} (is|was) {name}" for adjective in column.card.high] * 2
            if self.often(0.3):
                up = self.often(0.7)
                than = [
                    f"(with|that have) a {'(higher|bigger|greater)' if up else '(lower|smaller)'} {nouns}",
                    *(degree(a, 0) for a in (column.card.high if up else column.card.low)),
                ]
                head = self.choice([("how many", f"count {self.table}"), ("(which|list|)", self.shown())])
                return (
                    f"{head[0]} {self.rows()} {self.choice(than)} than {name}",
                    f"{head[1]} where {column.name} {'>' if up else '<'} ( {column.name} where {test} )",
                )
        forms += [f"(what|which) {nouns} is {name}(| in)"] * (column in self.categories and len(asked) == 1)
        forms += [
            f"when (was|did) {name} {verb}" for verb in column.card.verbs if column in self.times and len(asked) == 1
        ] * 2
        return self.choice(forms), f"{' '.join(c.name for c in asked)} where {test}"

    def ask_percentage(self) -> Said:
        kind = self.choices(("rows", "sum", "groups"), (70, 17, 13))[0]
        if kind == "groups":
            (key, name), column = self.key(), self.take(self.figures) if self.often(0.4) else None
            text = f"(share|percentage|percent|percentage breakdown|proportion) of {self.noun(column) if column else self.rows()} {_BY} {key}"
            return text, f"share {f'sum {column.name}' if column else f'count {self.table}'} by {name}"
        part, tests = self.test(), self.tests((70, 27, 3))
        if kind == "sum":
            column = self.take([c for c in self.figures if c.card.adds_up or not c.card.nouns])
            return (
                f"{_PERCENT} of (the |total |our ||){self.noun(column)}{self.among(tests) if tests else ''} (comes from|is from|came from|goes to) {self.described([part])}",
                f"part {column.name} {part.label}{where(tests)}",
            )
        key, name = self.key() if self.often(0.25) else ("", "")
        forms = [
            f"{_PERCENT} of (the |all |||){self.described(tests)} {'' if part.place == 'predicate' else '(are|were) '}{part.text}"
        ] * 2
        forms += [
            f"{_ASK}(percentage|percent|share|proportion) of {self.described([part])}{self.among(tests) if tests else ''}"
        ]
        forms += (
            [f"{_ASK}{self.noun(part.column)} (rate|rate|percentage){self.among(tests) if tests else ''}"]
            * 4
            * part.label.endswith(" yes")
        )
        return self.choice(forms) + f" {_BY} {key}" * bool(key), f"pct {part.label}" + f" by {name}" * bool(
            key
        ) + where(tests)

    def ask_kinds(self) -> Said:
        column, tests = (
            self.take([c for c in self.columns if c.field.kind == "text" and c is not self.title]),
            self.tests((55, 40, 5)),
        )
        nouns, among = english.plural(self.noun(column)), self.among(tests) if tests else ""
        if self.often(0.5):
            return (
                f"(how many|how many|number of) (different |distinct |unique |){nouns}(| are there| do we have){among}",
                f"different {column.name}{where(tests)}",
            )
        forms = [
            f"(what|which) {nouns} (are there|do we have|exist){among}",
            f"{_LIST}(different |distinct |unique ){nouns}{among}",
        ]
        return self.choice(
            forms + [f"which {nouns} have {self.described(tests)}"] * bool(tests)
        ), f"distinct {column.name}{where(tests)}"

    def ask_when(self) -> Said:
        column, last = self.take([c for c in self.times[:1] if c.field.kind != "time"]), self.often(0.6)
        tests, end = self.tests((25, 65, 10)), "(last|latest|most recent)" if last else "(first|earliest)"
        if self.often(0.6):
            return (
                f"(when was|when was|date of|when is) (the|our|my) {end} {self.described(tests, False)}",
                f"{'max' if last else 'min'} {column.name}{where(tests)}",
            )
        number, count = self._how_many()
        return (
            f"(show the|the|what's the|) {end} {number} {self.described(tests, bool(number))}",
            f"{self.shown()}{where(tests)} {'top' if last else 'bottom'} {count}{column.name}",
        )

    def ask_rarer(self) -> Said:
        kind = self.choice(("having", "having", "compare", "compare", "formula", "formula", "any", "per", "either"))
        if kind == "having":
            (key, name), size, (sign, word) = (
                self.key(),
                self.say("(2|3|5|10|20|50|100)"),
                self.choice([(">", "(more than|over)"), (">=", "at least"), ("<", "(fewer than|under)")]),
            )
            measure, label = self.measure() if self.often(0.5) else ("", f"count {self.table}")
            size = self.number(self.used[-1]) if measure else size
            text = f"{english.plural(key)} (with|that have|have) " + (
                f"(a |an |){measure} {word} {size}" if measure else f"{word} {size} {self.rows()}"
            )
            label = f'{name} having {label} {sign} "{size}"'
            return (f"how many {text}", f"count ( {label} )") if self.often(0.3) else (f"(which |list |){text}", label)
        if kind in ("compare", "formula"):
            a, b = self.take(self.figures), self.take(self.figures)
            if kind == "compare":
                sign, word = self.choice(
                    [
                        (">", "(higher|greater|more|bigger) than|above|exceeding"),
                        ("<", "(lower|less|smaller) than|below"),
                    ]
                )
                head = self.choice([("how many", f"count {self.table}"), ("(which|list|show)", self.shown())])
                return (
                    f"{head[0]} {self.rows()} (have|had|with) (a |){self.noun(a)} ({word}) (their |the |){self.noun(b)}",
                    f"{head[1]} where {a.name} {sign} {b.name}",
                )
            sign, pattern = self.choice(
                [
                    ("-", "({} minus {}|difference between {} and {})"),
                    ("+", "{} plus {}"),
                    ("*", "{} (times|multiplied by|*) {}"),
                    ("/", "({} divided by {}|ratio of {} to {})"),
                ]
            )
            text, label, function = (
                self.say(pattern).format(self.noun(a), self.noun(b)),
                f"{a.name} {sign} {b.name}",
                self.choice(["sum", "avg", "max", ""]),
            )
            if not function:
                return f"which {self.rows(False)} has the {_ENDS['top']} {text}", f"{self.shown()} top {label}"
            key, name = self.key() if self.often(0.4) else ("", "")
            return f"{_ASK}{_FUNCTIONS[function]} {text}" + f" by {key}" * bool(
                key
            ), f"{function} {label}" + f" by {name}" * bool(key)
        if kind == "per":
            key, name = self.key()
            return f"{_ASK}average number of {self.rows()} per {key}", f"avg ( count {self.table} by {name} )"
        if kind == "either":
            one, other = self.test(), self.test()
            return self.one(
                [
                    (
                        f"how many {self.rows()} (either |){one.text} or {other.text}",
                        f"count {self.table} where {one.label} or {other.label}",
                    )
                ]
                * (one.place == other.place != "before")
            )
        tests = self.tests((0, 60, 40))
        return (
            f"(are there any|were there any|do we have any|is there a|any) {self.described(tests)}",
            f"any {self.table}{where(tests)}",
        )

    def follow_up(self, label: str) -> Said:
        """An edit that fits the question just made."""
        measured, conditions = re.match(r"(sum|avg|min|max|median) (\[[^\]]*\])", label), label.partition(" where ")[2]
        is_grouped, is_ranked, counts = (
            " by " in label,
            bool(re.search(" (top|bottom) ", label)),
            label.startswith("count"),
        )
        kinds = (
            ["narrow"] * 4
            + ["instead"] * 5 * bool(conditions)
            + ["drop"] * bool(conditions)
            + ["swap", "swap", "use"] * bool(measured)
        )
        kinds += (
            ["group"] * 3 * bool(measured or counts)
            + ["top"] * 3 * (is_grouped or is_ranked)
            + ["flip"] * 3 * is_ranked
        )
        kinds += (
            ["those"] * 4 * (bool(conditions) and not is_grouped)
            + ["percent"] * 2 * (counts and bool(conditions or is_grouped))
            + ["sort"] * is_grouped
        )
        kind, about = (
            self.choice(kinds),
            "(and |and |what about |what about |how about |same for |now |ok and |no, i meant |sorry, i meant |)",
        )
        if kind in ("narrow", "instead"):
            test = self.test(self.one([c for c in self.used if c.name in conditions]) if kind == "instead" else None)
            said = self.described(
                [test], noun=self.say("(ones|those)") if test.place != "before" else self.say("(ones| | )")
            )
            said = self.choice([said, test.text]) if test.place == "after" else said
            if kind == "instead" and (found := re.fullmatch(r'\[.*\] = "([^"]*)"', test.label)) and self.often(0.7):
                said = found[1]
            forms = (
                [f"{about}{said}(|?| instead)"]
                if kind == "instead"
                else [
                    f"(only|only|just|just the|only the|now just|limit it to|filter to|but only) {said}",
                    f"{said} only",
                    about + said,
                ]
            )
            if counts and not is_grouped and test.place == "predicate" and kind == "narrow":
                return (
                    f"(and |)how many (of those|of them|of these) {test.text}",
                    f"edit count {self.table} where {test.label}",
                )
            return self.choice(forms), f"edit where {test.label}"
        if kind == "drop":
            column = self.one([c for c in self.used if c.name in conditions])
            return (
                f"(forget the|ignore the|drop the|regardless of|for any|never mind the) {self.noun(column)}(| filter)",
                f"edit drop {column.name}",
            )
        if kind == "group":
            key, name = self.key()
            if is_grouped and self.often(0.2):
                return f"(and also by|also split by|split each by|then by) {key}", f"edit alsoby {name}"
            return (
                f"(by|by|now by|what about by|break that down by|split it by|show that by|per|and by|group by|same by) {key}"
                + "(| instead)" * is_grouped,
                f"edit by {name}",
            )
        if kind == "swap" and measured:
            old, new = next(c for c in self.used if c.name == measured[2]), self.take(self.figures)
            return self.choice(
                [f"{about}(the |){self.noun(new)}(|?| instead)"] * 3
                + [f"(now |use |){self.noun(new)} (instead of|not|rather than) {self.noun(old)}"]
            ), f"edit swap {old.name} {new.name}"
        if kind == "use":
            function = self.choice([name for name in _FUNCTIONS if not label.startswith(name)])
            return (
                f"{about}(the |){_FUNCTIONS[function].replace('sum of', 'sum').replace('|top', '')}(|?| instead)",
                f"edit use {function}",
            )
        if kind == "top":
            number, end = self.say("(3|5|10|2|three|five)"), self.choice(["top", "top", "top", "bottom"])
            return f"(just the|only the|show the||and the|give me the) {end} {number}", f'edit {end} "{number}"'
        if kind == "flip":
            ends = [
                _ENDS["bottom" if " top " in label else "top"],
                *(
                    degree(a, 1)
                    for c in self.used
                    if label.endswith(c.name)
                    for a in (c.card.low if " top " in label else c.card.high)
                ),
            ]
            return f"(and the|what about the|now the|the) {self.choice(ends)}(|?| instead| one)", "edit flip"
        if kind == "percent":
            return (
                "(as a percentage|as a percent|in percent|what percent is that|what percentage is that|as percentages|what share is that|show that as a share|in %)",
                "edit percent",
            )
        if kind == "sort":
            down = self.often(0.6)
            return (
                ("(sort that descending|highest first|rank them|sort high to low|biggest first)", "edit sortdown")
                if down
                else ("(lowest first|sort ascending|low to high)", "edit sort")
            )
        if self.often(0.45):
            return (
                (
                    "(which ones|which ones?|list them|show them|who are they|what are they|show me those)",
                    f"edit {self.shown()}",
                )
                if counts
                else ("(how many is that|how many|count them|how many are there)", f"edit count {self.table}")
            )
        if self.often(0.4):
            column = self.take(self.own)
            return (
                f"(and |what about |show |what's |)(their |the |its |){self.noun(column)}",
                f"edit {column.name}" if not measured else "-",
            )
        measure, name = self.measure()
        return f"(what's their |and their |their |and the ){measure}(| of those)", f"edit {name}"

    def question(self) -> Said:
        kinds = {
            self.ask_count: 17,
            self.ask_measure: 17,
            self.ask_grouped: 15,
            self.ask_versus: 4,
            self.ask_best_row: 9,
            self.ask_best_group: 8,
        }
        kinds |= {
            self.ask_list: 8,
            self.ask_lookup: 7,
            self.ask_percentage: 8,
            self.ask_kinds: 3,
            self.ask_when: 3,
            self.ask_rarer: 7,
        }
        self.used = []
        return self.choices(list(kinds), list(kinds.values()))[0]()

    def lines(self, strangers: list[Column]) -> list[Line]:
        """A question and perhaps its follow-up, or none. With `strangers`, it asks about one of those, which the table lacks."""
        with suppress(IndexError, ValueError, StopIteration):
            if strangers:
                return [self._unanswerable(self.one(strangers))]
            text, label = self.question()
            found = [Line(self.spoken(text), " ".join(label.split()))]
            if self.often(0.22):
                text, label = self.follow_up(found[0].label)
                found.append(Line(self.spoken(text), label, True))
            return found
        return []

    def _unanswerable(self, stranger: Column) -> Line:
        stranger = replace(stranger, card=replace(stranger.card, nouns=[]))
        self.used, said = [], self.noun(stranger)
        test = self.condition(stranger, True)
        if self.often(0.5):
            said = next(iter(re.findall(r'= "([^"]*)"', test.label)), said) if stranger.field.kind == "text" else said
            tests = self.sample([test, *self.tests((50, 50))], 1 + len(self.used))
            text = self.choice(
                [
                    f"how many {self.asking(tests)}",
                    _LIST + self.described(tests),
                    f"{_ASK}{self.measure()[0]}{self.among(tests)}",
                ]
            )
        elif stranger.field.kind == "number":
            text = self.choice(
                [
                    f"{_ASK}(average|total|highest|median) {said}{self.among(self.tests())}",
                    f"(average |total |){said} by {self.key()[0]}",
                    f"which {self.rows(False)} has the highest {said}",
                ]
            )
        else:
            text = self.choice(
                [
                    f"{self.measure()[0]} by {said}",
                    f"{self.count()[0]} per {said}",
                    f"which {said} has the most {self.rows()}",
                ]
            )
        own = {
            word
            for entry in self.index.entries.values()
            for name in (*entry.stems, *entry.values.named)
            for word in name
        }
        own |= {
            word
            for column in self.columns
            for name in column.card.nouns + self.nouns
            for word in stems(words.key(name))
        }
        if (
            not own.isdisjoint(stems(words.key(said)))
            or set(words.key(said)) <= set(words.BASIC)
            or not said[0].isalpha()
        ):
            raise IndexError
        return Line(self.spoken(text), f'unknown "{said}"')

    def spoken(self, pattern: str) -> str:
        text = " ".join(self.say(pattern).split()).replace(" ,", ",")
        return re.sub(
            r"\b(in|on|for|from|with|at|by) (in|on|for|during|from)\b", r"\1", re.sub(r"\ba (?=[aeio])", "an ", text)
        )


def _names_rows(column: Column) -> bool:
    profile = column.field.profile
    return column.field.kind in ("text", "code") and profile.distinct >= 0.95 * profile.rows


def where(tests: list[Condition]) -> str:
    return " where " * bool(tests) + " and ".join(test.label for test in tests)

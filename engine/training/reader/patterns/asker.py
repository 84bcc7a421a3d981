"""The parts of a question about one table: its rows, conditions, measures and groups."""

import re

from saywhat.engine.reader.index import Index
from saywhat.engine.training.reader.cards import ColumnCard, TableCard
from saywhat.engine.training.reader.patterns.columns import Column, ColumnSpeaker
from saywhat.engine.training.reader.patterns.conditions import AFTER, BEFORE, PREDICATE, Condition, condition
from saywhat.engine.training.reader.patterns.wordings import FUNCTIONS, UNITS, Said
from saywhat.knowledge.data import english
from saywhat.knowledge.data.catalog import Relation


def _columns(index: Index, relation: Relation, card: TableCard | None) -> list[Column]:
    known = {column.name: column for column in card.columns} if card else {}
    usable = [f for f in relation.fields if f.profile.distinct > 1 and f not in index.referring and "]" not in f.name]
    return [Column(index.entries[f], known.get(f.name) or ColumnCard(f.name), f"[{f}]") for f in usable]


def _names_rows(column: Column) -> bool:
    profile = column.field.profile
    return column.field.kind in ("text", "code") and profile.distinct >= 0.95 * profile.rows


def _is_figure(column: Column, relation: Relation) -> bool:
    is_code = column.field in relation.key or re.search(r"\b(id|no|number|code)$", column.entry.label)
    return column.field.kind == "number" and not is_code


class Asker(ColumnSpeaker):
    def __init__(self, index: Index, relation: Relation, tables: list[TableCard], seed: int) -> None:
        """It asks about one relation's rows, with conditions and groups from those that it refers to."""
        super().__init__(seed)
        self.index, self.table = index, f"@{relation}" if len(index.catalog.relations) > 1 else ""
        self.counted = f"count {self.table}"
        cards = {table.name if self.table else relation.name: table for table in tables}
        self.own = _columns(index, relation, cards.get(relation.name))
        self.columns = list(self.own)
        parents = [to[0].relation for start, to in index.catalog.references if start[0].relation is relation]
        for parent in (each for each in parents if parents.count(each) == 1 and each is not relation):
            self.columns += [c for c in _columns(index, parent, cards.get(parent.name)) if c.field.kind == "text"]
        unnamed = [english.singular(index.entries[relation].label)] if self.table else ["row", "record", "entry"]
        self.nouns = (cards[relation.name].nouns if relation.name in cards else []) or unnamed
        titles = [c for c in self.own if c.card.names_rows] or [c for c in self.own if _names_rows(c)]
        self.title = titles[0] if titles else None
        self.figures = [c for c in self.own if _is_figure(c, relation)]
        self.categories = [c for c in self.columns if c.is_category or (c not in self.own and c.field.kind == "text")]
        times = [c for c in self.own if c.field.kind in ("date", "year", "time")]
        self.times = sorted(times, key=lambda c: c.field.kind != "date")
        self.used: list[Column] = []
        """The columns of the question being made."""

    def take(self, columns: list[Column]) -> Column:
        self.used.append(column := self.choice([column for column in columns if column not in self.used]))
        return column

    def rows(self, plural: bool = True) -> str:
        noun = self.choice(self.nouns[:1] + self.nouns) if self.often(0.94) else self.say("(row|record|entry)")
        return english.plural(noun) if plural else noun

    def test(self, column: Column | None = None) -> Condition:
        texts = [c for c in self.columns if c.field.kind in ("text", "note") and not c.is_category]
        kinds = [self.categories] * 5 + [self.figures] * 3 + [self.times] * 3 + [texts]
        column = column or self.take(self.choice([kind for kind in kinds if kind]))
        if column in self.times:
            rivals = [c for c in self.times if (c.field.kind == "time") == (column.field.kind == "time")]
            return condition(self, column, rivals[0] is column)
        held = set(column.entry.values.named)
        others = (other for other in self.index.entries.values() if other is not column.entry)
        return condition(self, column, all(held.isdisjoint(other.values.named) for other in others))

    def tests(self, weights: tuple[int, ...] = (35, 45, 17, 3)) -> list[Condition]:
        """`weights` are those of no condition, of one, and so on."""
        return [self.test() for _ in range(self.choices(range(len(weights)), weights)[0])]

    def described(self, tests: list[Condition], plural: bool = True, noun: str = "") -> str:
        """The rows that meet the conditions, as a noun phrase."""
        before, after, predicates = ([t.text for t in tests if t.place == at] for at in (BEFORE, AFTER, PREDICATE))
        noun = noun or self.rows(plural)
        if before and tests[0].column.field.kind == "text" and tests[0].text == before[-1] and self.often(0.3):
            noun = ""  # The value stands for the rows: "managers".
        joined = "".join(f" and {text}" if n and re.match("wh", text) else f" {text}" for n, text in enumerate(after))
        clause = self.say(" (that|that|who|which) ") * bool(predicates) + " and ".join(predicates)
        return f"{' '.join(before)} {noun}{joined}{clause}"

    def among(self, tests: list[Condition]) -> str:
        """What follows a measure: "of the orders", even with no conditions."""
        if all(test.place == AFTER for test in tests) and self.often(0.8):
            return "".join(f" {test.text}" for test in tests)
        return f" (of|for|for|among) (the |||){self.described(tests)}"

    def narrowed(self, tests: list[Condition]) -> str:
        """As `among`, but nothing if there are no conditions."""
        return self.among(tests) if tests else ""

    def asking(self, tests: list[Condition]) -> str:
        """What follows "how many" or "which"."""
        predicates = [test.text for test in tests if test.place == PREDICATE]
        return f"{self.described([test for test in tests if test.place != PREDICATE])} {' and '.join(predicates)}"

    def measure(self, column: Column | None = None, bare: bool = False) -> Said:
        """If `bare`, the function may go unsaid."""
        column = column or self.take(self.figures)
        may_add_up = column.card.adds_up or not column.card.nouns
        function = self.choices(list(FUNCTIONS), [49 if may_add_up else 4, 40, 9, 6, 5])[0]
        if bare and column.card.nouns and self.often(0.3):
            return self.noun(column), f"{'sum' if column.card.adds_up else 'avg'} {column.name}"
        return f"{FUNCTIONS[function]} {self.noun(column)}", f"{function} {column.name}"

    def count(self) -> Said:
        return f"(number of|number of|count of|total number of) {self.rows()}", self.counted

    def key(self) -> Said:
        """What to group by."""
        if self.times and self.often(0.3):
            column = self.take(self.times[:1])
            if column.field.kind == "year":
                return "year", column.name
            has_hours = len(str(column.field.profile.high)) > 12
            units = ["year"] * 3 + ["month"] * 5 + [unit for unit in UNITS if unit != "hour" or has_hours]
            unit = "hour" if column.field.kind == "time" else self.choice(units)
            return unit.replace("weekday", "(weekday|day of the week|day of week)"), f"{unit} {column.name}"
        column = self.take(self.categories)
        return self.noun(column), column.name

    def shown(self) -> str:
        """The label of what a list of rows shows."""
        if not self.title:
            return f"all {self.table}"
        self.used.append(self.title)
        return self.title.name

    def how_many(self) -> Said:
        """The N of a top N, or nothing."""
        said = self.say("(3|3|5|5|5|10|10|2|4|20|three|five|ten|two)")
        return (said, f'"{said}" ') if self.often(0.4) else ("", "")

    def spoken(self, pattern: str) -> str:
        """One wording of a whole question, with its seams mended."""
        text = " ".join(self.say(pattern).split()).replace(" ,", ",")
        text = re.sub(r"\ba (?=[aeio])", "an ", text)
        return re.sub(r"\b(in|on|for|from|with|at|by) (in|on|for|during|from)\b", r"\1", text)

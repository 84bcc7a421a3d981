"""The words that a schema gives the grammar: its tables, columns, values and links, and ordinary words for them."""

import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from saywhat.knowledge.data import cells, english
from saywhat.knowledge.data.schema import ORDERED, Column, Link, Schema, Table
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.grammar import dcg
from saywhat.knowledge.grammar.model import UNSPOKEN, Sense, Word, WordClass
from saywhat.knowledge.grammar.symbols import Symbol
from saywhat.knowledge.meaning.quadrigram import Bound, Quad, chain
from saywhat.knowledge.meaning.semantics import Scale
from saywhat.knowledge.sounds import kana, numbers

SHARED_VALUES = 2000
"""A column with more values is a word class of its own, and never compared with the others word by word."""
BORROWED, BORROWED_COST = 50, 0.2
"""A column with fewer values lends them to columns of its name in other tables. All costs here are nats, as typed."""
SECOND_CHOICE = 0.9
"""The cost of a sense that yields to another: enough that it is not asked about."""
LATER_CHOICES = 0.3
"""The power of a table's place in `prefer` by which its names cost more."""
PART_OF_NAME, KIND_COST = 2.0, 0.7
"""For a first name or surname alone, and for a value that is used as a noun."""
GUESSED_NOUN, VERB_COST = 0.3, 0.1
"""For a noun that the data did not give to its table or link, and for a verb that stands for a column."""
NAMED_LINK_RANK = 90
"""A link with a name of its own comes this many places later among those that a question word may ask for."""
SAMPLED_NAMES, PERSONAL_SHARE, SURNAME_SHARE = 500, 0.9, 0.6
"""Names are people's if, in a sample, the first share look like them and the second have different last words."""
SPOKEN_LIST = 18.0
"""Thousands of names, strung together with "or", match any sounds at all. So there a spoken conjunction costs this."""
_CONDITION = re.compile(r"\s*(.+?)\s*(<=|>=|<>|!=|=|<|>)\s*(.+?)\s*")


@cache
def _ordinary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("columns.toml").read_text(encoding="utf-8"))


def ordinary_entries(label: str, kind: str) -> Iterator[tuple[float, dict[str, Any]]]:
    """What English says of such a column, each with its rank."""
    words = label.split()
    keys = {
        label,
        words[-1],
        *(words[:1] if words[-1] in ("time", "date", "year", "number", "hour", "name", "type") else ()),
    }
    for rank, entry in enumerate(_ordinary()["column"]):
        if kind in entry["kinds"] and (not entry["names"] or keys.intersection(entry["names"])):
            places = [i for i, name in enumerate(entry["names"]) if name in keys]
            yield rank + min(places, default=0) / 100 + (0 if label in entry["names"] else 0.5), entry


def column_words(column: Column, key: str) -> list[str]:
    return [
        *column.entry.get(key, ()),
        *(w for _, e in ordinary_entries(column.label, column.kind) for w in e.get(key, ())),
    ]


def link_verbs(link: Link) -> list[str]:
    return _ordinary()["verbs"].get(link.label, [])


def has_many_names(table: Table) -> bool:
    return table.title is not None and len(table.title.values) > SHARED_VALUES


def _conjunctions() -> WordClass:
    """Each word twice: only typed and free, then costly."""
    return WordClass(
        ("conjunction",),
        ["and", "or"] * 2,
        lambda i: [Sense("conjunction", ("all", "in")[i % 2])],
        readings={0: [UNSPOKEN], 1: [UNSPOKEN]},
        costs={2: SPOKEN_LIST, 3: SPOKEN_LIST},
    )


def is_japanese(form: str) -> bool:
    return bool(kana.JAPANESE_SCRIPT.search(form))


class SchemaWords:
    def __init__(self, schema: Schema, vocabulary: Vocabulary, language: str, symbol: Callable[..., Symbol]) -> None:
        self.schema, self.vocabulary, self.japanese, self.symbol = schema, vocabulary, language == "ja", symbol
        self.words: list[Word] = []
        self.large: list[WordClass] = []
        for name in vocabulary.prefer:
            if name not in (names := [table.name for table in schema.tables]):
                raise vocabulary.error("table to prefer called", name, names)
        for table in schema.tables:
            self._table(table)
        if not self.japanese and any(map(has_many_names, schema.tables)):
            self.large.append(_conjunctions())
        units = {column.unit for column in schema.columns if column.unit.replace(" ", "").isalpha()}
        self.words += [Word(unit, Sense("unit", unit)) for unit in sorted(units)]
        if self.japanese:
            self._counted()

    def _own(self, forms: Iterable[str]) -> list[str]:
        return [form for form in dict.fromkeys(forms) if form and is_japanese(form) == self.japanese]

    def _add(self, forms: Iterable[str], symbol: Symbol, value: Any, cost: float = 0.0) -> None:
        self.words += [dcg.word(form, Sense(symbol, value, cost)) for form in dict.fromkeys(forms) if form]

    def _table(self, table: Table) -> None:
        given = self._own([table.noun, table.label, *table.entry.get("words", ())]) or [table.label]
        for nouns, cost in ((given, 0.0), (self._own(self._other_nouns(table)), GUESSED_NOUN)):
            self._add([*nouns, *map(english.plural, nouns)], self.symbol("noun", table), Quad(table), cost)
            self._add(nouns, self.symbol("one", table), True, cost)
        claims: dict[tuple[str, str], list[tuple[float, Any]]] = {}
        for column in table.visible:
            self._values(column)
            short = column.short_label
            self._kinds(column)
            entries = [
                (-1.0, column.entry),
                (0.0, {"words": english.other_labels(short)}),
                *ordinary_entries(short, column.kind),
            ]
            own = self._own([short, column.label, column.entry.get("label", "")]) or (
                [] if self._own(column_words(column, "words")) else [short]
            )
            for rank, entry in [(-2.0, {"words": own, "any": True}), *entries]:
                for key in ("words", "more", "less", "verbs", "asks", "zero", "highest", "lowest"):
                    for form in entry.get(key, ()) if "any" in entry else self._own(entry.get(key, ())):
                        claims.setdefault((key, form), []).append((rank, column))
            self._quality(column, short)
        for link in table.links:
            self._link(link)
            ordinary = ordinary_entries(link.target.noun, "text") if link.forward and not link.many else ()
            for rank, entry in [(-1.0, link.entry if link.forward else {}), *ordinary]:
                for form in self._own(entry.get("asks", ())):
                    claims.setdefault(("asks", form), []).append((rank + NAMED_LINK_RANK * link.named, link))
        for (key, form), claimants in claims.items():
            best = min(rank for rank, _ in claimants)
            for rank, owner in claimants:
                if rank == best or (key == "verbs" and rank >= 0) or rank < 0:
                    self._claim(key, form, owner, table)
        for form, condition in table.entry.get("conditions", {}).items():
            self._add(self._own([form]), self.symbol("quality", table), self._condition(table, condition))

    def _other_nouns(self, table: Table) -> list[str]:
        nouns = list(_ordinary()["nouns"].get(table.label) or _ordinary()["nouns"].get(table.noun, ()))
        if english.is_person(table.noun) or (table.noun == "record" and _holds_people(table)):
            nouns += ["person", "everyone", "everybody", "anyone"]
        nouns += ["record", "entry", "row"] * (len(self.schema.tables) == 1)
        return [noun for noun in nouns if noun not in (table.noun, table.label)]

    def _kinds(self, column: Column) -> None:
        """Values that say what a record is serve as nouns: "the engineers"."""
        entries = [entry for _, entry in ordinary_entries(column.short_label, column.kind) if entry.get("classifies")]
        if not entries or self.japanese or column is column.table.title or len(column.values) > BORROWED:
            return
        for value in column.values:
            others = [form for entry in entries for form in entry.get("values", {}).get(value.lower(), ())]
            records, nouns = Quad(column.table, None, column, Bound("=", value)), others or [value.lower()]
            self._add(self._own(map(english.plural, nouns)), self.symbol("member", column.table), records, KIND_COST)
            self._add(self._own(nouns), self.symbol("member", column.table), records, 2 * KIND_COST)
            self._add([form for form in others if form != value.lower()], self.symbol("value", column), records)

    def _claim(self, key: str, form: str, owner: Any, table: Table) -> None:
        """Give a word to the column, or link, that has the best claim on it."""
        symbol = self.symbol
        if key == "asks":
            self._add([form], symbol("asker", table), owner)
        elif key == "words":
            self._add([form, english.plural(form)], symbol("attribute", owner), owner)
        elif key == "verbs":
            self._add(english.verb_forms(form), symbol("verb", owner), owner)
        elif key == "zero":
            self._add([form], symbol("quality", table), Quad(table, None, owner, Bound("=", 0)))
        elif key in ("highest", "lowest"):
            self._add([form], symbol("superlative", owner), Scale(owner, key == "highest"))
        else:
            forms = [form, *(() if self.japanese else english.degrees(form))]
            for degree, text in zip(("adjective", "comparative", "superlative"), forms):
                self._add([text], symbol(degree, owner), Scale(owner, key == "more"))

    def _quality(self, column: Column, short: str) -> None:
        table = column.table
        if column.kind == "flag":
            self._add(
                [re.sub("^(is|has) ", "", short)],
                self.symbol("quality", table),
                Quad(table, None, column, Bound("true")),
            )
        if (
            column.kind == "text"
            and column is not table.title
            and not self.japanese
            and (verb := english.agent_verb(short))
        ):
            self._add(english.verb_forms(verb), self.symbol("verb", column), column, VERB_COST)
        stem = re.sub(" (date|year|time|at|on)$", "", short)
        if column.kind in ("date", "year", "time") and " " not in stem and not self.japanese and stem not in ORDERED:
            self._add(
                english.verb_forms(f"be {stem}" if stem.endswith(("ed", "ing")) else stem),
                self.symbol("verb", column),
                column,
            )

    def _condition(self, table: Table, text: str) -> Quad:
        steps = []
        for part in re.split(r"\s+and\s+", text):
            if not (found := _CONDITION.fullmatch(part)):
                raise SaywhatError(f'{self.vocabulary.path}: write the condition "{text}" like "price < 100".')
            if not (column := table.column(found[1])):
                raise self.vocabulary.error(f"column in {table.name} called", found[1], [c.name for c in table.columns])
            number = cells.amount(found[3]) if column.kind in ("number", "year", "flag") else None
            value = number[0] if number else found[3].strip("'\"")
            steps.append(Quad(table, None, column, Bound(found[2].replace("!=", "<>"), value)))
        return chain(table, steps)

    def _link(self, link: Link) -> None:
        if not link.forward:
            return
        pair, back = (link.source, link.target), (link.target, link.source)
        agent = [entry for _, entry in ordinary_entries(link.label, "text") if "asks" not in entry]
        verbs = [*link.entry.get("verbs", ()), *(verb for entry in agent for verb in entry.get("link_verbs", ()))]
        if link.many or (link.named and link.source.spread):
            verbs += [link.label] * (" " not in link.label) + link_verbs(link)
        reverse = [*link.entry.get("reverse_verbs", ()), *(verb for entry in agent for verb in entry.get("verbs", ()))]
        either_way = len(link.hops) > 1 and not link.named
        for forms, ends, value in ((verbs, pair, link), (reverse + verbs * either_way, back, link.reverse)):
            for verb in self._own(forms):
                self._add(english.verb_forms(verb), self.symbol("linking", *ends), value)
                if not self.japanese and not verb.startswith("be "):
                    self._add(english.verb_forms(verb.split()[0]), self.symbol("stranded", *ends), value)
                    if " " not in verb:
                        passive = f"{english.participle(verb)} by"
                        self._add([passive], self.symbol("linking", *reversed(ends)), value.reverse)
        nouns = [link.label] if link.named or not link.many else []
        nouns = self._own([*nouns, *link.entry.get("words", ()), *(w for e in agent for w in e.get("words", ()))])
        nouns += map(english.plural, list(nouns))
        self._add(nouns, self.symbol("role", *pair), link, 0 if link.named else GUESSED_NOUN)
        if link.named and not link.many:
            self._add(nouns, self.symbol("kindred", *pair), link)
        adjectives = [english.verb_forms(link.label)[2]] if link.named and link.many and link.label.isascii() else []
        self._add(self._own([*adjectives, *link.entry.get("adjectives", ())]), self.symbol("nearby", *pair), link)

    def _values(self, column: Column) -> None:
        table, prefer = column.table, self.vocabulary.prefer
        named = column is table.title
        symbol = self.symbol("name", table) if named else self.symbol("value", column)
        place = prefer.index(table.name) if table.name in prefer else len(prefer)
        cost = SECOND_CHOICE * place**LATER_CHOICES * named
        self._listed(column, symbol, "=", column.values, cost)
        if not named and column.kind == "text" and len(column.values) <= SHARED_VALUES:
            # "Hotels in Minami" is a fair question even where only temples are in Minami.
            twins = (other.column(column.name) for other in self.schema.tables)
            values = {
                v
                for twin in twins
                if twin and twin is not twin.table.title and len(twin.values) < BORROWED
                for v in twin.values
            }
            self._listed(column, symbol, "=", sorted(values.difference(column.values)), BORROWED_COST)
        if named and column.values and not self.japanese:
            sample = [value.split() for value in column.values[:: 1 + len(column.values) // SAMPLED_NAMES]]
            personal = sum(len(words) in (2, 3) and words[0].istitle() for words in sample)
            surnames = len({words[-1] for words in sample if words})
            if personal >= PERSONAL_SHARE * len(sample) and surnames >= SURNAME_SHARE * len(sample):
                last = sorted({value.rpartition(" ")[2] for value in column.values if " " in value} - {""})
                self._listed(column, symbol, "ends", last, cost + PART_OF_NAME)
                if len(column.values) <= SHARED_VALUES:
                    first = sorted({value.split()[0] for value in column.values if " " in value.strip()})
                    self._listed(column, symbol, "starts", first, cost + PART_OF_NAME)

    def _listed(self, column: Column, symbol: Symbol, operator: str, values: list[str], cost: float) -> None:
        sense, shared = partial(_value_sense, column, symbol, operator), values
        if len(values) > SHARED_VALUES or operator == "ends":
            own = WordClass((symbol,), values, lambda i: [sense(values[i], cost)], spelled=operator == "ends")
            self.large.append(own)
            shared = [value for value in values if value in column.forms] if column.forms and operator == "=" else []
        for value in shared:
            others = column.forms.get(value, []) if operator == "=" else []
            forms = [dcg.word(form, sense(value, cost)) for form in others]
            if not self.japanese:
                forms = [w._replace(reading=kana.hepburn(w.reading)) if is_japanese(w.reading) else w for w in forms]
                forms = [w for w in forms if not is_japanese(w.text) or is_japanese(value)]
            covered = any(w.text == value or (self.japanese and is_japanese(w.text)) for w in forms)
            forms += [] if covered else [Word(value, sense(value, cost))]
            self.words += forms
            if column.constant and column is not column.table.title:
                self.words += [word._replace(sense=Sense("everywhere", True)) for word in forms]

    def _counted(self) -> None:
        ranges = {
            "small": (range(100), "", ""),
            "hundreds": (range(100, 1000, 100), "", ""),
            "thousands": (range(1000, 10_000, 1000), "", ""),
            "hour": (range(25), "時", "じ"),
            "minute": (range(1, 60), "分", "ふん"),
            "month": (range(1, 13), "月", "がつ"),
        }
        for name, (counts, written, said) in ranges.items():
            for n in counts:
                self._add([f"{numbers.kanji(n)}{written}/{numbers.japanese(n, said)}"], f"counted_{name}", n)


def _holds_people(table: Table) -> bool:
    return any(column.label.split()[0] in ("phone", "telephone", "email", "age", "salary") for column in table.visible)


def _value_sense(column: Column, symbol: Symbol, operator: str, value: str, cost: float) -> Sense:
    """Asking for the value that every row has is asking nothing."""
    trivial = column.constant and column is not column.table.title
    return Sense(
        symbol, Quad(column.table) if trivial else Quad(column.table, None, column, Bound(operator, value)), cost
    )

"""A catalog's names and values, made ready to be found in questions. Each part is made when it is first needed."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from saywhat.engine.reader import ages, headers, kindred, ledgers, numerals, words
from saywhat.engine.reader.embedding import WIDTH, unit
from saywhat.engine.reader.long_columns import LongColumn
from saywhat.engine.reader.terminals import COLUMNS, Pointer, terminal_of
from saywhat.engine.reader.values import Embed, Key, Values, stems
from saywhat.knowledge import cache
from saywhat.knowledge.data import english, examine
from saywhat.knowledge.data.catalog import Catalog, Field, Relation
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.grammar.schema_words import ordinary_entries
from saywhat.knowledge.queries import joins, sql
from saywhat.knowledge.queries.tree import Query, Statement, Unanswerable, fields_of, relations_of

FEW_VALUES, EXAMPLES = 30, 4
"""The network compares words with every value of a column that has few. Of any other it sees some examples."""
MANY_ROWS, MANY_VALUES = 30_000, 1000
"""A column with as many of both is not indexed, but searched for each question."""
MOST_ENTRIES, FEWEST_RELATIONS = 90, 3
"""Of a larger schema, the network sees only the tables that the question is nearest to."""
FACTS = len(COLUMNS) + 15
_ALIASES = ("words", "more", "less", "verbs")


class Entry:
    """A field or a relation."""

    def __init__(self, part: Field | Relation, entry: Mapping, index: "Index") -> None:
        self.part, self.index, self.entry = part, index, entry
        self.relation = part.relation if isinstance(part, Field) else part
        label = headers.plain(part.name)
        whole = headers.with_table(part, index.catalog) if isinstance(part, Field) else label
        aliases = [alias for kind in _ALIASES for alias in entry.get(kind, ())]
        self.is_signed = isinstance(part, Field) and ledgers.is_signed(part)
        self.direction = ledgers.direction(part) if isinstance(part, Field) else 0
        if isinstance(part, Field):
            without_unit, unit = examine.label_and_unit(part.name)
            aliases += [*ledgers.other_names(part), *[without_unit] * bool(unit)]
        self.given = tuple(dict.fromkeys([*headers.spelled_out(whole), label, entry.get("label", ""), *aliases]))
        """Its header, and the names that a vocabulary file has for it."""
        self.call(*self.given)
        self._converted: dict[str, Field] = {}

    def call(self, label: str, *aliases: str) -> None:
        self.label = label
        self.names: list[Key] = [key for name in (label, *aliases) if (key := words.key(name))] or [(label,)]
        self.stems = list(map(stems, self.names))
        vars(self).pop("word_vectors", None)

    @cached_property
    def unit(self) -> numerals.Unit | None:
        named = (numerals.plain(getattr(self.part, "unit", "")), *reversed(self.names[0]))
        return next((numerals.UNITS[word] for word in named if word in numerals.UNITS and word != "min"), None)

    def converted(self, name: str) -> Field | None:
        """The column in another unit of its kind, if that is one."""
        field, own, other = self.part, self.unit, numerals.UNITS[name]
        if not (isinstance(field, Field) and field.kind == "number" and own and own.measure == other.measure):
            return None
        if own == other or own.zero != other.zero or "per" in self.names[0]:
            return None
        label = " ".join(word for word in self.names[0] if word not in numerals.UNITS)
        shown = f"US {name}" if name.startswith("gal") else name
        scaled = Field(field.relation, f"{label or 'amount'} in {shown}", "number", profile=field.profile)
        scaled.origin, scaled.factor = field, own.size / other.size
        return self._converted.setdefault(name, scaled)

    @cached_property
    def ordinary(self) -> set[str]:
        """The words that everybody has for such a column: "earn" for a salary, and "far" for a distance."""
        listed = (own for _, own in ordinary_entries(self.label, self.kind) if own["names"])
        found = [(kind, word) for own in listed for kind in _ALIASES for word in own.get(kind, ()) if word.isascii()]
        verbs = [form for kind, word in found if kind == "verbs" for form in english.verb_forms(word)]
        degrees = [form for kind, word in found if kind in ("more", "less") for form in english.degrees(word)]
        return {word for word in (*verbs, *degrees, *(word for _, word in found)) if word not in words.PLACES}

    @property
    def kind(self) -> str:
        return self.part.kind if isinstance(self.part, Field) else "table"

    @property
    def is_text(self) -> bool:
        return terminal_of(self.part) is Pointer.TEXT

    @cached_property
    def is_large(self) -> bool:
        if not isinstance(field := self.part, Field) or field.profile.distinct <= MANY_VALUES:
            return False
        return len(sql.run(self.index.catalog, Query((field,)), MANY_ROWS)) == MANY_ROWS

    @property
    def listed(self) -> list[str]:
        return self.part.values if isinstance(self.part, Field) and self.is_text and not self.is_large else []

    @cached_property
    def values(self) -> Values:
        return Values(
            self.listed, kindred.other_names(self.listed) | dict(self.entry.get("values", {})), self.index.embed
        )

    @cached_property
    def _long(self) -> LongColumn:
        assert isinstance(self.part, Field)
        return LongColumn(self.index.catalog, self.part)

    def values_near(self, runs: Sequence[Sequence[str]]) -> Values:
        """Of a large column: the values that hold all the words of some run. They are found by spelling alone."""
        return Values(self._long.holding(runs), self.entry.get("values", {}))

    @cached_property
    def examples(self) -> np.ndarray:
        """[values, WIDTH]."""
        if not (isinstance(self.part, Field) and self.is_text):
            return np.zeros((0, WIDTH), np.float32)
        if self.has_few_values:
            return self.values.vectors
        return self.index.embed([str(value) for value in dict.fromkeys(self.part.sample[:50])][:EXAMPLES])

    @property
    def has_few_values(self) -> bool:
        return 0 < len(self.values.values) <= FEW_VALUES and getattr(self.part, "kind", "") == "text"

    @cached_property
    def gist(self) -> np.ndarray:
        """What its values are like."""
        return unit(self.examples.sum(0))

    @cached_property
    def word_vectors(self) -> np.ndarray:
        """Of each word of its names."""
        return self.index.embed(list(dict.fromkeys(word for name in self.names for word in name))[:12])

    @cached_property
    def facts(self) -> np.ndarray:
        """[FACTS]: its kind, and what shows whether it names rows, groups them or measures them."""
        facts, field = np.zeros(FACTS, np.float32), self.part
        if not isinstance(field, Field):
            facts[len(COLUMNS)] = 1
            return facts
        profile, siblings = field.profile, self.relation.fields
        unique = [
            each for each in siblings if each.profile.distinct >= 0.9 * (each.profile.rows - each.profile.missing)
        ]
        named = [each for each in unique if each.kind in ("text", "note")]
        facts[COLUMNS.index(terminal_of(field))] = 1
        facts[len(COLUMNS) + 1 :] = (
            field in self.relation.key,
            field in self.index.referring,
            field.kind == "code",
            field.kind == "note",
            profile.distinct / max(1, profile.rows - profile.missing),
            np.log1p(profile.distinct) / 5,
            profile.distinct <= 1,
            profile.missing > 0,
            profile.whole,
            field is siblings[0],
            field in unique[:1],
            field in named[:1],
            field is next((each for each in siblings if each.kind == field.kind), None),
            np.log10(1 + abs(profile.high)) / 4
            if isinstance(profile.high, int | float) and abs(profile.high) < 1e12
            else 0,
        )
        return facts


class Index:
    def __init__(self, catalog: Catalog, vocabulary: Vocabulary, embed: Embed, hidden: Collection[Field] = ()) -> None:
        """The `hidden` fields are never asked about, unless they join tables."""
        self.catalog, self.embed = catalog, embed
        self.referring = {field for reference in catalog.references for field in reference.start}
        keys = {field for reference in catalog.references for field in (*reference.start, *reference.to)}
        self.entries: dict[Field | Relation, Entry] = {}
        for relation in catalog.relations:
            self.entries[relation] = Entry(relation, vocabulary.table(relation.name), self)
            for field in (each for each in relation.fields if each not in hidden or each in keys):
                self.entries[field] = Entry(field, vocabulary.column(relation.name, field.name), self)
            if (age := ages.age_field(relation)) and age.origin in self.entries:
                self.entries[age] = Entry(age, {}, self)
        self.places = {entry: place for place, entry in enumerate(self.entries.values())}
        self._taught: list[Entry] = []

    def named(self, text: str) -> list[Entry]:
        """The entries that the text is a name of, alone or after its table's."""
        wanted, found = stems(words.key(text.replace("_", " ").replace(".", " "))), []
        for entry in self.entries.values():
            names = [stems(words.key(name.replace("_", " "))) for name in (*entry.given, entry.part.name) if name]
            if wanted in (*names, *(self.entries[entry.relation].stems[0] + name for name in names)):
                found.append(entry)
        return found

    def teach(self, aliases: Mapping[Entry, Sequence[str]]) -> None:
        """These names take the place of those that were taught before."""
        for entry in {*self._taught, *aliases}:
            entry.call(*entry.given, *aliases.get(entry, ()))
            vars(self).pop("_mentions", None)
        self._taught = list(aliases)

    @cached_property
    def labels(self) -> np.ndarray:
        """[entries, WIDTH]."""
        texts = list(dict.fromkeys(entry.label for entry in self.entries.values()))
        if len(texts) > MOST_ENTRIES:
            name = f"{cache.digest(cache.source_stamp(Path(__file__).parent), *texts)}.labels"
            found = np.frombuffer(cache.cached(name, lambda: self.embed(texts).tobytes()), np.float32)
        else:
            found = self.embed(texts)
        vectors = dict(zip(texts, found.reshape(-1, WIDTH)))
        return np.array([vectors[entry.label] for entry in self.entries.values()])

    @cached_property
    def _mentions(self) -> dict[str, dict[int, float]]:
        """For each stem, the places of the entries that it hints at, and how strongly."""
        found: dict[str, dict[int, float]] = {}
        for entry, place in self.places.items():
            text = words.folded("\n".join(entry.listed))
            whole = {*text.split("\n")}
            for word in sorted({*words.key(text)}, key=whole.__contains__):
                found.setdefault(words.stem(word), {})[place] = 1.0 if word in whole else 0.6
            for name in entry.stems:
                for word in name:
                    found.setdefault(word, {})[place] = (1 + 2 * (entry.part is entry.relation)) / len(name) ** 0.5
        return found

    def holds(self, word: str) -> bool:
        """Whether it is a word of a name or of a value. Those of a large column are not known."""
        return words.stem(word) in self._mentions

    def nearest(self, said: Sequence[str], vectors: np.ndarray, last: Statement | None = None) -> list[Entry]:
        """The entries that the network is to see, in the catalog's order. `vectors` are those of the words."""
        near, used = self._near(said, vectors, relations_of(last, nested=True)), fields_of(last, nested=True)
        is_age = ages.is_asked_about(said)
        return [entry for entry in near if is_age or entry.part in used or not getattr(entry.part, "origin", None)]

    def _near(self, said: Sequence[str], vectors: np.ndarray, kept: Sequence[Relation]) -> list[Entry]:
        entries = list(self.entries.values())
        if len(entries) <= MOST_ENTRIES:
            return entries
        content = [place for place, word in enumerate(said) if word not in words.IDLE] or [0]
        scores = 2 * np.maximum(self.labels @ vectors[content].T - 0.35, 0)
        for column, place in enumerate(content):
            hinted = self._mentions.get(words.stem(said[place]), {})
            scores[list(hinted), column] += np.array(list(hinted.values())) / (1 + np.log1p(len(hinted)))
        starts = [self.places[self.entries[relation]] for relation in self.catalog.relations]
        by_word = np.maximum.reduceat(scores, starts)
        strength = by_word.sum(1) + 2 * (by_word == by_word.max(0)).any(1) * by_word.max(1)
        chosen = list(kept)
        for relation in (self.catalog.relations[n] for n in np.argsort(-strength, kind="stable")):
            if len(chosen) >= FEWEST_RELATIONS and sum(1 + len(r.fields) for r in {*chosen, relation}) > MOST_ENTRIES:
                break
            chosen = list(dict.fromkeys([*chosen, relation, *self._between(chosen[:1], relation, len(chosen))]))
        near = [entry for entry in entries if entry.relation in chosen]
        worth = scores.max(1)
        by_worth = sorted(
            near, key=lambda e: (e.part not in (e.relation, *e.relation.fields[:2]), -worth[self.places[e]])
        )
        return sorted(by_worth[: 2 * MOST_ENTRIES], key=self.places.__getitem__)

    def _between(self, first: list[Relation], relation: Relation, rank: int) -> list[Relation]:
        try:
            return (
                [join.relation for join in joins.connect(self.catalog, [*first, relation])]
                if rank < FEWEST_RELATIONS
                else []
            )
        except Unanswerable:
            return []

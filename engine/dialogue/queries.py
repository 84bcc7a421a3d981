"""The domain of a database: sentences are questions, and the answer comes from SQL."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from saywhat.engine.understanding.domain import Domain, Part, Wanted
from saywhat.engine.understanding.readings import Reading
from saywhat.knowledge.data.schema import Column, Link, Schema
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.grammar import questions
from saywhat.knowledge.grammar.model import Grammar, Sense, Symbol, WordClass
from saywhat.knowledge.grammar.schema_words import SHARED_VALUES
from saywhat.knowledge.meaning import sql
from saywhat.knowledge.meaning.quadrigram import Bound, Quad, Question, chain, notation
from saywhat.knowledge.meaning.semantics import Scale, Semantics
from saywhat.knowledge.responses import answers
from saywhat.knowledge.responses.paraphrase import Paraphrase, is_place
from saywhat.knowledge.responses.wording import Wording

NAMESAKES = 4
"""With more records of one name, all are shown instead of a question."""
SMALL_CLASS, RESTRICTED_WORDS = 100, 1000
"""A class is worth restricting only if it is larger than the first, and to fewer words than the second."""


def _item(sense: Sense | None) -> Quad | None:
    """The condition of a word that is a column's value."""
    is_value = sense and sense.symbol.startswith(("name(", "value(")) and isinstance(sense.value, Quad)
    return sense.value if sense and is_value and isinstance(sense.value.attribute, Column) else None


def _column(sense: Sense | None) -> Column | None:
    value = sense.value if sense else None
    return value.column if isinstance(value, Scale) else value if isinstance(value, Column) else None


class Queries(Domain):
    takes_synonyms = True

    def __init__(self, schema: Schema, vocabulary: Vocabulary, language: str | None, concepts: bool = True) -> None:
        self.schema, self.vocabulary, self.concepts, self.database = schema, vocabulary, concepts, schema.database
        self.title, self.identity = self.database.title, self.database.identity
        self.languages = ("ja",) if language == "ja" else ("en",) if language else ("en", "ja")
        self.semantics = Semantics()
        self._classes = {f"value({column})": column for column in schema.columns}
        self._classes |= {f"name({table})": table.title for table in schema.tables if table.title}
        self._numbers: dict[int, Mapping[str, Sequence[int]]] = {}
        self._count = lru_cache(256)(lambda records: answers.count(self.database, records))

    def grammar(self, language: str) -> Grammar:
        return questions.build(self.schema, self.vocabulary, language, self.semantics, self.concepts)

    def parts(self, reading: Reading) -> list[Part]:
        parts = []
        for symbol, start, end in dict.fromkeys(reading.spans):
            sense, text = reading.senses[start], " ".join(token.text for token in reading.tokens[start:end])
            if any(token.is_gap for token in reading.tokens[start:end]):
                continue
            if symbol.startswith("quantity("):
                parts.append(Part(self._compared(reading, start, symbol), text, start, end))
            elif sense and sense.symbol == symbol:
                if item := _item(sense):
                    parts.append(Part(_name(item.attribute), str(item.value.operand), start, end))
                elif symbol.startswith("noun(") and isinstance(sense.value, Quad):
                    parts.append(Part("table", sense.value.table.name, start, end))
                elif symbol.startswith(("attribute(", "verb(", "asker(")) and (column := _column(sense)):
                    parts.append(Part("attribute", column.name, start, end))
        return parts

    def _compared(self, reading: Reading, place: int, symbol: Symbol) -> str:
        """The column that a quantity is for: the nearest one of its kind, preferably before it."""
        kind = symbol[len("quantity(") : -1]
        nearest = [*reversed(reading.senses[:place]), *reading.senses[place:]]
        return next((column.name for column in map(_column, nearest) if column and column.kind == kind), kind)

    def slot_names(self) -> list[str]:
        return list(dict.fromkeys(["attribute", "table", *(column.name for column in self.schema.columns)]))

    def slot_label(self, slot: str, say: Wording) -> str:
        labels = (say.attribute(column) for column in self.schema.columns if column.name == slot)
        return next(labels, say(slot) if slot in ("attribute", "table") else slot)

    def wanted(self, symbols: list[Symbol], reading: Reading, say: Wording) -> Wanted:
        category, _, parameter = symbols[0].rstrip(")").partition("(")
        if category in ("name", "value") and symbols[0] in self._classes:
            columns = [self._classes[s] for s in symbols if s.startswith(category) and s in self._classes]
            nouns = (say.noun(column.table) if category == "name" else say.attribute(column) for column in columns)
            kind = say.series(list(dict.fromkeys(nouns))[:4], "or")
            asked = [_column(sense) for sense in reading.senses if sense and sense.symbol.startswith("attribute(")]
            about = say.attribute(asked[0]) if category == "name" and len(asked) == 1 and asked[0] else ""
            question = say("ask_whose" if about else "ask_which", kind, attribute=about)
            return Wanted(columns[0].name, question, kind, repr(columns[0]))
        if category == "quantity":
            return Wanted(self._compared(reading, reading.gaps[0], symbols[0]), say(f"ask_{parameter}"))
        if category in ("attribute", "noun"):
            return Wanted("table" if category == "noun" else category, say(f"ask_{category}"))
        return Wanted("condition", say("ask_part"))

    def member(self, owner: str, text: str) -> Sense | None:
        for symbol, column in reversed(self._classes.items()):
            if repr(column) == owner:
                return Sense(symbol, Quad(column.table, None, column, Bound("=", text)))
        return None

    def answer(self, reading: Reading, heard: str, say: Wording) -> answers.Answer:
        rows = answers.result(self.database, reading.value) if reading.rows is None else reading.rows
        return answers.Answerer(self.database, say).answer(reading.value, rows)

    def paraphrase(self, value: Question, say: Wording) -> str:
        return Paraphrase(say, kinds=True).subject(value)

    def result(self, value: Question, quietly: bool = False) -> list[list[Any]] | None:
        with suppress(*[SaywhatError] * quietly):
            return answers.result(self.database, value)
        return None

    def is_consistent(self, value: Question) -> bool:
        """Whether every record that is named together with something else is there."""
        inner = [step.value for each in value.records for step in each.walk() if isinstance(step.value, Quad)]
        named = [each for each in (*value.records, *inner) if each.record and any(s.is_name for s in each.steps())]
        return all(map(self._count, named))

    def related_words(self, readings: list[Reading], terminals: list[WordClass]) -> dict[int, list[int]]:
        values: dict[Any, set[str]] = {}
        for item in dict.fromkeys(item for reading in readings for sense in reading.senses if (item := _item(sense))):
            values.setdefault(item.attribute, set()).add(item.value.operand)
            for table in self.schema.tables:
                records = item if table is item.table else self.semantics.located(table, item)
                if not records:
                    continue
                for column in (c for c in table.visible if len(c.values) > SMALL_CLASS and c is not item.attribute):
                    rows = self.database.query(*sql.select(records, [column], RESTRICTED_WORDS))
                    values.setdefault(column, set()).update(
                        value for (value,) in rows if value and len(rows) < RESTRICTED_WORDS
                    )
        allowed = {}
        for number, terminal in enumerate(terminals):
            item = _item(terminal.senses(0)[0]) if len(terminal.texts) > SMALL_CLASS else None
            if item and (wanted := values.get(item.attribute)):
                wanted = (
                    {value.split(" ")[-(item.value.operator == "ends")] for value in wanted}
                    if item.value.operator != "="
                    else wanted
                )
                allowed[number] = [word for value in wanted for word in self._numbered(terminal).get(value, ())]
        return allowed

    def _numbered(self, terminal: WordClass) -> Mapping[str, Sequence[int]]:
        """The words that name each value. In a large class, each value is its own one word."""
        if id(terminal) not in self._numbers:
            numbers: dict[str, tuple[int, ...]] = {}
            for number, text in enumerate(terminal.texts):
                item = _item(terminal.senses(number)[0]) if len(terminal.texts) <= SHARED_VALUES else None
                value = item.value.operand if item else text
                numbers[value] = (*numbers.get(value, ()), number)
            self._numbers[id(terminal)] = numbers
        return self._numbers[id(terminal)]

    def substitutes(self, reading: Reading) -> Iterator[tuple[int, str]]:
        items = {place: item for place, sense in enumerate(reading.senses) if (item := _item(sense))}
        for place, item in sorted(items.items(), key=lambda each: each[1].is_name):
            others = [other for other in items.values() if other is not item]
            tests = [o if o.table is item.table else self.semantics.located(item.table, o) for o in others]
            if (steps := list(filter(None, tests))) and isinstance(item.attribute, Column):
                rows = self.database.query(*sql.select(chain(item.table, steps), [item.attribute], 1))
                yield from ((place, value) for (value,) in rows if value)

    def namesakes(self, value: Question, say: Wording) -> dict[str, Any]:
        records, table = value.records[0], value.records[0].table
        named = any(step.is_name and step.value.operator in ("=", "starts", "ends") for step in records.steps())
        if not (named and (value.test or value.columns) and value.function in ("list", "whether") and not table.spread):
            return {}
        if not 1 < (count := self._count(records)) <= NAMESAKES:
            return {}
        links = [link for link in table.links if link.forward and not link.many and link.target.title]
        marks: list[Any] = [table.title, *sorted([*links, *table.visible], key=lambda mark: not is_place(mark))]
        for mark in (mark for mark in marks if mark and mark not in value.columns):
            found = [each for (each,) in self.database.query(*sql.select(records, [mark]))]
            if len(set(found) - {None}) == count:
                return {
                    say.value(each, mark): replace(
                        value, records=(self.semantics.narrow(records, _having(mark, each)),)
                    )
                    for each in found
                }
        return {}

    def remember(self, value: Question | None) -> None:
        self.semantics.previous = value
        self._count.cache_clear()

    def close(self) -> None:
        self.database.close()


def _name(attribute: Any) -> str:
    return attribute.name if isinstance(attribute, Column) else notation(attribute)


def _having(mark: Column | Link, value: Any) -> Quad:
    if isinstance(mark, Link):
        return Quad(mark.source, None, mark, Quad(mark.target, None, mark.target.title, Bound("=", value)))
    return Quad(mark.table, None, mark, Bound("=", value))

"""How the sentence grammar speaks of tables, and which of its words the records put together."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from saywhat.engine.understanding.domain import Terminology
from saywhat.engine.understanding.parses import Parse
from saywhat.knowledge.data.schema import Column, Schema
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.grammar import questions
from saywhat.knowledge.grammar.model import Grammar, Sense, WordClass
from saywhat.knowledge.grammar.schema_words import SHARED_VALUES
from saywhat.knowledge.grammar.symbols import Symbol, category, kind
from saywhat.knowledge.meaning.quadrigram import Bound, Quad, chain
from saywhat.knowledge.meaning.semantics import Semantics
from saywhat.knowledge.responses.answers import select

SMALL_CLASS, RESTRICTED_WORDS = 100, 1000
"""A class is worth restricting only if it is larger than the first, and to fewer words than the second."""


def item_of(sense: Sense | None) -> Quad | None:
    """The condition of a word that is a column's value."""
    is_value = sense and kind(sense.symbol) in ("name", "value") and isinstance(sense.value, Quad)
    return sense.value if sense and is_value and isinstance(sense.value.attribute, Column) else None


def value_classes(schema: Schema) -> dict[Symbol, Column]:
    """The symbols that stand for a column's values."""
    values = {category("value", column): column for column in schema.columns}
    return values | {category("name", table): table.title for table in schema.tables if table.title}


class TableTerminology(Terminology):
    takes_synonyms = True

    def __init__(self, schema: Schema, vocabulary: Vocabulary, semantics: Semantics, concepts: bool) -> None:
        self.schema, self.vocabulary, self.semantics, self.concepts = schema, vocabulary, semantics, concepts
        self.catalog, self.classes = schema.catalog, value_classes(schema)
        self._numbers: dict[int, Mapping[str, Sequence[int]]] = {}

    def grammar(self, language: str) -> Grammar:
        self._numbers.clear()
        return questions.build(self.schema, self.vocabulary, language, self.semantics, self.concepts)

    def member(self, owner: str, text: str) -> Sense | None:
        for symbol, column in reversed(self.classes.items()):
            if repr(column) == owner:
                return Sense(symbol, Quad(column.table, None, column, Bound("=", text)))
        return None

    def related_words(self, readings: list[Parse], terminals: list[WordClass]) -> dict[int, list[int]]:
        values: dict[Any, set[str]] = {}
        for item in dict.fromkeys(item for reading in readings for sense in reading.senses if (item := item_of(sense))):
            values.setdefault(item.attribute, set()).add(item.value.operand)
            for table in self.schema.tables:
                records = item if table is item.table else self.semantics.located(table, item)
                if not records:
                    continue
                for column in (c for c in table.visible if len(c.values) > SMALL_CLASS and c is not item.attribute):
                    rows = select(self.catalog, records, [column], RESTRICTED_WORDS)
                    values.setdefault(column, set()).update(
                        value for (value,) in rows if value and len(rows) < RESTRICTED_WORDS
                    )
        allowed = {}
        for number, terminal in enumerate(terminals):
            item = item_of(terminal.senses(0)[0]) if len(terminal.texts) > SMALL_CLASS else None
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
                item = item_of(terminal.senses(number)[0]) if len(terminal.texts) <= SHARED_VALUES else None
                value = item.value.operand if item else text
                numbers[value] = (*numbers.get(value, ()), number)
            self._numbers[id(terminal)] = numbers
        return self._numbers[id(terminal)]

    def substitutes(self, reading: Parse) -> Iterator[tuple[int, str]]:
        items = {place: item for place, sense in enumerate(reading.senses) if (item := item_of(sense))}
        for place, item in sorted(items.items(), key=lambda each: each[1].is_name):
            others = [other for other in items.values() if other is not item]
            tests = [o if o.table is item.table else self.semantics.located(item.table, o) for o in others]
            if (steps := list(filter(None, tests))) and isinstance(item.attribute, Column):
                rows = select(self.catalog, chain(item.table, steps), [item.attribute], 1)
                yield from ((place, value) for (value,) in rows if value)

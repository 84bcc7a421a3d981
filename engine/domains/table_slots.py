"""The slots of a question about tables: its table, its attribute, and each column that it gives a value for."""

from typing import Any

from saywhat.engine.dialogue.domain import Slots, Wanted
from saywhat.engine.domains.table_words import item_of, value_classes
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.readings import Part
from saywhat.knowledge.data.schema import Column, Schema
from saywhat.knowledge.grammar.model import Sense
from saywhat.knowledge.grammar.symbols import Category, Symbol, kind
from saywhat.knowledge.meaning.quadrigram import Quad, notation
from saywhat.knowledge.meaning.semantics import Scale
from saywhat.knowledge.responses.wording import Wording


def _column(sense: Sense | None) -> Column | None:
    value = sense.value if sense else None
    return value.column if isinstance(value, Scale) else value if isinstance(value, Column) else None


def _name(attribute: Any) -> str:
    return attribute.name if isinstance(attribute, Column) else notation(attribute)


class TableSlots(Slots):
    def __init__(self, schema: Schema) -> None:
        self.schema, self.classes = schema, value_classes(schema)

    def names(self) -> list[str]:
        return list(dict.fromkeys(["attribute", "table", *(column.name for column in self.schema.columns)]))

    def label(self, slot: str, say: Wording) -> str:
        labels = (say.attribute(column) for column in self.schema.columns if column.name == slot)
        return next(labels, say(slot) if slot in ("attribute", "table") else slot)

    def constituents(self, parse: Parse) -> list[Part]:
        parts = []
        for symbol, start, end in dict.fromkeys(parse.spans):
            sense, text = parse.senses[start], " ".join(token.text for token in parse.tokens[start:end])
            if any(token.is_gap for token in parse.tokens[start:end]):
                continue
            if isinstance(symbol, Category) and symbol.name == "quantity":
                parts.append(Part(self._compared(parse, start, symbol), text, start, end))
            elif sense and sense.symbol == symbol:
                if item := item_of(sense):
                    parts.append(Part(_name(item.attribute), str(item.value.operand), start, end))
                elif kind(symbol) == "noun" and isinstance(sense.value, Quad):
                    parts.append(Part("table", sense.value.table.name, start, end))
                elif kind(symbol) in ("attribute", "verb", "asker") and (column := _column(sense)):
                    parts.append(Part("attribute", column.name, start, end))
        return parts

    def _compared(self, parse: Parse, place: int, quantity: Category) -> str:
        """The column that a quantity is for: the nearest one of its kind, preferably before it."""
        (unit,) = quantity.arguments
        nearest = [*reversed(parse.senses[:place]), *parse.senses[place:]]
        return next((column.name for column in map(_column, nearest) if column and column.kind == unit), unit)

    def wanted(self, symbols: list[Symbol], parse: Parse, say: Wording) -> Wanted:
        first, category = symbols[0], kind(symbols[0])
        if category in ("name", "value") and first in self.classes:
            columns = [self.classes[s] for s in symbols if kind(s) == category and s in self.classes]
            nouns = (say.noun(column.table) if category == "name" else say.attribute(column) for column in columns)
            named = say.series(list(dict.fromkeys(nouns))[:4], "or")
            asked = [_column(sense) for sense in parse.senses if sense and kind(sense.symbol) == "attribute"]
            about = say.attribute(asked[0]) if category == "name" and len(asked) == 1 and asked[0] else ""
            question = say("ask_whose" if about else "ask_which", named, attribute=about)
            return Wanted(columns[0].name, question, named, repr(columns[0]))
        if isinstance(first, Category) and category == "quantity":
            return Wanted(self._compared(parse, parse.gaps[0], first), say(f"ask_{first.arguments[0]}"))
        if category in ("attribute", "noun"):
            return Wanted("table" if category == "noun" else "attribute", say(f"ask_{category}"))
        return Wanted("condition", say("ask_part"))

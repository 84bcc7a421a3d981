"""The domain of a database: sentences are questions, and the answer comes from SQL."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from saywhat.engine.dialogue.domain import Domain, Responder
from saywhat.engine.domains.table_slots import TableSlots
from saywhat.engine.domains.table_words import TableTerminology
from saywhat.engine.understanding.domain import Facts
from saywhat.engine.understanding.readings import Reading
from saywhat.knowledge.data.catalog import Catalog
from saywhat.knowledge.data.schema import Column, Link, Schema
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.meaning.quadrigram import Bound, Quad, Question
from saywhat.knowledge.meaning.semantics import Semantics
from saywhat.knowledge.responses import answers
from saywhat.knowledge.responses.paraphrase import Paraphrase, is_place
from saywhat.knowledge.responses.wording import Wording

NAMESAKES = 4
"""With more records of one name, all are shown instead of a question."""


def domain(schema: Schema, vocabulary: Vocabulary, language: str | None, concepts: bool = True) -> Domain:
    database, semantics, facts = schema.database, Semantics(), TableFacts(schema.catalog)
    return Domain(
        database.title,
        database.identity,
        (language,) if language else ("en", "ja"),
        TableTerminology(schema, vocabulary, semantics, concepts),
        facts,
        TableSlots(schema),
        TableResponder(facts, semantics),
        schema,
    )


class TableFacts(Facts):
    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        self.count = lru_cache(256)(lambda records: answers.count(catalog, records))

    def result(self, value: Question, quietly: bool = False) -> list[list[Any]] | None:
        with suppress(*[SaywhatError] * quietly):
            return answers.result(self.catalog, value)
        return None

    def is_consistent(self, value: Question) -> bool:
        """Whether every record that is named together with something else is there."""
        inner = [step.value for each in value.records for step in each.walk() if isinstance(step.value, Quad)]
        named = [each for each in (*value.records, *inner) if each.record and any(s.is_name for s in each.steps())]
        return all(map(self.count, named))


class TableResponder(Responder):
    def __init__(self, facts: TableFacts, semantics: Semantics) -> None:
        self.facts, self.semantics, self.catalog = facts, semantics, facts.catalog

    def answer(self, reading: Reading, heard: str, say: Wording) -> answers.Answer:
        rows = answers.result(self.catalog, reading.value) if reading.rows is None else reading.rows
        return answers.Answerer(self.catalog, say).answer(reading.value, rows)

    def paraphrase(self, value: Question, say: Wording) -> str:
        return Paraphrase(say, kinds=True).subject(value)

    def namesakes(self, value: Question, say: Wording) -> dict[str, Any]:
        records, table = value.records[0], value.records[0].table
        named = any(step.is_name and step.value.operator in ("=", "starts", "ends") for step in records.steps())
        if not (named and (value.test or value.columns) and value.function in ("list", "whether") and not table.spread):
            return {}
        if not 1 < (count := self.facts.count(records)) <= NAMESAKES:
            return {}
        links = [link for link in table.links if link.forward and not link.many and link.target.title]
        marks: list[Any] = [table.title, *sorted([*links, *table.visible], key=lambda mark: not is_place(mark))]
        for mark in (mark for mark in marks if mark and mark not in value.columns):
            found = [each for (each,) in answers.select(self.catalog, records, [mark])]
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
        self.facts.count.cache_clear()


def _having(mark: Column | Link, value: Any) -> Quad:
    if isinstance(mark, Link):
        return Quad(mark.source, None, mark, Quad(mark.target, None, mark.target.title, Bound("=", value)))
    return Quad(mark.table, None, mark, Bound("=", value))

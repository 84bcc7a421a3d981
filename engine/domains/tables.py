"""The domain of a database: sentences are questions, and the answer comes from SQL."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from saywhat.engine.dialogue.domain import Domain, Responder
from saywhat.engine.domains.table_slots import TableSlots
from saywhat.engine.domains.table_words import TableTerminology
from saywhat.engine.understanding.domain import Facts
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.reads import Context
from saywhat.knowledge.data.catalog import Catalog, Field
from saywhat.knowledge.data.schema import Column, Link, Schema
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.meaning.lowering import Lowering
from saywhat.knowledge.meaning.quadrigram import Bound, Quad, Question
from saywhat.knowledge.meaning.semantics import Semantics
from saywhat.knowledge.queries import sql, tree
from saywhat.knowledge.responses import answers
from saywhat.knowledge.responses.paraphrase import Paraphrase, is_place
from saywhat.knowledge.responses.report import Report, odd_cells
from saywhat.knowledge.responses.wording import Wording

NAMESAKES = 4
"""With more records of one name, all are shown instead of a question."""
RIVAL_ROWS = 25_000
"""A longer result is fetched only for the best reading."""
OVERVIEW_COLUMNS = 12
"""Named in a reply that says what can be asked about."""
Meaning = Question | tree.Statement
"""The grammar's, or the reader's."""


def domain(schema: Schema, vocabulary: Vocabulary, language: str | None, concepts: bool = True) -> Domain:
    database, semantics, facts = schema.database, Semantics(), TableFacts(schema.catalog)
    return Domain(
        database.title,
        database.identity,
        (language,) if language else ("en", "ja"),
        TableTerminology(schema, vocabulary, semantics, concepts),
        facts,
        TableSlots(schema),
        TableResponder(schema, facts, semantics, bool(vocabulary.path)),
        schema,
    )


class TableFacts(Facts):
    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        self.count = lru_cache(256)(lambda records: answers.count(catalog, records))

    def statement(self, value: Meaning) -> tree.Statement:
        return Lowering(self.catalog).question(value) if isinstance(value, Question) else value

    def result(self, value: Meaning, quietly: bool = False) -> list[list[Any]] | None:
        if not quietly:
            return sql.run(self.catalog, self.statement(value))
        with suppress(SaywhatError):
            rows = sql.run(self.catalog, self.statement(value), RIVAL_ROWS)
            return rows if len(rows) < RIVAL_ROWS else None
        return None

    def conditions(self, value: Meaning) -> Hashable:
        parts = tree.walk(self.statement(value), nested=True)
        return frozenset(
            part for part in parts if isinstance(part, tree.Literal | tree.Period | tree.Match | tree.Flagged)
        )

    def is_consistent(self, value: Meaning) -> bool:
        """Whether every record that is named together with something else is there."""
        if not isinstance(value, Question):
            return True
        inner = [step.value for each in value.records for step in each.walk() if isinstance(step.value, Quad)]
        named = [each for each in (*value.records, *inner) if each.record and any(s.is_name for s in each.steps())]
        return all(map(self.count, named))


class TableResponder(Responder):
    def __init__(self, schema: Schema, facts: TableFacts, semantics: Semantics, is_tailored: bool) -> None:
        """`is_tailored` says that a vocabulary file gives the grammar its words for the data."""
        self.facts, self.semantics, self.catalog, self.report = facts, semantics, facts.catalog, Report(schema)
        self.is_tailored, self.context = is_tailored, Context()

    def answer(self, reading: Reading, heard: str, say: Wording) -> answers.Answer:
        value = reading.value
        rows = (self.facts.result(value) or []) if reading.rows is None else reading.rows
        if not isinstance(value, Question):
            return self.report.answer(value, rows)
        statement = self.facts.statement(value)
        if twin := self._summarising_twin(reading, statement, say):
            sentence, sheet = self.report.worded(twin.value, twin.rows or [])
        else:
            sentence, sheet, rows = answers.Answerer(self.catalog, say).worded(value, rows)
            sentence = say.sentences(sentence, *odd_cells(statement, say))
        columns = answers.column_names(value, statement)
        return answers.Answer(sentence, sql.write(self.catalog, statement), columns, rows, sheet)

    def _summarising_twin(self, parse: Reading, statement: tree.Statement, say: Wording) -> Reading | None:
        """The reader's query for the same summary. It words the answer, so that the style stays the same through the
        follow-ups."""
        twins = parse.twins if say.language == "en" and not self.is_tailored else ()
        return next((twin for twin in twins if twin.rows and _is_summary_as(twin.value, statement)), None)

    def paraphrase(self, value: Meaning, say: Wording) -> str:
        return Paraphrase(say, kinds=True).subject(value) if isinstance(value, Question) else self.described(value)

    def described(self, value: Meaning | Field) -> str:
        if isinstance(value, Question):
            return self.paraphrase(value, self.report.say)
        return self.report.words.label(value) if isinstance(value, Field) else self.report.words.subject(value)

    def overview(self, reading: Reading, say: Wording) -> str:
        relation = [*tree.relations_of(self.facts.statement(reading.value), nested=True), *self.catalog.relations][0]
        labels = [self.report.words.label(field, relation) for field in relation.fields]
        return say.series(labels[:OVERVIEW_COLUMNS] + ["more"] * (len(labels) > OVERVIEW_COLUMNS))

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

    def doubt(self) -> None:
        self.context = self.context._replace(doubt=1.0)

    def remember(self, reading: Reading | None, confirmed: bool = True) -> None:
        """Each source's follow-ups go on from its own meaning, where it had one."""
        values = [each.value for each in (reading, *reading.twins)] if reading else []
        self.semantics.previous = next((value for value in values if isinstance(value, Question)), None)
        statements = [value for value in values if not isinstance(value, Question)]
        last = next(map(self.facts.statement, [*statements, *values]), None)
        self.context = Context(last, 0.0 if confirmed or not reading else 1 - reading.probability)
        self.facts.count.cache_clear()


def _is_summary_as(read: Meaning, parsed: tree.Statement) -> bool:
    """Whether the reader's query measures or ranks by the same columns."""
    if not (isinstance(read, tree.Query) and (read.is_grouped or read.order)):
        return False
    if not any(isinstance(part, tree.Aggregate | tree.Order) for part in tree.walk(parsed, nested=True)):
        return False
    return {*tree.fields_of(read, nested=True)} == {*tree.fields_of(parsed, nested=True)}


def _having(mark: Column | Link, value: Any) -> Quad:
    if isinstance(mark, Link):
        return Quad(mark.source, None, mark, Quad(mark.target, None, mark.target.title, Bound("=", value)))
    return Quad(mark.table, None, mark, Bound("=", value))

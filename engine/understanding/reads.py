"""The learned reader as a source of readings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from saywhat.engine.acoustics.download import ModelUnavailable
from saywhat.engine.events import Partial
from saywhat.engine.reader import coverage, terminals, words
from saywhat.engine.reader.decoding import Hypothesis
from saywhat.engine.reader.line import Line
from saywhat.engine.reader.links import Linked
from saywhat.engine.reader.reader import Interpretation, Reader
from saywhat.engine.reader.terminals import Keyword, Step
from saywhat.engine.reader.usage import SERIALS, stretches
from saywhat.engine.search.evidence import Modality
from saywhat.engine.understanding import whole_rows
from saywhat.engine.understanding.domain import Facts
from saywhat.engine.understanding.readings import Features, Part, PlainWord, Reading
from saywhat.engine.understanding.recogniser import Workspace
from saywhat.engine.understanding.spoken_lines import SpokenLines, text_of
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.data.schema import Schema
from saywhat.knowledge.data.survey import DISTINCTIVE
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.learned import LearnedWord
from saywhat.knowledge.queries import tree

TRIED, TRIED_REACH = 7, 8.0
"""How many readings of a line have their queries run, and how many nats they may lag behind its best."""
LARGE_REACH = 3.0
"""The same on a large table, where each query is a long scan."""
MOST_LINES, LINE_REACH = 4, 3.5
"""The same for the wordings of a spoken question."""


class Context(NamedTuple):
    last: tree.Statement | None = None
    """The query that a follow-up would edit."""
    doubt: float = 0.0
    """The chance that it was not what the user meant."""


@dataclass(eq=False, kw_only=True)
class Read(Reading):
    """Its value is a query tree, and its words are those of `interpretation.linked`."""

    interpretation: Interpretation
    source: "ReaderSource"

    def reworded(self, start: int, end: int, text: str) -> list["Read"]:
        """The readings of the same sentence, with other words in place of those from `start` up to `end`."""
        found, split = self.interpretation, self.interpretation.linked.words
        line = found.line.replaced(split[start].start, split[end - 1].end, text)
        return self.source.readings(line, self.modality, found.last)

    def with_value(self, said: str, value: str) -> "Read | None":
        """With one of the column's values where the query has words that are none of them."""
        old, new = (tree.Literal(each) for each in (said, value))
        statement = tree.transform(self.value, lambda part: new if part == old else part)
        found = replace(self.interpretation, statement=statement, absent={})
        changed = replace(self, value=statement, interpretation=found, rows=None, probability=0.0)
        return changed if statement != self.value else None

    def is_new(self, place: int) -> bool:
        """Whether a word is neither basic English nor the data's own, so that it may be given a meaning."""
        return coverage.is_new(self.interpretation.linked)[place]


class ReaderSource:
    def __init__(
        self,
        schema: Schema,
        vocabulary: Vocabulary,
        facts: Facts,
        workspace: Workspace,
        learned: Callable[[], Iterable[LearnedWord]],
        context: Callable[[], Context],
    ) -> None:
        self.schema, self.vocabulary, self.facts, self.workspace = schema, vocabulary, facts, workspace
        self.learned, self.context = learned, context
        self.spoken = SpokenLines(schema, learned, workspace)

    @cached_property
    def reader(self) -> Reader | None:
        """None, with one notice, where its encoder cannot be had."""
        catalog, spoken_of = self.schema.catalog, {field for column in self.schema.columns for field in column.fields}
        hidden = {field for field in catalog.fields if field not in spoken_of and field not in field.relation.key}
        try:
            return Reader(catalog, self.vocabulary, hidden, self.workspace.listener.progress)
        except ModelUnavailable as error:
            self.workspace.listener.notice(f"{error} Until then, only the sentence grammar's questions are understood.")
            return None

    def lines(self, utterance: Utterance) -> list[tuple[Line, Features]]:
        """What the utterance may say, likeliest first, each with the features of that wording."""
        if utterance.modality == "spoken":
            return self.spoken.wordings(utterance.evidence).lines
        return [(Line.typed(utterance.text), {})] if utterance.modality == "typed" and utterance.text else []

    def transcribe(self, utterance: Utterance) -> None:
        """Give a recording the text of its likeliest line."""
        utterance.text = utterance.text or text_of(self.lines(utterance))

    def read_lines(
        self, lines: list[tuple[Line, Features]], modality: Modality, done: dict[str, list[Read]]
    ) -> list[Read]:
        """Best first. A line is passed over if even a flawless reading of it would count for little. `done` keeps the
        readings of each line for another call."""
        weights, (last, doubt), found = self.workspace.weights, self.context(), list[Read]()
        for line, own in lines[:MOST_LINES]:
            if found and weights.total(modality, own | {"read": 1.0}) > weights.cost(found[0]) + LINE_REACH:
                continue
            if line.text not in done:
                done[line.text] = self.readings(line, modality, last)
            found += [each.having(**own, doubted_context=doubt * each.features["edit"]) for each in done[line.text]]
            found.sort(key=weights.cost)
        return found

    def readings(self, line: Line, modality: Modality, last: tree.Statement | None) -> list[Read]:
        if not self.reader:
            return []
        self.reader.teach(self.learned())
        found = self.reader.read(line, last, self._show if self.workspace.listener.watching else None)
        cost = self.workspace.weights.cost
        readings = sorted((self._reading(whole_rows.shown(each), modality) for each in found), key=cost)
        is_large = any(each.sampled for best in readings[:1] for each in tree.relations_of(best.value, nested=True))
        reach = LARGE_REACH if is_large else TRIED_REACH
        tried = [self._tried(each) for each in readings[:TRIED] if cost(each) <= cost(readings[0]) + reach]
        if self.schema.catalog.references:
            return [each.having(tied=0.0, tied_join=tried[0].features.get("tied", 0.0)) for each in tried]
        return tried

    def knows(self, text: str) -> bool:
        """Whether every word of it is the data's or is basic English, so that it can be what a new word means."""
        best = [each.interpretation for each in self.readings(Line.typed(text), "typed", None)[:1]]
        return any(not (each.account.unknown_words or each.absent) and each.account.is_relevant for each in best)

    def _reading(self, found: Interpretation, modality: Modality) -> Read:
        line, split = found.line, found.linked.words
        heard = tuple(
            PlainWord(line.text[word.start : word.end], line.extent(word.start, word.end), word.text in words.IDLE)
            for word in split
        )
        return Read(
            value=found.statement,
            words=heard,
            modality=modality,
            features=found.features | {"linked": float(bool(self.schema.catalog.references))},
            is_every_column=Step(Keyword.ALL) in found.steps[:1],
            is_open=_is_open(found),
            records=_records(found),
            fits=found.account.is_relevant,
            parts=tuple(_parts(found)),
            interpretation=found,
            source=self,
        )

    def _tried(self, reading: Read) -> Read:
        """People seldom ask for what is not there. A value that the data lacks has its own feature."""
        reading.rows = rows = self.facts.result(reading.value, quietly=True)
        if reading.interpretation.absent:
            return reading
        is_empty = rows is not None and all(cell is None for row in rows[:50] for cell in row)
        is_many, query = len({tuple(map(str, row)) for row in (rows or [])[:50]}) > 1, tree.leading(reading.value)
        is_tied = is_many and bool(query.order and query.order.count == 1 and not query.order.within)
        is_singular = words.asks_for_one(reading.interpretation.linked.words)
        return reading.having(
            tied=float(is_tied),
            empty=float(is_empty),
            zero=float(rows == [[0]] and rows[0][0] is not False),
            one=float(rows == [[1]] and getattr(query.select[0], "function", "") in ("count", "different")),
            one_for_each=float(is_one_for_each(rows, reading)),
            many_for_one=(1.0 + (not query.where)) * (is_many and is_singular and not query.order),
        )

    def _show(self, linked: Linked, beam: list[Hypothesis]) -> None:
        partials = [Partial(each.cost, terminals.written(each.steps, linked.said)) for each in beam]
        self.workspace.listener.queries(partials)


def is_one_for_each(rows: list[list[Any]] | None, read: Read) -> bool:
    """Whether a single cell answers a question about each of several things."""
    return bool(rows and len(rows) == len(rows[0]) == 1) and words.asks_for_each(read.interpretation.linked.words)


def _is_open(found: Interpretation) -> bool:
    query = found.statement
    if not isinstance(query, tree.Query) or query.is_grouped or query.distinct or found.features["edit"]:
        return False
    return len(query.select) == 1 and (query.select[0] not in found.account.parts or _is_unasked_serial(found))


def _is_unasked_serial(found: Interpretation) -> bool:
    """As Order ID is, in "orders over 100"."""
    entry = found.linked.index.entries.get(tree.leading(found.statement).select[0])  # type: ignore[arg-type]
    said = {word.text.removesuffix("s") for word in found.linked.words}
    return bool(entry and entry.names[0][-1] == "id" and said.isdisjoint(SERIALS))


def _records(found: Interpretation) -> tree.Query | None:
    """The query of a lone table's rows, without the column that it happens to name them by."""
    query = tree.leading(found.statement)
    if found.linked.index.catalog.references or not _is_open(found) or not isinstance(field := query.select[0], Field):
        return None
    is_naming = field.kind != "date" and (field.kind != "number" or _is_unasked_serial(found))
    return (
        replace(query, select=()) if is_naming and field.profile.distinct >= DISTINCTIVE * field.profile.rows else None
    )


def _parts(found: Interpretation) -> Iterator[Part]:
    """A value's slot is its column. The words that name any other column are the attribute."""
    spans, account = stretches(found.steps), found.account
    for first, last, field in spans:
        yield Part(field.name if field else "number", found.linked.said(first, last), first, last + 1)
    compared = {field for _, _, field in spans}
    for part in dict.fromkeys(part for part in account.parts if part and part not in compared):
        first = last = account.parts.index(part)
        while account.parts[last + 1 : last + 2] == [part]:
            last += 1
        yield Part("attribute" if isinstance(part, Field) else "table", part.name, first, last + 1)

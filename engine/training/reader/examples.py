"""A labelled question, checked by running its query, on the data that it is about."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from saywhat.engine.reader import grounding, words
from saywhat.engine.reader.embedding import Embedder
from saywhat.engine.reader.index import Index
from saywhat.engine.reader.language import language
from saywhat.engine.reader.links import Linked
from saywhat.engine.reader.terminals import Step
from saywhat.engine.training.reader import notation
from saywhat.engine.training.reader.cards import Line
from saywhat.engine.training.reader.notation import Mislabelled
from saywhat.knowledge.data import survey
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.queries import edits, sql, tree


@dataclass
class Example:
    text: str
    steps: list[Step]
    """Empty where the data cannot answer."""
    unknown: tuple[int, int] | None = None
    """The first and last of the words that the data has nothing for."""
    last: tree.Statement | None = None
    """The query before."""
    statement: tree.Statement | None = None
    rows: list[list[Any]] | None = None


class Phrases:
    """The encoder, asked only once for each phrase."""

    def __init__(self) -> None:
        self.embedder, self.known = Embedder(), dict[str, np.ndarray]()

    def __call__(self, texts: Sequence[str]) -> np.ndarray:
        new = [text for text in dict.fromkeys(texts) if text not in self.known]
        self.known.update(zip(new, self.embedder.phrases(new)))
        return np.array([self.known[text] for text in texts]) if texts else self.embedder.phrases([])


@contextlib.contextmanager
def opened(path: Path, phrases: Phrases) -> Iterator[Index]:
    catalog = survey.open_data([str(path)], Vocabulary()).catalog
    try:
        yield Index(catalog, Vocabulary(), phrases)
    finally:
        catalog.database.close()


def sketched(text: str, label: str, index: Index) -> tuple[Example, Any]:
    """With its meaning, whose values are still words."""
    if label.startswith("unknown "):
        return Example(text, [], notation.stretch(words.split(text), text, label.split('"')[1], set())), None
    steps, grammar = notation.steps(label, text, index.catalog), language()
    category: int | None = grammar.start
    for place, step in enumerate(steps):
        if (category := grammar.after(category or 0, step.terminal)) is None:
            raise Mislabelled(
                f"{step.value or step.terminal} ({step.terminal}) cannot follow {steps[place - 1].terminal}"
            )
    if (sketch := grammar.meaning(steps)) is None:
        raise Mislabelled("the query is unfinished, or makes no sense")
    return Example(text, steps), sketch


def checked(line: Line, index: Index, last: tree.Statement | None = None) -> Example:
    """Raises Mislabelled unless the query runs."""
    example, sketch = sketched(line.text, line.label, index)
    example.last = last
    if sketch is None:
        return example
    entries = list(index.entries.values())
    linked = Linked(line.text, words.split(line.text), entries, [entry.values for entry in entries], np.zeros(0))
    stored = [found[3] for found in notation.TOKEN.finditer(line.label) if found[3]]
    if not (found := grounding.grounded(sketch, grounding.Grounder(linked, date.today()))):
        raise Mislabelled("a value cannot be read as a number, a date or a time")

    def agrees(each: grounding.Grounded) -> bool:
        values = {str(part.value) for part in tree.walk(each.meaning, nested=True) if isinstance(part, tree.Literal)}
        return values.issuperset(stored)

    chosen = next(filter(agrees, found), found[0])
    statement = chosen.meaning
    if isinstance(statement, edits.Edit) and not (last and (statement := edits.apply(statement, last))):
        raise Mislabelled("the edit does not fit the query before")
    try:
        example.statement, rows = statement, sql.run(index.catalog, statement)
    except SaywhatError as error:
        raise Mislabelled(str(error)) from error
    example.rows = rows if agrees(chosen) and not chosen.absent else None
    return example


def conversation(lines: list[Line], index: Index) -> Iterator[tuple[Line, Example | Mislabelled]]:
    last = None
    for line in lines:
        try:
            example = checked(line, index, last if line.follows else None)
            last = example.statement
            yield line, example
        except Mislabelled as fault:
            last = None
            yield line, fault

"""Show how the reader understood a sentence: its derivation, and what each word was taken for."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from saywhat.engine.reader import language
from saywhat.engine.reader.terminals import Keyword, Pointer, written
from saywhat.engine.understanding.reads import Read
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.grammar.symbols import Nonterminal
from saywhat.repl import drawing

_LEFT_OVER = {"word": "is like nothing in the query", "total": "asks to add up text"}


def query(reading: Read) -> str:
    """As the reader wrote it."""
    return " ".join(written(reading.interpretation.steps, reading.interpretation.linked.said))


def edited(reading: Read, described: Callable[[Any], str]) -> list[str]:
    """For a follow-up, the query that it changed."""
    last = reading.interpretation.last
    return [f"It follows up on {described(last)}."] if last and reading.features.get("edit") else []


def tree(reading: Read) -> list[str]:
    """The query language's constituents, with the question's words beside the columns that they name."""
    steps = reading.interpretation.steps
    innermost = {
        (start, end): symbol
        for symbol, start, end in reversed(language.language().constituents(steps))
        if isinstance(symbol, Nonterminal) and end - start > 1
    }
    # A value's two ends are one leaf, and a keyword is not repeated under the constituent that is named for it.
    heads = {start for (start, _), symbol in innermost.items() if symbol.name == steps[start].terminal}
    kept = [place for place, step in enumerate(steps) if step.terminal is not Pointer.TO and place not in heads]
    spans = [
        (symbol.name, bisect_left(kept, start), bisect_left(kept, end))
        for (start, end), symbol in innermost.items()
        if symbol != language.STRETCH
    ]
    return [
        guide + (name or _leaf(reading, kept[start])) for guide, name, start in drawing.constituents(spans, len(kept))
    ]


def _leaf(reading: Read, place: int) -> str:
    found = reading.interpretation
    step = found.steps[place]
    if step.terminal is Pointer.FROM:
        return f'value "{found.linked.said(step.value, found.steps[place + 1].value)}"'
    if isinstance(step.terminal, Keyword):
        return step.terminal.value
    said = " ".join(_words_for(reading, step.value))
    return f"{step.terminal.name.lower()} {step.value.name}" + f'  "{said}"' * bool(said)


def _words_for(reading: Read, part: object) -> list[str]:
    account = reading.interpretation.account
    return [word.text for n, word in enumerate(reading.words) if account.parts[n] is part and n not in account.values]


def alignment(reading: Read) -> list[str]:
    account, lines = reading.interpretation.account, []
    for part in reading.parts:
        owner = account.parts[part.start]
        said = " ".join(word.text for word in reading.words[part.start : part.end])
        if part.start in account.values:
            lines.append(f'"{said}" is a value of {owner.name}.' if owner else f'"{said}" is a number.')
        elif owner:
            lines.append(f'"{said}" is the {"column" if isinstance(owner, Field) else "table"} {owner.name}.')
    for place, kind in account.left.items():
        lines.append(f'"{reading.words[place].text}" {_LEFT_OVER.get(kind, "is left over")}.')
    return lines

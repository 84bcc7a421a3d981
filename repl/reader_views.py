"""Show how the reader understood a sentence: its derivation, and what each word was taken for."""

from saywhat.engine.reader import language
from saywhat.engine.understanding.reads import Read
from saywhat.knowledge.data.catalog import Field
from saywhat.repl import drawing

_LEFT_OVER = {"word": "is like nothing in the query", "total": "asks to add up text"}


def query(reading: Read) -> str:
    """As the reader wrote it."""
    return " ".join(language.written(reading.interpretation.steps, reading.interpretation.linked.said))


def tree(reading: Read) -> str:
    """The query language's constituents, with the question's words beside the columns that they name."""
    found = reading.interpretation
    spans = [span for span in language.language().constituents(found.steps) if str(span[0]).startswith("$")]
    inner = {(start, end): (symbol, start, end) for symbol, start, end in reversed(spans) if end - start > 1}
    spans = [span for span in dict.fromkeys(reversed(spans)) if span in inner.values()]
    lines = []
    for guide, symbol, start in drawing.constituents(spans, len(found.steps)):
        step = found.steps[start]
        if symbol:
            lines.append(f"{guide}{str(symbol).removeprefix('$')}")
        elif step.terminal in ("FROM", "TO"):
            lines.append(f'{guide}{step.terminal.lower()} "{reading.words[step.value].text}"')
        elif step.value:
            said = " ".join(_words_for(reading, step.value))
            lines.append(f"{guide}{step.terminal.lower()} {step.value.name}" + f'  "{said}"' * bool(said))
        else:
            lines.append(guide + step.terminal)
    return "\n".join(lines)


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

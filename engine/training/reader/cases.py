"""Write the questions that the reader is not trained on as folders of cases, each a line of JSON with the right rows.

    python -m saywhat.engine.training.reader.cases DATA WORK

WORK/tuning is for fitting the ranking's weights, and WORK/test for the published figures.
"""

import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from saywhat.engine.training.reader import cards, examples, tables
from saywhat.engine.training.reader.cards import Line
from saywhat.engine.training.reader.examples import Example, Phrases
from saywhat.engine.training.reader.shards import is_set_aside
from saywhat.engine.training.reader.speaker import Speaker
from saywhat.engine.training.reader.variations import reworded

Case = dict[str, Any]
MOST_ROWS = 3000
"""A question with a longer answer is left out."""
TUNING_TABLES = 3
"""One in this many of the untrained tables of WikiTableQuestions is for tuning, and the others are for testing."""


def read(path: Path) -> list[Case]:
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]


def written(prefix: str, data: Path, work: Path, phrases: Phrases) -> Iterator[Case]:
    """A line that its table cannot answer, or that names a value that it lacks, is `unanswerable`, with no `rows`."""
    for card in (card for path in sorted(cards.FOLDER.glob(f"{prefix}*.txt")) for card in cards.read(path)):
        path, before = tables.made(card, work / "tables", data), list[str]()
        with examples.opened(path, phrases) as index:
            for line, found in examples.conversation(card.lines, index):
                before = before if line.follows else []
                case = {"data": str(path.resolve()), "text": line.text, "label": line.label, "before": before}
                if isinstance(found, Example) and (not found.steps or "{}" in line.label):
                    yield case | {"unanswerable": True}
                elif isinstance(found, Example) and found.rows and len(found.rows) <= MOST_ROWS:
                    yield case | {"rows": found.rows}
                before = [*before, line.text]


def spider(data: Path, work: Path) -> Iterator[Case]:
    """The training databases that are set aside, but for the copies of Chinook."""
    for case in read(work / "spider.jsonl"):
        if is_set_aside(case["data"]) and "rows" in case and not case["data"].startswith(("chinook", "store_1")):
            yield case | {"data": str((data / "spider" / case["data"]).resolve())}


def synonyms(cases: Iterable[Case]) -> Iterator[Case]:
    speaker = Speaker(0)
    lines = ((case, reworded(Line(case["text"], case.get("label", "")), speaker)) for case in cases)
    return (case | {"text": line.text} for case, line in lines if line)


def wikitables(data: Path, for_tuning: bool) -> Iterator[Case]:
    trained = {card.name for path in cards.FOLDER.glob("wikitables*.txt") for card in cards.read(path)}
    cases = [case for case in read(data / "wikitables/cases.jsonl") if case["data"] not in trained]
    tuning = sorted({case["data"] for case in cases})[::TUNING_TABLES]
    for case in (case for case in cases if (case["data"] in tuning) == for_tuning):
        yield case | {"data": str((data / "wikitables" / case["data"]).resolve())}


def _save(cases: Iterable[Case], path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(json.dumps(case, default=str) + "\n" for case in cases), encoding="utf-8")


def main(data: Path, work: Path) -> None:
    phrases = Phrases()
    for name in ("tuning", "test"):
        cases = list(written(name, data, work, phrases))
        _save((case for case in cases if not case["before"]), work / name / "cases.jsonl")
        _save((case for case in cases if case["before"]), work / name / "followups.jsonl")
        _save(wikitables(data, name == "tuning"), work / name / "wikitables.jsonl")
    _save(spider(data, work), work / "tuning/spider.jsonl")
    _save(synonyms([*spider(data, work)][::2]), work / "tuning/synonyms.jsonl")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

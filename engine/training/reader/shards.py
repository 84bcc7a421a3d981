"""Turn labelled questions into the network's inputs and targets, one file for each source.

python -m saywhat.engine.training.reader.shards DATA WORK written [FILE ...] | spider SEED | generated SEED
"""

import json
import pickle
import random
import sys
import zlib
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from saywhat.engine.reader import inputs, links, words
from saywhat.engine.reader.index import Index
from saywhat.engine.reader.language import language
from saywhat.engine.reader.terminals import NUMBERS, Keyword
from saywhat.engine.training.reader import cards, examples, tables
from saywhat.engine.training.reader.cards import Card, Line
from saywhat.engine.training.reader.examples import Example, Phrases
from saywhat.engine.training.reader.notation import Mislabelled
from saywhat.engine.training.reader.patterns.columns import Column
from saywhat.engine.training.reader.patterns.generator import Generator
from saywhat.engine.training.reader.speaker import Speaker
from saywhat.engine.training.reader.variations import off_topic, renamed, reworded, roughened
from saywhat.knowledge import files
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.queries import edits

AFTER_ANOTHER = 0.3
"""The share of new questions that are given a query before them, which they must ignore."""
UNKNOWN_SHARE = 0.05
"""Of the generated questions: about this many have words from another table."""
FOR_A_CARD, FOR_A_BARE_TABLE = 60, 18
"""Generated questions, in one run."""
SET_ASIDE = 14
"""One in this many of Spider's training databases is kept for fitting the weights."""


class Sample(NamedTuple):
    inputs: inputs.Inputs
    targets: np.ndarray
    """The actions, with the end. There are none where the data cannot answer."""
    allowed: np.ndarray
    """[targets, terminals + 1]."""
    terminals: np.ndarray
    """Of each action."""
    unknown: np.ndarray
    owners: np.ndarray
    """Each entry's relation, as the place of that relation's own entry."""


def is_set_aside(database: str) -> bool:
    """Two of them are copies of Chinook, which is among the everyday tables."""
    return zlib.crc32(database.encode()) % SET_ASIDE == 0 or database in ("chinook_1.sqlite", "store_1.sqlite")


def samples(found: list[Example], index: Index, phrases: Phrases, rng: random.Random) -> Iterator[Sample]:
    found = [example for example in found if 0 < len(words.split(example.text)) <= 60]
    splits = [words.split(example.text) for example in found]
    phrases([word.text for split in splits for word in split])
    earlier = [example.statement for example in found if example.statement]
    entries, grammar, shared = list(index.entries.values()), language(), None
    for example, split, in_context in zip(
        found, splits, phrases.embedder.in_context([[w.text for w in s] for s in splits])
    ):
        alone = phrases([word.text for word in split])
        linked = links.link(example.text, split, alone, in_context, index, entries)
        last = example.last or (rng.choice(earlier) if earlier and rng.random() < AFTER_ANOTHER else None)
        given = inputs.inputs(linked, alone, in_context, last)
        given = inputs.Inputs(*(array.astype(np.float16) if array.dtype.kind == "f" else array for array in given))
        shared = shared or given
        given = given._replace(labels=shared.labels, gists=shared.gists, pairs=shared.pairs)
        actions, categories = inputs.actions(linked), [grammar.start]
        for step in example.steps:
            categories.append(grammar.after(categories[-1], step.terminal) or 0)
        allowed = np.array(list(map(grammar.allowed, categories)))
        allowed[:, NUMBERS[Keyword.EDIT]] &= last is not None
        targets = [*map(actions.index, example.steps), inputs.END] if example.steps else []
        unknown = np.zeros(len(split), bool)
        if example.unknown:
            unknown[example.unknown[0] : example.unknown[1] + 1] = True
        owners = np.array([index.places[index.entries[entry.relation]] for entry in entries])
        yield Sample(
            given,
            np.array(targets, int),
            allowed[: len(targets)],
            inputs.terminal_numbers(actions).astype(np.uint8),
            unknown,
            owners,
        )


def unchecked(lines: list[Line], index: Index) -> Iterator[Example]:
    """Their queries are not run."""
    last = None
    for line in lines:
        try:
            example, sketch = examples.sketched(line.text, line.label, index)
        except Mislabelled:
            last = None
            continue
        if isinstance(sketch, edits.Edit):
            example.last = last
        else:
            example.statement = last = sketch
        if example.last or not line.follows:
            yield example


def written(path: Path, data: Path, work: Path, phrases: Phrases) -> Iterator[Sample]:
    speaker = Speaker(path.name)
    for card in cards.read(path):
        with examples.opened(tables.made(card, work / "tables", data), phrases) as index:
            good = [
                (line, found) for line, found in examples.conversation(card.lines, index) if isinstance(found, Example)
            ]
            yield from samples([example for _, example in good], index, phrases, speaker)
            again = []
            for line, example in good:
                try:
                    rough = roughened(line, speaker)
                    copy = examples.sketched(rough.text, rough.label, index)[0]
                except Mislabelled:
                    continue
                copy.last, copy.statement = example.last, example.statement
                again.append(copy)
            yield from samples(again, renamed(card, index, speaker), phrases, speaker)


def spider(data: Path, work: Path, phrases: Phrases, seed: int) -> Iterator[Sample]:
    """With an odd seed, the schema's own words give way to others."""
    speaker = Speaker(seed)
    for name, cases in groupby(
        map(json.loads, (work / "spider.jsonl").read_text().splitlines()), lambda case: case["data"]
    ):
        if not is_set_aside(name):
            lines = [
                Line(c["text"].lower() if speaker.often(0.25) else c["text"], c["label"]) for c in cases if "label" in c
            ]
            lines = list(filter(None, (reworded(line, speaker) for line in lines))) if seed % 2 else lines
            with examples.opened(data / "spider" / name, phrases) as index:
                yield from samples(list(unchecked(lines, index)), index, phrases, speaker)


def generated(data: Path, work: Path, phrases: Phrases, seed: int) -> Iterator[Sample]:
    speaker, strangers = Speaker(seed), list[Column]()
    known = [
        card
        for path in cards.FOLDER.glob("*.txt")
        if not path.name.startswith(("tuning", "test"))
        for card in cards.read(path)
    ]
    known += [
        Card(name)
        for name in (cards.FOLDER / "rdatasets.list").read_text().split()
        if name not in {card.name for card in known}
    ]
    sources = [(card, tables.made(card, work / "tables", data)) for card in known]
    tested = {json.loads(line)["data"] for line in (data / "spider/cases.jsonl").read_text().splitlines()}
    sources += [
        (Card(""), path)
        for path in sorted(data.glob("spider/*.sqlite"))
        if path.name not in tested and not is_set_aside(path.name)
    ]
    speaker.shuffle(sources)
    for card, path in sources:
        has_words = any(table.columns for table in card.tables)
        if not has_words and speaker.often(0.6):
            continue
        try:
            with examples.opened(path, phrases) as plain:
                index = renamed(card, plain, speaker) if has_words and speaker.often(0.35) else plain
                generators = [
                    Generator(index, r, card.tables, speaker.getrandbits(32)) for r in index.catalog.relations
                ]
                found: list[Example] = []
                for _ in range(FOR_A_CARD * (1 + card.is_database) if has_words else 2 * FOR_A_BARE_TABLE):
                    lines = speaker.choice(generators).lines(strangers if speaker.often(2 * UNKNOWN_SHARE) else [])
                    found += unchecked([roughened(line, speaker) for line in lines], index)
                found += unchecked([off_topic(speaker)] * has_words, index)
                yield from samples(found, index, phrases, speaker)
                strangers = [*strangers[-300:], *(column for column in generators[0].own if column.card.nouns)]
        except SaywhatError:
            continue


def _saved(found: Iterator[Sample], path: Path) -> None:
    kept = [tuple(sample) for sample in found]
    path.parent.mkdir(exist_ok=True)
    path.with_suffix(".part").write_bytes(pickle.dumps(kept))
    path.with_suffix(".part").replace(path)
    print(path.name, len(kept), flush=True)


def main(data: Path, work: Path, source: str, *more: str) -> None:
    phrases, known = Phrases(), work / "phrases.pickle"
    phrases.known = pickle.loads(known.read_bytes()) if known.exists() else {}
    if source == "written":
        for path in map(Path, more) if more else sorted(cards.FOLDER.glob("*.txt")):
            if not path.name.startswith("test"):
                _saved(written(path, data, work, phrases), work / "shards" / f"{path.stem}.pickle")
    elif source == "spider":
        _saved(spider(data, work, phrases, int(more[0])), work / f"shards/spider-{more[0]}.pickle")
    else:
        _saved(generated(data, work, phrases, int(more[0])), work / f"shards/generated-{more[0]}.pickle")
    with files.replacing(known) as scratch:
        scratch.write_bytes(pickle.dumps(phrases.known))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])

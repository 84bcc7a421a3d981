"""Run every written question's query, and list those that fail. The exit status is 1 if any does.

python -m saywhat.engine.training.reader.check DATA SCRATCH [FILE ...]
"""

import sys
from pathlib import Path

from saywhat.engine.training.reader import cards, examples, tables


def main(data: Path, scratch: Path, *paths: Path) -> int:
    phrases, status = examples.Phrases(), 0
    for path in paths or sorted(cards.FOLDER.glob("*.txt")):
        count = faults = 0
        for card in cards.read(path):
            with examples.opened(tables.made(card, scratch, data), phrases) as index:
                for line, outcome in examples.conversation(card.lines, index):
                    count += 1
                    if isinstance(outcome, Exception):
                        faults, status = faults + 1, 1
                        print(f"{path.name}:{line.number}: {outcome}: {line.text} | {line.label}")
        print(f"{path.name}: {count} questions, {faults} faults")
    return status


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))

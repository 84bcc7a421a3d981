"""Log the readings of questions that the reader was not trained on, for engine/training/weights.py to fit.

python -m saywhat.engine.training.reader.calibrate LOG.jsonl CASES.jsonl[:VOCABULARY] ...
"""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from saywhat.engine.session import Session
from saywhat.engine.training.reader.cases import Case, read
from saywhat.engine.training.reader.spider import same_rows
from saywhat.engine.training.weights import Example
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.errors import SaywhatError


def ranked(path: Path, vocabulary: str = "") -> Iterator[tuple[Case, list[Reading]]]:
    """Each case's readings, all with their rows. A case that names no data is about the database beside its file."""
    cases = [case for case in read(path) if "rows" in case or case.get("unanswerable")]
    for name, own in groupby(cases, lambda case: case.get("data") or f"{path.parent.name}.sqlite"):
        with (
            tempfile.TemporaryDirectory() as home,
            Session(path.parent / name, vocab=vocabulary or None, home=home) as session,
        ):
            for case in own:
                with suppress(SaywhatError):
                    yield case, _readings(session, case)


def _readings(session: Session, case: Case) -> list[Reading]:
    session.reset()
    for line in case.get("before", ()):
        session.ask(line)
    if pending := session.conversation.pending:
        pending.pass_over(session.conversation)
    readings = session.conversation.understand(Utterance.typed(case["text"], "en"))
    for each in (each for each in readings if each.rows is None and not each.gaps):
        each.rows = session.domain.facts.result(each.value, quietly=True)
    return readings


def is_right(reading: Reading, case: Case) -> bool:
    return reading.rows is not None and "rows" in case and same_rows(reading.rows, case["rows"])


def example(case: Case, readings: list[Reading]) -> Example:
    """A gap, or a value that the data lacks, says that no other reading is right, so it is right when none is."""
    every = [each for reading in readings for each in (reading, *reading.twins)]
    is_missed = not any(is_right(each, case) for each in every)
    return Example.of(
        every, lambda each: is_right(each, case) or (is_missed and bool(each.gaps or each.features.get("absent")))
    )


def main(log: str, *sources: str) -> None:
    with open(log, "w", encoding="utf-8") as file:
        for path, _, vocabulary in (source.partition(":") for source in sources):
            for case, readings in ranked(Path(path), vocabulary):
                if any("read" in each.features for reading in readings for each in (reading, *reading.twins)):
                    print(example(case, readings).to_json(), file=file)


if __name__ == "__main__":
    main(*sys.argv[1:])

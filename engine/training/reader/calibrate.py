"""Fit the section [all] of understanding/weights.toml, on questions that the reader was not trained on.

python -m saywhat.engine.training.reader.calibrate CASES.jsonl[:VOCABULARY] ...
"""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from saywhat.engine.session import Session
from saywhat.engine.training import weights
from saywhat.engine.training.reader.cases import Case, read
from saywhat.engine.training.reader.spider import same_rows
from saywhat.engine.training.weights import Example
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.utterance import Utterance
from saywhat.engine.understanding.weights import Weights
from saywhat.knowledge.errors import SaywhatError

SET = frozenset(
    """search grammar inconsistent substituted overlap spelling against_direction against_edit against_many
    all_inconsistent bare_number beyond_reader doubted_context guessed_serial left_name linked name_as_value
    needless_gap not_following not_replacing not_whole one_sided other_unit other_way padded_value repaired route_said
    summed_level unasked_rate unfit unit_as_name unsaid_qualifier unsure_end verb_as_value""".split()
)
"""The grammar's own scale, and features of which the questions hold too few cases."""
EITHER_WAY = frozenset("read steps words edit parsed tailored parse_floor gap_floor against_reader".split())
"""Every other feature can only speak against a reading."""


def ranked(path: Path, vocabulary: str = "") -> Iterator[tuple[Case, list[Reading]]]:
    """Each case's readings, all with their rows. A case that names no data is about the database beside its file."""
    cases = [case for case in read(path) if "text" in case and ("rows" in case or case.get("unanswerable"))]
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
    """A gap says that no other reading is right, so it is right when none is. A value that the data lacks is right in
    a question that the data cannot answer."""
    every = [each for reading in readings for each in (reading, *reading.twins)]
    is_missed = not any(is_right(each, case) for each in every)

    def is_apt(each: Reading) -> bool:
        return is_missed and bool(each.gaps or (each.features.get("absent") and "rows" not in case))

    return Example.of(every, lambda each: is_right(each, case) or is_apt(each))


def fitted(examples: list[Example]) -> dict[str, float]:
    free = {name for each in examples for row in each.features[:-1] for name in row} - SET
    found = weights.fit(examples, Weights.load().sections["typed"], free, free - EITHER_WAY)
    return {name: round(weight, 2) for name, weight in found.items() if round(weight, 2)}


def main(*sources: str) -> None:
    examples = [
        example(case, readings)
        for path, _, vocabulary in (source.partition(":") for source in sources)
        for case, readings in ranked(Path(path), vocabulary)
        if any("read" in each.features for reading in readings for each in (reading, *reading.twins))
    ]
    weights.write("all", fitted(examples))


if __name__ == "__main__":
    main(*sys.argv[1:])

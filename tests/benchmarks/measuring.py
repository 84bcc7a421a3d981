"""What the benchmarks share. Each takes the folder of the data sets, and prints its rows of docs/benchmarks.md."""

import json
import math
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent))
os.environ["SAYWHAT_HOME"] = tempfile.mkdtemp()

from saywhat.engine import Session  # noqa: E402
from saywhat.engine.audio import recordings  # noqa: E402
from saywhat.engine.audio.signal import resample  # noqa: E402
from saywhat.engine.search.methods import Methods  # noqa: E402
from saywhat.engine.understanding.strategy import GrammarSource  # noqa: E402
from saywhat.knowledge import cache  # noqa: E402

RESERVED_VOICE = "en_GB-cori-high"
LEAST_PROBABILITY = 0.001
"""What a truth that is no candidate counts as."""


def main(*benchmarks):
    """Run the benchmarks that the command line names after the folder, or all."""
    if len(sys.argv) < 2:
        sys.exit(f"usage: {sys.argv[0]} DATA [{' | '.join(each.__name__ for each in benchmarks)}]")
    for benchmark in benchmarks:
        if benchmark.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            print(f"\n{benchmark.__name__}", flush=True)
            benchmark(Path(sys.argv[1]))


def row(*cells):
    print("|", " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def cases(folder):
    return [json.loads(line) for line in (folder / "cases.jsonl").read_text(encoding="utf-8").splitlines()]


def recorded(folder, every=1):
    return [(recordings.read(folder / case["audio"]), case) for case in cases(folder)[::every]]


def timed(work, *arguments):
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def median_seconds(work, inputs):
    work(inputs[0])
    return statistics.median(timed(work, each)[1] for each in inputs)


def grammar_alone(*data, **options):
    """A session with no reader, so that the figures are those of the sentence grammar's search."""
    session = Session(*data, **options)
    source = GrammarSource(session.learner.recogniser, session.domain.facts, session.domain.terminology)
    session.conversation.understanding.sources = [source]
    return session


def afresh(session, said):
    session.reset()
    return session.ask(said) if isinstance(said, str) else session.hear(said)


def same_rows(rows, expected):
    def cell(value):
        try:
            return float(f"{float(value):.6g}")
        except (TypeError, ValueError):
            return str(value).casefold()

    return rows is not None and {tuple(map(cell, r)) for r in rows} == {tuple(map(cell, r)) for r in expected}


def marks(reply, case, is_right):
    """Whether the truth is first, is in the top five, is the answer, and is not."""
    hits, answered = [is_right(each, case) for each in reply.candidates], reply.status == "answer"
    return any(hits[:1]), any(hits), answered and hits[0], answered and not hits[0]


def scores(session, items, is_right):
    return np.mean([marks(afresh(session, said), case, is_right) for said, case in items], 0).tolist()


def switched(session, items, switches, is_right):
    """A row for each `--search`: the scores, the tokens for each recording, the search's processor time over the
    acoustic model's, and the mean log probability of the truth. Gives the replies under each."""
    replies, figures = ({switch: [] for switch in switches} for _ in range(2))
    afresh(session, items[0][0])
    for samples, case in items:
        start = time.process_time()
        evidence = session.front_end.evidence(samples, "en")
        acoustic = time.process_time() - start
        for switch in (switches[0], *switches):  # The first round fills the category tree.
            session.workspace.methods = Methods.parse(switch)
            session.reset()
            evidence.memo.clear()
            visited, start = session.workspace.beam.visited, time.process_time()
            reply = session.take(evidence)
            ratio, tokens = (time.process_time() - start) / acoustic, session.workspace.beam.visited - visited
            truth = max([LEAST_PROBABILITY, *(each.score for each in reply.candidates if is_right(each, case))])
            replies[switch].append(reply)
            figures[switch].append([*marks(reply, case, is_right), tokens, ratio, math.log(truth)])
        del replies[switches[0]][-2], figures[switches[0]][-2]
    for switch, measured in figures.items():
        *shares, tokens, _, log = np.mean(measured, 0).tolist()
        row(switch or "default", *shares, f"{tokens:,.0f}", statistics.median(each[-2] for each in measured), log)
    return replies


def has_rows(candidate, case):
    return same_rows(candidate.rows, case["rows"])


def spoken(text, language="en"):
    """Synthetic speech: the reserved Piper voice, or Open JTalk. It is cached, as Piper is slow and random."""

    def synthesise():
        from saywhat.engine.training import voices

        if language == "ja":
            import pyopenjtalk

            samples, rate = pyopenjtalk.tts(text)
            return resample(samples / 32768, rate).tobytes()
        voice = voices.piper_voice(RESERVED_VOICE)
        return resample(
            np.concatenate([c.audio_float_array for c in voice.synthesize(text)]), voice.config.sample_rate
        ).tobytes()

    return np.pad(np.frombuffer(cache.cached(f"{cache.digest(text, language)}.speech", synthesise), np.float32), 3200)

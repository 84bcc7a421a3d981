"""The 70,000-name directory: each search method, scaling, learning, start-up and spelling."""

import csv
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from difflib import SequenceMatcher
from functools import partial
from pathlib import Path

import numpy as np
import synthetic
from measuring import (
    afresh,
    cases,
    grammar_alone,
    has_rows,
    main,
    marks,
    median_seconds,
    recorded,
    row,
    scores,
    switched,
    timed,
)

from saywhat.engine import Session
from saywhat.engine.audio import recordings
from saywhat.engine.dialogue.short_replies import ShortReplies
from saywhat.engine.training.corpus import held_out

SAYWHAT = [sys.executable, "-m", "saywhat.repl", "--json"]
FUNCTION_WORDS = {"the", "of", "in", "for", "is", "me"}


def subscribers(data):
    return data / "directory/subscribers.csv"


def function_word_errors(heard, text):
    said, found = (each.lower().replace(",", "").split() for each in (text, heard))
    matched = {
        i
        for block in SequenceMatcher(None, said, found).get_matching_blocks()
        for i in range(block.a, block.a + block.size)
    }
    return [i not in matched for i, word in enumerate(said) if word in FUNCTION_WORDS]


def methods(data):
    """Each method of the search, and under each the errors on function words."""
    session, items = grammar_alone(subscribers(data)), recorded(data / "directory")
    switches = ("", "no-trellis", "no-window", "no-merge-states", "no-merge-meanings", "anchors", "no-consistency")
    for switch, replies in switched(session, items, switches, has_rows).items():
        errors = [function_word_errors(reply.heard, case["text"]) for reply, (_, case) in zip(replies, items)]
        row(switch or "default", "function words", float(np.mean(np.concatenate(errors))))


def _process(path, lines, cache):
    """Seconds for the first line and the median of the others, and peak megabytes."""
    environment = os.environ | {"SAYWHAT_CACHE": cache}
    with subprocess.Popen(
        [*SAYWHAT, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
    ) as child:

        def say(line):
            print(f"/reset\n{line}", file=child.stdin, flush=True)
            assert [json.loads(child.stdout.readline()) for _ in range(2)][1]["status"] != "error"

        seconds = [timed(say, line)[1] for line in lines]
        child.stdin.close()
        return seconds[0], statistics.median(seconds[1:]), os.wait4(child.pid, 0)[2].ru_maxrss // 1024


def scaling(data):
    """Ten times the rows, made by pairing the same first names and surnames anew."""
    header, *rows = csv.reader(subscribers(data).read_text(encoding="utf-8").splitlines())
    rng, lines = (
        random.Random(0),
        [f"/audio {data / 'directory' / case['audio']}" for case in cases(data / "directory")[:30]],
    )
    more = [
        [f"{rng.choice(rows)[0].split()[0]} {rng.choice(rows)[0].split()[-1]}", *rng.choice(rows)[1:]]
        for _ in range(9 * len(rows))
    ]
    with tempfile.TemporaryDirectory() as folder:
        with open(large := Path(folder, "subscribers.csv"), "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows, *more])
        _process(data / "kyoto/sights.csv", lines[:2], folder)  # Converts the model and compiles the loop.
        for path, count in ((subscribers(data), len(rows)), (large, 10 * len(rows))):
            compiling, _, peak = _process(path, lines[:2], folder)
            _, each, warm = _process(path, lines, folder)
            row(f"{count:,}", compiling, peak, each, warm)


def learning(data):
    session = Session(subscribers(data))
    afresh(session, recorded(data / "directory", 100)[0][0])
    afresh(session, "phone number of Smith")
    recogniser = session.conversation.recogniser

    def learn(number):
        session.learn(f"Zanzibar Quux{'abcdefgh'[number]}", "subscribers.name")
        return [recogniser.lexicon(alphabet) for alphabet in ("letters", "phonemes")]

    row("seconds to learn a word", median_seconds(learn, range(8)))


def start_up(data):
    """Python keeps its bytecode, as it does for an installed package."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}

    def seconds(*command):
        run = partial(subprocess.run, command, capture_output=True, check=True, env=environment)
        return median_seconds(lambda _: run(), range(7))

    baseline = seconds(sys.executable, "-c", "import numpy, rich, prompt_toolkit")
    question = cases(data / "directory")[0]["text"]
    row("demo", seconds(*SAYWHAT[:-1], "-e", "What is the entrance fee of Kinkakuji?") / baseline)
    row("directory", seconds(*SAYWHAT[:-1], subscribers(data), "-e", question) / baseline)


def typing(data):
    session, items = Session(subscribers(data)), recorded(data / "directory", 4)
    heard = median_seconds(lambda item: afresh(session, item[0]), items)
    row("typed over spoken", median_seconds(lambda item: afresh(session, item[1]["text"]), items) / heard)
    session.reset()
    row(
        "completion over spoken", median_seconds(lambda item: session.completions(item[1]["text"][:-14]), items) / heard
    )


def spelling(data):
    """Words spelled by the AN4 speakers held out of training: as free letters, and as a surname among 70,000."""
    spelled = [
        case
        for case in cases(data / "an4")
        if held_out(case["audio"]) and all(len(w) == 1 for w in case["text"].split())
    ]
    items = [(recordings.read(data / "an4" / case["audio"]), case["text"].replace(" ", "").lower()) for case in spelled]
    session = Session(subscribers(data))
    letters = ShortReplies("en", session.workspace)
    found = [(list(letters.spellings(session.front_end.evidence(samples, "en"))), word) for samples, word in items]
    row(
        f"free letters, {len(found)} words", *np.mean([(word in f[:1], word in f[:5]) for f, word in found], 0).tolist()
    )
    surnames = {name.split()[-1].lower() for name in session.domain.schema.tables[0].title.values}
    hits = []
    for samples, word in (item for item in items if item[1] in surnames):
        session.reset()
        session.ask("what is the phone number of")
        names = [candidate.slots.get("name", "").lower() for candidate in session.hear(samples).candidates]
        hits.append((word in names[:1], word in names))
    row(f"surnames, {len(hits)} words", *np.mean(hits, 0).tolist())


def accuracy(data):
    row("first, top five, right, wrong", *scores(Session(subscribers(data)), recorded(data / "directory"), has_rows))


def voices(data):
    """The half that was set aside of 500 further inquiries, in six voices."""
    session, found = Session(subscribers(data)), {}
    for samples, case in synthetic.inquiries(subscribers(data), half=1):
        found.setdefault(case["voice"], []).append(marks(afresh(session, samples), case, has_rows))
    for voice, own in {**found, "all": [each for part in found.values() for each in part]}.items():
        row(voice, len(own), *np.mean(own, 0).tolist())


if __name__ == "__main__":
    main(accuracy, voices, methods, scaling, learning, start_up, typing, spelling)

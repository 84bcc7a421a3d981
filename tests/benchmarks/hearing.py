"""Free speech: spoken questions, their speed and memory, and what must not be taken for a command."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np
import synthetic
from measuring import afresh, has_rows, main, marks, recorded, row

from saywhat.engine import Session
from saywhat.engine.audio import recordings


def spoken_questions(data, every=1):
    """Each table's path, and its recordings with their cases."""
    folder = data / "everyday"
    listed = list(map(json.loads, (folder / "spoken.jsonl").read_text(encoding="utf-8").splitlines()))[::every]
    for name, own in groupby(listed, lambda case: case["data"]):
        yield folder / name, [(recordings.read(folder / case["audio"]), case) for case in own]


def everyday(data):
    found = []
    for path, items in spoken_questions(data):
        with Session(path) as session:
            found += [marks(afresh(session, samples), case, has_rows) for samples, case in items]
    row(f"{len(found)} questions", *np.mean(found, 0).tolist())


def memory(data):
    """The peak of a process that hears questions about the largest of the tables, inquiries, or orders."""
    *_, (path, items) = spoken_questions(data)
    questions = [path.parent / case["audio"] for _, case in items]
    inquiries = sorted((data / "directory").glob("*.flac"))[:5]
    for *source, said in (
        (path, questions),
        (data / "directory/subscribers.csv", [*inquiries, questions[0]]),
        ("--grammar", data / "orders/orders.jsgf", sorted((data / "orders").glob("*.flac"))[::16]),
    ):
        command = [sys.executable, "-m", "saywhat.repl", "--json", *source, "-e", *(f"/audio {each}" for each in said)]
        row(source[-1].name, os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)[2].ru_maxrss // 1024)


def processor_times(works, inputs):
    """Each input goes to each in turn, so that a busy machine slows all alike. The first input only warms them up."""

    def seconds(work, given):
        start = time.process_time()
        work(given)
        return time.process_time() - start

    return [[seconds(work, given) for work in works] for given in inputs][1:]


def compared(name, times):
    own, peer = map(statistics.median, zip(*times))
    row(name, len(times), own, peer, peer / own)


def faster_whisper():
    """With the same weights as saywhat's, in eight bits."""
    from ctranslate2.converters import TransformersConverter
    from faster_whisper import WhisperModel

    with tempfile.TemporaryDirectory() as folder:
        converter = TransformersConverter("openai/whisper-base", copy_files=["tokenizer.json"])
        converter.convert(folder, quantization="int8", force=True)
        return WhisperModel(folder, compute_type="int8", cpu_threads=1)


def speed(data):
    """The median processor time of saywhat and of its peer, and their ratio. Run it with OMP_NUM_THREADS=1."""
    import orders

    works = partial(afresh, orders.saywhat(data)), orders.pocketsphinx(data)
    compared("an order, PocketSphinx", processor_times(works, [each for each, _ in recorded(data / "orders", 5)]))
    whisper, times = faster_whisper(), []

    def transcribe(beam, samples):
        return list(whisper.transcribe(samples, "en", beam_size=beam)[0])

    for path, items in list(spoken_questions(data, 2))[::2]:
        with Session(path) as session:
            works = partial(afresh, session), partial(transcribe, 5), partial(transcribe, 1)
            times += processor_times(works, [samples for samples, _ in items])
    compared("a question, faster-whisper with its default beam of 5", [each[:2] for each in times])
    compared("a question, faster-whisper with no beam", [each[::2] for each in times])


def commands(folder, rules, **options):
    path = Path(folder, "commands.jsgf")
    path.write_text(f"#JSGF V1.0;\ngrammar commands;\n{rules}\n", encoding="utf-8")
    return Session(grammar=path, **options)


def rhyme_session(folder, **options):
    """One grammar with the first word of every pair."""
    rules = []
    for number, (frame, listed) in enumerate(synthetic.RHYMES.items()):
        words = " | ".join(pair.split()[0] for pair in listed.split(","))
        rules += [f"public <command{number}> = {frame.format(f'<word{number}>')};", f"<word{number}> = {words};"]
    return commands(folder, "\n".join(rules), **options)


def rhymes(_):
    """Of the pairs that were set aside: the unlisted word accepted; the listed one asked about, and misheard."""
    with tempfile.TemporaryDirectory() as folder:
        for search in ("", "no-decoder"):
            session, found = rhyme_session(folder, search=search), []
            for case in synthetic.rhymes(half=1):
                listed, unlisted = (afresh(session, speech) for speech in case["speech"])
                misheard = listed.status == "answer" and case["words"][0] not in listed.slots.values()
                found.append([unlisted.status == "answer", listed.status != "answer", misheard])
            row(search or "the default", len(found), *np.mean(found, 0).tolist())


def non_speech(_):
    """The share that is rejected, of 20 sounds of each kind, under a grammar that has a word for almost any sound."""
    import noises  # It is on the path once `measuring` has been imported.

    rules = "public <word> = oh | a | e | two | three | six | eight | shh | hmm | who | tea | no;"
    with tempfile.TemporaryDirectory() as folder:
        for model in ("neural", "hmm"):
            session = commands(folder, rules, acoustics=model)
            for kind in noises.KINDS:
                replies = [afresh(session, noises.sound(kind, seed)) for seed in range(100, 120)]
                row(model, kind.__name__, float(np.mean([reply.status == "rejected" for reply in replies])))


if __name__ == "__main__":
    # Memory comes first: a child's peak starts from the size of the process that forked it.
    main(memory, everyday, speed, rhymes, non_speech)

"""What must not be taken for a command: near-rhymes of its words, and sounds that are not speech."""

import tempfile
from pathlib import Path

import noises
import numpy as np
import synthetic
from measuring import afresh, main, row

from saywhat.engine import Session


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
            session, marks = rhyme_session(folder, search=search), []
            for case in synthetic.rhymes(half=1):
                listed, unlisted = (afresh(session, speech) for speech in case["speech"])
                misheard = listed.status == "answer" and case["words"][0] not in listed.slots.values()
                marks.append([unlisted.status == "answer", listed.status != "answer", misheard])
            row(search or "the default", len(marks), *np.mean(marks, 0).tolist())


def non_speech(_):
    """The share that is rejected, of 20 sounds of each kind, under a grammar that has a word for almost any sound."""
    rules = "public <word> = oh | a | e | two | three | six | eight | shh | hmm | who | tea | no;"
    with tempfile.TemporaryDirectory() as folder:
        for model in ("neural", "hmm"):
            session = commands(folder, rules, acoustics=model)
            for kind in noises.KINDS:
                replies = [afresh(session, noises.sound(kind, seed)) for seed in range(100, 120)]
                row(model, kind.__name__, float(np.mean([reply.status == "rejected" for reply in replies])))


if __name__ == "__main__":
    main(rhymes, non_speech)

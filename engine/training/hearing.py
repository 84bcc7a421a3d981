"""Fit the weights of hearing in understanding/weights.toml to spoken questions, and print them.

    python -m saywhat.engine.training.hearing CASES.jsonl [EVERY]

The cases are those of engine/training/reader/cases.py. They are spoken by synthetic voices, never the reserved one.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from saywhat.engine.audio import recordings
from saywhat.engine.audio.signal import RATE, resample
from saywhat.engine.session import Session
from saywhat.engine.training import weights
from saywhat.engine.training.reader import calibrate
from saywhat.engine.training.reader.cases import Case, read
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.weights import Weights
from saywhat.knowledge import cache

VOICES = ("en_US-ljspeech-medium", "rms", "slt", "en_US-john-medium", "awb", "kal16")
"""Piper's and flite's."""
FEATURES = ("heard", "hearing", "heard_sounds", "heard_decoder", "broken_off")


def say(text: str, voice: str) -> np.ndarray:
    """Cached, as Piper is slow and random."""

    def synthesise() -> bytes:
        if voice.startswith("en_"):
            from saywhat.engine.training import voices

            piper = voices.piper_voice(voice)
            chunks = [chunk.audio_float_array for chunk in piper.synthesize(text)]
            return resample(np.concatenate(chunks), piper.config.sample_rate).tobytes()
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["flite", "-voice", voice, "-t", text, "-o", f"{folder}/speech.wav"], check=True)
            return recordings.read(Path(folder, "speech.wav")).tobytes()

    stored = cache.cached(f"{cache.digest(text, voice)}.speech", synthesise)
    return np.pad(np.frombuffer(stored, np.float32), RATE // 5)


def ranked(path: Path, every: int) -> Iterator[tuple[Case, list[Reading]]]:
    cases = [case for case in read(path) if not case.get("before")][::every]
    for name, own in groupby(enumerate(cases), lambda numbered: numbered[1]["data"]):
        with tempfile.TemporaryDirectory() as home, Session(path.parent / name, home=home) as session:
            for number, case in own:
                readings = session.speculate(say(case["text"], VOICES[number % len(VOICES)])).ranked or []
                for each in (each for each in readings if each.rows is None and not each.gaps):
                    each.rows = session.domain.facts.result(each.value, quietly=True)
                yield case, readings


def main(cases: str, every: str = "1") -> None:
    heard = (each for each in ranked(Path(cases), int(every)) if any("heard" in one.features for one in each[1]))
    fitted = weights.fit([calibrate.example(*each) for each in heard], Weights.load().sections["spoken"], FEATURES)
    print(*(f"{name} = {fitted[name]}" for name in FEATURES), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])

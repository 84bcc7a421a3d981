"""Encode augmented speech for training: `python -m saywhat.engine.training.features CORPUS OUT FIRST LAST`.

Whisper's encoder is frozen, so it runs once, as the same eight-bit model that users get. Each numbered shard in OUT
holds ten minutes, and a stopped run resumes.
"""

import argparse
import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import onnxruntime

from saywhat.engine.acoustics import encoder
from saywhat.engine.acoustics.download import WHISPER
from saywhat.engine.acoustics.mel import log_mel
from saywhat.engine.audio.signal import RATE
from saywhat.engine.training import corpus
from saywhat.engine.training.augment import Augmenter

SHARES = {"kokoro": 14, "piper": 26, "flite": 16, "an4": 12, "espeak": 3, "kokoro-ja": 11, "jtalk-ja": 18}
"""How often each source is drawn. Varied voices teach more than many minutes of one."""
SPEEDS = {"jtalk-ja": (0.72, 1.1), "piper": (0.8, 1.15), "kokoro-ja": (0.8, 1.15)}
"""The slowest and the fastest that a source is played, where they are not the usual ones."""
SHARD_SECONDS = 600

Example = tuple[np.ndarray, bytes, str]
"""Features [frames, 1024], phonemes and language."""


def shard(utterances: list[corpus.Utterance], session: onnxruntime.InferenceSession, seed: int) -> list[Example]:
    rng = np.random.default_rng(seed)
    augmenter = Augmenter(rng, [utterance.samples for utterance in utterances])
    counts = Counter(utterance.source for utterance in utterances)
    weights = np.array([SHARES[u.source] / max(counts[u.source], 200) for u in utterances])
    examples, seconds = [], 0.0
    while seconds < SHARD_SECONDS:
        utterance = utterances[rng.choice(len(utterances), p=weights / weights.sum())]
        speech = augmenter.voice(utterance.samples, rng.uniform(*SPEEDS.get(utterance.source, (0.87, 1.15))))
        samples = augmenter.surround(augmenter.place(speech))
        features = session.run(None, {"mel": log_mel(samples)[None].astype(np.float32)})[0][0]
        examples.append((features.astype(np.float16), utterance.phonemes, utterance.language))
        seconds += len(samples) / RATE
    return examples


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(encoder.build(WHISPER.fetch("model.safetensors")), options)
    utterances = corpus.load(arguments.corpus)
    for number in range(arguments.first, arguments.last + 1):
        if not (path := arguments.out / f"{number}.shard").exists():
            path.with_suffix(".part").write_bytes(pickle.dumps(shard(utterances, session, number)))
            path.with_suffix(".part").replace(path)


if __name__ == "__main__":
    main()

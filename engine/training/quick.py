"""Train the quick model's head: `python -m saywhat.engine.training.quick OUT.npz CORPUS...`.

On the encoder's first layers, it learns to give the English scores of the whole model. That needs no labels.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from saywhat.engine.acoustics import encoder, neural, runtime
from saywhat.engine.acoustics.download import WHISPER
from saywhat.engine.acoustics.mel import log_mel
from saywhat.engine.audio import silence
from saywhat.engine.audio.signal import RATE
from saywhat.engine.training import augment, corpus
from saywhat.engine.training.neural import CHANNEL_DROPOUT, FEATURES, LEARNING_RATE, Head

SHARES = {"asterisk": 40, "an4": 20, "flite": 40}
"""How often each source is drawn."""
SPEEDS, NOISE = (0.85, 1.2), (20, 60)
"""The ranges of a copy's speed, and of the decibels by which it stands above its noise."""
BATCH_FRAMES = 1000
"""Of 20 ms."""

Lesson = tuple[np.ndarray, np.ndarray]
"""The first layers' features, and the whole model's log probabilities."""


def examples(utterances: list[corpus.Utterance], minutes: float) -> Iterator[np.ndarray]:
    """Fairly clear speech in many rooms and channels, cut as it is for the quick model."""
    rng, counts = np.random.default_rng(0), Counter(utterance.source for utterance in utterances)
    weights = np.array([SHARES.get(u.source, 0) / counts[u.source] for u in utterances])
    augmenter, seconds = augment.Augmenter(rng, [], babbles=0), 0.0
    while seconds < 60 * minutes:
        utterance = utterances[rng.choice(len(utterances), p=weights / weights.sum())]
        speech = np.pad(augmenter.voice(utterance.samples, rng.uniform(*SPEEDS)), RATE // 4)
        noise = np.resize(augmenter.noises[rng.integers(len(augmenter.noises))], len(speech))
        samples = silence.find_speech(augment.mix(speech, noise, rng.uniform(*NOISE)), neural.QUICK_MARGIN).samples
        seconds += len(samples) / RATE
        yield samples


def lessons(recordings: Iterator[np.ndarray]) -> Iterator[Lesson]:
    whole = neural.NeuralModel()
    first = runtime.session(encoder.build(WHISPER.fetch("model.safetensors"), neural.WEIGHTS, depth=neural.QUICK_DEPTH))
    for samples in recordings:
        mel = log_mel(samples)[None]
        yield first.run(["features"], {"mel": mel})[0][0].astype(np.float16), whole.heads(mel)["en"]


def _joined(arrays: list[np.ndarray]) -> Tensor:
    return torch.from_numpy(np.concatenate(arrays)).float()


def train(given: list[Lesson], steps: int) -> Head:
    """It starts as the whole model's head, with a new projection."""
    torch.manual_seed(0)
    rng, head, sample = np.random.default_rng(0), Head(), _joined([features for features, _ in given[:300]])
    shipped = {name: torch.from_numpy(weight) for name, weight in np.load(neural.WEIGHTS).items()}
    head.load_state_dict({name: shipped[name] for name in head.state_dict() if "entry" not in name}, strict=False)
    head.mean.copy_(sample.mean(0))
    head.spread.copy_(sample.std(0) + 0.02)
    optimiser = torch.optim.AdamW(head.parameters(), weight_decay=0.1, fused=True)
    for step in range(steps):
        optimiser.param_groups[0]["lr"] = LEARNING_RATE * min(1, (step + 1) / 60, 0.01 + 1.6 * (1 - step / steps))
        inputs, wanted = [], list[np.ndarray]()
        while sum(map(len, wanted)) < BATCH_FRAMES:
            features, scores = given[rng.integers(len(given))]
            gain = (torch.rand(FEATURES) > CHANNEL_DROPOUT) / (1 - CHANNEL_DROPOUT) / head.spread
            inputs.append(torch.from_numpy(features).float().sub_(head.mean).mul_(gain))
            wanted.append(scores)
        own = head.exit["en"](head(torch.cat(inputs))).log_softmax(1)
        loss = functional.kl_div(own, _joined(wanted), reduction="batchmean", log_target=True)
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(head.parameters(), 1.0)
        optimiser.step()
    return head


def save(head: Head, out: Path) -> None:
    weights = {name: weight.half().numpy() for name, weight in head.state_dict().items()}
    np.savez_compressed(out, **{name: weight for name, weight in weights.items() if not name.startswith("exit.ja")})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("corpus", type=Path, nargs="+")
    parser.add_argument("--minutes", type=float, default=80)
    parser.add_argument("--steps", type=int, default=1800)
    arguments = parser.parse_args()
    utterances = [utterance for folder in arguments.corpus for utterance in corpus.load(folder)]
    save(train(list(lessons(examples(utterances, arguments.minutes))), arguments.steps), arguments.out)


if __name__ == "__main__":
    main()

"""Train the neural acoustic model: `python -m saywhat.engine.training.neural CORPUS OUT.npz`.

The corpus is read again as it grows. A checkpoint beside OUT lets a stopped run resume.
"""

import argparse
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file

from saywhat.engine.acoustics.mel import BANDS, log_mel
from saywhat.engine.audio.signal import RATE
from saywhat.engine.training import corpus
from saywhat.engine.training.augment import Augmenter
from saywhat.engine.training.network import Network
from saywhat.knowledge.sounds import phonemes

SHARES = {"kokoro": 27, "piper": 18, "flite": 13, "an4": 13, "espeak": 3, "kokoro-ja": 19, "jtalk-ja": 17}
"""How often each source is drawn. Varied voices teach more than many minutes of one."""
SPEEDS = {"jtalk-ja": (0.74, 1.1), "piper": (0.8, 1.15)}
BATCH_SECONDS = 36
HEAD_ONLY_STEPS = 500
"""The encoder is left alone until the head's gradients mean something."""
HEAD_RATE, ADAPTER_RATE = 1.2e-3, 5e-4
CHECKPOINT_STEPS = 400

Batch = tuple[torch.Tensor, list[bytes], str]


def _masked(mel: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if rng.random() < 0.4:
        low = rng.integers(BANDS)
        band = mel[:, low : low + rng.integers(1, 10)]
        band[:] = band.mean()
    return mel


def batches(utterances: list[corpus.Utterance], rng: np.random.Generator) -> Iterator[Batch]:
    """Endless batches, each of one language and one length, so that no padding needs masking."""
    augmenter = Augmenter(rng, [utterance.samples for utterance in utterances])
    counts = Counter(utterance.source for utterance in utterances)
    weights = np.array([SHARES[u.source] / max(counts[u.source], 600) for u in utterances])
    waiting: dict[tuple[str, int], list[tuple[np.ndarray, bytes]]] = {}
    while True:
        for i in rng.choice(len(utterances), 1000, p=weights / weights.sum()):
            utterance = utterances[i]
            speech = augmenter.voice(utterance.samples, rng.uniform(*SPEEDS.get(utterance.source, (0.87, 1.15))))
            margin = rng.uniform(0, 0.3) if rng.random() < 0.85 else rng.uniform(0, 4)
            seconds = math.ceil(len(speech) / RATE + margin)
            batch = waiting.setdefault((utterance.language, seconds), [])
            batch.append((_masked(log_mel(augmenter.surround(speech, seconds * RATE)), rng), utterance.phonemes))
            if len(batch) * seconds >= BATCH_SECONDS:
                mels, labels = zip(*waiting.pop((utterance.language, seconds)))
                yield torch.from_numpy(np.stack(mels)).bfloat16(), list(labels), utterance.language


def ctc_loss(network: Network, batch: Batch) -> torch.Tensor:
    mel, labels, language = batch
    with torch.autocast("cpu", torch.bfloat16):
        scores = network(mel, language)
    first = phonemes.NUMBER[phonemes.INVENTORY[language][0]]
    targets = torch.tensor([number - first + 1 for label in labels for number in label])
    lengths = [scores.shape[1]] * len(labels), [len(label) for label in labels]
    loss = torch.nn.functional.ctc_loss(scores.transpose(0, 1), targets, *lengths, reduction="sum", zero_infinity=True)
    return loss / len(targets)


def _standardise(network: Network, stream: Iterator[Batch]) -> None:
    with torch.no_grad():
        features = torch.cat([network.features(next(stream)[0]).flatten(0, 1).float() for _ in range(12)])
    network.mean.copy_(features.mean(0))
    network.spread.copy_(features.std(0) + 0.02)


def train(folder: Path, out: Path, steps: int) -> None:
    torch.manual_seed(0)
    whisper, prefix = load_file(hf_hub_download("openai/whisper-base", "model.safetensors")), "model.encoder."
    network = Network({name.removeprefix(prefix): w for name, w in whisper.items() if name.startswith(prefix)})
    adapters = [*network.down.parameters(), *network.up.parameters()]
    head = [*network.entry.parameters(), *network.context.parameters(), *network.exit.parameters()]
    optimiser = torch.optim.AdamW([{"params": head}, {"params": adapters}], weight_decay=0.05, fused=True)
    checkpoint, done = out.with_suffix(".pt"), 0
    if checkpoint.exists():
        done, weights, moments = torch.load(checkpoint)
        network.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    for start in range(done, steps, CHECKPOINT_STEPS):
        stream = batches(corpus.load(folder), np.random.default_rng(start))
        if start == 0:
            _standardise(network, stream)
        losses: dict[str, list[float]] = {}
        for step, batch in zip(range(start, min(start + CHECKPOINT_STEPS, steps)), stream):
            network.adapting = step >= HEAD_ONLY_STEPS
            decay = min(1, 0.02 + 1.6 * (1 - step / steps))
            optimiser.param_groups[0]["lr"] = HEAD_RATE * decay * min(1, (step + 1) / 60)
            optimiser.param_groups[1]["lr"] = ADAPTER_RATE * decay * min(1, max(0, step - HEAD_ONLY_STEPS) / 150)
            loss = ctc_loss(network, batch)
            optimiser.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimiser.step()
            losses.setdefault(batch[2], []).append(loss.item())
        torch.save((step + 1, network.state_dict(), optimiser.state_dict()), checkpoint)
        np.savez_compressed(out, **{name: w.half().numpy() for name, w in network.state_dict().items()})
        print(step + 1, {language: round(float(np.mean(values)), 3) for language, values in losses.items()}, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--steps", type=int, default=5200)
    arguments = parser.parse_args()
    train(arguments.corpus, arguments.out, arguments.steps)


if __name__ == "__main__":
    main()

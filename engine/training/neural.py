"""Train the phoneme head: `python -m saywhat.engine.training.neural FEATURES OUT.npz`.

New shards are taken up as they appear. A checkpoint beside OUT lets a stopped run resume.
"""

import argparse
import pickle
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from saywhat.engine.training.features import Example
from saywhat.knowledge.sounds import phonemes

FEATURES, WIDTH = 1024, 256
"""Channels that the encoder gives, and those of the head."""
BATCH_FRAMES = 2000
"""Of 20 ms."""
LEARNING_RATE = 2e-3
CHANNEL_DROPOUT, FEATURE_NOISE = 0.15, 0.2
"""The share of an example's features that are hidden, and the noise on the head's first layer against its spread."""
CHECKPOINT_STEPS = 300


def ctc_loss(scores: Tensor, label: bytes, language: str) -> Tensor:
    targets = torch.tensor(list(label)) - phonemes.NUMBER[phonemes.INVENTORY[language][0]] + 1
    return functional.ctc_loss(scores, targets, [len(scores)], [len(label)], 0, "sum", zero_infinity=True)


class Head(nn.Module):
    """A projection, three residual convolutions over three frames, and an output for each language."""

    def __init__(self) -> None:
        super().__init__()
        self.mean, self.spread = nn.Buffer(torch.zeros(FEATURES)), nn.Buffer(torch.ones(FEATURES))
        self.entry = nn.Linear(FEATURES, WIDTH)
        self.context = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in range(3))
        self.exit = nn.ModuleDict({name: nn.Linear(WIDTH, 1 + len(set)) for name, set in phonemes.INVENTORY.items()})

    def forward(self, x: Tensor) -> Tensor:
        x = self.entry(x)
        if self.training:
            x = x + FEATURE_NOISE * x.std().detach() * torch.randn_like(x)
        for convolution in self.context:
            padded = functional.pad(functional.layer_norm(x, (WIDTH,)), (0, 0, 1, 1))
            x = x + functional.gelu(convolution(torch.cat([padded[:-2], padded[1:-1], padded[2:]], 1)))
        return functional.layer_norm(x, (WIDTH,))

    def loss(self, batch: list[Example]) -> Tensor:
        """CTC loss per phoneme. The examples are joined end to end, so that nothing is spent on padding."""
        inputs = []
        for features, _, _ in batch:
            gain = (torch.rand(FEATURES) > CHANNEL_DROPOUT) / (1 - CHANNEL_DROPOUT) / self.spread
            inputs.append(torch.from_numpy(features).float().sub_(self.mean).mul_(gain))
        total = torch.zeros(())
        for hidden, (_, label, language) in zip(self(torch.cat(inputs)).split([len(x) for x in inputs]), batch):
            total += ctc_loss(self.exit[language](hidden).log_softmax(1), label, language)
        return total / sum(len(label) for _, label, _ in batch)


def batches(examples: list[Example], rng: np.random.Generator) -> Iterator[list[Example]]:
    batch: list[Example] = []
    while True:
        for i in rng.permutation(len(examples)):
            batch.append(examples[i])
            if sum(len(features) for features, _, _ in batch) >= BATCH_FRAMES:
                yield batch
                batch = []


def train(folder: Path, out: Path, steps: int) -> None:
    torch.manual_seed(0)
    head = Head()
    optimiser = torch.optim.AdamW(head.parameters(), weight_decay=0.1, fused=True)
    checkpoint, done = out.with_suffix(".pt"), 0
    if checkpoint.exists():
        done, weights, moments = torch.load(checkpoint)
        head.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    shards: dict[Path, list[Example]] = {}
    for start in range(done, steps, CHECKPOINT_STEPS):
        shards |= {
            path: pickle.loads(path.read_bytes()) for path in sorted(folder.glob("*.shard")) if path not in shards
        }
        examples = [example for shard in shards.values() for example in shard]
        if start == 0:
            sample = torch.from_numpy(np.concatenate([features for features, _, _ in examples[:300]])).float()
            head.mean.copy_(sample.mean(0))
            head.spread.copy_(sample.std(0) + 0.02)
        losses, stream = [], batches(examples, np.random.default_rng(start))
        for step in range(start, min(start + CHECKPOINT_STEPS, steps)):
            optimiser.param_groups[0]["lr"] = LEARNING_RATE * min(1, (step + 1) / 60, 0.01 + 1.6 * (1 - step / steps))
            loss = head.loss(next(stream))
            optimiser.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(head.parameters(), 1.0)
            optimiser.step()
            losses.append(loss.item())
        torch.save((step + 1, head.state_dict(), optimiser.state_dict()), checkpoint)
        np.savez_compressed(out, **{name: weight.half().numpy() for name, weight in head.state_dict().items()})
        print(f"step {step + 1}: loss {np.mean(losses):.3f} on {len(shards)} shards", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("features", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--steps", type=int, default=5400)
    arguments = parser.parse_args()
    train(arguments.features, arguments.out, arguments.steps)


if __name__ == "__main__":
    main()

"""Train the letter-to-sound model on the dictionary: `python -m saywhat.engine.training.letters OUT.npz`."""

import argparse
import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from saywhat.knowledge.sounds import dictionary, letters

WIDTH, BATCH = 256, 256
"""Channels of the network, and words in a step."""
Entry = tuple[str, bytes]


def held_out(word: str) -> bool:
    """One stem in twenty-five is never trained on. Words that share their first six letters go together."""
    return zlib.crc32(word[:6].encode()) % 25 == 0


def _align(word: str, sounds: bytes, score: Callable[[str, bytes], float]) -> list[bytes]:
    """The best way to hand the phonemes out to the letters, at most two each (Viterbi)."""
    paths: dict[int, tuple[float, list[bytes]]] = {0: (0.0, [])}
    for place, letter in enumerate(word):
        longer: dict[int, tuple[float, list[bytes]]] = {}
        least = len(sounds) - 2 * (len(word) - place - 1)
        for used, (total, path) in paths.items():
            for end in range(max(used, least), min(used + 2, len(sounds)) + 1):
                extended = total + score(letter, sounds[used:end]) + 1e-4 * end
                if end not in longer or extended > longer[end][0]:
                    longer[end] = (extended, [*path, sounds[used:end]])
        paths = longer
    return paths.get(len(sounds), (0.0, []))[1]


def align(entries: list[Entry]) -> list[tuple[str, list[bytes]]]:
    """Start from words with a phoneme for each letter, then realign and recount."""
    counts: Counter[tuple[str, bytes]] = Counter(
        (letter, bytes([sound])) for w, sounds in entries if len(w) == len(sounds) for letter, sound in zip(w, sounds)
    )
    counts.update({(letter, b""): 500 for letter in letters.ALPHABET})

    def score(letter: str, sounds: bytes) -> float:
        return math.log(counts.get((letter, sounds), 0) + 0.1)

    for stride in (12, 12, 12, 1):
        aligned = [(word, path) for word, sounds in entries[::stride] if (path := _align(word, sounds, score))]
        counts = Counter(pair for word, path in aligned for pair in zip(word, path))
    return aligned


class Tagger(nn.Module):
    def __init__(self, labels: int) -> None:
        super().__init__()
        self.letters = nn.Embedding(len(letters.ALPHABET), WIDTH)
        self.layers = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in letters.DILATIONS)
        self.exit = nn.Linear(WIDTH, labels)

    def forward(self, numbers: torch.Tensor) -> torch.Tensor:
        x = self.letters(numbers).bfloat16()
        for layer, step in zip(self.layers, letters.DILATIONS):
            padded = functional.pad(functional.layer_norm(x, (WIDTH,)), (0, 0, step, step))
            x = x + layer(torch.cat([padded[:, : -2 * step], padded[:, step:-step], padded[:, 2 * step :]], 2)).relu()
        return self.exit(functional.layer_norm(x, (WIDTH,)))[:, 1:-1].float()


def train(out: Path, epochs: int) -> None:
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    usable = [(w, variants) for w, variants in dictionary.entries() if set(w) <= set(letters.ALPHABET)]
    aligned = align([(word, sounds) for word, variants in usable if not held_out(word) for sounds in variants])
    frequent = Counter(label for _, path in aligned for label in path)
    labels = {label: i for i, (label, count) in enumerate(frequent.most_common()) if count >= 15}
    groups = defaultdict(list)
    for i in rng.permutation(len(aligned)):
        if all(label in labels for label in aligned[i][1]):
            groups[len(aligned[i][0])].append(aligned[i])
    tensors = [
        (
            torch.from_numpy(letters.number_letters([word for word, _ in group])),
            torch.tensor([[labels[label] for label in path] for _, path in group]),
        )
        for group in groups.values()
    ]
    tagger = Tagger(len(labels))
    optimiser = torch.optim.AdamW(tagger.parameters(), weight_decay=0.15, fused=True)
    steps = epochs * sum(math.ceil(len(inputs) / BATCH) for inputs, _ in tensors)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, total_steps=steps, pct_start=0.15)
    for _ in range(epochs):
        batches = [(x[rows], y[rows]) for x, y in tensors for rows in torch.randperm(len(x)).split(BATCH)]
        for i in rng.permutation(len(batches)):
            with torch.autocast("cpu", torch.bfloat16):
                scores = tagger(batches[i][0])
            loss = functional.cross_entropy(scores.flatten(0, 1), batches[i][1].flatten(), reduction="sum")
            optimiser.zero_grad()
            (loss / (8 * BATCH)).backward()
            optimiser.step()
            schedule.step()
    table = np.array([list(label.ljust(2, b"\0")) for label in labels], np.uint8)
    np.savez_compressed(out, labels=table, **{name: w.half().numpy() for name, w in tagger.state_dict().items()})
    unseen = {word: variants for word, variants in usable if held_out(word)}
    guesses = letters.guess(unseen, out)
    for count in (1, letters.VARIANTS):
        share = np.mean([bool(set(guesses[word][:count]) & set(variants)) for word, variants in unseen.items()])
        print(f"{len(unseen)} unseen words, exact within the first {count}: {share:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--epochs", type=int, default=9)
    arguments = parser.parse_args()
    train(arguments.out, arguments.epochs)


if __name__ == "__main__":
    main()

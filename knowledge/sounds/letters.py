"""Letter-to-sound: a convolutional network that labels each letter with the zero to two phonemes it stands for."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

WEIGHTS = Path(__file__).parent / "data" / "letters.npz"
ALPHABET = " abcdefghijklmnopqrstuvwxyz'"
"""The space pads a word at both ends."""
DILATIONS = (1, 1, 2, 1, 3, 1)
"""Letters: how far to each side each layer's convolution reaches."""
VARIANTS = 3
"""The most pronunciations that are guessed for a word."""
VARIANT_MARGIN = 2.2
"""A letter's second reading gives another pronunciation if its log probability is this close to the first's."""
BATCH = 1024
"""Words that go through the network at once."""


def number_letters(words: list[str]) -> np.ndarray:
    """[words, letters + 2], for words of one length."""
    table = bytes.maketrans(ALPHABET.encode(), bytes(range(len(ALPHABET))))
    text = "".join(f" {word} " for word in words).encode().translate(table)
    return np.frombuffer(text, np.uint8).reshape(len(words), -1).astype(np.int64)


@cache
def _model(path: Path) -> tuple[dict[str, np.ndarray], list[bytes]]:
    with np.load(path) as file:
        labels = [bytes(row).rstrip(b"\0") for row in file["labels"]]
        return {name: file[name].astype(np.float32) for name in file.files}, labels


def _normalised(x: np.ndarray) -> np.ndarray:
    centred = x - x.mean(-1, keepdims=True)
    return centred / np.sqrt((centred**2).mean(-1, keepdims=True) + np.float32(1e-5))


def _scores(words: list[str], weights: dict[str, np.ndarray]) -> np.ndarray:
    def linear(x: np.ndarray, name: str) -> np.ndarray:
        flat = x.reshape(-1, x.shape[-1]) @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]
        return flat.reshape(*x.shape[:2], -1)

    x = weights["letters.weight"][number_letters(words)]
    for layer, step in enumerate(DILATIONS):
        padded = np.pad(_normalised(x), ((0, 0), (step, step), (0, 0)))
        window = np.concatenate([padded[:, : -2 * step], padded[:, step:-step], padded[:, 2 * step :]], 2)
        x = x + np.maximum(linear(window, f"layers.{layer}"), 0)
    return linear(_normalised(x), "exit")[:, 1:-1]


def guess(words: Iterable[str], path: Path = WEIGHTS) -> dict[str, list[bytes]]:
    """Likely pronunciations of words spelled in ALPHABET, best first."""
    by_length: dict[int, list[str]] = {}
    for word in words:
        by_length.setdefault(len(word), []).append(word)
    guesses = {}
    for group in by_length.values():
        weights, labels = _model(path)
        for start in range(0, len(group), BATCH):
            batch = group[start : start + BATCH]
            scores = _scores(batch, weights)
            first = scores.argmax(2)
            top = scores.max(2)
            np.put_along_axis(scores, first[..., None], -np.inf, 2)
            margins = top - scores.max(2)
            doubtful = margins.argsort(1)[:, : VARIANTS - 1]
            for word, best, second, margin, places in zip(batch, first.tolist(), scores.argmax(2), margins, doubtful):
                sounds = [labels[label] for label in best]
                flipped = [
                    [*sounds[:i], labels[second[i]], *sounds[i + 1 :]] for i in places if margin[i] < VARIANT_MARGIN
                ]
                guesses[word] = [variant for variant in dict.fromkeys(map(b"".join, [sounds, *flipped])) if variant]
    return guesses

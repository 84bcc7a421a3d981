"""Random text for synthetic training speech. No sentence comes from any task or test set."""

import re
from functools import cache

import numpy as np
import wordfreq

from saywhat.knowledge.sounds import dictionary

RARE_SHARE = 0.3
"""Of English words, those drawn evenly from the whole dictionary, which is mostly names."""
SPELLING_SHARE = 0.06
"""Of the prompts: those that are letters spelled aloud."""
LETTER_NAMES = "ay bee see dee ee eff gee aitch eye jay kay el em en oh pee cue are ess tee you vee ex why zee"


@cache
def _by_frequency(language: str) -> tuple[list[str], np.ndarray]:
    frequencies = wordfreq.get_frequency_dict(language)
    pattern = r"[ぁ-ゖァ-ヺー一-龯]+" if language == "ja" else r"[a-z']{2,}|a|i"
    words = [word for word in list(frequencies)[:30_000] if re.fullmatch(pattern, word)]
    if language == "en":
        words = [word for word in words if dictionary.look_up(word)]
    weights = np.array([frequencies[word] for word in words]) ** (0.75 if language == "en" else 0.4)
    return words, np.cumsum(weights / weights.sum())


@cache
def _rare_words() -> list[str]:
    return [word for word, _ in dictionary.entries() if word.isalpha() and len(word) > 3]


def _common_word(language: str, rng: np.random.Generator) -> str:
    words, shares = _by_frequency(language)
    return words[min(int(np.searchsorted(shares, rng.random())), len(words) - 1)]


def english(rng: np.random.Generator) -> str:
    count = int(rng.integers(2, 14))
    if rng.random() < SPELLING_SHARE:
        return ", ".join(rng.choice(LETTER_NAMES.split(), min(count, 7))) + "."
    rare = _rare_words()
    words = [
        rare[rng.integers(len(rare))] if rng.random() < RARE_SHARE else _common_word("en", rng) for _ in range(count)
    ]
    text = " ".join(word + "," * (rng.random() < 0.05) for word in words)
    return text.rstrip(",") + str(rng.choice([".", "?"]))


def japanese(rng: np.random.Generator) -> str:
    particles = ["の", "は", "を", "が", "に", "で", "と", "", "", "", "、"]
    count = int(rng.choice([1, 1, 2, 2, 3, 4, 6]))
    text = "".join(_common_word("ja", rng) + str(rng.choice(particles)) for _ in range(count - 1))
    return text + _common_word("ja", rng) + str(rng.choice(["", "", "", "", "です", "ですか", "します"]))

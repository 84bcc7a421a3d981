"""Score whole sentences with Whisper's decoder: a second opinion where the phonemes leave a doubt."""

import re
from collections.abc import Sequence

import numpy as np

from saywhat.engine.acoustics.transcriber import LONGEST, Dictation
from saywhat.engine.acoustics.whisper import BARE
from saywhat.engine.search.evidence import Opinion

_ASKING = re.compile(r"wh|how|(is|are|was|were|do|does|did|can|could|may|would)\b")
TOKEN_BONUS, WORST_TOKEN = 1.0, 10.0
"""Each token costs something even when it is right. One that costs very much is more likely spelled another way."""
LENGTH_BONUS, NOISY_BONUS, ORDINARY_TOKEN = 2.0, 1.5, 3.0
"""In noise every token costs more, which would favour the sentence that leaves words out. So whole sentences are
compared with a bonus for each token, which grows with what an ordinary token costs in this recording."""


def opinions(dictation: Dictation, sentences: Sequence[Sequence[str]]) -> list[Opinion]:
    whisper = dictation.whisper
    encoded = [[whisper.tokens(word) for word in _written(words)] for words in sentences]
    paths = [[token for word in words for token in word][:LONGEST] for words in encoded]
    costs = whisper.costs(BARE, dictation.heard, paths)
    return _opinions([np.minimum(each, WORST_TOKEN) for each in costs], encoded)


def _opinions(costs: list[np.ndarray], encoded: list[list[list[int]]]) -> list[Opinion]:
    usual = min(float(np.minimum(each, ORDINARY_TOKEN).mean()) for each in costs)
    expected = max(TOKEN_BONUS, NOISY_BONUS * usual)
    return [
        Opinion(
            float((each - LENGTH_BONUS * (1 + usual)).sum()),
            [float((word - expected).sum()) for word in np.split(each, np.cumsum(list(map(len, words)))[:-1])],
        )
        for each, words in zip(costs, encoded)
    ]


def _written(words: Sequence[str]) -> list[str]:
    """As Whisper would write them."""
    spaced = [word if word == "'s" else " " + re.sub(r"\bi\b", "I", word) for word in words]
    return [spaced[0][:2].upper() + spaced[0][2:], *spaced[1:], "?" if _ASKING.match(words[0]) else "."]

"""Score whole sentences with Whisper's decoder: a second opinion where the phonemes leave a doubt."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from saywhat.engine.acoustics import runtime
from saywhat.engine.acoustics.download import WHISPER, Progress
from saywhat.engine.search.evidence import Opinion
from saywhat.knowledge import cache

PROMPT = ("<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>")
_ASKING = re.compile(r"wh|how|(is|are|was|were|do|does|did|can|could|may|would)\b")
LONGEST = 200
"""Tokens in a sentence. The decoder has 448 positions."""
TOKEN_BONUS, WORST_TOKEN = 1.0, 10.0
"""Each token costs something even when it is right. One that costs very much is more likely spelled another way."""
LENGTH_BONUS, NOISY_BONUS, ORDINARY_TOKEN = 2.0, 1.5, 3.0
"""In noise every token costs more, which would favour the sentence that leaves words out. So whole sentences are
compared with a bonus for each token, which grows with what an ordinary token costs in this recording."""


class Rescorer:
    def __init__(self, progress: Progress) -> None:
        """It has Whisper's own encoder: the decoder cannot read the features of our adapted one."""

        def convert(part: str) -> bytes:
            from saywhat.engine.acoustics import decoder, encoder

            weights = WHISPER.fetch("model.safetensors", progress)
            return decoder.build(weights) if part == "decoder" else encoder.build(weights, None)

        from tokenizers import Tokenizer

        stored = cache.cached("tokenizer.json", lambda: WHISPER.fetch("tokenizer.json", progress).read_bytes())
        self.tokenizer: Any = Tokenizer.from_str(bytes(stored).decode())
        self.encoder, self.decoder = (
            runtime.load(partial(convert, part), part, runtime.recipe(part)) for part in ("encoder", "decoder")
        )

    def costs(self, mel: np.ndarray, sentences: Sequence[Sequence[str]]) -> list[Opinion]:
        """Common beginnings are run once."""
        prompt = tuple(map(self.tokenizer.token_to_id, PROMPT))
        encoded = [
            [self.tokenizer.encode(word, add_special_tokens=False).ids for word in _written(words)]
            for words in sentences
        ]
        paths = [(*prompt, *(token for word in words for token in word))[:LONGEST] for words in encoded]
        nodes = {
            node: n for n, node in enumerate(dict.fromkeys(path[:end] for path in paths for end in range(1, len(path))))
        }
        mask = np.full((len(nodes), len(nodes)), -1e4, np.float32)
        for node, n in nodes.items():
            mask[n] = mask[nodes.get(node[:-1], n)]
            mask[n, n] = 0
        inputs = {
            "features": self.encoder.run(None, {"mel": mel})[0],
            "tokens": np.array([[node[-1] for node in nodes]], np.int64),
            "positions": np.array([len(node) - 1 for node in nodes], np.int64),
            "mask": mask[None, None],
            "asked": np.arange(len(prompt) - 1, len(nodes), dtype=np.int64),
        }
        scores, first = self.decoder.run(None, inputs)[0][0], len(prompt)
        costs = [
            -scores[[nodes[path[:end]] - first + 1 for end in range(first, len(path))], list(path[first:])]
            for path in paths
        ]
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

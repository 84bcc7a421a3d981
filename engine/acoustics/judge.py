"""Score whole sentences with Whisper's decoder: a second opinion where the phonemes leave a doubt."""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from saywhat.engine.acoustics import download, runtime
from saywhat.knowledge import cache

PROMPT = ("<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>")
_ASKING = re.compile(r"wh|how|(is|are|was|were|do|does|did|can|could|may|would)\b")
LONGEST = 200
"""Tokens in a sentence. The decoder has 448 positions."""
TOKEN_BONUS, WORST_TOKEN = 1.0, 10.0
"""Each token costs something even when it is right. One that costs very much is more likely spelled another way."""


class Judge:
    def __init__(self) -> None:
        def convert() -> bytes:
            from saywhat.engine.acoustics import decoder

            return decoder.build(download.whisper_weights())

        from tokenizers import Tokenizer

        self.tokenizer: Any = Tokenizer.from_str(
            bytes(cache.cached("tokenizer.json", download.whisper_tokenizer)).decode()
        )
        self.session = runtime.load(convert, "decoder")

    def costs(self, features: np.ndarray, sentences: Sequence[Sequence[str]]) -> list[list[float]]:
        """For each sentence, the cost of each word, and last of ending there. Common beginnings are run once."""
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
            "features": features,
            "tokens": np.array([[node[-1] for node in nodes]], np.int64),
            "positions": np.array([len(node) - 1 for node in nodes], np.int64),
            "mask": mask[None, None],
            "asked": np.arange(len(prompt) - 1, len(nodes), dtype=np.int64),
        }
        scores, costs = self.session.run(None, inputs)[0][0], []
        for words, path in zip(encoded, paths):
            each = [-scores[nodes[path[:end]] - len(prompt) + 1, path[end]] for end in range(len(prompt), len(path))]
            each = [min(float(cost), WORST_TOKEN) - TOKEN_BONUS for cost in each]
            ends = list(accumulate(map(len, words)))
            costs.append([sum(each[start:end]) for start, end in zip([0, *ends], ends)])
        return costs


def _written(words: Sequence[str]) -> list[str]:
    """As Whisper would write them."""
    spaced = [word if word == "'s" else " " + re.sub(r"\bi\b", "I", word) for word in words]
    return [spaced[0][:2].upper() + spaced[0][2:], *spaced[1:], "?" if _ASKING.match(words[0]) else "."]

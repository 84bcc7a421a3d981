"""Whisper as it was published, ready to run over a tree of tokens in which sentences share their beginnings."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from saywhat.engine.acoustics import runtime
from saywhat.engine.acoustics.download import WHISPER, Progress
from saywhat.knowledge import cache

OPENING = ("<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>")
POSITIONS = 448
"""Tokens from the root of a tree to any of its leaves."""
_HIDDEN = np.float32(-1e4)
Memory = list[np.ndarray]
"""Each layer's keys and values for a recording: [1, heads, 20 ms frames, width]."""


class Tree(NamedTuple):
    """The tokens that the decoder has run over. Growing a tree leaves the old one as it was."""

    past: list[np.ndarray]
    """Each layer's keys and values: [1, heads, nodes, width]."""
    lineage: np.ndarray
    """[nodes, nodes]: whether the second is the first, or an ancestor of it."""

    @property
    def size(self) -> int:
        return len(self.lineage)


BARE = Tree([np.zeros((1, 8, 0, 64), np.float32)] * 12, np.zeros((0, 0), bool))


class Whisper:
    def __init__(self, progress: Progress) -> None:
        """It has its own encoder: the decoder cannot read the features of our adapted one."""

        def convert(part: str) -> bytes:
            from saywhat.engine.acoustics import decoder, encoder

            weights = WHISPER.fetch("model.safetensors", progress)
            if part == "encoder":
                return encoder.build(weights)
            return decoder.build_memory(weights) if part == "memory" else decoder.build(weights)

        from tokenizers import Tokenizer

        stored = cache.cached("tokenizer.json", lambda: WHISPER.fetch("tokenizer.json", progress).read_bytes())
        self.tokenizer: Any = Tokenizer.from_str(bytes(stored).decode())
        self.tokenizer.encode_special_tokens = True  # A name that looks like a control token stays text.
        self.opening, self.end = list(map(self.control, OPENING)), self.control("<|endoftext|>")
        recipes = runtime.recipe("encoder"), runtime.recipe("decoder")
        self._encoder, self._memory, self._decoder = (
            runtime.load(partial(convert, part), part, *recipes) for part in ("encoder", "memory", "decoder")
        )
        self._kept = [each.name for each in self._decoder.get_inputs() if each.name.startswith(("memory", "past"))]

    def control(self, name: str) -> int:
        return self.tokenizer.token_to_id(name)

    def tokens(self, text: str) -> list[int]:
        return self.tokenizer.encode(text, add_special_tokens=False).ids

    def listen(self, mel: np.ndarray) -> Memory:
        """`mel` is [10 ms frames, 80]."""
        return self._memory.run(None, {"features": self._encoder.run(None, {"mel": mel[None]})[0]})

    def grow(
        self, tree: Tree, memory: Memory, tokens: Sequence[int], parents: Sequence[int], asked: Sequence[int]
    ) -> tuple[Tree, np.ndarray]:
        """Add a node for each token, under an earlier node or else under -1. Also gives the log probabilities,
        [asked, vocabulary], of what follows the tokens whose places are `asked`."""
        lineage = np.pad(tree.lineage, (0, len(tokens)))
        for node, parent in enumerate(parents, tree.size):
            lineage[node] = lineage[parent] if parent >= 0 else False
            lineage[node, node] = True
        inputs = {
            "tokens": np.array([tokens], np.int64),
            "positions": lineage[tree.size :].sum(1, np.int64) - 1,
            "mask": ~lineage[None, None, tree.size :] * _HIDDEN,
            "asked": np.array(asked, np.int64),
        }
        *past, scores = self._decoder.run(None, inputs | dict(zip(self._kept, (*memory, *tree.past))))
        return Tree(past, lineage), scores[0]

    def follow(self, tree: Tree, memory: Memory, tokens: Sequence[int]) -> tuple[Tree, np.ndarray]:
        """Go on from the last node. Also gives the log probabilities of what comes next."""
        parents = range(tree.size - 1, tree.size - 1 + len(tokens))
        tree, scores = self.grow(tree, memory, tokens, parents, [len(tokens) - 1])
        return tree, scores[0]

    def costs(
        self, tree: Tree, memory: Memory, paths: Sequence[Sequence[int]], language: str = "en"
    ) -> list[np.ndarray]:
        """The cost of each token of each path, as a sentence that is opened after the tree's last node."""
        opening = (self.opening[0], self.control(f"<|{language}|>"), *self.opening[2:])
        whole, first = [(*opening, *path) for path in paths], len(opening)
        stems = dict.fromkeys(path[:end] for path in whole for end in range(1, len(path)))
        places = {stem: place for place, stem in enumerate(stems)}
        parents = [tree.size + places.get(stem[:-1], -1) for stem in stems]
        _, scores = self.grow(tree, memory, [stem[-1] for stem in stems], parents, range(first - 1, len(stems)))
        return [
            -scores[[places[path[:end]] - first + 1 for end in range(first, len(path))], list(path[first:])]
            for path in whole
        ]

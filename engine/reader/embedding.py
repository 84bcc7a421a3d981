"""What words mean, from a frozen sentence encoder. It is all that the reader knows beyond its own training."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from saywhat.engine.acoustics import download, runtime
from saywhat.knowledge import cache

MINILM = download.Model(
    "sentence-transformers/all-MiniLM-L6-v2",
    {
        "model.safetensors": "53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db",
        "tokenizer.json": "be50c3628f2bf5bb5e3a7f17b1f74611b2561a3a27eeab05e5aa30f411572037",
    },
    "SAYWHAT_MINILM",
)
WIDTH, HEADS, LAYERS, MIDDLE_LAYER = 384, 12, 6, 3
"""MiniLM's shape, and the layer that is read besides its last."""
PHRASE_PIECES, SENTENCE_PIECES = 12, 400
"""Word pieces beyond these are cut off."""
BATCH_PIECES, KEPT_WORDS = 512, 4096
"""Word pieces in one run of the encoder, and words whose vectors are kept."""


def _build(weights: Path) -> bytes:
    """From `pieces` [batch, length] to the `middle` and `last` layers, each [batch, length, WIDTH]."""
    from saywhat.engine.acoustics.graph import Graph, read_weights

    graph = Graph(read_weights(weights, ""))
    table = graph.weights["embeddings.word_embeddings.weight"].astype(np.float16)
    places = (
        graph.weights["embeddings.position_embeddings.weight"]
        + graph.weights["embeddings.token_type_embeddings.weight"][0]
    )
    places = graph.op("Slice", places, np.array([0]), graph.op("Shape", "pieces", start=1, end=2))
    x = graph.op("Add", graph.op("Cast", graph.op("Gather", table, "pieces"), to=1), places)
    x = graph.norm(x, "embeddings.LayerNorm", WIDTH)
    for layer in range(LAYERS):
        name = f"encoder.layer.{layer}"
        parts = [graph.linear(x, f"{name}.attention.self.{part}", True) for part in ("query", "key", "value")]
        attended = graph.op("MultiHeadAttention", *parts, num_heads=HEADS, domain="com.microsoft")
        x = graph.op("Add", x, graph.linear(attended, f"{name}.attention.output.dense", True))
        x = graph.norm(x, f"{name}.attention.output.LayerNorm", WIDTH)
        hidden = graph.gelu(graph.linear(x, f"{name}.intermediate.dense", True))
        x = graph.norm(
            graph.op("Add", x, graph.linear(hidden, f"{name}.output.dense", True)), f"{name}.output.LayerNorm", WIDTH
        )
        if layer + 1 in (MIDDLE_LAYER, LAYERS):
            graph.output("last" if layer + 1 == LAYERS else "middle", "Identity", x)
    return graph.serialised(pieces=int)


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.sqrt((vectors * vectors).sum(-1, keepdims=True)) + np.float32(1e-9))


class Embedder:
    """Its eight-bit sums depend a little on what shares a batch, so only what was run alone is kept for later."""

    def __init__(self, progress: download.Progress = download.unwatched) -> None:
        from tokenizers import Tokenizer

        text = cache.cached("minilm-tokenizer.json", lambda: MINILM.fetch("tokenizer.json", progress).read_bytes())
        self.tokenizer: Any = Tokenizer.from_str(bytes(text).decode())
        self.tokenizer.no_padding()
        self.tokenizer.no_truncation()
        self.ends: list[Any] = [self.tokenizer.token_to_id(mark) for mark in ("[CLS]", "[SEP]", "[UNK]")]
        self.session = runtime.load(
            lambda: _build(MINILM.fetch("model.safetensors", progress)), Path(__file__).read_bytes()
        )
        self._word = lru_cache(KEPT_WORDS)(lambda word: self.phrases([word])[0])

    def pieces(self, text: str) -> list[int]:
        plain = text[:200].encode(errors="replace").decode()
        return self.tokenizer.encode(plain, add_special_tokens=False).ids[:PHRASE_PIECES] or self.ends[2:]

    def layers(self, rows: Sequence[list[int]]) -> list[np.ndarray]:
        """For each row of pieces, [2, 1 + its length + 1, WIDTH]. Rows of one length run together, with no padding."""
        lengths: dict[int, list[int]] = {}
        for number, row in enumerate(rows):
            lengths.setdefault(len(row), []).append(number)
        found: dict[int, np.ndarray] = {}
        for length, numbers in lengths.items():
            for start in range(0, len(numbers), size := 1 + BATCH_PIECES // (length + 2)):
                batch = numbers[start : start + size]
                pieces = np.array([[self.ends[0], *rows[number], self.ends[1]] for number in batch], np.int64)
                found.update(zip(batch, np.stack(self.session.run(["middle", "last"], {"pieces": pieces}), 1)))
        return [found[number] for number in range(len(rows))]

    def phrases(self, texts: Sequence[str]) -> np.ndarray:
        """[texts, WIDTH] of unit length: each on its own, so that a product is a similarity."""
        pooled = [each[1].mean(0) for each in self.layers(list(map(self.pieces, texts)))]
        return unit(np.array(pooled, np.float32).reshape(-1, WIDTH))

    def words(self, said: Sequence[str]) -> np.ndarray:
        """The same for a question's words, most of which have been seen before."""
        return np.array(list(map(self._word, said)))

    def in_context(self, sentences: Sequence[Sequence[str]]) -> list[np.ndarray]:
        """For each sentence, [words, 2, WIDTH] of unit length."""
        split = [[self.pieces(word)[: SENTENCE_PIECES // len(words)] for word in words] for words in sentences]
        layers = self.layers([[piece for word in words for piece in word] for words in split])
        return [
            unit(np.add.reduceat(each[:, 1:-1], np.cumsum([0, *map(len, words[:-1])]), 1).transpose(1, 0, 2))
            for each, words in zip(layers, split)
        ]

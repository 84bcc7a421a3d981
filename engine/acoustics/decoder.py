"""The graphs of Whisper's decoder: what it keeps of a recording, and one run over more tokens."""

from pathlib import Path

import numpy as np
from onnx import TensorProto

from saywhat.engine.acoustics.graph import HEADS, LAYERS, WIDTH, Graph, read_weights

_KEPT = [f"{part}{n}" for n in range(LAYERS) for part in "kv"]
"""Each layer's keys and values, [1, HEADS, frames or tokens, WIDTH // HEADS]."""


def build_memory(whisper: Path) -> bytes:
    """From the encoder's `features` to the keys and values that the decoder attends to."""
    graph = Graph(read_weights(whisper, "model.decoder.layers."))
    last = read_weights(whisper, "model.encoder.layer_norm.")
    x = graph.op("Slice", "features", *(np.array([n]) for n in (WIDTH, 2 * WIDTH, 2)))
    x = graph.op("Add", graph.op("Mul", x, last["weight"]), last["bias"])
    for name in _KEPT:
        projected = graph.linear(x, f"{name[1:]}.encoder_attn.{name[0]}_proj", True)
        heads = graph.op("Reshape", projected, np.array([1, -1, HEADS, WIDTH // HEADS]))
        graph.output(f"memory.{name}", "Transpose", heads, perm=[0, 2, 1, 3])
    return graph.serialised(features=float)


def build(whisper: Path) -> bytes:
    """From the `memory`, the `past` tokens' keys and values, and more `tokens` with their `positions` and attention
    `mask`, to the log probabilities of whatever follows each of the `asked` tokens, and the new past."""
    graph = Graph(read_weights(whisper, "model.decoder."))
    words = graph.weights["embed_tokens.weight"]
    scale = np.abs(words).max(1, keepdims=True) / 127
    rounded = graph.op(
        "Cast", graph.op("Gather", np.round(words / scale).astype(np.int8), "tokens"), to=TensorProto.FLOAT
    )
    x = graph.op("Mul", rounded, graph.op("Gather", scale, "tokens"))
    x = graph.op("Add", x, graph.op("Gather", graph.weights["embed_positions.weight"], "positions"))
    for n in range(LAYERS):
        x = graph.feed_forward(_listen(graph, _recall(graph, x, n), n), f"layers.{n}")
    x = graph.norm(graph.op("Gather", x, "asked", axis=1), "layer_norm")
    graph.output("scores", "LogSoftmax", graph.linear(x, "embed_tokens", True))
    kept = {f"{kind}.{name}": float for kind in ("memory", "past") for name in _KEPT}
    return graph.serialised(tokens=int, positions=int, mask=float, asked=int, **kept)


def _recall(graph: Graph, x: str, n: int) -> str:
    """Attention over the tokens, old and new."""
    name = f"layers.{n}.self_attn"
    normed = graph.norm(x, f"{name}_layer_norm")
    parts = [graph.linear(normed, f"{name}.{part}_proj", True) for part in "qkv"]
    attended = graph.attention(*parts, "", "", "mask", f"past.k{n}", f"past.v{n}", present=(f"k{n}", f"v{n}"))
    return graph.op("Add", x, graph.linear(attended, f"{name}.out_proj", True))


def _listen(graph: Graph, x: str, n: int) -> str:
    """Attention over the recording."""
    name = f"layers.{n}.encoder_attn"
    query = graph.linear(graph.norm(x, f"{name}_layer_norm"), f"{name}.q_proj", True)
    attended = graph.attention(query, f"memory.k{n}", f"memory.v{n}")
    return graph.op("Add", x, graph.linear(attended, f"{name}.out_proj", True))

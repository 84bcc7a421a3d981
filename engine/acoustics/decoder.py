"""The graph of Whisper's decoder, which scores given sentences and never writes its own."""

from pathlib import Path

import numpy as np
from onnx import TensorProto

from saywhat.engine.acoustics.graph import LAYERS, WIDTH, Graph, read_weights


def build(whisper: Path) -> bytes:
    """From the encoder's `features`, and a tree of `tokens` with their `positions` and attention `mask`, to the log
    probabilities of whatever follows each of the `asked` tokens."""
    graph = Graph(read_weights(whisper, "model.decoder."), True)
    last, words = read_weights(whisper, "model.encoder.layer_norm."), graph.weights["embed_tokens.weight"]
    memory = graph.op("Slice", "features", *(np.array([n]) for n in (WIDTH, 2 * WIDTH, 2)))
    memory = graph.op("Add", graph.op("Mul", memory, last["weight"]), last["bias"])
    scale = np.abs(words).max(1, keepdims=True) / 127
    rounded = graph.op(
        "Cast", graph.op("Gather", np.round(words / scale).astype(np.int8), "tokens"), to=TensorProto.FLOAT
    )
    x = graph.op("Mul", rounded, graph.op("Gather", scale, "tokens"))
    x = graph.op("Add", x, graph.op("Gather", graph.weights["embed_positions.weight"], "positions"))
    for name in (f"layers.{n}" for n in range(LAYERS)):
        x = graph.attend(graph.attend(x, f"{name}.self_attn", bias="mask"), f"{name}.encoder_attn", memory)
        x = graph.feed_forward(x, name)
    x = graph.norm(graph.op("Gather", x, "asked", axis=1), "layer_norm")
    graph.output("scores", "LogSoftmax", graph.linear(x, "embed_tokens", True))
    return graph.serialised(features=float, tokens=int, positions=int, mask=float, asked=int)

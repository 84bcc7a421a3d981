"""The neural model's graph: Whisper's encoder with our adapters folded in, under our phoneme head.

`training/adapters.py` and `training/neural.py` mirror it.
"""

from collections import ChainMap
from pathlib import Path

import numpy as np

from saywhat.engine.acoustics.graph import LAYERS, WIDTH, Graph, read_weights
from saywhat.knowledge.sounds import phonemes


def _head(graph: Graph, languages: list[str]) -> None:
    weights = graph.weights
    x = graph.linear(graph.op("Div", graph.op("Sub", "features", weights["mean"]), weights["spread"]), "entry", True)
    width = len(weights["entry.bias"])
    for layer in range(3):
        window = graph.neighbours(graph.norm(x, width=width))
        x = graph.op("Add", x, graph.gelu(graph.linear(window, f"context.{layer}", True)))
    x = graph.norm(x, width=width)
    for language in languages:
        graph.output(language, "LogSoftmax", graph.linear(x, f"exit.{language}"))


def build(whisper: Path, *trained: Path, depth: int = LAYERS) -> bytes:
    """A model from `mel` [1, 10 ms frames, 80] to `features` and, with a head, log probabilities for its languages.

    The features are the last two of `depth` layers, normalised and joined: [1, 20 ms frames, 1024]. A later file of
    `trained` weights overrides an earlier one.
    """
    own = [dict(np.load(path)) for path in trained]
    weights = dict(ChainMap(*reversed(own), read_weights(whisper, "model.encoder.")))
    graph = Graph({name: weight.astype(np.float32) for name, weight in weights.items()})
    weights, x = graph.weights, "mel"
    for name in (name.removesuffix(".up") for name in weights if name.endswith(".up")):
        weights[f"{name}.weight"] += (weights[f"{name}.up"] @ weights[f"{name}.down"]).reshape(
            weights[f"{name}.weight"].shape
        )
    for name, stride in (("conv1", 1), ("conv2", 2)):
        flat = weights[f"{name}.weight"].transpose(0, 2, 1).reshape(WIDTH, -1)
        x = graph.gelu(graph.affine(graph.neighbours(x, stride), flat, weights[f"{name}.bias"], stride == 2))
    length = graph.op("Shape", x, start=1, end=2)
    x = graph.op("Add", x, graph.op("Slice", weights["embed_positions.weight"], np.array([0]), length))
    layers = [x := graph.feed_forward(graph.attend(x, f"layers.{n}.self_attn"), f"layers.{n}") for n in range(depth)]
    graph.output("features", "Concat", *map(graph.norm, layers[-2:]), axis=2)
    if own:
        _head(graph, [language for language in phonemes.INVENTORY if f"exit.{language}.bias" in own[-1]])
    return graph.serialised(mel=float)

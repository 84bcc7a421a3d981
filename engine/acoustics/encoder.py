"""Build the neural model for ONNX Runtime: Whisper's frozen encoder under our phoneme head.

`training/neural.py` has the same head in PyTorch. Projections are quantised to eight bits.
"""

from pathlib import Path

import numpy as np
from onnx import TensorProto, helper, numpy_helper
from safetensors import safe_open

from saywhat.knowledge.sounds import phonemes

WIDTH, HEADS, LAYERS = 512, 8, 6
_PREFIX = "model.encoder."


class _Graph:
    def __init__(self, weights: dict[str, np.ndarray], quantise: bool) -> None:
        self.weights, self.quantise = weights, quantise
        self.nodes: list = []
        self.constants: list = []

    def op(self, kind: str, *inputs: str | np.ndarray, **attributes: object) -> str:
        names = []
        for value in inputs:
            if isinstance(value, np.ndarray):
                self.constants.append(numpy_helper.from_array(value, f"c{len(self.constants)}"))
            names.append(self.constants[-1].name if isinstance(value, np.ndarray) else value)
        self.nodes.append(helper.make_node(kind, names, [f"n{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def affine(self, x: str, weight: np.ndarray, bias: np.ndarray, quantise: bool = False) -> str:
        if not (quantise and self.quantise):
            return self.op("Add", self.op("MatMul", x, np.ascontiguousarray(weight.T)), bias)
        # Seven bits of range keep processors without VNNI from saturating their 16-bit sums.
        scale = np.abs(weight).max(1) / 64 + np.float32(1e-12)
        rounded = np.ascontiguousarray(np.round(weight / scale[:, None]).astype(np.int8).T)
        return self.op("DynamicQuantizeMatMul", x, rounded, scale, "", bias, domain="com.microsoft")

    def linear(self, x: str, name: str, quantise: bool = False) -> str:
        weight = self.weights[f"{name}.weight"]
        return self.affine(x, weight, self.weights.get(f"{name}.bias", np.zeros(len(weight), np.float32)), quantise)

    def norm(self, x: str, name: str = "", width: int = WIDTH) -> str:
        gain = self.weights.get(f"{name}.weight", np.ones(width, np.float32))
        return self.op("LayerNormalization", x, gain, self.weights.get(f"{name}.bias", np.zeros(width, np.float32)))

    def gelu(self, x: str) -> str:
        return self.op("Gelu", x, domain="com.microsoft")

    def neighbours(self, x: str, stride: int = 1) -> str:
        """Each frame joined with the one before and the one after, which makes a convolution a product."""
        padded = self.op("Pad", x, np.array([0, 1, 0, 0, 1, 0]))
        ends = (-2, -1, 1 << 30)
        cuts = [self.op("Slice", padded, *(np.array([n]) for n in (i, end, 1, stride))) for i, end in enumerate(ends)]
        return self.op("Concat", *cuts, axis=2)

    def layer(self, x: str, name: str) -> str:
        normed = self.norm(x, f"{name}.self_attn_layer_norm")
        parts = [self.linear(normed, f"{name}.self_attn.{part}_proj", True) for part in "qkv"]
        attended = self.op("MultiHeadAttention", *parts, num_heads=HEADS, domain="com.microsoft")
        x = self.op("Add", x, self.linear(attended, f"{name}.self_attn.out_proj", True))
        hidden = self.gelu(self.linear(self.norm(x, f"{name}.final_layer_norm"), f"{name}.fc1", True))
        return self.op("Add", x, self.linear(hidden, f"{name}.fc2", True))


def _head(graph: _Graph) -> None:
    weights = graph.weights
    x = graph.linear(graph.op("Div", graph.op("Sub", "features", weights["mean"]), weights["spread"]), "entry", True)
    width = len(weights["entry.bias"])
    for layer in range(3):
        window = graph.neighbours(graph.norm(x, width=width))
        x = graph.op("Add", x, graph.gelu(graph.linear(window, f"context.{layer}", True)))
    x = graph.norm(x, width=width)
    for language in phonemes.INVENTORY:
        graph.nodes.append(helper.make_node("LogSoftmax", [graph.linear(x, f"exit.{language}")], [language]))


def build(whisper: Path, head: Path | None, quantise: bool = True) -> bytes:
    """A model from `mel` [1, 10 ms frames, 80] to `features` and, with a head, log probabilities for each language.

    The features are the last two layers, normalised and joined: [1, 20 ms frames, 1024].
    """
    with safe_open(whisper, "np") as file:
        names = [name for name in list(file.keys()) if name.startswith(_PREFIX)]
        weights = {name.removeprefix(_PREFIX): file.get_tensor(name) for name in names}
    weights |= dict(np.load(head)) if head else {}
    graph = _Graph({name: weight.astype(np.float32) for name, weight in weights.items()}, quantise)
    weights, x = graph.weights, "mel"
    for name, stride in (("conv1", 1), ("conv2", 2)):
        flat = weights[f"{name}.weight"].transpose(0, 2, 1).reshape(WIDTH, -1)
        x = graph.gelu(graph.affine(graph.neighbours(x, stride), flat, weights[f"{name}.bias"], stride == 2))
    length = graph.op("Shape", x, start=1, end=2)
    x = graph.op("Add", x, graph.op("Slice", weights["embed_positions.weight"], np.array([0]), length))
    layers = [x := graph.layer(x, f"layers.{layer}") for layer in range(LAYERS)]
    graph.nodes.append(helper.make_node("Concat", list(map(graph.norm, layers[-2:])), ["features"], axis=2))
    if head:
        _head(graph)
    mel = helper.make_tensor_value_info("mel", TensorProto.FLOAT, [1, "frames", 80])
    names = ["features", *(phonemes.INVENTORY if head else ())]
    outputs = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in names]
    whole = helper.make_graph(graph.nodes, "saywhat", [mel], outputs, graph.constants)
    opsets = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
    return helper.make_model(whole, opset_imports=opsets, ir_version=8).SerializeToString()

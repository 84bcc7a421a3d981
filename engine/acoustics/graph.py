"""Build ONNX graphs of a transformer's layers from its weights. Projections are quantised to eight bits."""

from pathlib import Path
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper
from safetensors import safe_open

WIDTH, HEADS, LAYERS = 512, 8, 6
"""Whisper's. `attend` and `feed_forward` are its blocks, and the other methods serve any model."""


def read_weights(path: Path, prefix: str) -> dict[str, np.ndarray]:
    with safe_open(path, "np") as file:
        return {
            name.removeprefix(prefix): file.get_tensor(name) for name in list(file.keys()) if name.startswith(prefix)
        }


class Graph:
    def __init__(self, weights: dict[str, np.ndarray]) -> None:
        self.weights = weights
        self.nodes: list = []
        self.constants: list = []
        self.outputs: list = []

    def op(self, kind: str, *inputs: str | np.ndarray, **attributes: object) -> str:
        names = []
        for value in inputs:
            if isinstance(value, np.ndarray):
                self.constants.append(numpy_helper.from_array(value, f"c{len(self.constants)}"))
            names.append(self.constants[-1].name if isinstance(value, np.ndarray) else value)
        self.nodes.append(helper.make_node(kind, names, [f"n{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def affine(self, x: str, weight: np.ndarray, bias: np.ndarray, quantise: bool = False) -> str:
        if not quantise:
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

    def attention(self, *inputs: str, heads: int = HEADS, present: tuple[str, ...] = ()) -> str:
        """The inputs are those of ONNX Runtime's MultiHeadAttention. `present` names its other outputs."""
        attended = self.op("MultiHeadAttention", *inputs, num_heads=heads, domain="com.microsoft")
        self.nodes[-1].output.extend(present)
        self.outputs += [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in present]
        return attended

    def attend(self, x: str, name: str) -> str:
        """A residual block of attention over `x` itself."""
        normed = self.norm(x, f"{name}_layer_norm")
        attended = self.attention(*(self.linear(normed, f"{name}.{part}_proj", True) for part in "qkv"))
        return self.op("Add", x, self.linear(attended, f"{name}.out_proj", True))

    def feed_forward(self, x: str, name: str) -> str:
        hidden = self.gelu(self.linear(self.norm(x, f"{name}.final_layer_norm"), f"{name}.fc1", True))
        return self.op("Add", x, self.linear(hidden, f"{name}.fc2", True))

    def output(self, name: str, kind: str, *inputs: str, **attributes: Any) -> None:
        self.nodes.append(helper.make_node(kind, inputs, [name], **attributes))
        self.outputs.append(helper.make_tensor_value_info(name, TensorProto.FLOAT, None))

    def serialised(self, **inputs: type) -> bytes:
        kinds = {float: TensorProto.FLOAT, int: TensorProto.INT64}
        given = [helper.make_tensor_value_info(name, kinds[kind], None) for name, kind in inputs.items()]
        whole = helper.make_graph(self.nodes, "saywhat", given, self.outputs, self.constants)
        opsets = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
        return helper.make_model(whole, opset_imports=opsets, ir_version=8).SerializeToString()

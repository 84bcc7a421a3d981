"""The neural acoustic model in PyTorch. `acoustics/encoder.py` builds the same network for ONNX Runtime."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from saywhat.knowledge.sounds import phonemes

WIDTH, HEADS, LAYERS = 512, 8, 6
HEAD_WIDTH, RANK = 320, 24
PROJECTIONS = ("self_attn.q_proj", "self_attn.k_proj", "self_attn.v_proj", "self_attn.out_proj", "fc1", "fc2")


class _Adapted(torch.autograd.Function):
    """x @ (weight + up @ down).T + bias, without ever forming the gradient of the whole matrix."""

    @staticmethod
    def forward(context: Any, x: Tensor, weight: Tensor, bias: Tensor | None, up: Tensor, down: Tensor) -> Tensor:
        merged = torch.addmm(weight, up, down)
        context.save_for_backward(x, merged, up, down)
        return functional.linear(x, merged, bias)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        x, merged, up, down = context.saved_tensors
        inputs, outputs = x.flatten(0, 1), gradient.flatten(0, 1)
        return (outputs @ merged).view_as(x), None, None, ((inputs @ down.T).T @ outputs).T, (outputs @ up).T @ inputs


class Network(nn.Module):
    """Whisper's frozen encoder, a low-rank correction (LoRA) to each projection, and a phoneme head per language."""

    def __init__(self, whisper: dict[str, Tensor]) -> None:
        super().__init__()
        self.frozen = {name: weight.bfloat16() for name, weight in whisper.items()}
        self.adapting = False
        self.down, self.up = nn.ParameterDict(), nn.ParameterDict()
        for layer in range(LAYERS):
            for projection in PROJECTIONS:
                name = f"layers.{layer}.{projection}"
                outputs, inputs = whisper[f"{name}.weight"].shape
                self.down[name.replace(".", "/")] = torch.randn(RANK, inputs) / inputs**0.5
                self.up[name.replace(".", "/")] = torch.zeros(outputs, RANK)
        self.mean, self.spread = nn.Buffer(torch.zeros(2 * WIDTH)), nn.Buffer(torch.ones(2 * WIDTH))
        self.entry = nn.Linear(2 * WIDTH, HEAD_WIDTH)
        self.context = nn.ModuleList(nn.Linear(3 * HEAD_WIDTH, HEAD_WIDTH) for _ in range(3))
        self.exit = nn.ModuleDict(
            {language: nn.Linear(HEAD_WIDTH, 1 + len(names)) for language, names in phonemes.INVENTORY.items()}
        )

    def _project(self, x: Tensor, name: str) -> Tensor:
        weight, bias, key = self.frozen[f"{name}.weight"], self.frozen.get(f"{name}.bias"), name.replace(".", "/")
        if not self.adapting:
            return functional.linear(x, weight, bias)
        return _Adapted.apply(x, weight, bias, self.up[key].bfloat16(), self.down[key].bfloat16())

    def _norm(self, x: Tensor, name: str) -> Tensor:
        return functional.layer_norm(x, (WIDTH,), self.frozen[f"{name}.weight"], self.frozen[f"{name}.bias"])

    def _layer(self, x: Tensor, name: str) -> Tensor:
        normed = self._norm(x, f"{name}.self_attn_layer_norm")
        query, key, value = (
            self._project(normed, f"{name}.self_attn.{part}_proj").unflatten(2, (HEADS, -1)).transpose(1, 2)
            for part in "qkv"
        )
        # Spelled out, this is several times as fast on a CPU as PyTorch's fused attention.
        attended = ((query / 8 @ key.transpose(2, 3)).softmax(3) @ value).transpose(1, 2).flatten(2)
        x = x + self._project(attended, f"{name}.self_attn.out_proj")
        hidden = functional.gelu(self._project(self._norm(x, f"{name}.final_layer_norm"), f"{name}.fc1"))
        return x + self._project(hidden, f"{name}.fc2")

    def features(self, mel: Tensor) -> Tensor:
        """[batch, 10 ms frames, 80] to the last two layers, normalised and joined: [batch, 20 ms frames, 1024]."""
        x = mel.transpose(1, 2)
        for name, stride in (("conv1", 1), ("conv2", 2)):
            x = functional.conv1d(x, self.frozen[f"{name}.weight"], self.frozen[f"{name}.bias"], stride, 1)
            x = functional.gelu(x)
        x = x.transpose(1, 2).contiguous() + self.frozen["embed_positions.weight"][: x.shape[2]]
        outputs = []
        for layer in range(LAYERS):
            x = self._layer(x, f"layers.{layer}")
            outputs.append(x)
        return torch.cat([functional.layer_norm(output, (WIDTH,)) for output in outputs[-2:]], 2)

    def forward(self, mel: Tensor, language: str) -> Tensor:
        """Log probabilities of the blank and the language's phonemes."""
        x = (self.features(mel) - self.mean.bfloat16()) / self.spread.bfloat16()
        if self.training:
            x = x * (torch.rand(len(x), 1, x.shape[2]) > 0.12).bfloat16() / 0.88
        x = self.entry(x)
        for convolution in self.context:
            padded = functional.pad(functional.layer_norm(x, (HEAD_WIDTH,)), (0, 0, 1, 1))
            x = x + functional.gelu(convolution(torch.cat([padded[:, :-2], padded[:, 1:-1], padded[:, 2:]], 2)))
        return self.exit[language](functional.layer_norm(x, (HEAD_WIDTH,))).float().log_softmax(2)

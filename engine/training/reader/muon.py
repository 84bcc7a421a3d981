"""Muon (Jordan et al., 2024): momentum whose update is made orthogonal. PyTorch's own works in bfloat16, which most
laptop processors only emulate."""

from collections.abc import Iterable

import torch
from torch import Tensor, nn

MOMENTUM = 0.95
"""The share of the last step's direction that is kept."""
QUINTIC, ROUNDS = (3.4445, -4.775, 2.0315), 5
"""The Newton-Schulz polynomial that drives every singular value towards 1, and how often it is applied."""
ADAM_SIZE = 0.2
"""The root mean square of an update of Adam's. With it, the two can share a learning rate."""


def orthogonal(matrix: Tensor) -> Tensor:
    if len(matrix) > matrix.shape[1]:
        return orthogonal(matrix.T).T
    (a, b, c), x = QUINTIC, matrix / (matrix.norm() + 1e-7)
    for _ in range(ROUNDS):
        gram = x @ x.T
        x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=b, alpha=c), x, beta=a)
    return x


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[nn.Parameter], weight_decay: float) -> None:
        super().__init__(matrices, {"lr": 0.0, "weight_decay": weight_decay})

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for matrix in group["params"]:
                momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
                update = orthogonal(matrix.grad.lerp(momentum.lerp_(matrix.grad, 1 - MOMENTUM), MOMENTUM))
                matrix.mul_(1 - group["lr"] * group["weight_decay"])
                matrix.sub_(update, alpha=group["lr"] * ADAM_SIZE * max(matrix.shape) ** 0.5)

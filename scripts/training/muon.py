"""The Muon optimiser (Jordan et al. 2024): momentum, made orthogonal, for hidden matrices.

PyTorch's own always works at half precision, which doubles a step's time on most processors.
"""

from collections.abc import Iterable

import torch
from torch import Tensor, nn

MOMENTUM, WEIGHT_DECAY = 0.95, 0.02
NEWTON_SCHULZ, ROUNDS = (3.4445, -4.7750, 2.0315), 5


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[nn.Parameter], precision: torch.dtype) -> None:
        super().__init__(matrices, {"lr": 0.0})
        self.precision = precision

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for matrix in (own for own in group["params"] if own.grad is not None):
            mean = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            mean.lerp_(matrix.grad, 1 - MOMENTUM)
            # A convolution's weights count as one row for each of its outputs.
            step = matrix.grad.lerp(mean, MOMENTUM).flatten(1)
            direction = _orthogonal(step.to(self.precision)).reshape(matrix.shape)
            scale = max(1, step.shape[0] / step.shape[1]) ** 0.5
            matrix.mul_(1 - group["lr"] * WEIGHT_DECAY).sub_(direction, alpha=group["lr"] * scale)


def _orthogonal(matrix: Tensor) -> Tensor:
    """With all its singular values brought near 1."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    (a, b, c), x = NEWTON_SCHULZ, matrix / matrix.norm().clamp(min=1e-7)
    for _ in range(ROUNDS):
        gram = x @ x.T
        x = a * x + (b * gram + c * gram @ gram) @ x
    return x

"""The network in torch. scorify/pitch/network.py is the same arithmetic in numpy."""

import numpy as np
import torch
from torch import Tensor, nn

from scorify.core.arrays import Floats
from scorify.core.pitches import PITCH_COUNT
from scorify.pitch.features import rows_of_each_pitch

CHANNELS = 48
SHARED_CHANNELS = 16  # what each pitch tells all the others
DILATIONS = ((1, 2), (4, 1), (8, 16), (2, 1))  # a block a row
TYPICAL_FEATURE = 0.2


class Block(nn.Module):
    """Pitches inform each other by their interval; then each looks along time, twice."""

    def __init__(self, dilations: tuple[int, int]) -> None:
        super().__init__()
        self.dilations = dilations
        self.tell = _matrix(SHARED_CHANNELS, CHANNELS, 1.0)
        self.by_interval = nn.Parameter(0.05 * torch.randn(SHARED_CHANNELS, 2 * PITCH_COUNT - 1))
        self.hear = _matrix(CHANNELS, SHARED_CHANNELS, 0.3)
        self.time = nn.ParameterList(_matrix(CHANNELS, 3 * CHANNELS, 0.5) for _ in dilations)
        self.bias = nn.Parameter(torch.zeros(len(dilations), CHANNELS))
        pitches = torch.arange(PITCH_COUNT)
        self.intervals = pitches[:, None] - pitches + PITCH_COUNT - 1

    def forward(self, x: Tensor) -> Tensor:
        """`x` is (batch, frames, pitches, channels)."""
        cells = x.flatten(0, 2)
        told = torch.relu_(self.tell @ cells.T).view(SHARED_CHANNELS, -1, PITCH_COUNT)
        heard = (told @ self.by_interval[:, self.intervals.T]).flatten(1)
        x = torch.addmm(cells, heard.T, self.hear.T).view(x.shape).permute(0, 3, 1, 2)
        for weight, bias, step in zip(self.time, self.bias, self.dilations, strict=True):
            kernel = weight.view(CHANNELS, CHANNELS, 3, 1)
            x = x + torch.relu_(torch.conv2d(x, kernel, bias, 1, (step, 0), (step, 1)))
        return x.permute(0, 2, 3, 1)


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.rows = torch.from_numpy(rows_of_each_pitch().T.copy())
        self.stem = _matrix(CHANNELS, self.rows.shape[1], 4.0)
        self.register = nn.Parameter(torch.zeros(PITCH_COUNT, CHANNELS))
        self.blocks = nn.Sequential(*map(Block, DILATIONS))
        self.head = _matrix(2, CHANNELS, 0.1)
        self.head_bias = nn.Parameter(torch.tensor([-4.5, -3.0]))

    def forward(self, features: Tensor) -> Tensor:
        """(batch, frames, features) -> (batch, frames, pitches, 2): logits of onset and sustain."""
        inputs = (features - TYPICAL_FEATURE).flatten(0, 1).index_select(1, self.rows.flatten())
        x = inputs.view(*features.shape[:2], *self.rows.shape) @ self.stem.T
        x = self.blocks(torch.relu_(x + self.register.to(x.dtype)))
        return (x @ self.head.T).float() + self.head_bias

    def matrices(self) -> list[nn.Parameter]:
        """The weights that map channels to channels."""
        return [self.stem, *(p for b in self.blocks for p in (b.tell, b.hear, *b.time))]

    @torch.no_grad()
    def arrays(self) -> dict[str, Floats]:
        """The weights as transcription wants them."""
        names = ("tell", "by_interval", "hear", "bias")
        tensors = {name: torch.stack([getattr(b, name) for b in self.blocks]) for name in names}
        tensors |= {
            "time": torch.stack([torch.stack([*b.time]) for b in self.blocks]).unflatten(
                3, (-1, 3)
            ),
            "stem": self.stem,
            "register": (self.register - TYPICAL_FEATURE * self.stem.sum(dim=1)).T,
            "head": self.head,
            "head_bias": self.head_bias,
        }
        arrays = {name: tensor.detach().numpy() for name, tensor in tensors.items()}
        return arrays | {"dilations": np.array(DILATIONS)}


def _matrix(outputs: int, inputs: int, gain: float) -> nn.Parameter:
    return nn.Parameter(gain * torch.randn(outputs, inputs) / inputs**0.5)

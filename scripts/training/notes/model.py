"""The note network. Every layer is shared by all 88 pitches."""

import torch
from torch import Tensor, nn

from scorify.core.pitches import PITCH_COUNT
from scorify.pitch.features import rows_of_each_pitch
from scorify.pitch.timbres import FRAMES_PER_TIMBRE, PLANES, TIMBRES

CHANNELS, SLOW_CHANNELS = 48, 64
SHARED_CHANNELS = 16  # This is what each pitch tells all the others.
EARLY_DILATIONS, LATE_DILATIONS = ((1, 2), (4, 1)), ((8, 16), (2, 1), (3, 1))
SLOW_DILATIONS = ((1, 2), (4, 8))
NAMER_CHANNELS, NAMER_LAYERS = 96, 2
TYPICAL_FEATURE = 0.2
# The last channels are large. Unscaled, each step of the optimiser would shake the outputs.
OUTPUT_SCALE = 1 / 16


class Block(nn.Module):
    """Pitches inform each other by their interval; then each looks along time, twice."""

    def __init__(self, channels: int, dilations: tuple[int, int]) -> None:
        super().__init__()
        self.dilations = dilations
        self.tell = _matrix(SHARED_CHANNELS, channels, 1.0)
        self.by_interval = nn.Parameter(0.05 * torch.randn(SHARED_CHANNELS, 2 * PITCH_COUNT - 1))
        self.hear = _matrix(channels, SHARED_CHANNELS, 0.1)
        self.time = nn.ParameterList(_matrix(channels, 3 * channels, 0.1) for _ in dilations)
        self.bias = nn.Parameter(torch.zeros(len(dilations), channels))
        pitches = torch.arange(PITCH_COUNT)
        self.intervals = pitches[:, None] - pitches + PITCH_COUNT - 1

    def forward(self, x: Tensor) -> Tensor:
        """`x` is (batch, frames, pitches, channels)."""
        cells = x.flatten(0, 2)
        told = torch.relu_(self.tell @ cells.T).view(SHARED_CHANNELS, -1, PITCH_COUNT)
        heard = (told @ self.by_interval[:, self.intervals.T]).flatten(1)
        x = torch.addmm(cells, heard.T, self.hear.T).view(x.shape).permute(0, 3, 1, 2)
        for weight, bias, step in zip(self.time, self.bias, self.dilations, strict=True):
            kernel = weight.view(len(weight), -1, 3, 1)
            x = x + torch.relu_(torch.conv2d(x, kernel, bias, 1, (step, 0), (step, 1)))
        return x.permute(0, 2, 3, 1)


class Namer(nn.Module):
    """Names the timbre of one pitch at one time, so it can learn from the sounding ones alone.

    The other layers learn to ignore timbre, so it sees the partials as well as their channels.
    """

    def __init__(self, partials: int) -> None:
        super().__init__()
        self.stem = _matrix(NAMER_CHANNELS, partials + SLOW_CHANNELS + CHANNELS, 2.0)
        self.register = nn.Parameter(torch.zeros(PITCH_COUNT, NAMER_CHANNELS))
        self.layers = nn.ModuleList(
            nn.Linear(NAMER_CHANNELS, NAMER_CHANNELS) for _ in range(NAMER_LAYERS)
        )
        self.head = nn.Linear(NAMER_CHANNELS, len(TIMBRES))

    def forward(self, cues: Tensor, pitches: Tensor) -> Tensor:
        """From (cells, cues) and each cell's pitch, logits as (cells, timbres)."""
        x = torch.relu(cues @ self.stem.T + self.register[pitches].to(cues.dtype))
        for layer in self.layers:
            x = x + torch.relu(layer(x))
        return self.head(x).float()

    def matrices(self) -> list[nn.Parameter]:
        return [self.stem, *(layer.weight for layer in self.layers)]


def timbre_losses(logits: Tensor, right: Tensor) -> Tensor:
    """Of each cell. `right` has one bit for each timbre that would be a right answer."""
    is_wrong = right[:, None] >> torch.arange(len(TIMBRES)) & 1 == 0
    return -logits.log_softmax(dim=1).masked_fill(is_wrong, -torch.inf).logsumexp(dim=1)


class Network(nn.Module):
    """A quick path finds onsets. A slow path, at a quarter of its rate, hears seconds."""

    def __init__(self) -> None:
        super().__init__()
        self.rows = torch.from_numpy(rows_of_each_pitch().T.copy())
        self.stem = _matrix(CHANNELS, self.rows.shape[1], 4.0)
        self.register = nn.Parameter(torch.zeros(PITCH_COUNT, CHANNELS))
        self.early = nn.Sequential(*(Block(CHANNELS, steps) for steps in EARLY_DILATIONS))
        self.slow_stem = _matrix(SLOW_CHANNELS, self.rows.shape[1], 4.0)
        self.slow_register = nn.Parameter(torch.zeros(PITCH_COUNT, SLOW_CHANNELS))
        self.down = _matrix(SLOW_CHANNELS, CHANNELS, 0.5)
        self.slow = nn.Sequential(*(Block(SLOW_CHANNELS, steps) for steps in SLOW_DILATIONS))
        self.up = _matrix(CHANNELS, SLOW_CHANNELS, 0.02)
        self.late = nn.Sequential(*(Block(CHANNELS, steps) for steps in LATE_DILATIONS))
        self.head = _matrix(len(PLANES), CHANNELS, 1.0)
        self.head_bias = nn.Parameter(torch.full((len(PLANES),), -4.0))
        self.namer = Namer(self.rows.shape[1])

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """From (batch, frames, features): the planes' logits, and what the namer needs.

        Both are (batch, frames, pitches, channels), and the second has the slow path's frames.
        """
        features = features - TYPICAL_FEATURE
        x = self._of_each_pitch(features) @ self.stem.T
        x = self.early(torch.relu_(x + self.register.to(x.dtype)))
        partials = self._of_each_pitch(_pooled(features))
        slow = partials @ self.slow_stem.T + _pooled(x) @ self.down.T
        slow = self.slow(torch.relu_(slow + self.slow_register.to(x.dtype)))
        x = x.unflatten(1, (-1, FRAMES_PER_TIMBRE)) + (slow @ self.up.T)[:, :, None]
        x = self.late(x.flatten(1, 2))
        cues = torch.cat([partials, OUTPUT_SCALE * slow, OUTPUT_SCALE * _pooled(x)], dim=3)
        return (x @ (OUTPUT_SCALE * self.head).T).float() + self.head_bias, cues

    def _of_each_pitch(self, features: Tensor) -> Tensor:
        inputs = features.flatten(0, 1).index_select(1, self.rows.flatten())
        return inputs.view(*features.shape[:2], *self.rows.shape)

    def matrices(self) -> list[nn.Parameter]:
        """The weights that map hidden channels to hidden channels."""
        blocks = [*self.early, *self.slow, *self.late]
        links = [self.stem, self.slow_stem, self.down, self.up, *self.namer.matrices()]
        return links + [p for block in blocks for p in (block.tell, block.hear, *block.time)]


def _pooled(x: Tensor) -> Tensor:
    return x.unflatten(1, (-1, FRAMES_PER_TIMBRE)).mean(dim=2)


def _matrix(outputs: int, inputs: int, gain: float) -> nn.Parameter:
    return nn.Parameter(gain * torch.randn(outputs, inputs) / inputs**0.5)

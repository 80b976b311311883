"""The bass network. Every semitone is treated alike, and is seen through its own partials."""

import torch
from torch import Tensor, nn

from scorify.band.bass_features import (
    BASS_SEMITONES,
    FEATURE_COUNT,
    MEL_BANDS,
    columns_of_each_semitone,
)
from training.singer.model import WIDTH, Context

CHANNELS = 20
CONVOLUTIONS = ((1, 3), (2, 1), (4, 1))  # each one's dilation in steps, and width in semitones


class BassNetwork(nn.Module):
    inputs = FEATURE_COUNT

    def __init__(self) -> None:
        super().__init__()
        columns = torch.from_numpy(columns_of_each_semitone())
        self.register_buffer("columns", columns, persistent=False)
        self.stem = nn.Linear(columns.shape[1], CHANNELS)
        self.register = nn.Parameter(torch.zeros(BASS_SEMITONES, CHANNELS))
        self.convolutions = nn.ModuleList(
            nn.Conv2d(CHANNELS, CHANNELS, (3, wide), padding=(far, wide // 2), dilation=(far, 1))
            for far, wide in CONVOLUTIONS
        )
        self.first_pitch = nn.Linear(CHANNELS, 1)
        at_pitch = 2 * CHANNELS + columns.shape[1]
        self.summary = nn.Linear(at_pitch + BASS_SEMITONES + 2 * MEL_BANDS + 2, WIDTH)
        self.scene = nn.Sequential(Context(), Context(), nn.LayerNorm(WIDTH))
        self.advice = nn.Linear(WIDTH, CHANNELS)
        self.blend = nn.Linear(CHANNELS, CHANNELS)
        self.pitch = nn.Linear(CHANNELS, 1)
        self.range = nn.Linear(WIDTH, BASS_SEMITONES)
        self.hidden = nn.Linear(WIDTH, WIDTH)
        self.events = nn.Linear(WIDTH, 4)

    def forward(self, inputs: Tensor) -> tuple[Tensor, ...]:
        """From (steps, batch, inputs), log probabilities as (steps, batch, classes).

        They are of the pitch, of whether a note sounds, of whether one begins, and of the first
        guess at the pitch, which only training uses.
        """
        features = inputs.transpose(0, 1)
        partials = features[:, :, self.columns.flatten()].unflatten(2, self.columns.shape)
        planes = self._local(self.stem(partials) + self.register)
        first_pitch = self.first_pitch(planes)[:, :, :, 0].float()
        weights = first_pitch.softmax(dim=2)
        mels = features[:, :, -MEL_BANDS:]
        summary = [
            (weights[:, :, None] @ planes)[:, :, 0],
            (weights.detach()[:, :, None] @ partials)[:, :, 0],
            planes.mean(dim=2),
            3 * weights.detach(),
            mels,
            3 * (mels - _earlier(mels, 1)),
            *(_likeness(weights.detach(), steps) for steps in (1, 3)),
        ]
        scene = self.scene(self.summary(torch.cat(summary, dim=2)))
        advised = torch.relu(self.blend(planes) + self.advice(scene)[:, :, None])
        pitch = self.pitch(advised)[:, :, :, 0] + self.range(scene) + first_pitch
        sounds, begins = self.events(scene + torch.relu(self.hidden(scene))).split(2, dim=2)
        heads = (pitch, sounds, begins, first_pitch)
        return tuple(head.float().log_softmax(dim=2).transpose(0, 1) for head in heads)

    def _local(self, planes: Tensor) -> Tensor:
        """Convolutions over (batch, steps, semitones, CHANNELS)."""
        # At half precision, some processors give dilated convolutions no finite gradient.
        with torch.autocast("cpu", enabled=False):
            x = planes.float().permute(0, 3, 1, 2)
            for convolution in self.convolutions:
                x = x + convolution(torch.relu(x))
        return torch.relu(x).permute(0, 2, 3, 1)

    def matrices(self) -> list[nn.Parameter]:
        layers = (self.stem, self.summary, self.advice, self.blend, self.hidden, *self.convolutions)
        recurrent = (weights for weights in self.scene.parameters() if weights.ndim == 2)
        return [*(layer.weight for layer in layers), *recurrent]


def _earlier(x: Tensor, steps: int) -> Tensor:
    return nn.functional.pad(x, (0, 0, steps, 0))[:, :-steps]


def _likeness(weights: Tensor, steps: int) -> Tensor:
    """How likely the pitch is to be the same as so many steps before."""
    return 2 * (weights * _earlier(weights, steps)).sum(dim=2, keepdim=True)

"""The singer's network. Its first half picks the voice's pitch, and its second reads that voice.

The first half treats every semitone alike, and sees each through its own partials. The second
sees only what the first found at the chosen pitch, how that pitch moves, and the mel bands.
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from scorify.singer.features import (
    CELLS_PER_SEMITONE,
    FEATURE_COUNT,
    LOWEST_SUNG_MIDI,
    MEL_BANDS,
    SUNG_SEMITONES,
    rows_of_each_semitone,
)
from scorify.singer.line import BENDS, EVENTS

CHANNELS = 24
WIDTH = 128
# Each convolution's dilation in frames, and its width in semitones. The narrow ones see whether a
# pitch stays as steady as an instrument's.
CONVOLUTIONS = ((1, 3), (2, 3), (4, 3), (8, 1), (16, 1))
LAGS = (-8, -4, -2, -1, 1, 2, 4, 8)
CELLS = SUNG_SEMITONES * CELLS_PER_SEMITONE
NEAR_CELLS = 2.5
LARGEST_MOVE_CELLS = 9.0


class Logits(NamedTuple):
    """Each is (batch, frames, classes)."""

    first_pitch: Tensor  # the first half's guess, before it has any context
    pitch: Tensor
    events: Tensor
    bend: Tensor


class Context(nn.Module):
    """A residual two-way LSTM over (batch, frames, WIDTH)."""

    def __init__(self) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(WIDTH)
        self.lstm = nn.LSTM(WIDTH, WIDTH // 2, bidirectional=True, batch_first=True)

    def forward(self, x: Tensor) -> Tensor:
        return x + self.lstm(self.norm(x))[0]


def _convolution(dilation: int, width: int) -> nn.Conv2d:
    padding = (dilation, width // 2)
    layer = nn.Conv2d(CHANNELS, CHANNELS, (3, width), padding=padding, dilation=(dilation, 1))
    # A residual layer that starts at zero can be added to a trained network without harm.
    for weights in layer.parameters():
        nn.init.zeros_(weights)
    return layer


def _attended(planes: Tensor, pitch: Tensor) -> Tensor:
    """(batch, frames, channels): the planes, weighted by the probability of each semitone."""
    weights = pitch.float().softmax(dim=2).unflatten(2, (SUNG_SEMITONES, -1)).sum(dim=3)
    return (weights[:, :, None].to(planes.dtype) @ planes)[:, :, 0]


def peak_cell(pitch: Tensor) -> Tensor:
    """(batch, frames): the mean cell around the most probable one."""
    cells = torch.arange(CELLS, dtype=torch.float32)
    is_near = (cells - pitch.argmax(dim=2, keepdim=True)).abs() < NEAR_CELLS
    return pitch.float().masked_fill(~is_near, -1e4).softmax(dim=2) @ cells


def _moves(cell: Tensor) -> Tensor:
    """(batch, frames, 2 * LAGS): how far the pitch is from its neighbours, widely and finely."""
    reach = max(LAGS)
    padded = nn.functional.pad(cell, (reach, reach))
    others = [padded[:, reach + lag : (lag - reach) or None] for lag in LAGS]
    steps = torch.stack(others, dim=2) - cell[:, :, None]
    return torch.cat([2 * torch.tanh(steps / LARGEST_MOVE_CELLS), torch.tanh(steps)], dim=2)


class SingerNetwork(nn.Module):
    inputs = FEATURE_COUNT

    def __init__(self) -> None:
        super().__init__()
        rows = torch.from_numpy(rows_of_each_semitone())
        self.register_buffer("rows", rows.T.contiguous(), persistent=False)
        at_pitch = 2 * CHANNELS + len(rows)
        self.stem = nn.Linear(len(rows), CHANNELS)
        self.register = nn.Parameter(torch.zeros(SUNG_SEMITONES, CHANNELS))
        self.convolutions = nn.ModuleList(_convolution(*shape) for shape in CONVOLUTIONS)
        self.first_pitch = nn.Linear(CHANNELS, CELLS_PER_SEMITONE)
        self.summary = nn.Linear(at_pitch + MEL_BANDS + 1, WIDTH)
        self.scene = Context()
        self.advice = nn.Linear(WIDTH, CHANNELS)
        self.range = nn.Linear(WIDTH, SUNG_SEMITONES)
        self.blend = nn.Linear(CHANNELS, CHANNELS)
        self.pitch = nn.Linear(CHANNELS, CELLS_PER_SEMITONE)
        self.voice = nn.Linear(at_pitch + 2 * MEL_BANDS + 2 * len(LAGS) + 2, WIDTH)
        self.mix = nn.Linear(WIDTH, WIDTH)
        self.readers = nn.Sequential(Context(), Context(), nn.LayerNorm(WIDTH))
        self.hidden = nn.Linear(WIDTH, WIDTH)
        self.head = nn.Linear(WIDTH, len(EVENTS) + len(BENDS) + 1)

    def forward(self, features: Tensor) -> Logits:
        """`features` is (batch, features, frames)."""
        features = 3 * features - 1
        partials = features[:, self.rows.flatten()].transpose(1, 2).unflatten(2, self.rows.shape)
        partials = partials.contiguous()
        mels = features[:, -MEL_BANDS:].transpose(1, 2)
        planes = self._local(self.stem(partials) + self.register.to(partials.dtype))
        first_pitch = self.first_pitch(planes).flatten(2)
        height = peak_cell(first_pitch.detach())[:, :, None] / CELLS
        summary = [
            _attended(planes, first_pitch),
            _attended(partials, first_pitch.detach()),
            planes.mean(dim=2),
            mels,
            height,
        ]
        scene = self.scene(self.summary(torch.cat(summary, dim=2)))
        advised = torch.relu(self.blend(planes) + self.advice(scene)[:, :, None])
        pitch = self.pitch(advised) + self.range(scene)[:, :, :, None]
        pitch = pitch.flatten(2) + first_pitch
        cell = peak_cell(pitch.detach())
        sureness = pitch.detach().float().softmax(dim=2).amax(dim=2)
        voice = [
            _attended(planes, pitch.detach()),
            _attended(advised, pitch.detach()),
            _attended(partials, pitch.detach()),
            mels,
            3 * (mels - nn.functional.pad(mels, (0, 0, 1, 0))[:, :-1]),
            _moves(cell),
            torch.stack([cell / CELLS, sureness], dim=2),
        ]
        x = self.readers(scene + self.mix(torch.relu(self.voice(torch.cat(voice, dim=2)))))
        logits = self.head(x + torch.relu(self.hidden(x))).float()
        events, bend = logits.split([len(EVENTS), len(BENDS) + 1], dim=2)
        return Logits(first_pitch.float(), pitch.float(), events, bend)

    def _local(self, planes: Tensor) -> Tensor:
        """Convolutions over (batch, frames, semitones, CHANNELS)."""
        # At half precision, some processors give dilated convolutions no finite gradient.
        with torch.autocast("cpu", enabled=False):
            x = planes.float().permute(0, 3, 1, 2)
            for convolution in self.convolutions:
                x = x + convolution(torch.relu(x))
        return torch.relu(x).permute(0, 2, 3, 1).to(planes.dtype)

    def matrices(self) -> list[nn.Parameter]:
        layers = (self.stem, self.summary, self.advice, self.blend, self.voice, self.mix)
        recurrent = (*self.scene.parameters(), *self.readers.parameters())
        return [
            *(layer.weight for layer in (*layers, self.hidden, *self.convolutions)),
            *(weights for weights in recurrent if weights.ndim == 2),
        ]


class DeployedSinger(nn.Module):
    """For one stretch of (features, frames): the events, the pitch, and the bends of each frame."""

    def __init__(self, network: SingerNetwork) -> None:
        super().__init__()
        self.network = network

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        logits = self.network(features[None])
        cell = peak_cell(logits.pitch)[0]
        midi = LOWEST_SUNG_MIDI + (cell - CELLS_PER_SEMITONE // 2) / CELLS_PER_SEMITONE
        return logits.events[0].sigmoid(), midi, logits.bend[0].softmax(dim=1)[:, : len(BENDS)]

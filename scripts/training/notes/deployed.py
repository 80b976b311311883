"""The note network with its channels first, which is the order that ONNX Runtime is quick at."""

import torch
from torch import Tensor, nn
from torch.nn.functional import avg_pool2d, interpolate

from scorify.pitch.timbres import FRAMES_PER_TIMBRE
from training.notes.model import (
    CHANNELS,
    OUTPUT_SCALE,
    SLOW_CHANNELS,
    TYPICAL_FEATURE,
    Block,
    Namer,
    Network,
)


def _mapped(matrix: Tensor, x: Tensor, bias: Tensor | None = None) -> Tensor:
    return torch.conv2d(x, matrix[:, :, None, None], bias)


def _pooled(matrix: Tensor, x: Tensor) -> Tensor:
    """`_mapped` of the mean of each few frames. As one step, it is far quicker in bytes."""
    kernel = torch.cat([matrix[:, :, None, None] / FRAMES_PER_TIMBRE] * FRAMES_PER_TIMBRE, dim=3)
    return torch.conv2d(x, kernel, stride=(1, FRAMES_PER_TIMBRE))


def _block(block: Block, x: Tensor) -> Tensor:
    told = torch.relu(_mapped(block.tell, x))
    x = x + _mapped(block.hear, block.by_interval[:, block.intervals] @ told)
    for n, (weight, step) in enumerate(zip(block.time, block.dilations, strict=True)):
        kernel, bias = weight.view(len(weight), -1, 1, 3), block.bias[n : n + 1].view(-1)
        x = x + torch.relu(torch.conv2d(x, kernel, bias, 1, (0, step), (1, step)))
    return x


def _named(namer: Namer, partials: Tensor, slow: Tensor, quick: Tensor) -> Tensor:
    first, last = -SLOW_CHANNELS - CHANNELS, -CHANNELS
    x = _mapped(namer.stem[:, :first], partials)
    x = x + _mapped(OUTPUT_SCALE * namer.stem[:, first:last], slow)
    x = x + _pooled(OUTPUT_SCALE * namer.stem[:, last:], quick)
    x = torch.relu(x + namer.register.T[:, :, None])
    for layer in namer.layers:
        x = x + torch.relu(_mapped(layer.weight, x, layer.bias))
    return _mapped(namer.head.weight, x, namer.head.bias)


class Deployed(nn.Module):
    """From (features, frames), probabilities shaped (planes or timbres, pitches, frames)."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network, self.rows = network, network.rows.T[None].clone()

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        net, pool = self.network, (1, FRAMES_PER_TIMBRE)
        features, rows = features - TYPICAL_FEATURE, self.rows
        x = torch.relu(_mapped(net.stem, features[rows]) + net.register.T[:, :, None])
        for block in net.early:
            x = _block(block, x)
        pooled = avg_pool2d(features[None, None], pool)[0, 0]
        partials = pooled[rows]
        slow = _mapped(net.slow_stem, partials) + _pooled(net.down, x)
        slow = torch.relu(slow + net.slow_register.T[:, :, None])
        for block in net.slow:
            slow = _block(block, slow)
        x = x + interpolate(_mapped(net.up, slow), scale_factor=pool)
        for block in net.late:
            x = _block(block, x)
        planes = _mapped(OUTPUT_SCALE * net.head, x, net.head_bias).sigmoid()
        return planes[0], _named(net.namer, partials, slow, x)[0].softmax(dim=0)

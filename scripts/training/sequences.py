"""A network that classes every step of a sequence, and its training. Several models are this."""

import argparse
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import cycle, islice

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from scorify.core.arrays import Floats, Ints
from training import harness

Example = tuple[Floats, Ints]  # (steps, inputs), and (steps, heads) in which -1 is not judged
Draw = Callable[[Generator], list[Example]]
POOL_BATCHES = 100  # A full pool keeps the uses of one example far apart.
LENGTHS = (12, 16, 24, 32, 48, 64, 96, 128, 192)  # Examples are cut to these, to need no padding.
VALIDATION_EXAMPLES = 1000
COMB_PERIODS, COMB_CHANNELS = (1, 2, 3, 4, 6, 8), 16


class Comb(nn.Module):
    """Tells each step the mean of the steps that lie whole periods away from it.

    Metre is a pattern that recurs. With this, a network can add up the evidence of many bars
    without having to learn to count them.
    """

    def __init__(self, width: int, teeth: int) -> None:
        super().__init__()
        self.teeth, self.norm = teeth, nn.LayerNorm(width)
        self.down = nn.Linear(width, len(COMB_PERIODS) * COMB_CHANNELS)
        self.up = nn.Linear(len(COMB_PERIODS) * COMB_CHANNELS, width, bias=False)
        nn.init.zeros_(self.up.weight)

    def forward(self, x: Tensor) -> Tensor:
        groups = torch.tanh(self.down(self.norm(x))).float().split(COMB_CHANNELS, dim=2)
        means = [self._mean(*pair) for pair in zip(groups, COMB_PERIODS, strict=True)]
        return self.up(torch.cat(means, dim=2).to(x.dtype))

    def _mean(self, x: Tensor, period: int) -> Tensor:
        """Beyond the ends there are zeros, so a short take gives weak evidence, as it should."""
        reach = self.teeth // 2 * period
        sums = nn.functional.pad(x, (0, 0, 0, 0, reach, reach))
        last = sums[2 * reach :]
        # Each round doubles the number of teeth in every sum, up to all but the last.
        for doubling in range(self.teeth.bit_length() - 1):
            sums = sums[period << doubling :] + sums[: -(period << doubling)]
        return (sums[:-period] + last) / self.teeth**0.5


class Labeller(nn.Module):
    """Two-way LSTM layers (Hochreiter and Schmidhuber 1997) with residual connections.

    `comb_teeth` has a size for the comb after each layer, if the sequence has a metre. Each is
    one more than a power of two.
    """

    def __init__(
        self,
        inputs: int,
        heads: Sequence[int],
        *,
        width: int,
        layers: int,
        comb_teeth: Sequence[int] = (),
        dropout: float = 0.0,
    ) -> None:
        super().__init__()
        self.combs = nn.ModuleList(Comb(width, teeth) for teeth in comb_teeth)
        self.dropout = dropout
        self.inputs, self.heads = inputs, list(heads)
        self.stem, self.mix = nn.Linear(inputs, width), nn.Linear(width, width)
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in range(layers + 1))
        self.layers = nn.ModuleList(
            nn.LSTM(width, width // 2, bidirectional=True) for _ in range(layers)
        )
        self.hidden, self.head = nn.Linear(width, width), nn.Linear(width, sum(heads))

    def forward(self, inputs: Tensor) -> tuple[Tensor, ...]:
        """From (steps, batch, inputs), each head's log probabilities as (steps, batch, classes)."""
        x = self.mix(self._thinned(torch.relu(self.stem(self._thinned(inputs)))))
        for index, layer in enumerate(self.layers):
            x = x + self._thinned(layer(self.norms[index](x))[0])
            if self.combs:
                x = x + self.combs[index](x)
        x = self.norms[-1](x)
        logits = self.head(x + torch.relu(self.hidden(x))).float()
        return tuple(head.log_softmax(dim=2) for head in logits.split(self.heads, dim=2))

    def _thinned(self, x: Tensor) -> Tensor:
        """Dropout of the same channels for a whole example (Gal and Ghahramani 2016)."""
        if not self.training or not self.dropout:
            return x
        return x * nn.functional.dropout(torch.ones_like(x[:1]), self.dropout)

    def matrices(self) -> list[nn.Parameter]:
        inner = [p for p in (*self.layers.parameters(), *self.combs.parameters()) if p.ndim == 2]
        return [self.stem.weight, self.mix.weight, self.hidden.weight, *inner]


class Pool:
    """Examples that wait to be used, by length."""

    def __init__(self) -> None:
        self.examples: dict[int, list[Example]] = defaultdict(list)
        self.steps = 0

    def add(self, examples: list[Example], uses: int = 1) -> None:
        """The uses keep an example's opening and its ending in turn, as both tell of the bars."""
        for inputs, targets in (own for own in examples if len(own[0]) >= LENGTHS[0]):
            length = max(size for size in LENGTHS if size <= len(inputs))
            inputs, targets = inputs.astype(np.float16), targets.astype(np.int16)
            cuts = cycle((slice(length), slice(-length, None)))
            self.examples[length] += [(inputs[cut], targets[cut]) for cut in islice(cuts, uses)]
            self.steps += length * uses

    def take(self, rng: Generator, steps: int) -> list[Example]:
        """A batch of equally long examples, which leave the pool."""
        sizes = np.array([length * len(same) for length, same in self.examples.items()])
        length = rng.choice(
            list(self.examples), p=sizes * (sizes >= steps) / sizes[sizes >= steps].sum()
        )
        self.steps -= steps // length * length
        same = self.examples[length]
        return [same.pop(rng.integers(len(same))) for _ in range(steps // length)]


def _sums(network: Labeller, batch: list[Example]) -> Tensor:
    """(heads, 3): the summed loss, the right answers, and the judged steps."""
    inputs, targets = (
        torch.from_numpy(np.stack(side, axis=1)) for side in zip(*batch, strict=True)
    )
    with harness.autocast():
        heads = network(inputs.to(harness.PRECISION))
    rows = []
    for beliefs, target in zip(heads, targets.long().flatten(0, 1).T, strict=True):
        beliefs = beliefs.flatten(0, 1)
        loss = nn.functional.nll_loss(beliefs, target, ignore_index=-1, reduction="sum")
        rows.append(
            torch.stack([loss, (beliefs.argmax(dim=1) == target).sum(), (target >= 0).sum()])
        )
    return torch.stack(rows)


def drift(network: Labeller, teacher: Labeller, batch: list[Example]) -> Tensor:
    """How far the network's answers are from the teacher's, per step (Kullback-Leibler)."""
    inputs = torch.from_numpy(np.stack([inputs for inputs, _ in batch], axis=1))
    with harness.autocast():
        heads = network(inputs.to(harness.PRECISION))
        with torch.no_grad():
            taught_heads = teacher(inputs.to(harness.PRECISION))
    pairs = zip(heads, taught_heads, strict=True)
    return sum((taught.exp() * (taught - own)).sum(dim=2).mean() for own, taught in pairs)


def train(
    network: Labeller,
    args: argparse.Namespace,
    draws: tuple[Draw, Draw],
    *,
    weights: Sequence[float],
    batch_steps: int,
    reuse: int,
    held_out: int = VALIDATION_EXAMPLES,
    further_loss: Callable[[Generator], Tensor] | None = None,
) -> None:
    """`draws` give examples for training and for validation; each is seen `reuse` times."""
    validation, pool, rng = Pool(), Pool(), np.random.default_rng(0)
    for _ in range(held_out):
        validation.add(draws[1](rng))

    def loss_at(step: int) -> Tensor:
        rng = np.random.default_rng((args.seed, step))
        while pool.steps < POOL_BATCHES * batch_steps:
            pool.add(draws[0](rng), reuse)
        sums = _sums(network, pool.take(rng, batch_steps))
        loss = sums[:, 0] @ torch.tensor(weights) / batch_steps
        return loss + further_loss(rng) if further_loss else loss

    def validate(mean: Labeller) -> str:
        sums = sum(_sums(mean, same) for same in validation.examples.values())
        return "validation " + ", ".join(
            f"{loss / n:.3f} ({right / n:.1%})" for loss, right, n in sums
        )

    harness.train(network, args, loss_at, validate)

"""Fit the weights under which moments are alike if they have the same place in their bars."""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from scorify.rhythm.classes import PHASES
from scorify.rhythm.cues import CUE_COUNT
from scorify.rhythm.likeness import NEIGHBOURS, UNLIKE_DISTANCE, WEIGHTS_PATH, surroundings
from scorify.rhythm.moments import group_moments
from training import harness
from training.rhythm.examples import bar_kind, moment_positions
from training.rhythm.repertoire import Repertoire

TAPPED_BARS = 2
STEPS = 500
BATCH = 4
VALIDATION_TAKES = 200
FIRST_WEIGHT = 0.3
RATE = 0.03


class Example(NamedTuple):
    tapped: Tensor
    others: Tensor
    is_right: Tensor  # (others, tapped + 1); the last column is for a place that was not tapped


def example(repertoire: Repertoire, rng: Generator) -> Example:
    take = repertoire.take(rng, repertoire.kind(rng), onsets=150)
    moments = group_moments(take.table())
    ticks = np.nan_to_num(moment_positions(take, moments) * PHASES, nan=-1).round()
    bar, place = np.divmod(ticks, PHASES * bar_kind(take).beats)
    is_tapped = (bar >= 1) & (bar <= TAPPED_BARS)
    is_other = bar > TAPPED_BARS
    if not (is_tapped.any() and is_other.any()):
        return example(repertoire, rng)
    cues = torch.from_numpy(surroundings(moments))
    is_same = place[is_other, None] == place[is_tapped]
    is_right = np.c_[is_same, ~is_same.any(axis=1)]
    return Example(cues[is_tapped], cues[is_other], torch.from_numpy(is_right))


def loss_of(weights: Tensor, own: Example) -> Tensor:
    distances = torch.cdist(own.others * weights, own.tapped * weights)
    scores = -torch.nn.functional.pad(distances, (0, 1), value=UNLIKE_DISTANCE)
    return -scores.log_softmax(dim=1).masked_fill(~own.is_right, -1e4).logsumexp(dim=1).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus = parser.parse_args().corpus
    harness.seed(0)
    rng, repertoire = np.random.default_rng(0), Repertoire(corpus, validation=False)
    weights = torch.full((len(NEIGHBOURS) * CUE_COUNT,), FIRST_WEIGHT, requires_grad=True)
    optimiser = torch.optim.Adam([weights])
    for step in range(STEPS):
        optimiser.param_groups[0]["lr"] = RATE * (1 - step / STEPS)
        optimiser.zero_grad()
        sum(loss_of(weights, example(repertoire, rng)) for _ in range(BATCH)).backward()
        optimiser.step()
    np.save(WEIGHTS_PATH, weights.detach().numpy())
    repertoire = Repertoire(corpus, validation=True)
    losses = [loss_of(weights, example(repertoire, rng)).item() for _ in range(VALIDATION_TAKES)]
    print(f"validation {np.mean(losses):.3f}")


if __name__ == "__main__":
    main()

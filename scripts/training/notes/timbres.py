"""Train only the note network's namer of timbres. Run it after `train`, which it starts from.

In the whole network's training, most cells are silent and most of the others are a piano's. Here
the other layers are fixed and meet each clip once, so the namer gets far more of what it needs.
"""

import pickle
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import dropout

from training import harness
from training.notes.clips import Studio
from training.notes.dataset import FEATURE_STEPS, crop, open_studio, random_example
from training.notes.everyday import EVERYDAY_SCENES
from training.notes.model import Network, timbre_losses

SCENES = {
    "solo": 0.4,
    "repeated": 0.03,
    "ensemble": 0.1,
    "song": 0.12,
    "guitar": 0.11,
    "piano": 0.06,
    "voice": 0.08,
    "talk": 0.07,
    "electronic": 0.015,
    "high": 0.015,
} | EVERYDAY_SCENES
CLIP_FRAMES, CELLS_PER_CLIP, BATCH_CELLS = 400, 160, 2048
CLIPS_PER_FILE, VALIDATION_CLIPS = 250, 400
CUE_DROPOUT = 0.15  # Without it, the namer learns the few instruments by heart.


class Cells(NamedTuple):
    cues: Tensor
    pitches: Tensor
    right: Tensor  # one bit for each timbre that would be right


def _joined(some: list[Cells]) -> Cells:
    return Cells(*map(torch.cat, zip(*some, strict=True)))


def _clip_cells(network: Network, studio: Studio) -> Cells:
    clip = crop(studio.rng, random_example(studio, SCENES), CLIP_FRAMES)
    features = torch.from_numpy(clip.features / FEATURE_STEPS).to(harness.PRECISION)
    with torch.no_grad(), harness.autocast():
        _, (cues,) = network(features[None])
    frames, pitches = studio.rng.permutation(np.argwhere(clip.timbres))[:CELLS_PER_CLIP].T
    right = clip.timbres[frames, pitches]
    return Cells(cues[frames, pitches].half(), torch.from_numpy(pitches), torch.from_numpy(right))


def _cells(network: Network, studio: Studio, clips: int, stem: Path) -> Cells:
    """They are kept in numbered files, so that a run can be stopped and continued."""
    files = []
    for first in range(0, clips, CLIPS_PER_FILE):
        if not (path := stem.with_name(f"{stem.name}-{first}.pickle")).exists():
            own = replace(studio, rng=np.random.default_rng(first))
            count = min(CLIPS_PER_FILE, clips - first)
            cells = _joined([_clip_cells(network, own) for _ in range(count)])
            path.write_bytes(pickle.dumps(tuple(cells)))
        files.append(Cells(*pickle.loads(path.read_bytes())))
    return _joined(files)


def _losses(network: Network, cells: Cells) -> Tensor:
    with harness.autocast():
        return timbre_losses(network.namer(cells.cues.float(), cells.pitches), cells.right)


def main() -> None:
    parser = harness.arguments(__doc__, steps=3000, rate=0.004)
    parser.add_argument("--rooms", type=Path, required=True, help="holds impulses/ and noise/")
    parser.add_argument("--clips", type=int, default=3000)
    args = parser.parse_args()
    if not args.start:
        parser.error("--start must name the weights of the whole network")
    harness.seed(args.seed)
    network = harness.load_weights(Network(), args.start, whole=False)
    args.run.mkdir(parents=True, exist_ok=True)
    held_out, cells = (
        _cells(network, open_studio(args.work, args.rooms, validation=held), clips, args.run / name)
        for held, clips, name in ((True, VALIDATION_CLIPS, "held"), (False, args.clips, "cells"))
    )

    def loss_at(_: int) -> Tensor:
        rows = torch.randint(len(cells.right), (BATCH_CELLS,))
        cues = dropout(cells.cues[rows].float(), CUE_DROPOUT)
        return _losses(network, Cells(cues, cells.pitches[rows], cells.right[rows])).mean()

    # The other layers get no gradient, so the optimisers leave them alone.
    harness.train(network, args, loss_at, lambda mean: f"held {_losses(mean, held_out).mean():.3f}")


if __name__ == "__main__":
    main()

"""Make the `everyday` network: the note network, taught further scenes while it keeps the others.

On the known scenes, the weights that it starts from are its teacher (Li and Hoiem 2016, learning
without forgetting). `scorify.pitch.everyday` relies on that. Run it again to continue.
"""

from collections import deque
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, kl_div

from training import harness
from training.notes import train
from training.notes.clips import SCENES, Studio
from training.notes.dataset import FEATURE_STEPS, Example, crop, open_studio, random_example
from training.notes.everyday import EVERYDAY_SCENES
from training.notes.model import Network

BATCH_CLIPS = 2  # of each kind
FIRST_CLIPS = 40
STEPS_PER_NEW_CLIP = 5
KEEPING_WEIGHT = 5.0


class Pool:
    """The latest clips of some scenes."""

    def __init__(self, studio: Studio, scenes: dict[str, float]) -> None:
        self._studio = studio
        self._scenes = scenes
        self._clips = deque[Example](maxlen=train.POOL_CLIPS)

    def batch(self, rng: Generator, step: int, size: int = BATCH_CLIPS) -> list[Example]:
        is_due = step % STEPS_PER_NEW_CLIP == 0
        for _ in range(max(FIRST_CLIPS - len(self._clips), int(is_due))):
            self._clips.append(random_example(replace(self._studio, rng=rng), self._scenes))
        chosen = rng.integers(len(self._clips), size=size)
        return [crop(rng, self._clips[index], train.BATCH_FRAMES) for index in chosen]


def _answers(network: Network, batch: list[Example]) -> tuple[Tensor, Tensor]:
    """The logits of the planes, and the log probabilities of each sounding cell's timbres."""
    features = torch.from_numpy(np.stack([clip.features for clip in batch]))
    sounds = torch.from_numpy(np.stack([clip.timbres for clip in batch])) > 0
    with harness.autocast():
        logits, cues = network((features / FEATURE_STEPS).to(harness.PRECISION))
        names = network.namer(cues[sounds], sounds.nonzero()[:, 2])
    return logits, names.log_softmax(dim=1)


def _drift(network: Network, teacher: Network, batch: list[Example]) -> Tensor:
    """How far the network's answers are from the teacher's, per frame (Kullback-Leibler)."""
    logits, names = _answers(network, batch)
    with torch.no_grad():
        taught_logits, taught_names = _answers(teacher, batch)
    taught = taught_logits.sigmoid()
    cross_entropy = binary_cross_entropy_with_logits(logits, taught, reduction="none")
    entropy = binary_cross_entropy_with_logits(taught_logits, taught, reduction="none")
    planes = (cross_entropy - entropy).sum(dim=2).mean(dim=(0, 1))
    slow_frames = sum(len(clip.timbres) for clip in batch)
    timbre = kl_div(names, taught_names, reduction="sum", log_target=True) / slow_frames
    return planes @ torch.tensor(train.PLANE_WEIGHTS) + train.TIMBRE_WEIGHT * timbre


def main() -> None:
    parser = harness.arguments(__doc__, steps=10500, rate=0.002)
    parser.add_argument("--rooms", type=Path, required=True, help="holds impulses/ and noise/")
    parser.add_argument("--teacher", type=Path, help="default: the weights of --start")
    args = parser.parse_args()
    if not args.start:
        parser.error("--start must name the weights whose answers are to be kept")
    harness.seed(args.seed)
    network = Network()
    teacher = harness.load_weights(Network(), args.teacher or args.start)
    studio = open_studio(args.work, args.rooms, validation=True)
    held_new = Pool(studio, EVERYDAY_SCENES).batch(studio.rng, 0, FIRST_CLIPS)
    held_known = Pool(studio, SCENES).batch(studio.rng, 0, FIRST_CLIPS)
    studio = open_studio(args.work, args.rooms, validation=False)
    new, known = Pool(studio, EVERYDAY_SCENES), Pool(studio, SCENES)

    def loss_at(step: int) -> Tensor:
        rng = np.random.default_rng((args.seed, step))
        planes, timbre = train.losses(network, new.batch(rng, step))
        learning = planes @ torch.tensor(train.PLANE_WEIGHTS) + train.TIMBRE_WEIGHT * timbre
        return learning + KEEPING_WEIGHT * _drift(network, teacher, known.batch(rng, step))

    def validation(mean: Network) -> str:
        drifts = [_drift(mean, teacher, [clip]) for clip in held_known]
        return f"{train.validation(mean, held_new)}; drift {torch.stack(drifts).mean():.3f}"

    harness.train(network, args, loss_at, validation)


if __name__ == "__main__":
    main()

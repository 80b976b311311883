"""Train the note network on clips that are rendered as it goes. Run it again to continue."""

from collections import deque
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from training import harness
from training.notes.dataset import FEATURE_STEPS, Example, crop, open_studio, random_example
from training.notes.model import Network, timbre_losses

BATCH_CLIPS, BATCH_FRAMES = 4, 160
EDGE_FRAMES = 6  # These are too near the cut to judge.
FIRST_CLIPS, POOL_CLIPS, VALIDATION_CLIPS = 100, 2000, 120
STEPS_PER_NEW_CLIP = 3  # So each second of sound is seen about three times.
# In the order of PLANES. Onsets are rare, so a missed one costs more than a false one.
PLANE_WEIGHTS = (2.5, 1.0, 0.7, 0.3, 0.25, 1.2, 0.5)
MISS_WEIGHTS = (2.0, 1.0, 2.0, 1.0, 1.0, 2.0, 1.0)
TIMBRE_WEIGHT = 0.35


def losses(network: Network, batch: list[Example]) -> tuple[Tensor, Tensor]:
    """Per frame: the loss of each plane, and that of the timbres."""
    features, targets, timbres, judged = (
        torch.from_numpy(np.stack(column)) for column in zip(*batch, strict=True)
    )
    with harness.autocast():
        logits, cues = network((features / FEATURE_STEPS).to(harness.PRECISION))
        names = network.namer(cues[timbres > 0], timbres.nonzero()[:, 2])
    planes = binary_cross_entropy_with_logits(
        logits, targets / 255, pos_weight=torch.tensor(MISS_WEIGHTS), reduction="none"
    )
    planes = planes[:, EDGE_FRAMES:-EDGE_FRAMES].sum(dim=2).mean(dim=1) * judged
    timbre = timbre_losses(names, timbres[timbres > 0]).sum()
    return planes.mean(dim=0), timbre / timbres.shape[0] / timbres.shape[1]


def validation(network: Network, clips: list[Example]) -> str:
    batches = (clips[first : first + BATCH_CLIPS] for first in range(0, len(clips), BATCH_CLIPS))
    planes, timbre = zip(*(losses(network, batch) for batch in batches), strict=True)
    figures = " ".join(f"{loss:.3f}" for loss in torch.stack(planes).mean(dim=0))
    return f"validation: planes {figures}, timbre {torch.stack(timbre).mean():.3f}"


def main() -> None:
    parser = harness.arguments(__doc__, steps=12000, rate=0.003)
    parser.add_argument("--rooms", type=Path, required=True, help="holds impulses/ and noise/")
    args = parser.parse_args()
    harness.seed(args.seed)
    studio = open_studio(args.work, args.rooms, validation=True)
    held_out = [
        crop(studio.rng, random_example(studio), BATCH_FRAMES) for _ in range(VALIDATION_CLIPS)
    ]
    studio = open_studio(args.work, args.rooms, validation=False)
    network, pool = Network(), deque[Example](maxlen=POOL_CLIPS)

    def loss_at(step: int) -> Tensor:
        rng = np.random.default_rng((args.seed, step))
        for _ in range(max(FIRST_CLIPS - len(pool), step % STEPS_PER_NEW_CLIP == 0)):
            pool.append(random_example(replace(studio, rng=rng)))
        batch = [
            crop(rng, pool[i], BATCH_FRAMES) for i in rng.integers(len(pool), size=BATCH_CLIPS)
        ]
        planes, timbre = losses(network, batch)
        return planes @ torch.tensor(PLANE_WEIGHTS) + TIMBRE_WEIGHT * timbre

    harness.train(network, args, loss_at, lambda mean: validation(mean, held_out))


if __name__ == "__main__":
    main()

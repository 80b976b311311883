"""Train the network on rendered shards. Run it again to continue from the last checkpoint."""

import argparse
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from training.dataset import CLIP_FRAMES, CLIPS_PER_SHARD, FEATURE_STEPS, SHARDS
from training.model import Network

BATCH_CLIPS, BATCH_FRAMES = 8, 125
EDGE_FRAMES = 6  # too near the cut to judge
MATRIX_RATE, OTHER_RATE = 0.012, 0.003
WARM_UP_STEPS = 60
DECAY_SHARE = 0.6  # of all steps, at the end
STEPS_PER_NEW_SHARD = 60  # shards join one by one, so training can start while they are rendered
CHECKPOINT_STEPS = 250
ONSET_EMPHASIS = 2.0  # onsets are rare: a missed one costs this much more than a false one
OUTPUT_WEIGHTS = (2.5, 1.0)


class Shards:
    def __init__(self, folder: Path, count: int) -> None:
        self.folder, self.count = folder, count
        self.loaded: list[tuple[np.ndarray, np.ndarray]] = []

    def batch(self, rng: Generator, step: int) -> tuple[Tensor, Tensor]:
        while len(self.loaded) < min(self.count, 2 + step // STEPS_PER_NEW_SHARD):
            with np.load(self.folder / f"{len(self.loaded):04d}.npz") as shard:
                self.loaded.append((shard["features"], shard["targets"]))
        crops = []
        for _ in range(BATCH_CLIPS):
            features, targets = self.loaded[rng.integers(len(self.loaded))]
            clip, start = rng.integers(CLIPS_PER_SHARD), rng.integers(CLIP_FRAMES - BATCH_FRAMES)
            span = slice(start, start + BATCH_FRAMES)
            crops.append((features[clip, span], targets[clip, span]))
        return _tensors(*map(np.stack, zip(*crops, strict=True)))


def _tensors(features: np.ndarray, targets: np.ndarray) -> tuple[Tensor, Tensor]:
    return (torch.from_numpy(features) / FEATURE_STEPS).bfloat16(), torch.from_numpy(targets) / 255


def _losses(network: Network, features: Tensor, targets: Tensor) -> Tensor:
    """Onset and sustain loss, per frame."""
    with torch.autocast("cpu", torch.bfloat16):
        logits = network(features)
    emphasis = torch.tensor([ONSET_EMPHASIS, 1.0])
    losses = binary_cross_entropy_with_logits(
        logits, targets, pos_weight=emphasis, reduction="none"
    )
    return losses[:, EDGE_FRAMES:-EDGE_FRAMES].sum(dim=2).mean(dim=(0, 1))


@torch.no_grad()
def _validate(network: Network, path: Path) -> Tensor:
    with np.load(path) as shard:
        features, targets = _tensors(shard["features"][:, :200], shard["targets"][:, :200])
    pairs = zip(features.split(4), targets.split(4), strict=True)
    return torch.stack([_losses(network, *pair) for pair in pairs]).mean(dim=0)


def _optimisers(network: Network) -> list[torch.optim.Optimizer]:
    matrices = network.matrices()
    others = [p for p in network.parameters() if not any(p is m for m in matrices)]
    return [
        torch.optim.Muon(matrices, MATRIX_RATE, weight_decay=0.02),
        torch.optim.AdamW(others, OTHER_RATE, weight_decay=0.01),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shards", type=Path)
    parser.add_argument("validation", type=Path, help="one shard, from another soundfont")
    parser.add_argument("output", type=Path, help="folder for checkpoint.pt and network.npz")
    parser.add_argument("--shard-count", type=int, default=SHARDS)
    parser.add_argument("--steps", type=int, default=12000)
    args = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    network, shards, first = Network(), Shards(args.shards, args.shard_count), 0
    optimisers, checkpoint = _optimisers(network), args.output / "checkpoint.pt"
    args.output.mkdir(parents=True, exist_ok=True)
    if checkpoint.exists():
        first, states = torch.load(checkpoint)
        for holder, state in zip((network, *optimisers), states, strict=True):
            holder.load_state_dict(state)
    for step in range(first + 1, args.steps + 1):
        share = min(1, step / WARM_UP_STEPS, (1.005 - step / args.steps) / DECAY_SHARE)
        losses = _losses(network, *shards.batch(np.random.default_rng(step), step))
        network.zero_grad()
        (losses @ torch.tensor(OUTPUT_WEIGHTS)).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5.0)
        for optimiser, rate in zip(optimisers, (MATRIX_RATE, OTHER_RATE), strict=True):
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
        if step % CHECKPOINT_STEPS == 0:
            torch.save((step, [h.state_dict() for h in (network, *optimisers)]), checkpoint)
            np.savez(args.output / "network.npz", **network.arrays())
            onset, sustain = _validate(network, args.validation).tolist()
            print(
                f"step {step}: validation loss, onset {onset:.4f}, sustain {sustain:.4f}",
                flush=True,
            )


if __name__ == "__main__":
    main()

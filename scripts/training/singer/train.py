"""Train the singer's network. Run it again to continue."""

import argparse
from collections import deque
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from scorify.core.arrays import Floats
from scorify.singer.features import CELLS_PER_SEMITONE, LOWEST_SUNG_MIDI
from scorify.singer.line import BENDS, EVENTS
from training import harness
from training.singer.mixes import Desk, Targets
from training.singer.model import CELLS, Logits, SingerNetwork, peak_cell
from training.singer.stems import VALIDATION_SEED, Cast, Stems, kept_stems, open_cast

FRAMES = 200
BATCH = 6
NEW_PER_STEP = 3  # Mixing takes time too, so each example is used about twice.
POOL_EXAMPLES = 1000
STEPS_PER_FILE = 300  # More stems are rendered as the run goes on.
VALIDATION_FILES = 4
VALIDATION_EXAMPLES = 160
PITCH_WIDTH_CELLS = 0.6
BEND_WIDTH = 0.2
EVENT_WEIGHTS = {"voiced": 1.5, "in_note": 0.7, "onset": 4.0, "syllable": 2.0, "talk": 0.5}
FIRST_PITCH_WEIGHT = 0.3
BEND_WEIGHT = 0.3
Example = tuple[Floats, Floats]


def cell_of(midi: Tensor) -> Tensor:
    return (midi - LOWEST_SUNG_MIDI) * CELLS_PER_SEMITONE + CELLS_PER_SEMITONE // 2


def _soft_loss(logits: Tensor, wanted: Tensor, is_known: Tensor) -> Tensor:
    return -(wanted * logits.log_softmax(dim=2))[is_known].sum() / is_known.numel()


def _bend_loss(logits: Logits, targets: Targets) -> Tensor:
    """The last class stands for a note that lies further away than any bend."""
    bend = (cell_of(targets.note_midi) - peak_cell(logits.pitch.detach())) / CELLS_PER_SEMITONE
    distances = (bend.nan_to_num()[:, :, None] - torch.from_numpy(BENDS).float()) / BEND_WIDTH
    wanted = functional.pad(-0.5 * distances**2, (0, 1), value=-8.0).softmax(dim=2)
    return _soft_loss(logits.bend, wanted, bend.isfinite())


def loss_of(logits: Logits, targets: Targets) -> Tensor:
    cell = cell_of(targets.midi)
    distances = (torch.arange(CELLS) - cell.nan_to_num()[:, :, None]) / PITCH_WIDTH_CELLS
    wanted = (-0.5 * distances**2).softmax(dim=2)
    loss = _soft_loss(logits.pitch, wanted, cell.isfinite())
    loss += FIRST_PITCH_WEIGHT * _soft_loss(logits.first_pitch, wanted, cell.isfinite())
    for name, event in zip(EVENTS, logits.events.unbind(dim=2), strict=True):
        target = getattr(targets, name)
        losses = functional.binary_cross_entropy_with_logits(
            event, target.nan_to_num(), reduction="none"
        )
        loss += EVENT_WEIGHTS[name] * (losses * target.isfinite()).mean()
    return loss + BEND_WEIGHT * _bend_loss(logits, targets)


def _answers(network: SingerNetwork, batch: list[Example]) -> tuple[Logits, Targets]:
    features, targets = (torch.from_numpy(np.stack(side)) for side in zip(*batch, strict=True))
    with harness.autocast():
        return network(features.to(harness.PRECISION)), Targets(*targets.unbind(dim=1))


def _figures(network: SingerNetwork, examples: list[Example]) -> str:
    batches = [_answers(network, examples[i : i + BATCH]) for i in range(0, len(examples), BATCH)]
    all_logits, all_targets = zip(*batches, strict=True)
    logits = Logits(*map(torch.cat, zip(*all_logits, strict=True)))
    targets = Targets(*map(torch.cat, zip(*all_targets, strict=True)))
    is_voiced, says_voiced = targets.voiced > 0, logits.events[:, :, EVENTS.index("voiced")] > 0
    is_right = (peak_cell(logits.pitch) - cell_of(targets.midi)).abs() < CELLS_PER_SEMITONE / 2
    says_talk = logits.events[:, :, EVENTS.index("talk")] > 0
    shares = {
        "pitch": is_right[is_voiced],
        "voice found": says_voiced[is_voiced],
        "voice invented": says_voiced[~is_voiced.any(dim=1)],
        "talk found": says_talk[targets.talk == 1],
        "talk invented": says_talk[targets.talk == 0],
    }
    figures = ", ".join(f"{name} {hits.float().mean():.1%}" for name, hits in shares.items())
    return f"validation {loss_of(logits, targets):.3f}, {figures}"


def _desk(cast: Cast) -> Desk:
    return Desk(np.random.default_rng(0), Stems(), cast.recordings.music, cast.studio.rooms)


def validation_desk(args: argparse.Namespace) -> Desk:
    cast = open_cast(args.work, args.rooms, args.groove, validation=True)
    desk = _desk(cast)
    for number in range(VALIDATION_FILES):
        desk.stems.extend(kept_stems(cast, args.work / "stems", VALIDATION_SEED + number))
    return desk


def main() -> None:
    parser = harness.arguments(__doc__, steps=17500, rate=0.008)
    parser.add_argument("--rooms", type=Path, required=True, help="holds impulses/ and noise/")
    parser.add_argument("--groove", type=Path, required=True, help="the Groove MIDI Dataset")
    parser.add_argument("--files", type=int, default=4, help="of stems to begin with")
    args = parser.parse_args()
    harness.seed(args.seed)
    held_desk = validation_desk(args)
    held_out = [held_desk.example(FRAMES) for _ in range(VALIDATION_EXAMPLES)]
    cast = open_cast(args.work, args.rooms, args.groove, validation=False)
    desk, network = _desk(cast), SingerNetwork()
    pool: deque[Example] = deque(maxlen=POOL_EXAMPLES)
    files: list[int] = []

    def loss_at(step: int) -> Tensor:
        while len(files) < args.files + step // STEPS_PER_FILE:
            files.append(1000 * args.seed + len(files))
            desk.stems.extend(kept_stems(cast, args.work / "stems", files[-1]))
        rng = np.random.default_rng((args.seed, step))
        new = BATCH if len(pool) < POOL_EXAMPLES else NEW_PER_STEP
        batch = [replace(desk, rng=rng).example(FRAMES) for _ in range(new)]
        used = [pool[number] for number in rng.integers(len(pool) or 1, size=BATCH - new)]
        pool.extend(batch)
        return loss_of(*_answers(network, batch + used))

    harness.train(network, args, loss_at, lambda mean: _figures(mean, held_out))


if __name__ == "__main__":
    main()

"""Train the drum network. Run it again to continue. It shares the beat network's prepared data."""

from functools import partial
from itertools import pairwise

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from scorify.band.drum_features import FAMILIES, MEL_BANDS, PLANES, drum_features
from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.drums import PEDAL_HAT, SNARE
from scorify.pitch.features import HOP_S
from training import harness, sequences
from training.bands.stage import EXAMPLE_STEPS, FRAMES, Stage, arguments, gain, open_stage
from training.sequences import Example, Labeller

# After the families' strokes and drums: whether a snare is soft, and whether others play too.
HEADS = (*[2] * len(FAMILIES), *map(len, FAMILIES), 2, 2)
GHOST, OTHERS = len(HEADS) - 2, len(HEADS) - 1
HEAD_WEIGHTS = (3, 3, 3, 2, 2, 2, 0, 1, 1, 1, 0, 0, 0.5, 0.1)
CHANNELS = (PLANES, 20, 28, 32)
NOT_JUDGED = -1
FAINT_VELOCITY = 22
FAINT_PEDAL_VELOCITY = 45  # The drummers rock their foot all the time, mostly with no sound.
GHOST_VELOCITY = 55
SCENES = {"alone": 0.24, "band": 0.46, "real backing": 0.16, "no drums": 0.14}
VOICE_ODDS = 0.55
DRUMS_DB = (-11, 5)  # against all the others


class DrumNetwork(nn.Module):
    """Convolutions over time and frequency, and then the usual LSTMs."""

    inputs = PLANES * MEL_BANDS

    def __init__(self) -> None:
        super().__init__()
        self.convolutions = nn.ModuleList(
            nn.Conv2d(before, after, 3, stride=(1, 2), padding=1)
            for before, after in pairwise(CHANNELS)
        )
        bands = MEL_BANDS >> len(self.convolutions)
        self.labeller = Labeller(self.inputs + CHANNELS[-1] * bands, HEADS, width=128, layers=2)

    def forward(self, inputs: Tensor) -> tuple[Tensor, ...]:
        """From (steps, batch, inputs), as a Labeller."""
        x = inputs.unflatten(2, (PLANES, MEL_BANDS)).permute(1, 2, 0, 3)
        x = x.contiguous(memory_format=torch.channels_last)
        for convolution in self.convolutions:
            x = torch.relu(convolution(x))
        return self.labeller(torch.cat([x.permute(2, 0, 3, 1).flatten(2), inputs], dim=2))

    def matrices(self) -> list[nn.Parameter]:
        return [*(layer.weight for layer in self.convolutions), *self.labeller.matrices()]


def is_faint(hits: Floats) -> Bools:
    return hits[:, 2] < np.where(hits[:, 1] == PEDAL_HAT, FAINT_PEDAL_VELOCITY, FAINT_VELOCITY)


def targets_of(hits: Floats, *, has_others: bool) -> Ints:
    """(FRAMES, HEADS). A stroke marks the step before it and the step after it."""
    targets = np.full((FRAMES + 2, len(HEADS)), NOT_JUDGED)
    targets[:, : len(FAMILIES)] = 0
    targets[:, OTHERS] = has_others
    order = hits[:, 2].argsort()
    for (onset_s, key, velocity), faint in zip(hits[order], is_faint(hits)[order], strict=True):
        steps = slice(int(onset_s / HOP_S), int(onset_s / HOP_S) + 2)
        for family, keys in enumerate(FAMILIES):
            if key in keys:
                targets[steps, family] = NOT_JUDGED if faint else 1
                targets[steps, len(FAMILIES) + family] = NOT_JUDGED if faint else keys.index(key)
        if key == SNARE:
            targets[steps, GHOST] = velocity < GHOST_VELOCITY
    return targets[:FRAMES]


def mix(stage: Stage, rng: Generator, scene: str) -> tuple[Floats, Floats]:
    """The sound, and its strokes."""
    take = stage.take(rng)
    if scene == "no drums":
        return _without_drums(stage, rng), np.empty((0, 3))
    drums, hits = stage.drummer(rng, take.chart)
    if scene == "alone":
        return drums, hits
    if scene == "band":
        others = stage.chords(rng, take) + take.bass * gain(rng.uniform(-8, 2))
    else:
        others = stage.any_of(rng, stage.drumless)
    if rng.random() < VOICE_ODDS:
        others += stage.any_of(rng, stage.leads) * gain(rng.uniform(-5, 6))
    return others / others.std() + drums * gain(rng.uniform(*DRUMS_DB)), hits


def _without_drums(stage: Stage, rng: Generator) -> Floats:
    take = stage.take(rng)
    if rng.random() < 0.3:
        sound = stage.chords(rng, take) + take.bass * gain(rng.uniform(-20, 2))
    else:
        sound = stage.any_of(rng, stage.takes.others if rng.random() < 0.6 else stage.drumless)
    if rng.random() < VOICE_ODDS:
        sound += stage.any_of(rng, stage.leads) * gain(rng.uniform(-5, 15))
    if rng.random() < 0.35:
        sound += stage.distraction(rng) * gain(rng.uniform(-12, 8))
    return sound


def draw(stage: Stage, rng: Generator) -> list[Example]:
    scene = rng.choice(list(SCENES), p=list(SCENES.values()))
    sound, hits = mix(stage, rng, scene)
    audio, level = stage.recorded(rng, sound)
    features = drum_features(audio, range(FRAMES), level=level)
    targets = targets_of(hits, has_others=scene != "alone")
    count = FRAMES // EXAMPLE_STEPS
    return list(zip(np.split(features, count), np.split(targets, count), strict=True))


def main() -> None:
    parser = arguments(__doc__, steps=5500)
    parser.set_defaults(decay_steps=1500)
    args = parser.parse_args()
    harness.seed(args.seed)
    draws = [partial(draw, open_stage(args, validation=own)) for own in (False, True)]
    sequences.train(
        DrumNetwork(), args, draws, weights=HEAD_WEIGHTS, batch_steps=1536, reuse=3, held_out=60
    )


if __name__ == "__main__":
    main()

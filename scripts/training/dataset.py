"""Render clips into shards of network inputs and labels. Shard N is the same on every run."""

import argparse
from pathlib import Path

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, playing_level
from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT, STANDARD_TUNING_HZ
from scorify.pitch.features import CEILING, HOP_S, frame_features
from training import banks, scores
from training.clips import KINDS, LOOSE_KINDS, ODD_KINDS, REPEAT_KINDS, Studio
from training.music import CLIP_S

CLIPS_PER_SHARD = 100
SHARDS = 83
# The first shard of each run of shards -> its kinds of clip, and whether they are played loosely.
RECIPES = {
    0: (KINDS, False),
    50: (LOOSE_KINDS, True),
    68: (ODD_KINDS, False),
    75: (REPEAT_KINDS, True),
    SHARDS: (KINDS, False),
}
CLIP_FRAMES = round(CLIP_S / HOP_S)
FEATURE_STEPS = round(255 / CEILING)  # features are stored as bytes
ONSET_WIDTH_S = 0.02


def labels(notes: Floats) -> Floats:
    """(frames, pitches, 2): a bump at each onset, and 1 while the note sounds."""
    times = np.arange(CLIP_FRAMES) * HOP_S
    target = np.zeros((CLIP_FRAMES, PITCH_COUNT, 2), np.float32)
    for onset_s, offset_s, midi, _ in notes:
        bump = np.exp(-0.5 * ((times - onset_s) / ONSET_WIDTH_S) ** 2)
        held = np.clip(np.minimum(times - onset_s, offset_s - times) / HOP_S + 0.5, 0, 1)
        column = target[:, int(midi) - LOWEST_MIDI]
        np.maximum(column, np.c_[bump, held], out=column)
    return target


def _example(studio: Studio, kind: str) -> tuple[Floats, Floats]:
    sound, notes = studio.clip(kind)
    audio = Audio(sound, ANALYSIS_RATE_HZ)
    level = playing_level(audio) * 10 ** (studio.rng.uniform(-4, 12) / 20)  # a quieter passage
    tuning_hz = STANDARD_TUNING_HZ * 2 ** (studio.rng.normal(0, 6) / 1200)  # a misjudged tuning
    features = frame_features(audio, range(CLIP_FRAMES), level=level, tuning_hz=tuning_hz)
    return _bytes(features.T * FEATURE_STEPS), _bytes(labels(notes) * 255)


def _bytes(values: Floats) -> Floats:
    return np.clip(values.round(), 0, 255).astype(np.uint8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("bank", "scores", "output"):
        parser.add_argument(name, type=Path)
    parser.add_argument(
        "--shards", type=int, nargs=2, default=(0, SHARDS), metavar=("FIRST", "STOP")
    )
    args = parser.parse_args()
    patches, pieces = banks.load(args.bank), scores.load(args.scores)
    args.output.mkdir(parents=True, exist_ok=True)
    for shard in range(*args.shards):
        odds, loose = RECIPES[max(first for first in RECIPES if first <= shard)]
        studio = Studio(np.random.default_rng(shard), patches, pieces, loose)
        kinds = studio.rng.choice(list(odds), CLIPS_PER_SHARD, p=list(odds.values()))
        features, targets = zip(*(_example(studio, kind) for kind in kinds), strict=True)
        unfinished = args.output / "unfinished"
        with unfinished.open("wb") as file:
            np.savez(file, features=features, targets=targets, kinds=kinds)
        unfinished.rename(args.output / f"{shard:04d}.npz")


if __name__ == "__main__":
    main()

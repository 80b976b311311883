"""Measure how well a lone singer is told from an accompanied one, at several thresholds."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio
from scorify.core.settings import Settings
from scorify.methods import listened_source
from scorify.pitch.tuning import estimate_tuning
from scorify.singer.backing import without_singer
from scorify.singer.presence import backing_share, sings
from training.singer.mixes import Desk
from training.singer.train import validation_desk

CLIPS = 200
FRAMES = 500
THRESHOLDS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)


def backing_shares(desk: Desk) -> Floats:
    """One for each clip in which a singer is noticed."""
    shares = []
    for _ in range(CLIPS):
        sound, targets = desk.mix(FRAMES)
        if not np.any(targets.talk == 0):
            continue
        audio = Audio(sound, ANALYSIS_RATE_HZ)
        source = listened_source(audio, estimate_tuning([audio]), Settings())
        hearing, line = source.hearing, source.line
        if hearing and line and sings(line, hearing, is_named=False):
            shares.append(backing_share(without_singer(hearing, line), hearing))
    return np.array(shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--rooms", type=Path, required=True)
    parser.add_argument("--groove", type=Path, required=True)
    desk = validation_desk(parser.parse_args())
    lone = backing_shares(replace(desk, no_backing_odds=1))
    accompanied = backing_shares(replace(desk, no_backing_odds=0))
    for least in THRESHOLDS:
        gained, lost = np.sum(lone > least), np.sum(accompanied <= least)
        print(
            f"{least}: {gained} of {len(lone)} lone singers gain an accompaniment, "
            f"and {lost} of {len(accompanied)} accompaniments are lost"
        )


if __name__ == "__main__":
    main()

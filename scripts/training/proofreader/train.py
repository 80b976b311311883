"""Train the proofreader on what the shipped note network hears. Run it again to continue."""

from functools import partial

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Ints
from scorify.core.pitches import LOWEST_MIDI
from scorify.pitch.features import HOP_S
from scorify.pitch.onset_cues import (
    ONSET_CUE_COUNT,
    ONSET_PLANES,
    Candidates,
    candidates_in,
    onset_cues,
)
from scorify.pitch.timbres import KINDS, STRUCK_KINDS
from training import harness, sequences
from training.proofreader.hearings import HeardClip, heard_clip
from training.rendered import kept_clips, parsed_arguments
from training.sequences import Example, Labeller

ON_TIME_S, LATEST_S = 0.05, 0.1


def proofreader_network() -> Labeller:
    return Labeller(ONSET_CUE_COUNT, [2] * len(ONSET_PLANES), width=96, layers=1, dropout=0.04)


def targets_of(clip: HeardClip, found: Candidates) -> Ints:
    """For each of ONSET_PLANES: 1 for the candidate that best stands for a true onset.

    A singer's pitch is named later, so the semitone to each side is as right as the pitch itself.
    """
    targets = np.zeros((len(found.frame), len(ONSET_PLANES)), int)
    strength = found.at(found.onset)[:, 0]
    for onset_s, _, midi, timbre in clip.notes:
        kind, away_s = KINDS[int(timbre)], abs(found.frame * HOP_S - onset_s)
        worth = (strength + (away_s < ON_TIME_S)) * (away_s < LATEST_S)
        for semitones in (-1, 0, 1) if kind == "voice" else (0,):
            if (own := worth * (found.pitch == midi + semitones - LOWEST_MIDI)).any():
                targets[own.argmax(), [0, 1 if kind in STRUCK_KINDS else 2]] = 1
    return targets


def examples_of(clips: list[HeardClip]) -> list[Example]:
    examples = []
    for clip in clips:
        span = range(clip.hearing.frame_count)
        if len((found := candidates_in(clip.hearing, span)).frame) >= sequences.LENGTHS[0]:
            cues = onset_cues(clip.hearing, span, found).astype(np.float16)
            examples.append((cues, targets_of(clip, found)))
    return examples


def _draw(examples: list[Example], rng: Generator) -> list[Example]:
    """A busy clip has more candidates than one example holds."""
    cues, targets = examples[rng.integers(len(examples))]
    first = rng.integers(max(1, len(cues) - sequences.LENGTHS[-1]))
    return [(cues[first:], targets[first:])]


def main() -> None:
    args = parsed_arguments(__doc__, steps=4000)
    harness.seed(args.seed)
    sets = (kept_clips(heard_clip, args, validation=held) for held in (False, True))
    draws = [partial(_draw, examples_of(clips)) for clips in sets]
    weights = 1.0, 0.5, 0.5
    sequences.train(proofreader_network(), args, draws, weights=weights, batch_steps=4096, reuse=2)


if __name__ == "__main__":
    main()

"""Train the syllable network on rendered singers. Run it again to continue."""

from functools import partial

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats, Ints
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, playing_level
from scorify.core.pitches import hz_to_midi, midi_to_hz
from scorify.notes.syllable_cues import BENDS, HELD, ONSET, REST, SYLLABLE_CUE_COUNT, syllable_cues
from scorify.pitch.features import HOP_S
from training import harness, sequences
from training.rendered import kept_clips, parsed_arguments
from training.sequences import Example, Labeller
from training.syllables.songs import Song, song


def syllable_network() -> Labeller:
    return Labeller(SYLLABLE_CUE_COUNT, [3, len(BENDS) + 1], width=128, layers=2, dropout=0.05)


def targets_of(own: Song, contour_midi: Floats) -> Ints:
    """Each frame's class, and its bend if it lies in a note."""
    targets = np.tile((REST, -1), (len(contour_midi), 1))
    for onset_s, offset_s, midi in own.notes:
        frames = slice(max(0, round(onset_s / HOP_S)), max(0, round(offset_s / HOP_S)))
        bends = hz_to_midi(midi_to_hz(midi), own.tuning_hz) - contour_midi[frames]
        nearest = abs(bends[:, None] - BENDS).argmin(axis=1)
        targets[frames, 0] = HELD
        targets[frames, 0][:1] = ONSET
        targets[frames, 1] = np.where(abs(bends) > BENDS[-1], len(BENDS), nearest)
    return targets


def example_of(own: Song) -> Example:
    audio = Audio(own.sound, ANALYSIS_RATE_HZ)
    span, level = range(int(audio.duration_s / HOP_S)), playing_level(audio)
    cues, contour = syllable_cues(audio, own.hearing, span, level=level, tuning_hz=own.tuning_hz)
    return cues.astype(np.float16), targets_of(own, contour.midi)


def _draw(examples: list[Example], rng: Generator) -> list[Example]:
    cues, targets = examples[rng.integers(len(examples))]
    first = rng.integers(len(cues) - sequences.LENGTHS[-1])
    return [(cues[first:], targets[first:])]


def main() -> None:
    args = parsed_arguments(__doc__, steps=8000, clips=8000)
    harness.seed(args.seed)
    sets = (kept_clips(song, args, validation=held) for held in (False, True))
    draws = [partial(_draw, list(map(example_of, songs))) for songs in sets]
    sequences.train(syllable_network(), args, draws, weights=(1.0, 0.25), batch_steps=3072, reuse=1)


if __name__ == "__main__":
    main()

"""Notes that lie far from the tune: an octave that was misheard, or a bass note in a rest.

`training.singer.register` measures this, and the numbers were chosen with it.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scorify.core.arrays import Bools, Floats, Ints

NEARBY_NOTES = 12
REGISTER_SEMITONES = 3.5
OCTAVES = np.array([0, -12, 12])
# These are the odds for a short note of the usual doubt.
MISHEARD_OCTAVE_ODDS = 0.006
STRAY_ODDS = 0.01
USUAL_DOUBT = 0.15
LEAST_DOUBT = 0.02
LONGEST_DOUBTED_S = 0.5


def in_register(times_s: Floats, midi: Floats, confidence: Floats) -> tuple[Ints, Bools]:
    """For each note, the semitones that bring it into the singer's register, and whether it stays.

    `times_s` has rows of (onset, offset). A note may fit the middle of the notes before it, or of
    those after it, so a verse may lie an octave under its chorus. A long and sure note is believed.
    """
    count = len(midi)
    if count < NEARBY_NOTES:
        return np.zeros(count, int), np.ones(count, bool)
    windows = sliding_window_view(np.pad(midi, NEARBY_NOTES, "reflect"), NEARBY_NOTES)
    middles = np.median(windows, axis=1)
    middle_before = middles[:count]
    middle_after = middles[-count:]
    candidates = midi[:, None] + OCTAVES
    distances = candidates - np.array([middle_before, middle_after])[:, :, None]
    odds = np.exp(-0.5 * (distances / REGISTER_SEMITONES) ** 2).mean(axis=0)  # (notes, OCTAVES)

    lengths_s = times_s[:, 1] - times_s[:, 0]
    shortness = np.minimum(LONGEST_DOUBTED_S / lengths_s, 1) ** 2
    doubt = shortness * (1 + LEAST_DOUBT - confidence) / USUAL_DOUBT
    odds[:, 1:] *= MISHEARD_OCTAVE_ODDS * doubt[:, None]
    is_under_tune = midi < np.minimum(middle_before, middle_after)
    is_stray = is_under_tune & (odds.max(axis=1) < STRAY_ODDS * doubt)
    return OCTAVES[odds.argmax(axis=1)], ~is_stray

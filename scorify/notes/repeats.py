"""A chord that is played again most likely has the same notes, even if one of them is masked."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Floats, Ints
from scorify.notes.chords import ONSET
from scorify.pitch.roll import PitchRoll

SPREAD_S = 0.04  # A chord's notes begin this near to its middle.
NEARBY_CHORDS = 4  # to each side
LEAST_LIKENESS = 0.7  # This is the cosine between two chords' onsets.
MOST_GAIN = 5.0  # The odds of a note that all like chords have rise by so many times their value.


def with_repeated_chords(roll: PitchRoll) -> PitchRoll:
    """Each chord's onsets, made likelier where the like chords around it have them too.

    Only the odds rise, so a note of which nothing was heard is never added.
    """
    spread = round(SPREAD_S / roll.hop_s)
    around = maximum_filter1d(roll.onset, 2 * spread + 1, axis=0)
    frames = _chord_frames(roll.onset, around, spread)
    gains, onset = 1 + MOST_GAIN * _expected(around[frames]) ** 2, roll.onset.copy()
    for step in range(-spread - 1, spread + 2):
        rows = (frames + step).clip(0, len(onset) - 1)
        heard = roll.onset[rows]
        onset[rows] = gains * heard / (gains * heard + 1 - heard)
    return replace(roll, onset=onset)


def _chord_frames(onset: Floats, around: Floats, spread: int) -> Ints:
    """The middle of each group of two or more clear onsets."""
    clear = around > ONSET
    # The small second term picks one frame from several that see the same onsets.
    weight = (around * clear).sum(axis=1) + 0.01 * onset.sum(axis=1)
    is_middle = weight == maximum_filter1d(weight, 4 * spread + 1)
    return np.flatnonzero(is_middle & (clear.sum(axis=1) > 1))


def _expected(chords: Floats) -> Floats:
    """(chords, pitches): the mean of the like chords nearby. A single one counts only half."""
    unit, order = chords / np.linalg.norm(chords, axis=1, keepdims=True), np.arange(len(chords))
    apart = abs(order[:, None] - order)
    alike = (unit @ unit.T > LEAST_LIKENESS) & (apart > 0) & (apart <= NEARBY_CHORDS)
    return alike @ chords / (1 + alike.sum(axis=1, keepdims=True))

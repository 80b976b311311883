"""Whether a pitch roll holds one line or chords."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Bools, Floats
from scorify.core.pitches import OVERTONES
from scorify.notes.spans import peaks
from scorify.pitch.roll import PitchRoll

SURE = 0.5  # Only pitches above this probability count.
CHORD_SHARE = 0.3  # Chords for more of the time, or of the onsets, are no melody.
OVERLAP_S = 0.12  # One note may ring into the next for this long.
BACKGROUND_DB = 12.0  # This far under the loudest pitch is an echo, or another player's leak.
CLEAR_ONSET = 0.7
TOGETHER_S = 0.02


def is_melody(roll: PitchRoll) -> bool:
    """Whether one pitch sounds alone most of the time, and most notes begin alone."""
    is_background = under_loudest_db(roll) > BACKGROUND_DB
    sure = (roll.sustain > SURE) & ~is_background & ~overtones(roll)
    lag = max(1, round(OVERLAP_S / roll.hop_s))
    return not _often_several(sure[lag:] & sure[:-lag]) and not _has_short_chords(roll)


def under_loudest_db(roll: PitchRoll) -> Floats:
    """How far each pitch lies under the loudest that sounds in its frame."""
    sounding_db = np.where(roll.sustain > SURE, roll.level_db, -np.inf)
    return np.maximum(sounding_db.max(axis=1, keepdims=True) - roll.level_db, 0)


def _has_short_chords(roll: PitchRoll) -> bool:
    """Chords between the beats may be too short to fill much of the time."""
    if roll.has_overtones:
        return False
    onsets = peaks(roll.onset, CLEAR_ONSET, roll.hop_s)
    return _often_several(maximum_filter1d(onsets, 2 * round(TOGETHER_S / roll.hop_s) + 1, axis=0))


def _often_several(cells: Bools) -> bool:
    """A pitch between two semitones counts as one."""
    counts = cells[:, 0] + (cells[:, 1:] & ~cells[:, :-1]).sum(axis=1)
    return bool((counts > 1).sum() > CHORD_SHARE * (counts > 0).sum())


def overtones(roll: PitchRoll) -> Bools:
    """The pitches that may only be partials of a lower one."""
    sure = roll.sustain > SURE
    found = np.zeros(roll.sustain.shape, bool)
    for interval in OVERTONES if roll.has_overtones else ():
        found[:, interval:] |= sure[:, :-interval]
    return found

"""Notes that lie far from the tune: an octave that was misheard, or a bass note in a rest."""

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints

NEARBY_S = 4.0
OWN_NEARBY_S = 0.5  # Strays come in twos and threes, so the nearest notes count less.
REGISTER_SEMITONES = 3.0
OCTAVES = np.array([0, -12, 12])
# A note is moved by an octave, or is left out, if that is likelier than a leap to it by these odds.
MISHEARD_OCTAVE_ODDS = 0.1
STRAY_ODDS = 0.2
LONGEST_WEIGHT_S = 0.5


def in_register(times_s: Floats, midi: Floats, confidence: Floats) -> tuple[Ints, Bools]:
    """For each note, the semitones that bring it into the singer's register, and whether it stays.

    `times_s` has rows of (onset, offset). The register is that of the notes around, so a verse may
    lie an octave under its chorus. A long and sure note is believed wherever it lies.
    """
    sureness = confidence * np.minimum(np.diff(times_s)[:, 0] / LONGEST_WEIGHT_S, 1)
    fits = np.array([_register_fits(times_s[:, 0], midi, sureness, n) for n in range(len(midi))])
    doubt = 1 - sureness
    odds = np.c_[fits[:, 0], MISHEARD_OCTAVE_ODDS * doubt[:, None] * fits[:, 1:]]
    is_kept = odds.max(axis=1) > STRAY_ODDS * doubt * (1 - confidence)
    return OCTAVES[odds.argmax(axis=1)], is_kept


def _register_fits(onsets_s: Floats, midi: Floats, sureness: Floats, number: int) -> Floats:
    """The share of the notes around that lie near this one, in each of its OCTAVES."""
    nearby = slice(*np.searchsorted(onsets_s, onsets_s[number] + NEARBY_S * np.array([-3, 3])))
    gaps_s = abs(onsets_s[nearby] - onsets_s[number])
    weights = sureness[nearby] * np.exp(-gaps_s / NEARBY_S) * np.minimum(gaps_s / OWN_NEARBY_S, 1)
    if not weights.any():
        return np.ones(len(OCTAVES))
    intervals = midi[number] + OCTAVES[:, None] - midi[nearby]
    return np.exp(-0.5 * (intervals / REGISTER_SEMITONES) ** 2) @ weights / weights.sum()

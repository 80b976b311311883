"""The key of a piece."""

from collections.abc import Sequence

import numpy as np

from scorify.core.keys import Key
from scorify.core.performance import Note

# The share of the time that each degree sounds (Albrecht and Shanahan 2013).
MAJOR = (0.238, 0.006, 0.111, 0.006, 0.137, 0.094, 0.016, 0.214, 0.009, 0.080, 0.008, 0.081)
MINOR = (0.220, 0.006, 0.104, 0.123, 0.019, 0.103, 0.012, 0.214, 0.062, 0.022, 0.061, 0.052)
LONGEST_WEIGHT_S = 1.0
MOST_EVIDENCE = 30  # in notes: beyond this, repetition adds nothing
OPENING_NOTES = 40  # pieces state their key first, and wander later
FINAL_BONUS = 2.0
MINOR_COST = 0.7
ACCIDENTAL_COST = 0.15
LAST_CHORD_S = 0.1


def find_key(notes: Sequence[Note]) -> Key:
    """The key that makes the pitches likeliest, leaning to the last bass note as the tonic."""
    notes = sorted(notes)
    weights = np.array([min(n.offset_s - n.onset_s, LONGEST_WEIGHT_S) for n in notes]) ** 0.5
    weights *= 1 + 2 * np.exp(-np.arange(len(notes)) / OPENING_NOTES)
    heard = np.bincount([note.midi % 12 for note in notes], weights, 12)
    heard *= min(len(notes), MOST_EVIDENCE) / heard.sum()
    final = min(
        note.midi
        for note in notes
        if note.offset_s > notes[-1].onset_s + LAST_CHORD_S or note == notes[-1]
    )

    def fit(key: Key) -> float:
        tonic = 7 * key.tonic_fifths % 12
        profile = np.roll(MINOR if key.minor else MAJOR, tonic)
        costs = MINOR_COST * key.minor + ACCIDENTAL_COST * abs(key.fifths)
        return float(heard @ np.log(profile) + FINAL_BONUS * (final % 12 == tonic) - costs)

    return max((Key(fifths, minor) for fifths in range(-6, 6) for minor in (False, True)), key=fit)


def transposed(key: Key, semitones: int) -> Key:
    """The key that an instrument reads if it sounds `semitones` away from what is written."""
    fifths = key.fifths + (-7 * semitones + 6) % 12 - 6
    return Key(
        fifths if abs(fifths) <= 6 or not semitones % 12 else (fifths + 6) % 12 - 6, key.minor
    )

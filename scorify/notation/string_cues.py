"""What the string network sees of each note.

Training and transcription share this file, so a change needs new weights.
"""

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.instruments import GUITAR_STRINGS

STRING_CUE_COUNT = 98
WINDOWS_S = (0.06, 0.6, 2.0, 6.0)
CHORD_S = 0.3
CHORD_INTERVALS = np.arange(-19, 20)
TAKE_INTERVALS = np.arange(-7, 8)


def string_cues(notes: Floats) -> Floats:
    """(notes, STRING_CUE_COUNT), from rows of (onset_s, offset_s, midi) on a standard guitar."""
    onset_s, offset_s, midi = notes.T
    frets = midi - np.array(GUITAR_STRINGS)[:, None]
    near = (np.arange(len(midi))[:, None] + np.arange(-24, 25)).clip(0, len(midi) - 1)
    apart_s = onset_s[near] - onset_s[:, None]
    rise = (midi[near] - midi[:, None]) / 12
    columns = [
        (midi - 57) / 10,
        *(frets / 8 - 1).clip(-1.2, 1.5) * (frets >= 0),
        *(frets < 0),
        *(frets == 0),
    ]
    for inside in (abs(apart_s) < window_s for window_s in WINDOWS_S):
        columns += [pick(rise, axis=1, where=inside, initial=0) for pick in (np.max, np.min)]
        columns.append(2 * rise.mean(axis=1, where=inside))
    together_s = np.minimum(offset_s[near], offset_s[:, None]) - np.maximum(
        onset_s[near], onset_s[:, None]
    )
    for side in (rise > 0, rise < 0):
        sounding = side & (together_s > 0.05)
        columns += [sounding.sum(axis=1) / 2, abs(rise).min(axis=1, where=sounding, initial=1.5)]
    step = np.diff(midi, prepend=midi[0])
    columns += [np.tanh(step / 5), *(abs(step) == size for size in range(5))]
    columns += [
        np.log(gap_s.clip(0.02, 2) / 0.2)
        for gap_s in (np.diff(onset_s, prepend=-9), offset_s - onset_s)
    ]
    columns.append(np.full(len(midi), (np.percentile(midi, 90) - 64) / 6))
    return np.array([*columns, *_voicing(midi, near, apart_s)], np.float32).T


def _voicing(midi: Floats, near: Ints, apart_s: Floats) -> list[Floats]:
    """The intervals in a note's chord tell its shape, and those in its take tell the position."""
    rise = np.where(abs(apart_s) < CHORD_S, midi[near] - midi[:, None], np.inf)
    counts = np.bincount(midi.astype(int).clip(0), minlength=128) / len(midi)
    places = (midi.astype(int) + TAKE_INTERVALS[:, None]).clip(0, 127)
    return [*(rise == CHORD_INTERVALS[:, None, None]).any(axis=2), *3 * np.sqrt(counts[places])]

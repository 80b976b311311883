"""What the string network sees of each note.

Training and transcription share this file, so a change needs new weights.
"""

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.instruments import GUITAR_STRINGS
from scorify.notation.neighbours import among_neighbours

STRING_CUE_COUNT = 98
WINDOWS_S = (0.06, 0.6, 2.0, 6.0)
CHORD_S = 0.3
CHORD_INTERVALS = np.arange(-19, 20)
TAKE_INTERVALS = np.arange(-7, 8)


def string_cues(notes: Floats) -> Floats:
    """(notes, STRING_CUE_COUNT), from rows of (onset_s, offset_s, midi) on a standard guitar."""
    onset_s, offset_s, midi = notes.T
    count = len(midi)
    neighbours = (np.arange(count)[:, None] + np.arange(-24, 25)).clip(0, count - 1)
    apart_s = onset_s[neighbours] - onset_s[:, None]
    octaves_up = (midi[neighbours] - midi[:, None]) / 12
    first_end_s = np.minimum(offset_s[neighbours], offset_s[:, None])
    last_start_s = np.maximum(onset_s[neighbours], onset_s[:, None])
    top_of_take = np.percentile(midi, 90)
    columns = [
        (midi - 57) / 10,
        *_on_each_string(midi),
        *among_neighbours(octaves_up, apart_s, WINDOWS_S),
        *_sounding_together(octaves_up, overlap_s=first_end_s - last_start_s),
        *_step_and_pace(onset_s, offset_s, midi),
        np.full(count, (top_of_take - 64) / 6),
        *_voicing(midi, neighbours, apart_s),
    ]
    return np.array(columns, np.float32).T


def _on_each_string(midi: Floats) -> list[Floats | Bools]:
    """Columns for each string: the note's fret, whether it is too low, and whether it is open."""
    frets = midi - np.array(GUITAR_STRINGS)[:, None]
    is_too_low = frets < 0
    is_open = frets == 0
    scaled_frets = (frets / 8 - 1).clip(-1.2, 1.5)
    return [*np.where(is_too_low, 0, scaled_frets), *is_too_low, *is_open]


def _sounding_together(octaves_up: Floats, overlap_s: Floats) -> list[Floats]:
    """Columns for above and below: how many notes sound with each, and how near the nearest is."""
    columns = []
    for side in (octaves_up > 0, octaves_up < 0):
        sounding = side & (overlap_s > 0.05)
        nearest = abs(octaves_up).min(axis=1, where=sounding, initial=1.5)
        columns += [sounding.sum(axis=1) / 2, nearest]
    return columns


def _step_and_pace(onset_s: Floats, offset_s: Floats, midi: Floats) -> list[Floats]:
    """Columns for the interval and the time since the note before, and for the note's length."""
    step = np.diff(midi, prepend=midi[0])
    has_step_sizes = [abs(step) == semitones for semitones in range(5)]
    gap_s = np.diff(onset_s, prepend=-9).clip(0.02, 2)
    length_s = (offset_s - onset_s).clip(0.02, 2)
    return [np.tanh(step / 5), *has_step_sizes, np.log(gap_s / 0.2), np.log(length_s / 0.2)]


def _voicing(midi: Floats, neighbours: Ints, apart_s: Floats) -> list[Floats]:
    """The intervals in a note's chord tell its shape, and those in its take tell the position."""
    in_chord = abs(apart_s) < CHORD_S
    intervals = np.where(in_chord, midi[neighbours] - midi[:, None], np.inf)
    chord_has = (intervals == CHORD_INTERVALS[:, None, None]).any(axis=2)
    pitches = midi.astype(int)
    share_of_take = np.bincount(pitches.clip(0), minlength=128) / len(midi)
    nearby_pitches = (pitches + TAKE_INTERVALS[:, None]).clip(0, 127)
    take_has = 3 * np.sqrt(share_of_take[nearby_pitches])
    return [*chord_has, *take_has]

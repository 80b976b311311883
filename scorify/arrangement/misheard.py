"""A heard note that the named instrument cannot play was misheard, most often by an octave."""

from dataclasses import replace

import numpy as np

from scorify.arrangement.ranges import RANGES
from scorify.core.errors import warn
from scorify.core.performance import Part, Performance
from scorify.core.pitches import note_name, parse_note
from scorify.core.settings import Settings

TOGETHER_S = 0.1
DROPPED_STRING = 2  # A guitarist may tune down by so many semitones without saying so.
# If more of a part lies outside the range, it was played on another instrument, and is kept whole.
MOST_IN_CHORDS = 0.4
MOST_ALONE = 0.05


def without_misheard(performance: Performance, settings: Settings) -> Performance:
    """A range that the user gives takes the place of the instruments' own."""
    if (settings.lowest, settings.highest) != (Settings().lowest, Settings().highest):
        return performance
    parts = list(performance.parts)
    for index, part in enumerate(parts):
        if settings.names_instrument(index) and part.instrument in RANGES:
            lowest, highest = map(parse_note, RANGES[part.instrument])
            if part.instrument == "guitar":
                lowest -= DROPPED_STRING
            parts[index] = _within(part, min([lowest, *(settings.strings or ())]), highest)
    return replace(performance, parts=tuple(parts))


def _within(part: Part, lowest: int, highest: int) -> Part:
    """Such a note is left out of a chord. One that sounds alone moves by octaves."""
    midi = np.array([note.midi for note in part.notes])
    onsets_s = np.array([note.onset_s for note in part.notes])
    is_outside = (midi < lowest) | (midi > highest)
    sides_s = (onsets_s - TOGETHER_S, onsets_s + TOGETHER_S)
    first, stop = np.searchsorted(onsets_s[~is_outside], sides_s)
    in_chord = is_outside & (first < stop)
    is_alone = is_outside & (first == stop)
    if not is_outside.any() or in_chord.mean() > MOST_IN_CHORDS or is_alone.mean() > MOST_ALONE:
        return part
    warn(
        f"{is_outside.sum()} note(s) lie outside the {part.instrument}'s range, "
        f"{note_name(lowest)} to {note_name(highest)}, and are left out or moved by an octave; "
        "to keep them, give another range with --lowest."
    )
    octaves_too_low = np.ceil((lowest - midi) / 12).clip(0)
    midi += 12 * octaves_too_low.astype(int)
    octaves_too_high = np.ceil((midi - highest) / 12).clip(0)
    midi -= 12 * octaves_too_high.astype(int)
    kept = np.flatnonzero(~in_chord)
    notes = [replace(part.notes[index], midi=int(midi[index])) for index in kept]
    return replace(part, notes=tuple(sorted(notes)))

"""What the songbook network sees of each sung note. Training shares this file."""

from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints

TWELFTHS = 12  # The network names places in these parts of a beat.
OFFSETS = np.arange(-TWELFTHS, TWELFTHS)  # from the beat that is nearest to the sung onset
LONGEST_STEP = 2 * TWELFTHS + 1  # Longer steps share this class.
PHASE_MARKS = np.linspace(-0.5, 0.5, 13)
LENGTH_MARKS = np.log2([1 / 8, 1 / 5, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1, 3 / 2, 2, 3, 6])
USUAL_BEAT_S = 0.55
CUE_COUNT = len(PHASE_MARKS) + 3 * len(LENGTH_MARKS) + 11


class CountedTune(NamedTuple):
    """Each field has a value for each note. Times are in beats from the first bar line."""

    onsets: Floats
    offsets: Floats
    midi: Floats
    beat_s: Floats  # how long a beat lasts there
    beat_in_bar: Ints  # of the beat that is nearest to the onset
    bar_beats: Ints
    is_compound: Bools


def sung_cues(line: CountedTune) -> Floats:
    """(notes, CUE_COUNT): each note's timing, its place in the bar, and its intervals."""
    phase = line.onsets - line.onsets.round()
    steps = np.diff(line.onsets, prepend=-np.inf, append=np.inf)
    step_before, step_after = steps[:-1], steps[1:]
    lengths = line.offsets - line.onsets
    intervals = np.diff(line.midi, prepend=line.midi[0], append=line.midi[-1])
    interval_before, interval_after = intervals[:-1], intervals[1:]
    is_downbeat = line.beat_in_bar == 0
    is_mid_bar = 2 * line.beat_in_bar == line.bar_beats
    is_upbeat = line.beat_in_bar == line.bar_beats - 1
    is_triple = line.bar_beats == 3
    return np.column_stack(
        [
            _shares(phase, PHASE_MARKS),
            _length_shares(step_before),
            _length_shares(step_after),
            _length_shares(lengths),
            4 * phase,
            np.tanh(step_before - 1),
            np.tanh(step_after - 1),
            np.log2(line.beat_s / USUAL_BEAT_S),
            is_downbeat,
            is_mid_bar,
            is_upbeat,
            is_triple,
            line.is_compound,
            np.tanh(interval_before / 3),
            np.tanh(interval_after / 3),
        ]
    )


def _length_shares(beats: Floats) -> Floats:
    """(lengths, LENGTH_MARKS): each length, shared between the two nearest note values."""
    return _shares(np.log2(beats.clip(0.01)), LENGTH_MARKS)


def _shares(values: Floats, marks: Floats) -> Floats:
    """(values, marks): each value, shared between the marks on either side of it."""
    places = np.interp(values, marks, np.arange(len(marks)))
    return (1 - abs(places[:, None] - np.arange(len(marks)))).clip(0)

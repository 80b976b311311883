"""What a tune's rests, lengths and steps say about where lines, words and melismas begin."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import log_softmax

from scorify.core.arrays import Floats
from scorify.core.performance import Note
from scorify.lyrics.script import Boundary

USUAL_STEP_NOTES = 15
SHORTEST_STEP_S = 0.05
BREATH_S = 0.15
LONGEST_REST_S = 1.5
STEP_RATIOS = (0.25, 8.0)
WIDEST_STEP = 2  # semitones


class Cues(NamedTuple):
    """One value for each cue of a note, or its weight."""

    bias: float
    rest: float  # before it
    step_before: float  # from the onset before it, against the usual step
    long_step_before: float  # the same, where it is longer than usual
    step_after: float
    same_pitch: float  # as the note before it
    near_pitch: float


# scripts/training/lyrics/fit.py finds these by logistic regression, on printed songs.
WEIGHTS = {
    Boundary.LINE: Cues(
        bias=-0.9,
        rest=2.28,
        step_before=0.06,
        long_step_before=1.04,
        step_after=-0.07,
        same_pitch=-0.67,
        near_pitch=-0.44,
    ),
    Boundary.PAUSE: Cues(
        bias=-0.16,
        rest=1.47,
        step_before=0.6,
        long_step_before=0.23,
        step_after=-0.31,
        same_pitch=-0.17,
        near_pitch=-0.35,
    ),
    Boundary.WORD: Cues(
        bias=0.79,
        rest=0.28,
        step_before=0.12,
        long_step_before=-0.91,
        step_after=0.14,
        same_pitch=-0.44,
        near_pitch=-0.22,
    ),
    Boundary.SYLLABLE: Cues(
        bias=0.9,
        rest=-0.11,
        step_before=0.25,
        long_step_before=-1.39,
        step_after=0.15,
        same_pitch=-0.23,
        near_pitch=-0.23,
    ),
    Boundary.HELD: Cues(
        bias=-0.63,
        rest=-3.92,
        step_before=-1.03,
        long_step_before=1.03,
        step_after=0.08,
        same_pitch=1.51,
        near_pitch=1.24,
    ),
}


def cues_of(notes: Sequence[Note], before: Sequence[Note | None], tune: Sequence[Note]) -> Floats:
    """(notes, Cues) for notes that each follow one `before`, in or between those of the tune."""
    onsets_s = np.array([note.onset_s for note in tune])
    last_length_s = tune[-1].offset_s - tune[-1].onset_s
    steps_s = np.r_[np.diff(onsets_s), last_length_s].clip(SHORTEST_STEP_S)
    usual_s = median_filter(steps_s, USUAL_STEP_NOTES, mode="reflect")
    rows = []
    for note, previous in zip(notes, before, strict=True):
        begun_count = int(np.searchsorted(onsets_s, note.onset_s, "right"))
        index = max(0, begun_count - 1)
        after_s = onsets_s[index] + steps_s[index] - note.onset_s
        rows.append(_cues(note, previous, after_s, usual_s[index]))
    return np.array(rows)


def _cues(note: Note, previous: Note | None, after_s: float, usual_step_s: float) -> Cues:
    """Those of one note. The next note of the tune begins `after_s` later."""
    if previous:
        rest_s = max(note.onset_s - previous.offset_s, 0)
        before_s = note.onset_s - previous.onset_s
        leap: float = abs(note.midi - previous.midi)
    else:
        rest_s = before_s = leap = np.inf
    ratios = np.array([before_s, after_s]) / usual_step_s
    step_before, step_after = np.log(np.clip(ratios, *STEP_RATIOS))
    return Cues(
        bias=1.0,
        rest=np.log1p(min(rest_s, LONGEST_REST_S) / BREATH_S),
        step_before=step_before,
        long_step_before=max(0, step_before),
        step_after=step_after,
        same_pitch=float(leap == 0),
        near_pitch=float(0 < leap <= WIDEST_STEP),
    )


def boundary_costs(cues: Floats) -> Floats:
    """(notes, Boundary): minus the log of how much likelier the cues make each boundary."""
    weights = np.array([WEIGHTS[boundary] for boundary in Boundary])
    return -log_softmax(cues @ weights.T, axis=1) - np.log(len(Boundary))

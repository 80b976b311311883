"""What the pulse network sees of each moment: lengths, chords, contour, harmony and repetition.

Training and transcription share this file, so a change needs new weights.
"""

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d, uniform_filter1d

from scorify.core.arrays import TINY, Floats, Ints
from scorify.rhythm.moments import MIDI, OFFSET, ONSET, VELOCITY, Moments

NEARBY = 13  # moments
HARMONY_WINDOWS_S = (0.4, 0.9, 2.0)
REPEAT_LAGS = np.array([2, 3, 4, 6, 8, 12, 16])
TYPICAL_STEP_S = 0.3
TYPICAL_BEAT_S = 0.6
STEP_RANGE_S = (0.03, 4.0)
MAJOR_PROFILE = np.array([1.3, 0, 1, 0, 1.3, 1, 0, 1.3, 0, 1, 0, 1])
KEY_PROFILES = np.array([np.roll(MAJOR_PROFILE, tonic) for tonic in range(12)])
# Ratios between steps, and steps in beats, are given by their nearness to these.
STEP_RATIOS = np.log([1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3, 4])
STEP_BEATS = np.log([1 / 12, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1, 3 / 2, 2, 3])
RATIO_SPREAD = 0.17
TAP_ERROR_S = 0.07
BEAT_DIVISIONS = np.array([1, 2, 3, 4])
CUE_COUNT = 78
HINT_COUNT = 26


def moment_cues(moments: Moments) -> Floats:
    """(moments, CUE_COUNT), each of about unit size."""
    steps_s = _steps_s(moments)
    midi = moments.notes[:, MIDI]
    top, bottom = (moments.each(pick, midi) for pick in (np.maximum, np.minimum))
    degree = degrees(moments)
    order = np.arange(len(moments))
    rises = [(bottom - minimum_filter1d(bottom, 5, origin=side)).clip(0, 6) / 3 for side in (-2, 2)]
    columns = [
        *_lengths(moments, steps_s, top, bottom),
        *_contour(top),
        *_contour(bottom),
        *_harmony_changes(moments, degree),
        *moments.each(np.maximum, np.eye(12)[degree]).T,
        *moments.each(
            np.maximum, np.eye(12)[degree] * (midi == bottom[moments.of_note])[:, None]
        ).T,
        *_repetition(top, np.log(steps_s)),
        *rises,
        np.log(moments.sizes),
        against_nearby(np.log(moments.sizes)),
        loudness(moments),
        10 * (moments.times_s - moments.notes[moments.firsts, ONSET]),
        order == 0,
        order == order[-1],
    ]
    return np.array(columns, np.float32).T


def pulse_hints(
    times_s: Floats, beat_s: Floats | None, compound: bool | None, taps_s: Floats
) -> Floats:
    """(moments, HINT_COUNT): each step in beats of a proposed length, and what the user knows.

    With no proposed length, all are zero.
    """
    if beat_s is None:
        return np.zeros((len(times_s), HINT_COUNT), np.float32)
    steps = (np.diff(times_s, prepend=times_s[0]) / beat_s).clip(0.02, 8)
    turns = 2 * np.pi * np.outer(BEAT_DIVISIONS, steps)
    columns = [np.ones(len(steps)), np.log(beat_s / TYPICAL_BEAT_S), np.log(2 * steps)]
    columns += [*_nearness(np.log(steps), STEP_BEATS), *np.cos(turns), *np.sin(turns)]
    tapped = np.exp(-0.5 * ((times_s - taps_s[:, None]) / TAP_ERROR_S) ** 2).sum(axis=0)
    columns += [3 * tapped, *(np.full(len(steps), compound is known) for known in (False, True))]
    return np.array(columns, np.float32).T


def typical_steps_s(times_s: Floats) -> Floats:
    """The median step around each moment."""
    steps_s = np.diff(times_s).clip(*STEP_RANGE_S) if len(times_s) > 1 else [TYPICAL_STEP_S]
    return median_filter(np.r_[steps_s, steps_s[-1]], NEARBY, mode="reflect")[: len(times_s)]


def degrees(moments: Moments) -> Ints:
    """Each note's semitones above the tonic of the major scale that fits best."""
    pitch_class = moments.notes[:, MIDI].astype(int) % 12
    return (pitch_class - (KEY_PROFILES @ np.bincount(pitch_class, minlength=12)).argmax()) % 12


def loudness(moments: Moments) -> Floats:
    return 4 * against_nearby(np.log(moments.each(np.maximum, moments.notes[:, VELOCITY]))).clip(
        -0.5, 0.5
    )


def against_nearby(values: Floats) -> Floats:
    return values - uniform_filter1d(values, NEARBY)


def _steps_s(moments: Moments) -> Floats:
    """From each moment to the next, or for the last to its end."""
    last_s = moments.notes[:, OFFSET].max()
    return np.diff(moments.times_s, append=last_s).clip(*STEP_RANGE_S)


def _nearness(values: Floats, marks: Floats) -> Floats:
    return np.exp(-0.5 * ((values - marks[:, None]) / RATIO_SPREAD) ** 2)


def _lengths(moments: Moments, steps_s: Floats, top: Floats, bottom: Floats) -> list[Floats]:
    """Cues from the steps between moments, and from how long their notes are held."""
    step = np.log(steps_s)
    notes = moments.notes
    length = np.log((notes[:, OFFSET] - notes[:, ONSET]).clip(*STEP_RANGE_S))
    longest = moments.each(np.maximum, length)
    outer = [
        moments.each(np.maximum, np.where(notes[:, MIDI] == line[moments.of_note], length, -np.inf))
        for line in (top, bottom)
    ]
    growth = np.diff(step, prepend=step[0])
    ends_s = np.maximum.accumulate(moments.each(np.maximum, notes[:, OFFSET]))
    return [
        step - np.log(TYPICAL_STEP_S),
        2 * (step - np.log(typical_steps_s(moments.times_s))),
        2 * against_nearby(step),
        growth,
        np.tanh(5 * growth),
        *_nearness(growth, STEP_RATIOS),
        *((held - step).clip(-2, 3) for held in (longest, *outer)),
        against_nearby(longest),
        np.tanh(5 * (np.r_[0, ends_s[:-1]] - moments.times_s)) * (ends_s > ends_s[0]),
    ]


def _contour(midi: Floats) -> list[Floats]:
    leap = np.diff(midi, prepend=midi[0])
    shape = [np.tanh(leap / 5), 1.0 * (leap == 0), 1.0 * (abs(leap) > 2)]
    return [(midi - np.median(midi)) / 12, against_nearby(midi) / 6, *shape]


def _harmony_changes(moments: Moments, degree: Ints) -> list[Floats]:
    """How much the pitch classes after each moment differ from those before it."""
    onset_s, offset_s = moments.notes[:, ONSET], moments.notes[:, OFFSET]
    weighted = np.eye(12)[degree] * np.sqrt((offset_s - onset_s).clip(0.05, 1))[:, None]
    so_far = np.r_[np.zeros((1, 12)), weighted.cumsum(axis=0)]
    now = so_far[moments.firsts]
    now_s = onset_s[moments.firsts]
    changes = []
    for window_s in HARMONY_WINDOWS_S:
        before = now - so_far[np.searchsorted(onset_s, now_s - window_s)]
        after = so_far[np.searchsorted(onset_s, now_s + window_s)] - now
        sizes = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
        changes.append(3 * against_nearby((before * after).sum(axis=1) / (sizes + TINY)))
    return changes


def _repetition(midi: Floats, step: Floats) -> list[Floats]:
    """For each lag: whether the figure around here recurs, and whether this very note does."""
    direction = np.sign(np.diff(midi, prepend=midi[0]))
    earlier = np.arange(len(midi)) - REPEAT_LAGS[:, None]
    inside = earlier >= 0
    earlier = earlier.clip(0)
    same = (direction == direction[earlier]) & (abs(step - step[earlier]) < 0.3)
    return [
        *uniform_filter1d((2.0 * same - 1) * inside, NEARBY),
        *(inside & (midi == midi[earlier])),
    ]

"""What tells a listener where the bar is: lengths, chords, contour, harmony and repetition.

Loudness is left out: in a recording it follows the pitch and the room more than the bar.
Training and transcription share this file, so a change needs new weights.
"""

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from scorify.core.arrays import TINY, Floats
from scorify.rhythm.moments import Moments
from scorify.rhythm.recurrence import recurrence

NEARBY = 13  # moments
HARMONY_WINDOWS_S = (0.5, 1.0, 2.0)
REPEAT_LAGS = (2, 3, 4, 6, 8, 12, 16)
TYPICAL_STEP_S = 0.3
MAJOR_SCALE = np.isin(np.arange(12), (0, 2, 4, 5, 7, 9, 11)) + 0.3 * np.isin(
    np.arange(12), (0, 4, 7)
)


def cues(moments: Moments) -> Floats:
    """(moments, cues), each of about unit size."""
    steps_s = np.diff(moments.times_s)
    steps_s = np.r_[steps_s, 3 * np.median(steps_s) if len(steps_s) else 1].clip(0.03, 4)
    top, bottom = (moments.each(pick, moments.notes[:, 2]) for pick in (np.maximum, np.minimum))
    order = np.arange(len(top))
    lengths = _lengths(moments, steps_s)
    harmony = _harmony(moments, top, bottom)
    rises = [(bottom - minimum_filter1d(bottom, 5, origin=side)).clip(0, 6) / 3 for side in (-2, 2)]
    fullness = _against_nearby(np.log(moments.sizes))
    accents = np.array([lengths[2], lengths[-1] + fullness, harmony[1] + harmony[2], rises[0] - 1])
    columns = [
        *lengths,
        *_contour(top),
        *_contour(bottom),
        *harmony,
        *_repetition(top, np.log(steps_s)),
        *recurrence(steps_s, accents, np.diff(top, prepend=top[0]).clip(-3, 3)),
        *rises,
        np.log(moments.sizes),
        fullness,
        order == 0,
        order == order[-1],
    ]
    return np.array(columns, np.float32).T


def _against_nearby(values: Floats) -> Floats:
    return np.asarray(values - uniform_filter1d(values, NEARBY))


def _lengths(moments: Moments, steps_s: Floats) -> list[Floats]:
    step = np.log(steps_s)
    held = np.log(moments.each(np.maximum, moments.notes[:, 1] - moments.notes[:, 0]).clip(0.05, 4))
    growth = np.diff(step, prepend=step[0])
    relative = 2 * (step - np.median(step))
    return [
        step - np.log(TYPICAL_STEP_S),
        relative,
        2 * _against_nearby(step),
        growth,
        np.tanh(4 * growth),
        (held - step).clip(-2, 2),
        _against_nearby(held),
    ]


def _contour(midi: Floats) -> list[Floats]:
    leap = np.diff(midi, prepend=midi[0])
    return [_against_nearby(midi) / 6, np.tanh(leap / 5), leap == 0, (abs(leap) > 2) * 1.0]


def _harmony(moments: Moments, top: Floats, bottom: Floats) -> list[Floats]:
    """How much the pitch classes change at each moment, and its outer notes' scale degrees."""
    onset_s, offset_s, midi = moments.notes.T
    weighted = (
        np.eye(12)[midi.astype(int) % 12] * np.sqrt((offset_s - onset_s).clip(0.05, 1))[:, None]
    )
    so_far = np.r_[np.zeros((1, 12)), weighted.cumsum(axis=0)]
    now, now_s, changes = so_far[moments.firsts], onset_s[moments.firsts], []
    for window_s in HARMONY_WINDOWS_S:
        before = now - so_far[np.searchsorted(onset_s, now_s - window_s)]
        after = so_far[np.searchsorted(onset_s, now_s + window_s)] - now
        sizes = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
        changes.append(3 * _against_nearby((before * after).sum(axis=1) / (sizes + TINY)))
    tonic = np.argmax([np.roll(MAJOR_SCALE, step) @ so_far[-1] for step in range(12)])
    degrees = sum(np.eye(12)[(line.astype(int) - tonic) % 12] for line in (top, bottom)) / 2
    return [*changes, *np.transpose(degrees)]


def _repetition(midi: Floats, step: Floats) -> list[Floats]:
    """For each lag: whether the figure around here recurs, and whether this very note does."""
    direction, columns = np.sign(np.diff(midi, prepend=midi[0])), []
    for lag in REPEAT_LAGS:
        same = (direction == np.roll(direction, lag)) & (abs(step - np.roll(step, lag)) < 0.3)
        columns += [
            2 * uniform_filter1d(same.astype(float), NEARBY) - 1,
            midi == np.roll(midi, lag),
        ]
    return columns

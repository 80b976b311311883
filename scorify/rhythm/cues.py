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
    top = moments.each(np.maximum, midi)
    bottom = moments.each(np.minimum, midi)
    degree = degrees(moments)
    note_chroma = np.eye(12)[degree]
    is_bass = midi == bottom[moments.of_note]
    chroma = moments.each(np.maximum, note_chroma)
    bass_chroma = moments.each(np.maximum, np.where(is_bass[:, None], note_chroma, 0))
    log_size = np.log(moments.sizes)
    spread_s = moments.times_s - moments.notes[moments.firsts, ONSET]
    order = np.arange(len(moments))
    is_first = order == 0
    is_last = order == order[-1]
    columns = [
        *_step_cues(moments.times_s, steps_s),
        *_holding(moments, steps_s, top, bottom),
        *_contour(top),
        *_contour(bottom),
        *_harmony_changes(moments, degree),
        *chroma.T,
        *bass_chroma.T,
        *_repetition(top, np.log(steps_s)),
        *_bass_rises(bottom),
        log_size,
        against_nearby(log_size),
        loudness(moments),
        10 * spread_s,
        is_first,
        is_last,
    ]
    return np.array(columns, np.float32).T


def pulse_hints(
    times_s: Floats, beat_s: Floats | None, compound: bool | None, taps_s: Floats
) -> Floats:
    """(moments, HINT_COUNT): each step in beats of a proposed length, and what the user knows.

    With no proposed length, all are zero.
    """
    count = len(times_s)
    if beat_s is None:
        return np.zeros((count, HINT_COUNT), np.float32)
    steps_s = np.diff(times_s, prepend=times_s[0])
    step_beats = (steps_s / beat_s).clip(0.02, 8)
    angles = 2 * np.pi * np.outer(BEAT_DIVISIONS, step_beats)
    from_taps_s = times_s - taps_s[:, None]
    tapped = np.exp(-0.5 * (from_taps_s / TAP_ERROR_S) ** 2).sum(axis=0)
    has_proposal = np.ones(count)
    is_known_simple = np.full(count, compound is False)
    is_known_compound = np.full(count, compound is True)
    columns = [
        has_proposal,
        np.log(beat_s / TYPICAL_BEAT_S),
        np.log(2 * step_beats),
        *_nearness(np.log(step_beats), STEP_BEATS),
        *np.cos(angles),
        *np.sin(angles),
        3 * tapped,
        is_known_simple,
        is_known_compound,
    ]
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
    """(moments,): how much louder each one's loudest note is than those nearby, from -2 to 2.

    An instrument and a room favour some pitches, which is no accent. So each note is first
    compared with the others of its pitch.
    """
    level = np.log(moments.notes[:, VELOCITY])
    level -= level.mean()
    midi = moments.notes[:, MIDI].astype(int)
    favour = np.bincount(midi, level) / (np.bincount(midi) + 1)  # A lone note keeps half its level.
    loudest = moments.each(np.maximum, level - favour[midi])
    return 4 * against_nearby(loudest).clip(-0.5, 0.5)


def _step_cues(times_s: Floats, steps_s: Floats) -> list[Floats]:
    """Columns for each step: alone, against those nearby, and against the one before."""
    log_step = np.log(steps_s)
    log_typical = np.log(typical_steps_s(times_s))
    growth = np.diff(log_step, prepend=log_step[0])
    return [
        log_step - np.log(TYPICAL_STEP_S),
        2 * (log_step - log_typical),
        2 * against_nearby(log_step),
        growth,
        np.tanh(5 * growth),
        *_nearness(growth, STEP_RATIOS),
    ]


def _holding(moments: Moments, steps_s: Floats, top: Floats, bottom: Floats) -> list[Floats]:
    """Columns for how long each moment's notes are held, and whether earlier ones still sound."""
    notes = moments.notes
    lengths_s = notes[:, OFFSET] - notes[:, ONSET]
    log_length = np.log(lengths_s.clip(*STEP_RANGE_S))
    longest = moments.each(np.maximum, log_length)

    def length_in(line: Floats) -> Floats:
        is_in_line = notes[:, MIDI] == line[moments.of_note]
        return moments.each(np.maximum, np.where(is_in_line, log_length, -np.inf))

    log_step = np.log(steps_s)
    lengths = (longest, length_in(top), length_in(bottom))
    against_step = [(length - log_step).clip(-2, 3) for length in lengths]
    sounds_until_s = np.maximum.accumulate(moments.each(np.maximum, notes[:, OFFSET]))
    overlap_s = np.r_[0, sounds_until_s[:-1]] - moments.times_s
    outlasts_opening = sounds_until_s > sounds_until_s[0]
    legato = np.where(outlasts_opening, np.tanh(5 * overlap_s), 0)
    return [*against_step, against_nearby(longest), legato]


def against_nearby(values: Floats) -> Floats:
    return values - uniform_filter1d(values, NEARBY)


def _steps_s(moments: Moments) -> Floats:
    """From each moment to the next, or for the last to its end."""
    last_s = moments.notes[:, OFFSET].max()
    return np.diff(moments.times_s, append=last_s).clip(*STEP_RANGE_S)


def _nearness(values: Floats, marks: Floats) -> Floats:
    return np.exp(-0.5 * ((values - marks[:, None]) / RATIO_SPREAD) ** 2)


def _contour(midi: Floats) -> list[Floats]:
    """Columns for a line's height at each moment, and for how it got there."""
    interval = np.diff(midi, prepend=midi[0])
    is_repeat = interval == 0
    is_leap = abs(interval) > 2
    return [
        (midi - np.median(midi)) / 12,
        against_nearby(midi) / 6,
        np.tanh(interval / 5),
        is_repeat.astype(float),
        is_leap.astype(float),
    ]


def _bass_rises(bottom: Floats) -> list[Floats]:
    """Two columns: how far the bass lies over the lowest of the next few, and of the last few."""
    lowest_ahead = minimum_filter1d(bottom, 5, origin=-2)
    lowest_behind = minimum_filter1d(bottom, 5, origin=2)
    return [(bottom - lowest).clip(0, 6) / 3 for lowest in (lowest_ahead, lowest_behind)]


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


def _repetition(midi: Floats, log_step: Floats) -> list[Floats]:
    """Columns for each lag: whether the figure around here recurs, and whether this note does."""
    direction = np.sign(np.diff(midi, prepend=midi[0]))
    earlier = np.arange(len(midi)) - REPEAT_LAGS[:, None]
    has_earlier = earlier >= 0
    earlier = earlier.clip(0)
    same_direction = direction == direction[earlier]
    same_step = abs(log_step - log_step[earlier]) < 0.3
    votes = np.where(same_direction & same_step, 1.0, -1.0)
    votes[~has_earlier] = 0
    figure_recurs = uniform_filter1d(votes, NEARBY)
    note_recurs = has_earlier & (midi == midi[earlier])
    return [*figure_recurs, *note_recurs]

"""What the proofreader sees: each possible onset, what sounds around it, and its like elsewhere.

Training and transcription share this file, so a change needs new weights.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scorify.core.arrays import Floats, Ints
from scorify.core.pitches import PITCH_COUNT
from scorify.pitch.hearing import CERTAIN, LEVEL, STEPS_PER_DB, Hearing
from scorify.pitch.timbres import FRAMES_PER_TIMBRE, KINDS, PLANES

ONSET_PLANES = [PLANES.index(name) for name in ("onset", "struck onset", "tone onset")]
ONSET, STRUCK_ONSET, TONE_ONSET = ONSET_PLANES
SOUNDING, KEY_DOWN, TONE = (PLANES.index(name) for name in ("sounding", "key down", "tone"))
LEAST_ONSET = 0.08
CLEAR_ONSET = 0.5
REACH_FRAMES = 2  # An onset's bump, and the notes of one chord, reach this far to each side.
# All of these are in frames from the onset.
SOUNDING_AT = (-16, -8, -4, -2, 1, 3, 5, 8, 13, 22)
LEVEL_AT = (-10, -6, -4, -3, -2, -1, 0, 1, 2, 3, 5, 8, 13)
BEFORE = -4
AFTER = 3
RELATED = (-24, -19, -12, -7, -2, -1, 1, 2, 7, 12, 19)  # semitones
LEVEL_STEPS = 12.0 * STEPS_PER_DB
TRACE_MEMORY = 0.92  # An onset's trace fades to this share in each frame.
TRACE_FRAMES = 100
KIND_SUMS = (KINDS[:, None] == np.unique(KINDS)) / np.float32(CERTAIN)
ONSET_CUE_COUNT = 121


class Candidates(NamedTuple):
    """The peaks of the onset planes in one passage, by frame and then by pitch."""

    planes: Floats  # (PLANES and the level, frames, 88)
    onset: Floats  # (frames, 88): the greatest of ONSET_PLANES
    nearby: Floats  # the same, but the greatest within REACH_FRAMES
    frame: Ints  # from the passage's start
    pitch: Ints

    def at(self, table: Floats, frames: ArrayLike = 0, semitones: ArrayLike = 0) -> Floats:
        """(candidates, places): the values of a (frames, 88) table so far from each candidate."""
        rows = _within(np.add(self.frame[:, None], frames), len(table))
        columns = _within(np.add(self.pitch[:, None], semitones), PITCH_COUNT)
        return table.take(rows * PITCH_COUNT + columns)


def candidates_in(hearing: Hearing, span: range) -> Candidates:
    """Every peak of the onset planes in these frames, even a faint one."""
    planes = np.stack([hearing.cells.dense(span, column) for column in range(LEVEL + 1)])
    planes[:LEVEL] /= CERTAIN
    onset = planes[ONSET_PLANES].max(axis=0)
    padded = np.pad(onset, ((REACH_FRAMES, REACH_FRAMES), (0, 0)))
    shifted = [padded[step:][: len(span)] for step in range(2 * REACH_FRAMES + 1)]
    nearby = reduce(np.maximum, shifted)
    is_peak = (onset > shifted[REACH_FRAMES - 1]) & (onset >= nearby) & (onset > LEAST_ONSET)
    return Candidates(planes, onset, nearby, *np.divmod(np.flatnonzero(is_peak), PITCH_COUNT))


def onset_cues(hearing: Hearing, span: range, found: Candidates) -> Floats:
    """(candidates, ONSET_CUE_COUNT)."""
    timbre_frames = (span.start + found.frame + AFTER) // FRAMES_PER_TIMBRE
    timbres = hearing.timbres.at(timbre_frames, found.pitch)
    gaps = np.diff(found.frame, prepend=-100, append=len(span) + 100)
    gaps_before_and_after = np.c_[gaps[:-1], gaps[1:]]
    interval_from_last = np.diff(found.pitch, prepend=found.pitch[0])
    register = (found.pitch - PITCH_COUNT / 2) / 12
    columns = [
        *_own_pitch(found),
        *_other_pitches(found),
        *_same_pitch_elsewhere(found),
        _in_like_places(found),
        2 * timbres @ KIND_SUMS,
        np.log1p(gaps_before_and_after) / 2,
        np.tanh(interval_from_last / 8)[:, None],
        register[:, None],
    ]
    return np.hstack(columns, dtype=np.float32)


def _within(indices: Ints, size: int) -> Ints:
    return np.minimum(np.maximum(indices, 0), size - 1)


def _odds(probability: Floats) -> Floats:
    return np.log((probability + 0.01) / (1.01 - probability)) / 2


def _against(levels: Floats, others: Floats) -> Floats:
    return ((levels - others) / LEVEL_STEPS).clip(-2.5, 2.5)


def _own_pitch(found: Candidates) -> list[Floats]:
    """Blocks of (candidates, cues): how each candidate's own pitch fares around its onset."""
    planes = found.planes
    beliefs = [found.at(planes[plane], frames=(-1, 0, 1)) for plane in ONSET_PLANES]
    beliefs.append(found.at(found.onset, frames=(-3, 0, 3)))
    beliefs.append(found.at(planes[SOUNDING], frames=SOUNDING_AT))
    beliefs.append(found.at(planes[KEY_DOWN], frames=(BEFORE, AFTER, 8)))
    beliefs.append(found.at(planes[TONE], frames=(BEFORE, AFTER, 8)))

    level = planes[LEVEL]
    envelope = found.at(level, frames=LEVEL_AT)
    peak = found.at(level, frames=range(AFTER + 1)).max(axis=1, keepdims=True)
    # A vibrato moves the partials between neighbouring pitches, and that is no dip.
    neighbours = [found.at(level, frames=LEVEL_AT[::2], semitones=side) for side in (-1, 0, 1)]
    wide_envelope = np.max(neighbours, axis=0)
    return [
        *map(_odds, beliefs),
        2 * _against(envelope, peak),
        2 * _against(wide_envelope, peak),
        peak / LEVEL_STEPS - 4,
    ]


def _other_pitches(found: Candidates) -> list[Floats]:
    """Blocks of (candidates, cues): what related pitches do at each onset, and what all do."""
    sounding = found.planes[SOUNDING]
    level = found.planes[LEVEL]
    related_onsets = found.at(found.nearby, semitones=RELATED)
    related_before = found.at(sounding, frames=BEFORE, semitones=RELATED)
    related_after = found.at(sounding, frames=AFTER, semitones=RELATED)

    candidate_level = found.at(level, frames=AFTER)
    # The candidate may be only a partial of one of these lower pitches.
    fundamental_levels = found.at(level, frames=AFTER, semitones=RELATED[:3])
    frames = (found.frame[:, None] + (BEFORE, 0, AFTER)).clip(0, len(level) - 1)
    loudest_levels = level.max(axis=1)[frames]
    tables = (found.nearby**2, sounding, found.planes[TONE])
    pitch_counts = [table.sum(axis=1) for table in tables]
    return [
        2 * related_onsets,
        2 * related_before,
        2 * related_after,
        _against(fundamental_levels, candidate_level),
        _against(loudest_levels, candidate_level),
        *(np.log1p(counts)[frames] for counts in pitch_counts),
    ]


def _same_pitch_elsewhere(found: Candidates) -> list[Floats]:
    """The nearest clear onsets of the same pitch, and how usual the pitch is in the passage."""
    strength = found.at(found.onset)[:, 0]
    level = found.at(found.planes[LEVEL], frames=AFTER)[:, 0]
    keys = found.pitch * len(found.onset) + found.frame  # They sort by pitch and then by time.
    clear = np.flatnonzero(strength > CLEAR_ONSET)
    clear = clear[np.argsort(keys[clear])]
    earlier = np.searchsorted(keys[clear], keys) - 1
    later = np.searchsorted(keys[clear], keys + 1)

    columns = []
    for place in (earlier, later):
        other = np.append(clear, 0)[place]  # The added row is met only beyond either end.
        exists = (found.pitch[other] == found.pitch) & (place >= 0) & (place < len(clear))
        frames_apart = abs(found.frame[other] - found.frame)
        nearness = 3 - np.log1p(frames_apart) / 2
        cues = np.c_[nearness, strength[other], _against(level, level[other])]
        columns.append(np.where(exists[:, None], cues, 0))
    weight = strength**2
    for group in (found.pitch, found.pitch % 12):
        weight_of_others = np.bincount(group, weight)[group] - weight
        columns.append(np.log1p(weight_of_others)[:, None])
    return columns


def _in_like_places(found: Candidates) -> Floats:
    """How often the pitch begins in like chords, and after or before like music."""
    frames, row = np.unique(found.frame, return_inverse=True)
    struck = np.zeros((len(frames), PITCH_COUNT), np.float32)
    struck[row, found.pitch] = found.at(found.onset)[:, 0]
    since = (frames[:, None] - frames).astype(np.float32)
    chords = np.minimum((abs(since) <= REACH_FRAMES) @ struck, 1)
    apart = abs(since) > 2 * REACH_FRAMES
    # The traces of onsets that lie long ago are cut off, as tiny numbers are slow to multiply.
    is_earlier = (since > REACH_FRAMES) & (since < TRACE_FRAMES)
    traces = is_earlier * TRACE_MEMORY ** (since - REACH_FRAMES - 1).clip(0, TRACE_FRAMES)
    columns = []
    for pattern in (chords, traces @ struck, traces.T @ struck):
        unit = pattern / (np.linalg.norm(pattern, axis=1, keepdims=True) + 0.1)
        cosine = np.maximum(unit @ unit.T, 0.01)
        likeness = apart * np.square(cosine * cosine * cosine)  # Only near repeats count.
        total = likeness.sum(axis=1, keepdims=True)
        columns += [3 * (likeness @ chords / (total + 0.3))[row, found.pitch]]
        columns += [np.log1p(total[row, 0])]
    return np.transpose(columns)

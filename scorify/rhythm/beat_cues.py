"""What the bar network sees: the notes as they fall within each beat of a proposed grid.

Training and transcription share this file, so a change needs new weights.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from scorify.core.arrays import TINY, Floats, Ints
from scorify.core.grid import extended
from scorify.rhythm.classes import BAR_KINDS, BarKind
from scorify.rhythm.cues import TYPICAL_BEAT_S, against_nearby, degrees, loudness
from scorify.rhythm.moments import MIDI, OFFSET, ONSET, Moments

SLOTS = 12  # Each beat is cut into this many, which holds both sixteenths and triplets.
LAGS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 12, 16])  # in beats
NEARBY_BEATS = 9
BEAT_CUE_COUNT = 184
MUSIC_CUE_COUNT = 120  # The first cues tell what is played in the beat.


class Accents(NamedTuple):
    """What does not depend on the grid, so that many grids can share it."""

    moments: Moments
    strengths: Floats  # (moments, 3): how full, how low and how loud each is
    steps: Floats  # (moments,): the top line's move
    degree: Ints  # of each note
    is_top: Floats
    is_bass: Floats  # 1 for a low bass note, and less for a chord's lowest note that lies high


def accents_of(moments: Moments) -> Accents:
    """What makes each moment stand out: its size, its bass, its loudness and its harmony."""
    midi = moments.notes[:, MIDI]
    top, bottom = (moments.each(pick, midi) for pick in (np.maximum, np.minimum))
    depth = -against_nearby(bottom) / 8
    strengths = np.c_[1 + against_nearby(np.log(moments.sizes)) / 2, depth, loudness(moments)]
    is_bass = (midi == bottom[moments.of_note]) * (0.5 + depth).clip(0.1, 1.5)[moments.of_note]
    steps = np.tanh(np.diff(top, prepend=top[0]) / 4)
    return Accents(
        moments, strengths, steps, degrees(moments), 1.0 * (midi == top[moments.of_note]), is_bass
    )


def beat_cues(accents: Accents, beats_s: Floats, kind: BarKind | None, taps_s: Floats) -> Floats:
    """(beats - 1, BEAT_CUE_COUNT): a row for the time from each beat to the next.

    `kind` and `taps_s` are what the user knows of the bars.
    """
    moments = accents.moments
    count = len(beats_s) - 1
    numbers = np.arange(count + 1.0)
    exact = SLOTS * extended(moments.times_s, beats_s, numbers)
    slot = exact.round().astype(int).clip(0, count * SLOTS - 1)
    start = exact[moments.of_note] / SLOTS
    length = (extended(moments.notes[:, OFFSET], beats_s, numbers) - start).clip(0.05, 6)
    held = np.log1p(moments.each(np.maximum, length))
    by_slot = [
        _sums(slot, values, count * SLOTS).clip(-3, 3).reshape(count, SLOTS)
        for values in (*accents.strengths.T, held, accents.steps)
    ]
    chromas = _chromas(accents, slot[moments.of_note], length, count)
    patterns = [by_slot[0], by_slot[1], by_slot[4], chromas[0] + chromas[1]]
    columns = [
        *by_slot,
        *chromas,
        *(_recurrence(pattern) for pattern in patterns),
        _changes(chromas[0] + chromas[1]),
        _timing(beats_s),
        _sums(slot // SLOTS, exact - slot, count).clip(-1, 1)[:, None],
        np.c_[
            numbers[:-1] == 0, numbers[1:] == count, np.full(count, np.log(len(start) / len(slot)))
        ],
        3 * np.isin(numbers[:-1], extended(taps_s, beats_s, numbers).round())[:, None],
        np.tile([kind == known for known in BAR_KINDS], (count, 1)),
    ]
    return np.hstack(columns, dtype=np.float32)


def likeness_by_place(accents: Accents, beats_s: Floats, places: Ints) -> float:
    """How alike the beats that share a place in the bar are, in their rhythm and their notes."""
    music = beat_cues(accents, beats_s, None, np.empty(0))[:, :MUSIC_CUE_COUNT]
    music = _unit(music - music.mean(axis=0))
    sums = np.eye(places.max() + 1)[places].T @ music
    return float((sums**2).sum() / (np.bincount(places) ** 2).sum())


def _sums(places: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(places, values, size).astype(float, copy=False)


def _chromas(accents: Accents, slot: Ints, length: Floats, count: int) -> list[Floats]:
    """Scale degrees in each half of the beat, in the bass, on top at the beat, and held into it."""
    beat, phase = np.divmod(slot, SLOTS)
    weight = np.sqrt(length.clip(0, 1))
    early = phase < SLOTS // 2 - 1
    last = np.minimum(slot / SLOTS + length - 0.3, count - 1).astype(int)
    notes = accents.moments.notes
    held = 1.0 * (last > beat) * np.minimum(1, 2 / (notes[:, OFFSET] - notes[:, ONSET] + TINY))

    def chroma(beats: Ints, values: Floats) -> Floats:
        return _sums(12 * beats + accents.degree, values, 12 * (count + 1)).reshape(-1, 12)[:count]

    holding = (chroma(beat + 1, held) - chroma(last + 1, held)).cumsum(axis=0).clip(0)
    weights = (
        weight * early,
        weight * ~early,
        weight * accents.is_bass,
        accents.is_top * (phase < 2),
    )
    return [np.sqrt(table) for table in (*(chroma(beat, w) for w in weights), holding)]


def _unit(rows: Floats) -> Floats:
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 0.1)


def _recurrence(pattern: Floats) -> Floats:
    """(beats, lags): how alike each beat is to those a lag before and after it."""
    rows = _unit(pattern - pattern.mean(axis=0))
    reach = LAGS.max()
    padded = np.pad(rows, ((reach, reach), (0, 0)))
    here = reach + np.arange(len(rows))[:, None]
    return np.einsum("bc,blc->bl", rows, padded[here - LAGS] + padded[here + LAGS])


def _changes(chroma: Floats) -> Floats:
    """(beats, 4): how much the harmony stays the same across each beat, over 1 to 4 beats."""
    so_far = np.r_[np.zeros((1, 12)), chroma.cumsum(axis=0)]
    here = np.arange(len(chroma))
    likeness = [
        (
            _unit(so_far[here] - so_far[(here - size).clip(0)])
            * _unit(so_far[(here + size).clip(0, len(chroma))] - so_far[here])
        ).sum(axis=1)
        for size in range(1, 5)
    ]
    return 3 * np.transpose([against_nearby(values) for values in likeness])


def _timing(beats_s: Floats) -> Floats:
    length = np.log(np.diff(beats_s) / TYPICAL_BEAT_S)
    usual = median_filter(length, NEARBY_BEATS)
    stretch = length - usual
    growth = np.diff(length, prepend=length[0])
    freedom = np.full(len(length), np.tanh(10 * abs(growth).mean()))
    return np.c_[
        2 * usual, 2 * stretch, np.tanh(8 * stretch), 2 * growth, np.tanh(8 * growth), freedom
    ]

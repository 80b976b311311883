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
    top = moments.each(np.maximum, midi)
    bottom = moments.each(np.minimum, midi)
    fullness = 1 + against_nearby(np.log(moments.sizes)) / 2
    depth = -against_nearby(bottom) / 8
    bass_weight = (0.5 + depth).clip(0.1, 1.5)
    is_highest = midi == top[moments.of_note]
    is_lowest = midi == bottom[moments.of_note]
    leaps = np.diff(top, prepend=top[0])
    return Accents(
        moments=moments,
        strengths=np.c_[fullness, depth, loudness(moments)],
        steps=np.tanh(leaps / 4),
        degree=degrees(moments),
        is_top=is_highest.astype(float),
        is_bass=np.where(is_lowest, bass_weight[moments.of_note], 0),
    )


def beat_cues(accents: Accents, beats_s: Floats, kind: BarKind | None, taps_s: Floats) -> Floats:
    """(beats - 1, BEAT_CUE_COUNT): a row for the time from each beat to the next.

    `kind` and `taps_s` are what the user knows of the bars.
    """
    moments = accents.moments
    count = len(beats_s) - 1
    numbers = np.arange(count + 1.0)
    exact_slot = SLOTS * extended(moments.times_s, beats_s, numbers)
    slot = exact_slot.round().astype(int).clip(0, count * SLOTS - 1)
    start_beats = exact_slot[moments.of_note] / SLOTS
    end_beats = extended(moments.notes[:, OFFSET], beats_s, numbers)
    length_beats = (end_beats - start_beats).clip(0.05, 6)

    def by_slot(values: Floats) -> Floats:
        return _sums(slot, values, count * SLOTS).clip(-3, 3).reshape(count, SLOTS)

    fullness, depth, loud = map(by_slot, accents.strengths.T)
    held = by_slot(np.log1p(moments.each(np.maximum, length_beats)))
    contour = by_slot(accents.steps)
    chromas = _chromas(accents, slot[moments.of_note], length_beats, count)
    first_half, second_half = chromas[:2]
    harmony = first_half + second_half
    recurrences = [_recurrence(pattern) for pattern in (fullness, depth, contour, harmony)]

    lateness = _sums(slot // SLOTS, exact_slot - slot, count).clip(-1, 1)
    is_first = numbers[:-1] == 0
    is_last = numbers[1:] == count
    notes_per_moment = len(moments.notes) / len(moments)
    tapped_beats = extended(taps_s, beats_s, numbers).round()
    tapped = np.where(np.isin(numbers[:-1], tapped_beats), 3, 0)
    is_given_kind = [kind == known for known in BAR_KINDS]
    columns = [
        fullness,
        depth,
        loud,
        held,
        contour,
        *chromas,
        *recurrences,
        _changes(harmony),
        _timing(beats_s),
        np.c_[lateness, is_first, is_last, np.full(count, np.log(notes_per_moment)), tapped],
        np.tile(is_given_kind, (count, 1)),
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


def _chromas(accents: Accents, slot: Ints, length_beats: Floats, count: int) -> list[Floats]:
    """Five tables of (beats, scale degrees), from each note's slot and length.

    They hold the notes of each half of the beat, in the bass, on top at the beat, and held into it.
    """

    def chroma(beats: Ints, weights: Floats) -> Floats:
        cells = 12 * beats + accents.degree
        return _sums(cells, weights, 12 * (count + 1)).reshape(-1, 12)[:count]

    beat, slot_in_beat = np.divmod(slot, SLOTS)
    weight = np.sqrt(length_beats.clip(0, 1))
    is_early = slot_in_beat < SLOTS // 2 - 1
    first_half = chroma(beat, np.where(is_early, weight, 0))
    second_half = chroma(beat, np.where(is_early, 0, weight))
    bass = chroma(beat, weight * accents.is_bass)
    top = chroma(beat, np.where(slot_in_beat < 2, accents.is_top, 0))

    notes = accents.moments.notes
    length_s = notes[:, OFFSET] - notes[:, ONSET]
    last_beat = np.minimum(slot / SLOTS + length_beats - 0.3, count - 1).astype(int)
    held_weight = np.where(last_beat > beat, np.minimum(1, 2 / (length_s + TINY)), 0)
    # A held note enters the running sum after its own beat, and leaves it after its last one.
    changes = chroma(beat + 1, held_weight) - chroma(last_beat + 1, held_weight)
    held = changes.cumsum(axis=0).clip(0)
    return [np.sqrt(table) for table in (first_half, second_half, bass, top, held)]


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
    beat = np.arange(len(chroma))
    columns = []
    for reach in range(1, 5):
        first = (beat - reach).clip(0)
        stop = (beat + reach).clip(0, len(chroma))
        before = _unit(so_far[beat] - so_far[first])
        after = _unit(so_far[stop] - so_far[beat])
        likeness = (before * after).sum(axis=1)
        columns.append(against_nearby(likeness))
    return 3 * np.transpose(columns)


def _timing(beats_s: Floats) -> Floats:
    """(beats - 1, 6): the tempo, how each beat departs from it, and how free the whole grid is."""
    log_length = np.log(np.diff(beats_s) / TYPICAL_BEAT_S)
    usual = median_filter(log_length, NEARBY_BEATS)
    stretch = log_length - usual
    growth = np.diff(log_length, prepend=log_length[0])
    freedom = np.tanh(10 * abs(growth).mean())
    return np.c_[
        2 * usual,
        2 * stretch,
        np.tanh(8 * stretch),
        2 * growth,
        np.tanh(8 * growth),
        np.full(len(log_length), freedom),
    ]

"""What the editor network sees of each note, and what it can answer.

Training and transcription share this file, so a change needs new weights.
"""

from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.blocks import spans
from scorify.core.grid import extended

# A note's span is the number of its staff's later onsets at which it ends, or one of these.
BEFORE_NEXT = 0
MOST_ONSETS = 8
ELSEWHERE = 9
LENGTHS = np.array(
    [1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1, 4 / 3, 3 / 2, 2, 3, 4, 6, 8]
)
FAMILIES = ("keyboard", "plucked", "held")
WINDOWS = (0.6, 1.1, 2.1, 4.1, 8.1)  # beats to each side
REGISTERS = np.arange(36, 90, 7)
SAME = 1e-3  # Positions this near, in beats, are one.
CUE_COUNT = 57
STAFF_CUE_COUNT = 33
BLOCK_NOTES = 2000  # The neighbours of all notes of a long piece would need much memory.


class Notes(NamedTuple):
    """One part, by position and then from the bass up. Each field has one value per note."""

    beat: Floats  # its written position
    bar_start: Floats  # in beats, as is the next
    bar_end: Floats
    compound: Bools
    midi: Floats
    onset_s: Floats
    release_s: Floats
    damped_s: Floats


def length_classes(beats: Floats) -> Ints:
    """The index in LENGTHS, or one more for any other length."""
    index = np.searchsorted(LENGTHS, beats - SAME, "right")
    return np.where(abs(beats - LENGTHS.take(index, mode="clip")) < SAME, index, len(LENGTHS))


def later_onsets(beat: Floats, staff: Ints) -> Floats:
    """(notes, MOST_ONSETS): the next positions on each note's own staff; infinite past the last."""
    later = np.empty((len(beat), MOST_ONSETS))
    for own in (staff == number for number in np.unique(staff)):
        onsets, index = np.unique(beat[own], return_inverse=True)
        padded = np.r_[onsets, np.full(MOST_ONSETS, np.inf)]
        later[own] = padded[index[:, None] + 1 + np.arange(MOST_ONSETS)]
    return later


def span_classes(ends: Floats, later: Floats) -> Ints:
    """For `ends` of shape (notes, candidates)."""
    classes = np.where(ends < later[:, :1], BEFORE_NEXT, ELSEWHERE)
    for count in range(MOST_ONSETS, 0, -1):
        classes[abs(ends - later[:, [count - 1]]) < SAME] = count
    return classes


def note_cues(notes: Notes, family: str, staff: Ints | None) -> Floats:
    """(notes, CUE_COUNT + STAFF_CUE_COUNT). The last are zero until the staves are known."""
    held = _held_beats(notes)
    phase = notes.beat % 1
    count = len(notes.beat)
    gap = (later_onsets(notes.beat, np.zeros(count, int))[:, 0] - notes.beat).clip(0, 4)
    columns = [
        (notes.midi - 62) / 12,
        *np.exp(-0.5 * ((notes.midi - REGISTERS[:, None]) / 5) ** 2),
        *_in_chord(notes.beat, notes.midi),
        *np.hstack([_surroundings(notes, held[0], rows) for rows in spans(count, BLOCK_NOTES)]),
        *(abs(phase - place) < SAME for place in (0, 1 / 2, 1 / 3, 2 / 3)),
        notes.beat == notes.bar_start,
        2 * notes.beat == notes.bar_start + notes.bar_end,
        np.log(notes.bar_end - notes.beat + SAME).clip(-2),
        notes.compound,
        np.log(2 * gap),
        *np.log(2 * held),
        np.log(held[0] / gap).clip(-2, 3),
        np.log((notes.release_s - notes.onset_s).clip(0.03) / 0.3),
        *(np.full(count, family == name) for name in FAMILIES),
    ]
    known = np.zeros((STAFF_CUE_COUNT, count)) if staff is None else _staff_cues(notes, held, staff)
    return np.array([*columns, *known], np.float32).T


def _held_beats(notes: Notes) -> Floats:
    """(3, notes): how long each key is down and each string sounds, and the first at a steady pace.

    A pause stretches the beats that it falls in, and not the note before it.
    """
    beats, chord = np.unique(notes.beat, return_inverse=True)
    times_s = np.maximum.accumulate(np.bincount(chord, notes.onset_s) / np.bincount(chord))
    beat_s = np.median(np.diff(times_s) / np.diff(beats)) if len(beats) > 1 else 0.6
    beat_s = max(beat_s, 0.05)
    times_s = np.r_[
        times_s + 1e-4 * np.arange(len(beats)), times_s[-1] + 1e-4 * len(beats) + beat_s
    ]
    ends = extended(
        np.array([notes.release_s, notes.damped_s]), times_s, np.r_[beats, beats[-1] + 1]
    )
    return np.vstack([ends - notes.beat, (notes.release_s - notes.onset_s) / beat_s]).clip(0.04, 12)


def _in_chord(beat: Floats, midi: Floats) -> list[Floats]:
    first = np.searchsorted(beat, beat)
    stop = np.searchsorted(beat, beat, "right")
    index = np.arange(len(beat))
    below = index - first
    above = stop - 1 - index
    steps = (
        np.diff(midi, prepend=midi[0]) * (below > 0),
        np.diff(midi, append=midi[-1]) * (above > 0),
    )
    reaches = midi - midi[first], midi[stop - 1] - midi
    return [
        below == 0,
        above == 0,
        below / 2,
        above / 2,
        *(np.minimum(x, 30) / 10 for x in (*steps, *reaches)),
    ]


def _surroundings(notes: Notes, held: Floats, rows: range) -> list[Floats]:
    """Where these notes lie among their neighbours, and how many are held above and below them."""
    index = np.array(rows)[:, None] + np.arange(-32, 33)
    near = index.clip(0, len(held) - 1)
    later = np.where(index == near, notes.beat[near] - notes.beat[rows, None], np.inf)
    rise = (notes.midi[near] - notes.midi[rows, None]) / 12
    columns = []
    for inside in (abs(later) < window for window in WINDOWS):
        columns += [
            rise.max(axis=1, where=inside, initial=0),
            rise.min(axis=1, where=inside, initial=0),
        ]
        columns.append(2 * rise.mean(axis=1, where=inside))
    for side in (later < 0) & (later > -2), (later > 0) & (later < 2):
        nearness = np.where(side, abs(rise) + 0.1 * np.minimum(abs(later), 9), 9)
        best = np.take_along_axis(rise, nearness.argmin(axis=1)[:, None], 1)[:, 0]
        columns += [np.tanh(2 * best) * side.any(axis=1), side.any(axis=1)]
    holding = (later < 0) & (held[near] + later > 0.15)
    columns += [np.log1p((holding & side).sum(axis=1)) for side in (rise > 0, rise < 0)]
    columns += [(rise * holding).max(axis=1), (rise * holding).min(axis=1)]
    return columns


def _staff_cues(notes: Notes, held: Floats, staff: Ints) -> Floats:
    """(STAFF_CUE_COUNT, notes): how long each note is held, against its staff's next onsets."""
    gaps = later_onsets(notes.beat, staff) - notes.beat[:, None]
    is_last = np.isinf(gaps[:, 0])
    gaps = gaps.clip(0, 12).T
    chords = np.empty((8, len(staff)))
    for own in (staff == number for number in np.unique(staff)):
        chords[:, own] = _in_chord(notes.beat[own], notes.midi[own])
    columns = [
        np.ones(len(staff)),
        staff > 0,
        is_last,
        *chords[:6],
        *np.log(2 * gaps[:3]),
        *np.tanh(2 * np.log(held[0] / gaps)),
        *np.log(held / gaps[0]).clip(-2.5, 2.5),
        *np.tanh(2 * np.log(held[1] / gaps[1:4])),
        np.tanh(2 * np.log(held[0] / (notes.bar_end - notes.beat + SAME))),
        np.tanh(2 * np.log(gaps[0] / (notes.bar_end - notes.beat + SAME))),
        abs((notes.beat + gaps[0] + 0.5) % 1 - 0.5) < SAME,
        *(abs(gaps[0] - length) < SAME for length in (1 / 2, 1, 3 / 2, 2)),
    ]
    return np.array(columns, float)

"""What the editor network sees of each note, and what it can answer.

Training and transcription share this file, so a change needs new weights.
"""

from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.blocks import spans
from scorify.core.grid import extended
from scorify.notation.neighbours import among_neighbours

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
    for number in np.unique(staff):
        on_staff = staff == number
        onsets, index = np.unique(beat[on_staff], return_inverse=True)
        padded = np.r_[onsets, np.full(MOST_ONSETS, np.inf)]
        later[on_staff] = padded[index[:, None] + 1 + np.arange(MOST_ONSETS)]
    return later


def span_classes(ends: Floats, later: Floats) -> Ints:
    """For `ends` of shape (notes, candidates)."""
    classes = np.where(ends < later[:, :1], BEFORE_NEXT, ELSEWHERE)
    for count in range(MOST_ONSETS, 0, -1):
        classes[abs(ends - later[:, [count - 1]]) < SAME] = count
    return classes


def note_cues(notes: Notes, family: str, staff: Ints | None) -> Floats:
    """(notes, CUE_COUNT + STAFF_CUE_COUNT). The last are zero until the staves are known."""
    count = len(notes.beat)
    held = _held_beats(notes)
    registers = np.exp(-0.5 * ((notes.midi - REGISTERS[:, None]) / 5) ** 2)
    surroundings = [_surroundings(notes, held[0], rows) for rows in spans(count, BLOCK_NOTES)]
    families = [np.full(count, family == name) for name in FAMILIES]
    if staff is None:
        staff_cues: Floats = np.zeros((STAFF_CUE_COUNT, count))
    else:
        staff_cues = _staff_cues(notes, held, staff)
    columns = [
        (notes.midi - 62) / 12,
        *registers,
        *_in_chord(notes.beat, notes.midi),
        *np.hstack(surroundings),
        *_in_bar(notes),
        *_lengths(notes, held),
        *families,
        *staff_cues,
    ]
    return np.array(columns, np.float32).T


def _in_bar(notes: Notes) -> list[Floats | Bools]:
    """Columns that tell where each note lies in its beat and in its bar."""
    phase = notes.beat % 1
    on_divisions = [abs(phase - place) < SAME for place in (0, 1 / 2, 1 / 3, 2 / 3)]
    on_bar_line = notes.beat == notes.bar_start
    in_middle_of_bar = 2 * notes.beat == notes.bar_start + notes.bar_end
    beats_left = notes.bar_end - notes.beat + SAME
    return [
        *on_divisions,
        on_bar_line,
        in_middle_of_bar,
        np.log(beats_left).clip(-2),
        notes.compound,
    ]


def _lengths(notes: Notes, held: Floats) -> list[Floats]:
    """Columns that tell how long each note is held, and how soon either hand plays again."""
    one_staff = np.zeros(len(notes.beat), int)
    next_onset = later_onsets(notes.beat, one_staff)[:, 0]
    gap_beats = (next_onset - notes.beat).clip(0, 4)
    key_down_beats = held[0]
    key_down_s = (notes.release_s - notes.onset_s).clip(0.03)
    return [
        np.log(2 * gap_beats),
        *np.log(2 * held),
        np.log(key_down_beats / gap_beats).clip(-2, 3),
        np.log(key_down_s / 0.3),
    ]


def _held_beats(notes: Notes) -> Floats:
    """(3, notes): how long each key is down and each string sounds, and the first at a steady pace.

    A pause stretches the beats that it falls in, and not the note before it.
    """
    beats, chord = np.unique(notes.beat, return_inverse=True)
    mean_onsets_s = np.bincount(chord, notes.onset_s) / np.bincount(chord)
    times_s = np.maximum.accumulate(mean_onsets_s)
    beat_s = np.median(np.diff(times_s) / np.diff(beats)) if len(beats) > 1 else 0.6
    beat_s = max(beat_s, 0.05)

    # Interpolation needs two times or more that rise strictly, so they are nudged and one is added.
    rising_s = times_s + 1e-4 * np.arange(len(beats))
    one_beat_later_s = times_s[-1] + 1e-4 * len(beats) + beat_s
    ends_s = np.array([notes.release_s, notes.damped_s])
    ends = extended(ends_s, np.r_[rising_s, one_beat_later_s], np.r_[beats, beats[-1] + 1])
    at_steady_pace = (notes.release_s - notes.onset_s) / beat_s
    return np.vstack([ends - notes.beat, at_steady_pace]).clip(0.04, 12)


def _in_chord(beat: Floats, midi: Floats) -> list[Floats]:
    """Eight columns that tell where each note lies in its chord."""
    lowest = np.searchsorted(beat, beat)
    highest = np.searchsorted(beat, beat, "right") - 1
    index = np.arange(len(beat))
    notes_below = index - lowest
    notes_above = highest - index
    step_down = np.where(notes_below > 0, np.diff(midi, prepend=midi[0]), 0)
    step_up = np.where(notes_above > 0, np.diff(midi, append=midi[-1]), 0)
    over_lowest = midi - midi[lowest]
    under_highest = midi[highest] - midi
    intervals = (step_down, step_up, over_lowest, under_highest)
    return [
        notes_below == 0,
        notes_above == 0,
        notes_below / 2,
        notes_above / 2,
        *(np.minimum(semitones, 30) / 10 for semitones in intervals),
    ]


def _surroundings(notes: Notes, held: Floats, rows: range) -> list[Floats]:
    """Where these notes lie among their neighbours, and how many are held above and below them."""
    index = np.array(rows)[:, None] + np.arange(-32, 33)
    neighbours = index.clip(0, len(held) - 1)
    exists = index == neighbours
    beats_later = np.where(exists, notes.beat[neighbours] - notes.beat[rows, None], np.inf)
    octaves_up = (notes.midi[neighbours] - notes.midi[rows, None]) / 12

    columns = among_neighbours(octaves_up, beats_later, WINDOWS)

    # The nearest note on each side is likely to be of the same line.
    just_before = (beats_later < 0) & (beats_later > -2)
    just_after = (beats_later > 0) & (beats_later < 2)
    distance = abs(octaves_up) + 0.1 * np.minimum(abs(beats_later), 9)
    for side in (just_before, just_after):
        nearest = np.where(side, distance, 9).argmin(axis=1)
        leap = octaves_up[np.arange(len(rows)), nearest]
        has_neighbour = side.any(axis=1)
        columns += [np.where(has_neighbour, np.tanh(2 * leap), 0), has_neighbour.astype(float)]

    is_still_held = (beats_later < 0) & (held[neighbours] + beats_later > 0.15)
    held_above = (is_still_held & (octaves_up > 0)).sum(axis=1)
    held_below = (is_still_held & (octaves_up < 0)).sum(axis=1)
    held_octaves_up = np.where(is_still_held, octaves_up, 0)
    columns += [np.log1p(held_above), np.log1p(held_below)]
    columns += [held_octaves_up.max(axis=1), held_octaves_up.min(axis=1)]
    return columns


def _staff_cues(notes: Notes, held: Floats, staff: Ints) -> Floats:
    """(STAFF_CUE_COUNT, notes): how long each note is held, against its staff's next onsets."""
    gaps = later_onsets(notes.beat, staff) - notes.beat[:, None]
    is_last = np.isinf(gaps[:, 0])
    gaps = gaps.clip(0, 12).T
    next_gap = gaps[0]
    next_is_on_beat = abs((notes.beat + next_gap + 0.5) % 1 - 0.5) < SAME
    has_plain_gaps = [abs(next_gap - length) < SAME for length in (1 / 2, 1, 3 / 2, 2)]
    key_down, sounding, _ = held
    beats_left = notes.bar_end - notes.beat + SAME

    in_chord = np.empty((8, len(staff)))
    for number in np.unique(staff):
        on_staff = staff == number
        in_chord[:, on_staff] = _in_chord(notes.beat[on_staff], notes.midi[on_staff])

    staves_are_known = np.ones(len(staff))
    columns = [
        staves_are_known,
        staff > 0,
        is_last,
        *in_chord[:6],
        *np.log(2 * gaps[:3]),
        *_compared(key_down, gaps),
        *np.log(held / next_gap).clip(-2.5, 2.5),
        *_compared(sounding, gaps[1:4]),
        _compared(key_down, beats_left),
        _compared(next_gap, beats_left),
        next_is_on_beat,
        *has_plain_gaps,
    ]
    return np.array(columns, float)


def _compared(length: Floats, other: Floats) -> Floats:
    """From -1 where `length` is far shorter than the other, to 1 where it is far longer."""
    return np.tanh(2 * np.log(length / other))

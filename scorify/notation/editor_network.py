"""The editor network: how a publisher would write each note of a part."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.grid import BeatGrid, PlacedNote, beat_positions, extended
from scorify.core.models import label_steps
from scorify.notation.cues import Notes, note_cues

# Two hands share a piece that lies low or high, so it is first moved towards the middle.
MIDDLE_MIDI = 62
CENTRING = 0.6
OWN_SHARE = 0.35  # The rest of a note's answer is the mean over all repeats of its figure.
SMALLEST_LEAP = 3  # semitones
ROUNDING = 1e-6  # A note on a bar line must not fall into the bar before it.


class Answers(NamedTuple):
    """Log probabilities, as (notes, classes). cues.py lists the classes."""

    hand: Floats  # right, left
    span: Floats
    length: Floats
    voice: Floats  # upper or only, lower


class Editor:
    """For the notes of one part, which come by position and then from the bass up."""

    def __init__(self, placed: Sequence[PlacedNote], grid: BeatGrid, family: str) -> None:
        self.placed = placed
        self.grid = grid
        self.family = family
        starts = np.array([float(own.start) for own in placed])
        lines = np.array(grid.bar_lines, float)
        self.bar = (np.searchsorted(lines, starts + ROUNDING) - 1).clip(0, len(grid.bars) - 1)
        played = [own.note for own in placed]
        self.notes = Notes(
            beat=self.beats(starts),
            bar_start=self.beats(lines[self.bar]),
            bar_end=self.beats(lines[self.bar + 1]),
            compound=np.array([bar.metre.compound for bar in grid.bars])[self.bar],
            midi=np.array([note.midi for note in played], float),
            onset_s=np.array([note.onset_s for note in played]),
            release_s=np.array([note.offset_s for note in played]),
            damped_s=np.array([note.offset_s + note.sustain_s for note in played]),
        )
        self._beat_in_bar = (self.notes.beat - self.notes.bar_start).round(3)

    def beats(self, quarters: Floats) -> Floats:
        """Positions in quarter notes, as positions in beats."""
        positions = beat_positions(self.grid.bars)
        return extended(quarters, positions, np.arange(len(positions), dtype=float)).round(5)

    def answers(self, staff: Ints | None) -> Answers:
        """Without each note's `staff` the hands are meaningful, and with it all the rest."""
        notes = self.notes
        if staff is None:
            notes = notes._replace(midi=notes.midi + CENTRING * (MIDDLE_MIDI - notes.midi.mean()))
        outputs = label_steps("editor", note_cues(notes, self.family, staff))
        groups = self._same_notes(staff)
        return Answers(*(like_its_repeats(output, groups) for output in outputs))

    def figures(self, staff: Ints | None) -> Ints:
        """For each note, a number that it shares with the notes of all bars that are alike.

        For the hands, such bars have the same notes. On one staff, the rhythm and the leaps of the
        bass suffice, since a chord's inner note is often missed.
        """
        if staff is None:
            return _numbered_alike(self.bar, np.c_[self._beat_in_bar, self.notes.midi])[self.bar]
        staff_bar = 2 * self.bar + staff
        order = np.argsort(staff_bar, kind="stable")
        is_lowest = _begins_run(staff_bar[order]) | _begins_run(self._beat_in_bar[order])
        bass = order[is_lowest]
        intervals = np.diff(self.notes.midi[bass], prepend=0)
        is_leap = (abs(intervals) >= SMALLEST_LEAP) & ~_begins_run(staff_bar[bass])
        directions = np.where(is_leap, np.sign(intervals), 0)
        cues = np.c_[staff[bass], self._beat_in_bar[bass], directions]
        return _numbered_alike(staff_bar[bass], cues)[staff_bar]

    def _same_notes(self, staff: Ints | None) -> Ints:
        """A number that notes share if they have the same place in bars that are alike."""
        height = self.notes.midi if staff is None else self._places_in_chords(staff)
        keys = np.c_[self.figures(staff), self._beat_in_bar, height]
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()

    def _places_in_chords(self, staff: Ints) -> Bools:
        """(notes, 2): whether each is the lowest of its staff's chord, and whether the highest."""
        order = np.argsort(staff, kind="stable")
        is_lowest = _begins_run(self.notes.beat[order])
        is_highest = np.append(is_lowest[1:], True)
        places = np.empty((len(staff), 2), bool)
        places[order] = np.c_[is_lowest, is_highest]
        return places


def _numbered_alike(bar: Ints, cues: Floats) -> Ints:
    """A number for each bar, which is the same for bars whose rows of `cues` are the same.

    `bar` gives each row's bar, and never falls.
    """
    firsts = np.flatnonzero(_begins_run(bar))
    number_of_cues: dict[bytes, int] = {}
    numbers = np.zeros(bar[-1] + 1, int)
    for first, rows in zip(firsts, np.split(cues, firsts[1:]), strict=True):
        numbers[bar[first]] = number_of_cues.setdefault(rows.tobytes(), len(number_of_cues))
    return numbers


def _begins_run(values: Floats | Ints) -> Bools:
    """Whether each value differs from the one before it."""
    return np.append(True, values[1:] != values[:-1])


def like_its_repeats(values: Floats, group: Ints) -> Floats:
    """Each row of (notes, columns), moved towards the mean of the rows of its group."""
    sums = np.zeros((group.max() + 1, values.shape[1]))
    np.add.at(sums, group, values)
    means = sums / np.bincount(group)[:, None]
    return OWN_SHARE * values + (1 - OWN_SHARE) * means[group]

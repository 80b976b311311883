"""The editor network: how a publisher would write each note of a part."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.grid import BeatGrid, PlacedNote, beat_positions, extended
from scorify.core.models import label_steps
from scorify.notation.cues import Notes, note_cues

# Two hands share a piece that lies low or high, so it is first moved towards the middle.
MIDDLE_MIDI, CENTRING = 62, 0.6
OWN_SHARE = 0.35  # The rest of a note's answer is the mean over all repeats of its figure.
SMALLEST_LEAP = 3  # semitones


class Answers(NamedTuple):
    """Log probabilities, as (notes, classes). cues.py lists the classes."""

    hand: Floats  # right, left
    span: Floats
    length: Floats
    voice: Floats  # upper or only, lower


class Editor:
    """For the notes of one part, which come by position and then from the bass up."""

    def __init__(self, placed: Sequence[PlacedNote], grid: BeatGrid, family: str) -> None:
        self.placed, self.grid, self.family = placed, grid, family
        quarters = np.array([float(p.start) for p in placed])
        lines = np.array(grid.bar_lines, float)
        self.bar = (np.searchsorted(lines, quarters + 1e-6) - 1).clip(0, len(grid.bars) - 1)
        played = np.array(
            [(p.note.midi, p.note.onset_s, p.note.offset_s, p.note.sustain_s) for p in placed]
        )
        played[:, 3] += played[:, 2]
        compound = np.array([bar.metre.compound for bar in grid.bars])[self.bar]
        places = self.beats(np.array([quarters, lines[self.bar], lines[self.bar + 1]]))
        self.notes = Notes(places[0], places[1], places[2], compound, *played.T)

    def beats(self, quarters: Floats) -> Floats:
        positions = beat_positions(self.grid.bars)
        return extended(quarters, positions, np.arange(len(positions), dtype=float)).round(5)

    def answers(self, staff: Ints | None) -> Answers:
        """Without `staff` the hands are meaningful, and with it all the rest."""
        notes = self.notes
        if staff is None:
            notes = notes._replace(midi=notes.midi + CENTRING * (MIDDLE_MIDI - notes.midi.mean()))
        outputs = label_steps("editor", note_cues(notes, self.family, staff))
        figure = self._same_notes(staff)
        return Answers(*(like_its_repeats(own, figure) for own in outputs))

    def figures(self, staff: Ints | None) -> Ints:
        """A number that notes share if their bars are alike.

        For the hands, such bars have the same notes. On one staff, the rhythm and the leaps of the
        bass suffice, since a chord's inner note is often missed.
        """
        offset, midi = (self.notes.beat - self.notes.bar_start).round(3), self.notes.midi
        group = 2 * self.bar + (0 if staff is None else staff)
        order = np.argsort(group, kind="stable")
        if staff is None:
            cues = np.c_[offset, midi][order]
        else:
            order = order[_begins(group[order]) | _begins(offset[order])]  # only the bass
            leaps = np.diff(midi[order], prepend=0) * ~_begins(group[order])
            leaps = np.sign(leaps) * (abs(leaps) >= SMALLEST_LEAP)
            cues = np.c_[staff[order], offset[order], leaps.astype(int)]
        firsts, numbers = np.flatnonzero(_begins(group[order])), dict[bytes, int]()
        bars = np.split(cues, firsts[1:])
        figure = np.array([numbers.setdefault(own.tobytes(), len(numbers)) for own in bars])
        return figure[np.searchsorted(group[order[firsts]], group)]

    def _same_notes(self, staff: Ints | None) -> Ints:
        """A number that notes share if they have the same place in bars that are alike."""
        offset, place = (self.notes.beat - self.notes.bar_start).round(3), self.notes.midi
        if staff is not None:
            order, place = np.argsort(staff, kind="stable"), np.empty(len(staff))
            apart = np.r_[True, np.diff(self.notes.beat[order]) != 0, True]
            is_lowest, is_highest = apart[:-1], apart[1:]  # in its chord
            place[order] = 2 * is_lowest + is_highest
        keys = np.c_[self.figures(staff), offset, place]
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def _begins(values: Floats | Ints) -> Bools:
    """Whether each value begins a run of equal ones."""
    return np.append(True, values[1:] != values[:-1])


def like_its_repeats(values: Floats, group: Ints) -> Floats:
    """Each row of (notes, columns), moved towards the mean of the rows of its group."""
    sums = np.zeros((group.max() + 1, values.shape[1]))
    np.add.at(sums, group, values)
    return OWN_SHARE * values + (1 - OWN_SHARE) * (sums / np.bincount(group)[:, None])[group]

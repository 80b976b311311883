"""Notes that start together, as one moment. Rhythm is read from the run of moments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.performance import Note

TOGETHER_S = 0.035  # from one note of a chord to the next
WIDEST_SPREAD_S = 0.08  # wider chords are left to the search
OVERLAP_S = 0.04


@dataclass(frozen=True)
class Moments:
    notes: Floats  # rows of (onset_s, offset_s, midi), by onset
    firsts: Ints  # the row at which each moment begins

    def each(self, reduce: np.ufunc, values: Floats) -> Floats:
        """One value a moment, from one value a note."""
        return np.asarray(reduce.reduceat(values, self.firsts))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.firsts, append=len(self.notes))

    @property
    def times_s(self) -> Floats:
        return self.each(np.add, self.notes[:, 0]) / self.sizes

    @property
    def of_note(self) -> Ints:
        return np.repeat(np.arange(len(self.firsts)), self.sizes)

    @property
    def overlaps(self) -> Bools:
        """Whether the moment before still sounds, so that the two could be one spread chord."""
        ends_s = self.each(np.maximum, self.notes[:, 1])
        return np.asarray(np.r_[False, ends_s[:-1] > self.times_s[1:] + OVERLAP_S])


def note_table(notes: Sequence[Note]) -> Floats:
    return np.array([(n.onset_s, n.offset_s, n.midi) for n in notes], float)


def group_moments(notes: Floats) -> Moments:
    firsts, onsets = [0], notes[:, 0].tolist()
    for row in range(1, len(notes)):
        if (
            onsets[row] - onsets[row - 1] > TOGETHER_S
            or onsets[row] - onsets[firsts[-1]] > WIDEST_SPREAD_S
        ):
            firsts.append(row)
    return Moments(notes, np.array(firsts))

"""Notes that start together, as one moment. Rhythm is read from the run of moments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.performance import Note

TOGETHER_S = 0.035  # from one note of a chord to the next
WIDEST_SPREAD_S = 0.08  # wider chords are left to the search
APART_S, APART_STEPS = 0.2, 0.42  # how far apart two players can be, and still mean one moment
USUAL_LAG_S = 0.05  # one instrument may always speak this much later
OVERLAP_S = 0.04


@dataclass(frozen=True)
class Moments:
    notes: Floats  # rows of (onset_s, offset_s, midi, velocity), by onset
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
    return np.array([(n.onset_s, n.offset_s, n.midi, n.velocity) for n in notes], float)


def group_moments(notes: Floats) -> Moments:
    firsts, onsets = [0], notes[:, 0].tolist()
    for row in range(1, len(notes)):
        if (
            onsets[row] - onsets[row - 1] > TOGETHER_S
            or onsets[row] - onsets[firsts[-1]] > WIDEST_SPREAD_S
        ):
            firsts.append(row)
    return Moments(notes, np.array(firsts))


def synchronised(parts: list[Floats]) -> Floats:
    """All parts' notes in one table, where two players' attempts at one moment share a time."""
    if len(parts) != 2:
        return np.vstack(parts)
    moments = list(map(group_moments, parts))
    times_s = [m.times_s for m in moments]
    nearest = [nearest_of(times_s[1 - n], times_s[n]) for n in range(2)]
    steps_s = [np.diff(t, prepend=-np.inf, append=np.inf) for t in times_s]
    room_s = [np.minimum(s[:-1], s[1:]) for s in steps_s]
    tables = [part.copy() for part in parts]
    for own, other in ((0, 1), (1, 0)):
        gap_s = times_s[other][nearest[own]] - times_s[own]
        mutual = nearest[other][nearest[own]] == np.arange(len(gap_s))
        close = gap_s[mutual & (abs(gap_s) < APART_S)]
        lag_s = np.clip(np.median(close), -USUAL_LAG_S, USUAL_LAG_S) if len(close) else 0
        limit_s = np.minimum(
            APART_S, APART_STEPS * np.minimum(room_s[own], room_s[other][nearest[own]])
        )
        tables[own][:, 0] += (
            gap_s / 2 * (mutual & (np.minimum(abs(gap_s), abs(gap_s - lag_s)) < limit_s))
        )[moments[own].of_note]
    return np.vstack(tables)


def nearest_of(marks_s: Floats, times_s: Floats) -> Ints:
    """For each time, the index of the nearest of the sorted marks."""
    return np.searchsorted((marks_s[1:] + marks_s[:-1]) / 2, times_s)

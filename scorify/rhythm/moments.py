"""Notes that a musician counts as one event: a chord, a strum or a rolled chord.

Rhythm is read from the run of these moments, and not from single notes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.performance import Note

ONSET, OFFSET, MIDI, VELOCITY = range(4)  # the columns of a table of notes
TOGETHER_S = 0.035  # This is the most from one note of a plain chord to the next.
WIDEST_SPREAD_S = 0.08
STRUM_GAP_S = 0.05  # This is the most from one note of a strum to the next.
ROLL_GAP_S = 0.1  # Likewise in a slowly rolled chord.
LONGEST_ROLL_S = 0.5
ROLL_CLEARANCE = 1.7  # A roll stands apart by this many of its own gaps; a running figure does not.
RINGING_S = 0.04  # The notes of a roll all sound together for at least this long.
SMALLEST_ROLL_INTERVAL = 2.5  # Smaller mean steps, in semitones, make a scale.


@dataclass(frozen=True)
class Moments:
    notes: Floats  # rows of (onset_s, offset_s, midi, velocity), by onset
    firsts: Ints  # the row at which each moment begins

    def __len__(self) -> int:
        return len(self.firsts)

    def each(self, reduce: np.ufunc, values: Floats) -> Floats:
        """One value per moment, from one value per note."""
        return reduce.reduceat(values, self.firsts)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.firsts, append=len(self.notes))

    @cached_property
    def times_s(self) -> Floats:
        return self.each(np.add, self.notes[:, ONSET]) / self.sizes

    @cached_property
    def of_note(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.sizes)

    def part(self, first: int, stop: int) -> "Moments":
        rows = np.r_[self.firsts, len(self.notes)]
        return Moments(self.notes[rows[first] : rows[stop]], rows[first:stop] - rows[first])


def note_table(notes: Sequence[Note]) -> Floats:
    return np.array([(n.onset_s, n.offset_s, n.midi, n.velocity) for n in notes], float)


def group_moments(notes: Floats) -> Moments:
    """Group a table of notes, in order of onset, into moments."""
    onsets_s = notes[:, ONSET]
    gaps_s = np.diff(onsets_s, prepend=-np.inf)
    begins = gaps_s > TOGETHER_S
    first_s = -np.inf
    for row, onset_s in enumerate(onsets_s.tolist()):
        if begins[row] or onset_s - first_s > WIDEST_SPREAD_S:
            begins[row] = True
            first_s = onset_s
    for widest_gap_s in (STRUM_GAP_S, ROLL_GAP_S):
        runs = Moments(notes, np.flatnonzero(gaps_s > widest_gap_s))
        inside = _are_rolls(runs, gaps_s, in_any_order=widest_gap_s == STRUM_GAP_S)[runs.of_note]
        begins &= ~(inside & (gaps_s <= widest_gap_s))
    return Moments(notes, np.flatnonzero(begins))


def _are_rolls(runs: Moments, gaps_s: Floats, *, in_any_order: bool) -> Bools:
    """(runs,): whether each run of notes is one spread chord. `gaps_s` lie before each note.

    A strum is too quick for the order of its strings to be heard reliably; a roll is not.
    """
    onset_s, offset_s, midi = runs.notes[:, :VELOCITY].T
    follows = np.ones(len(midi), bool)
    follows[runs.firsts] = False

    inner_gap_s = runs.each(np.maximum, np.where(follows, gaps_s, 0))
    gap_before_s = gaps_s[runs.firsts]
    gap_after_s = np.r_[gap_before_s[1:], np.inf]
    stands_apart = np.minimum(gap_before_s, gap_after_s) > ROLL_CLEARANCE * inner_gap_s

    last_s = runs.each(np.maximum, onset_s)
    is_quick = last_s - onset_s[runs.firsts] < LONGEST_ROLL_S

    rings_on = offset_s > last_s[runs.of_note] + RINGING_S
    ringing_count = np.bincount(runs.of_note[rings_on], minlength=len(runs))
    mostly_rings = ringing_count >= runs.sizes - runs.sizes // 4

    step_count = runs.sizes - 1
    semitones = runs.each(np.maximum, midi) - runs.each(np.minimum, midi)
    is_wide = semitones >= SMALLEST_ROLL_INTERVAL * step_count

    direction = np.sign(np.diff(midi, prepend=0))
    net_rises = runs.each(np.add, np.where(follows, direction, 0))
    goes_one_way = abs(net_rises) >= np.maximum(2, step_count / 2)
    return stands_apart & is_quick & mostly_rings & is_wide & (goes_one_way | in_any_order)

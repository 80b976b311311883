"""What the note network said of one source, kept small.

At any time nearly all of the 88 pitches are silent, so only the other cells are stored. That
keeps an hour of music to some tens of megabytes, and lets a project find its notes again
without the recording.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scorify.core.arrays import Bools, Floats, Ints, joined_ranges
from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT
from scorify.pitch.features import HOP_S
from scorify.pitch.roll import PitchRoll
from scorify.pitch.timbres import FRAMES_PER_TIMBRE, PLANES, TIMBRES

CERTAIN = 255  # Probabilities are stored as bytes.
LOWEST_DB = -64.0  # So are levels, from this one up.
STEPS_PER_DB = 3.0
LEVEL = len(PLANES)  # The level is the column after the planes.
TIMBRE_SPAN_S = 0.6  # A note's timbre is read from this much of its start.


class Cells(NamedTuple):
    """Some cells of a (frames, 88) table. The values of all others are zero."""

    numbers: Ints  # Each is its frame times 88 plus its pitch, and they rise.
    values: NDArray[np.uint8]  # (cells, columns)

    def at(self, frames: Ints, pitches: Ints | int) -> NDArray[np.uint8]:
        """A row of values for each frame and pitch."""
        wanted = (frames * PITCH_COUNT + pitches).astype(self.numbers.dtype)
        if not len(self.numbers):
            return np.zeros((len(wanted), self.values.shape[1]), np.uint8)
        rows = np.searchsorted(self.numbers, wanted).clip(0, len(self.numbers) - 1)
        return self.values[rows] * (self.numbers[rows] == wanted)[:, None]

    def rows(self, span: range) -> slice:
        """The cells of these frames."""
        ends = np.array([span.start, span.stop], self.numbers.dtype) * PITCH_COUNT
        return slice(*np.searchsorted(self.numbers, ends))

    def dense(self, span: range, column: int) -> Floats:
        """One column in these frames, as (frames, 88)."""
        rows = self.rows(span)
        table = np.zeros(len(span) * PITCH_COUNT, np.float32)
        table[self.numbers[rows] - span.start * PITCH_COUNT] = self.values[rows, column]
        return table.reshape(-1, PITCH_COUNT)


@dataclass(frozen=True, eq=False)
class Hearing:
    frame_count: int
    cells: Cells  # Its columns are PLANES and the level.
    timbres: Cells  # Its columns are TIMBRES, and its frames are FRAMES_PER_TIMBRE times as long.

    @cached_property
    def frames(self) -> Ints:
        """The frame of each cell."""
        return self.cells.numbers // PITCH_COUNT

    @property
    def midi(self) -> Ints:
        """The pitch of each cell."""
        return LOWEST_MIDI + self.cells.numbers % PITCH_COUNT

    def plane(self, name: str) -> Floats:
        """Each cell's probability in one of PLANES."""
        return self.cells.values[:, PLANES.index(name)] / np.float32(CERTAIN)

    def timbre(self, name: str) -> Floats:
        """Each cell's probability of one of TIMBRES."""
        column = self.timbres._replace(values=self.timbres.values[:, [TIMBRES.index(name)]])
        slow_frames = self.frames // FRAMES_PER_TIMBRE
        return column.at(slow_frames, self.midi - LOWEST_MIDI)[:, 0] / np.float32(CERTAIN)

    def only(self, kept: Bools) -> "Hearing":
        """With silence in all cells but these."""
        if kept.all():
            return self
        return replace(self, cells=Cells(self.cells.numbers[kept], self.cells.values[kept]))

    def roll(self, span: range, family: str | None = None) -> PitchRoll:
        """These frames. `family` keeps only the "struck" sounds, or only those of a held "tone"."""
        names = (f"{family} onset", family) if family else ("onset", "sounding")
        onset, sustain = (self.cells.dense(span, PLANES.index(name)) / CERTAIN for name in names)
        level_db = LOWEST_DB + self.cells.dense(span, LEVEL) / STEPS_PER_DB
        return PitchRoll(onset, sustain, level_db, HOP_S)

    def timbres_of(self, notes: Sequence[Note]) -> Floats:
        """(notes, TIMBRES): the probability of each timbre."""
        table = np.array([(note.onset_s, note.offset_s, note.midi) for note in notes])
        table[:, 1] = np.minimum(table[:, 1], table[:, 0] + TIMBRE_SPAN_S)
        first, stop = (table[:, :2].T / HOP_S / FRAMES_PER_TIMBRE + 0.5).astype(int)
        sizes = np.maximum(stop - first, 1)
        frames, starts = joined_ranges(first, sizes)
        pitches = (table[:, 2].astype(int) - LOWEST_MIDI).clip(0, PITCH_COUNT - 1)
        values = self.timbres.at(frames, np.repeat(pitches, sizes))
        return np.add.reduceat(values, starts, dtype=np.float32) / (CERTAIN * sizes[:, None])

"""Musical time. Positions are in quarter notes, from the downbeat of the first note's bar."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.metre import Metre
from scorify.core.performance import Note
from scorify.core.timeline import GridBar

SHORTEST_BEAT_S = 0.01


@dataclass(frozen=True)
class BeatGrid:
    """A piece as a list of bars, with the time of every beat.

    The beats run from the first bar's downbeat, which may lie before the recording, to the last
    bar's end. `metre` and `bpm` are the prevailing ones; the tempo counts that metre's beats.
    """

    beats_s: tuple[float, ...]
    metre: Metre
    bpm: float
    bars: tuple[GridBar, ...]

    @property
    def quarter_s(self) -> float:
        return 60 / self.bpm / float(self.metre.beat_quarters)

    @cached_property
    def bar_lines(self) -> list[Fraction]:
        """The position at which each bar begins, and at which the last ends."""
        return list(accumulate((bar.metre.bar_quarters for bar in self.bars), initial=Fraction(0)))

    @property
    def bar_lines_s(self) -> Floats:
        return self.seconds(np.array(self.bar_lines, float))

    def bar_at(self, position: Fraction) -> int:
        """The index of the bar that holds a position; the last bar holds all later ones."""
        return min(bisect_right(self._quick_lines, float(position)), len(self.bars)) - 1

    def quarters(self, seconds: Floats) -> Floats:
        return extended(seconds, *self._beats[::-1])

    def seconds(self, quarters: Floats) -> Floats:
        return extended(quarters, *self._beats)

    @cached_property
    def _quick_lines(self) -> list[float]:
        """Floats are compared far faster than fractions, and hold every bar line exactly."""
        return list(map(float, self.bar_lines))

    @cached_property
    def _beats(self) -> tuple[Floats, Floats]:
        return beat_positions(self.bars), np.array(self.beats_s)


@dataclass(frozen=True)
class PlacedNote:
    """A played note, the position at which it is written, and the gesture that it belongs to."""

    start: Fraction
    note: Note
    fermata: bool = False
    grace: bool = False  # It is a small note before the next one at its position.
    rolled: bool = False  # Its chord is spread slowly enough for an arpeggio sign.
    trill: tuple[Note, ...] = ()  # These played notes are written as this one.
    end: Fraction | None = None  # A file that keeps to its grid states this.

    @property
    def played(self) -> tuple[Note, ...]:
        return self.trill or (self.note,)


@dataclass(frozen=True)
class Reading:
    """The parts that keep time together, on their grid."""

    grid: BeatGrid
    parts: dict[int, tuple[PlacedNote, ...]]  # by index in the performance
    stated: bool = False  # The bars are those of the input file, and were not found by ear.


def beat_positions(bars: tuple[GridBar, ...]) -> Floats:
    """The position of every beat of these bars, and of their end."""
    lengths = [float(bar.metre.beat_quarters) for bar in bars]
    return np.r_[0, np.repeat(lengths, [bar.metre.beats for bar in bars]).cumsum()]


def grid_on(bars: tuple[GridBar, ...], beats_s: Floats) -> BeatGrid:
    """With the metre and the tempo that most of the bars have."""
    metre = Counter(bar.metre for bar in bars).most_common(1)[0][0]
    quarter_bpm = 0.0
    tempi = Counter[float]()
    for bar in bars:
        quarter_bpm = bar.bpm * float(bar.metre.beat_quarters) if bar.bpm else quarter_bpm
        tempi[quarter_bpm] += 1
    bpm = tempi.most_common(1)[0][0] / float(metre.beat_quarters)
    return BeatGrid(tuple(beats_s.tolist()), metre, bpm, bars)


def joined_beats_s(pieces: Sequence[Floats]) -> Floats:
    """The silence between two pieces falls within the first one's last beat."""
    beats_s = np.concatenate([*(own[:-1] for own in pieces[:-1]), pieces[-1]])
    if len(pieces) == 1:
        return beats_s
    # A piece's empty first beats may overlap the empty last beats of the one before.
    least_s = SHORTEST_BEAT_S * np.arange(len(beats_s))
    return (np.minimum.accumulate(beats_s[::-1] + least_s) - least_s)[::-1]


def beats_at(times_s: Floats, beats_s: Floats) -> Floats:
    """How many beats after the first of `beats_s` each time lies. The beats go on at both ends."""
    return extended(times_s, beats_s, np.arange(len(beats_s), dtype=float))


def extended(x: Floats, xs: Floats, ys: Floats) -> Floats:
    """Linear interpolation that goes on at the first and last slope."""
    step = np.clip(np.searchsorted(xs, x), 1, len(xs) - 1)
    return ys[step] + (x - xs[step]) * (ys[step] - ys[step - 1]) / (xs[step] - xs[step - 1])

"""Musical time. Positions are in quarter notes, from the downbeat of the first note's bar."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.errors import ScorifyError
from scorify.core.performance import Note

MOST_UNITS_PER_BAR = 16


@dataclass(frozen=True)
class Metre:
    numerator: int
    denominator: int

    @staticmethod
    def parse(text: str) -> "Metre":
        top, _, bottom = (word.strip() for word in text.partition("/"))
        if (
            not top.isdecimal()
            or not 1 < int(top) <= MOST_UNITS_PER_BAR
            or bottom not in ("2", "4", "8")
        ):
            raise ScorifyError(f"'{text}' is not a time signature; write it like 3/4, 2/2 or 6/8.")
        return Metre(int(top), int(bottom))

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"

    @property
    def compound(self) -> bool:
        """Whether the beat is a dotted note. 3/8 counts as one such beat."""
        return self.numerator % 3 == 0 and (self.denominator == 8 or self.numerator > 3)

    @property
    def bar_quarters(self) -> Fraction:
        return Fraction(4 * self.numerator, self.denominator)

    @property
    def beat_quarters(self) -> Fraction:
        return Fraction(12 if self.compound else 4, self.denominator)

    @property
    def beats(self) -> int:
        return int(self.bar_quarters / self.beat_quarters)


@dataclass(frozen=True)
class BeatGrid:
    """The time of every beat, from the first bar's downbeat (perhaps before the recording) on."""

    beats_s: tuple[float, ...]
    metre: Metre
    bpm: float  # the prevailing tempo, in the metre's beats

    @property
    def quarter_s(self) -> float:
        return 60 / self.bpm / float(self.metre.beat_quarters)

    def quarters(self, seconds: Floats) -> Floats:
        return _extended(seconds, np.array(self.beats_s), self._beat_positions())

    def seconds(self, quarters: Floats) -> Floats:
        return _extended(quarters, self._beat_positions(), np.array(self.beats_s))

    def _beat_positions(self) -> Floats:
        return np.arange(len(self.beats_s)) * float(self.metre.beat_quarters)


@dataclass(frozen=True)
class PlacedNote:
    """A played note and the position at which it is written."""

    start: Fraction
    note: Note
    fermata: bool = False


@dataclass(frozen=True)
class Reading:
    """The parts that keep time together, on their grid."""

    grid: BeatGrid
    parts: dict[int, tuple[PlacedNote, ...]]  # by index in the performance


def _extended(x: Floats, xs: Floats, ys: Floats) -> Floats:
    """Linear interpolation that goes on at the first and last slope."""
    step = np.clip(np.searchsorted(xs, x), 1, len(xs) - 1)
    y: Floats = ys[step] + (x - xs[step]) * (ys[step] - ys[step - 1]) / (xs[step] - xs[step - 1])
    return y

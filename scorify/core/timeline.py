"""Bars, and the musical time that a MIDI or MusicXML file states for itself."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.keys import Key
from scorify.core.metre import Metre

DENOMINATORS = (1, 2, 4, 8, 16, 32)


@dataclass(frozen=True)
class GridBar:
    """One whole bar, with the marks that stand at its start."""

    metre: Metre
    bpm: float | None = None  # A tempo mark, in this metre's beats.
    words: tuple[str, ...] = ()  # Such as "Swing", "rit." or "a tempo".
    opens: bool = False  # Another piece begins here.
    key: Key | None = None  # Only a file states this. It holds for this bar.


@dataclass(frozen=True)
class Timeline:
    """A file's own grid. Positions are in quarter notes from the file's time zero."""

    tempi: tuple[tuple[float, float], ...]  # (position, quarter notes per minute), from 0 on
    bars: tuple[GridBar, ...]
    first_line: Fraction = Fraction(0)  # It lies before zero if the file opens with a pickup.
    is_score: bool = False  # The notes are written ones, so they keep to the grid for certain.

    def seconds(self, quarters: Floats) -> Floats:
        starts, starts_s, quarter_s = self._stretches()
        index = (np.searchsorted(starts, quarters, "right") - 1).clip(0)
        return starts_s[index] + (quarters - starts[index]) * quarter_s[index]

    def quarters(self, seconds: Floats) -> Floats:
        starts, starts_s, quarter_s = self._stretches()
        index = (np.searchsorted(starts_s, seconds, "right") - 1).clip(0)
        return starts[index] + (seconds - starts_s[index]) / quarter_s[index]

    def _stretches(self) -> tuple[Floats, Floats, Floats]:
        starts, bpm = np.array(self.tempi).T
        return starts, np.r_[0, np.cumsum(np.diff(starts) * 60 / bpm[:-1])], 60 / bpm

    def bar_lines_s(self) -> Floats:
        lengths = [float(bar.metre.bar_quarters) for bar in self.bars]
        return self.seconds(float(self.first_line) + np.cumsum([0, *lengths]))


def timeline_of(
    tempi: tuple[tuple[float, float], ...],
    bars: list[tuple[Fraction, GridBar]],
    *,
    is_score: bool = False,
) -> Timeline | None:
    """From a file's bars with their real lengths; None if one has a length that no metre has.

    A short first bar is a pickup, and a bar that a repeat sign cut in two is joined again. Any
    other bar of an odd length gets a time signature of its own.
    """
    whole: list[GridBar] = []
    first_line, missing = Fraction(0), Fraction(0)
    if len(bars) > 1:
        length, first = bars[0]
        metre = first.metre if is_score else _opening_metre(bars)
        if length < metre.bar_quarters:
            first_line = length - metre.bar_quarters
            bars = [(metre.bar_quarters, replace(first, metre=metre)), *bars[1:]]
    for index, (length, bar) in enumerate(bars):
        following = bars[index + 1][0] if index + 1 < len(bars) else None
        if missing:
            missing = Fraction(0)
        elif length == bar.metre.bar_quarters or (
            following is None and length < bar.metre.bar_quarters
        ):
            whole.append(bar)
        elif following and length + following == bar.metre.bar_quarters:
            whole.append(bar)
            missing = following
        elif (units := length / 4).denominator in DENOMINATORS:
            denominator = max(units.denominator, bar.metre.denominator)
            whole.append(replace(bar, metre=Metre(int(units * denominator), denominator)))
        else:
            return None
    valid = all(
        bar.metre.denominator in DENOMINATORS and 0 < bar.metre.numerator < 256 for bar in whole
    )
    return Timeline(tempi, tuple(whole), first_line, is_score) if whole and valid else None


def _opening_metre(bars: list[tuple[Fraction, GridBar]]) -> Metre:
    """A MIDI file can state a pickup only as a bar with a shorter time signature."""
    first, second = (bar.metre for _, bar in bars[:2])
    is_short = bars[0][0] < second.bar_quarters
    keeps_metre = len(bars) < 3 or bars[2][1].metre == second
    return second if is_short and keeps_metre else first

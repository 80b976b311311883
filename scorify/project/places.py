"""From a time to a written position in one piece."""

from bisect import bisect_left
from fractions import Fraction
from functools import cached_property
from math import lcm

from scorify.core.draft import DraftPiece

SAME_ONSET_S = 0.06  # Another sensitivity may hear a note this much earlier or later.
STEP = Fraction(1, 4)  # A place that joins no chord is written on the nearest sixteenth.
DIVISIONS = (192, 80, 56)  # These hold every written place, even of values that are doubled later.
FINE_TICKS = lcm(*DIVISIONS)
EXACT_QUARTERS = 1e-6


def exact_position(piece: DraftPiece, time_s: float) -> Fraction | None:
    """The written place that has just this time, if there is one."""
    quarters = piece.clock.position(time_s)
    nearest = Fraction(round(quarters * FINE_TICKS), FINE_TICKS)
    is_written = any(known % nearest.denominator == 0 for known in DIVISIONS)
    return nearest if is_written and abs(quarters - nearest) < EXACT_QUARTERS else None


class Places:
    def __init__(self, piece: DraftPiece) -> None:
        self._piece = piece

    def at(self, time_s: float) -> Fraction:
        """It is exact under the bars in which the time was taken. Under others it is a near one."""
        position = exact_position(self._piece, time_s)
        if position is None:
            position = self.onset_near(time_s, SAME_ONSET_S)
        if position is None:
            position = round(self._piece.clock.position(time_s) / STEP) * STEP
        return position

    def onset_near(self, time_s: float, reach_s: float) -> Fraction | None:
        """The position of the nearest note that was played within reach."""
        after = bisect_left(self._onsets, time_s, key=lambda onset: onset[0])
        around = self._onsets[max(0, after - 1) : after + 1]
        near = [(abs(at_s - time_s), start) for at_s, start in around]
        return min(near)[1] if near and min(near)[0] < reach_s else None

    @cached_property
    def _onsets(self) -> list[tuple[float, Fraction]]:
        onsets = ((note.heard[0].note.onset_s, note.start) for note in self._piece.notes)
        return sorted(onsets, key=lambda onset: onset[0])

"""Where a songbook would print each onset of a staff, and which it would leave out.

A beam search finds the cheapest way. Moving an onset costs by the distance, and leaving it out by
how long it lasts. No step between two kept onsets may need a tied sixteenth. Places are in ticks.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from heapq import nsmallest
from typing import NamedTuple

from scorify.core.draft import DraftPiece
from scorify.core.metre import Metre
from scorify.notation.values import TICKS, in_ticks, symbols

EIGHTH = TICKS // 2
SIXTEENTH = TICKS // 4
BEAM = 6
# These costs are in units of moving an onset by a sixteenth.
SIXTEENTH_COST = 1.1
DOTTED_COST = 0.6  # This is for a sixteenth after a dotted eighth.
OFF_BEAT_COST = 0.1
LEAVING_OUT_COST_PER_S = 10.0
UNPLAIN_COST = 50.0  # It is paid only beside a place that is fixed.


class Onset(NamedTuple):
    start: int
    end: int  # Its notes end here, or else the next onset comes.
    is_fixed: bool = False
    must_stay: bool = False


class Lines:
    """The bar lines of a piece, and the grid that begins at each."""

    def __init__(self, piece: DraftPiece) -> None:
        self._lines = list(map(in_ticks, piece.grid.bar_lines))
        self._metres = [bar.metre for bar in piece.bars]
        self.end = self._lines[-1]

    def bar_of(self, tick: int) -> tuple[int, Metre]:
        """The line before the tick, and that bar's metre."""
        index = min(max(bisect_right(self._lines, tick) - 1, 0), len(self._metres) - 1)
        return self._lines[index], self._metres[index]

    def floor(self, tick: int, step: int = EIGHTH) -> int:
        return tick - (tick - self.bar_of(tick)[0]) % step

    def after(self, tick: int, step: int = EIGHTH) -> int:
        line, metre = self.bar_of(tick)
        return min(self.floor(tick, step) + step, line + in_ticks(metre.bar_quarters))

    def nearest(self, tick: int, step: int = EIGHTH) -> int:
        before = self.floor(tick, step)
        return before if 2 * (tick - before) < step else self.after(tick, step)

    def is_on(self, tick: int, step: int = EIGHTH) -> bool:
        return tick == self.end or self.floor(tick, step) == tick

    def is_plain(self, start: int, end: int) -> bool:
        """Whether a note can be written without a tied sixteenth."""
        in_sixteenths = [self.is_on(tick, SIXTEENTH) for tick in (start, end)]
        in_eighths = [self.is_on(tick) for tick in (start, end)]
        if all(in_eighths) or not all(in_sixteenths):
            return in_sixteenths == in_eighths
        line, metre = self.bar_of(start)
        return _is_one_symbol(start - line, end - line, metre)


@lru_cache(maxsize=4096)
def _is_one_symbol(start: int, end: int, metre: Metre) -> bool:
    span = Fraction(start, TICKS), Fraction(end, TICKS)
    return span[1] <= metre.bar_quarters and len(list(symbols(span, [], metre, rest=False))) == 1


class _Way(NamedTuple):
    cost: float
    last: int | None  # The last onset that was kept went to this place.
    rests_after: bool
    place: int | None  # The newest onset went here, or was left out.
    before: "_Way | None"


def plain_places(onsets: Sequence[Onset], lines: Lines, quarter_s: float) -> list[int | None]:
    """For each onset in order, its new place, or None if it is left out."""
    beam = [_Way(0.0, None, True, None, None)]
    next_starts = [*(onset.start for onset in onsets[1:]), lines.end + TICKS]
    for onset, next_start in zip(onsets, next_starts, strict=True):
        leaving_cost = LEAVING_OUT_COST_PER_S * quarter_s * (next_start - onset.start) / TICKS
        leaving_cost += UNPLAIN_COST**2 if onset.must_stay else 0
        rests_after = next_start - onset.end >= EIGHTH
        ways = [_Way(way.cost + leaving_cost, way.last, way.rests_after, None, way) for way in beam]
        for place, cost in _choices(onset, lines):
            for way in beam:
                if way.last is None or way.last < place:
                    total = way.cost + cost + _step_cost(way, place, lines)
                    ways.append(_Way(total, place, rests_after, place, way))
        cheapest = {way.last: way for way in sorted(ways, key=lambda way: -way.cost)}
        beam = nsmallest(BEAM, cheapest.values(), key=lambda way: way.cost)
    places = []
    best = beam[0]
    while best.before:
        places.append(best.place)
        best = best.before
    return places[::-1]


def _choices(onset: Onset, lines: Lines) -> Iterator[tuple[int, float]]:
    """Each place to which an onset may go, with the cost of the move."""
    if onset.is_fixed:
        yield onset.start, 0.0
        return
    before = lines.floor(onset.start)
    places = {before, lines.after(onset.start)}
    fine = lines.nearest(onset.start, SIXTEENTH)
    if lines.is_plain(fine, max(lines.nearest(onset.end, SIXTEENTH), fine + SIXTEENTH)):
        places.add(fine)
    for place in sorted(places - {lines.end}):
        line, metre = lines.bar_of(place)
        is_off_beat = (place - line) % in_ticks(metre.beat_quarters) != 0
        yield place, abs(place - onset.start) / SIXTEENTH + (OFF_BEAT_COST if is_off_beat else 0)


def _step_cost(way: _Way, place: int, lines: Lines) -> float:
    is_sixteenth = lines.is_on(place, SIXTEENTH) and not lines.is_on(place)
    if way.last is None or way.rests_after:
        # After a rest, a sixteenth would need a rest as short as itself.
        return 2 * SIXTEENTH_COST if is_sixteenth else 0.0
    if not lines.is_plain(way.last, place):
        return UNPLAIN_COST
    if not is_sixteenth:
        return 0.0
    return DOTTED_COST if place - way.last == 3 * SIXTEENTH else SIXTEENTH_COST

"""Beams that show the beat."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, groupby

from scorify.core.metre import Metre
from scorify.core.score import Event, Voice

EIGHTH = Fraction(1, 2)


def beamed(events: list[Event], first: Fraction, metre: Metre) -> Voice:
    """`first` is the first event's position in the bar."""
    starts = list(accumulate((event.length for event in events[:-1]), initial=first))
    size = metre.beat_quarters if metre.compound and metre.denominator > 4 else Fraction(1)
    # In 4/4 and 2/2, plain eighths go in fours.
    busy = {
        s // 2 for s, e in zip(starts, events, strict=True) if e.length != EIGHTH or not e.pitches
    }
    in_fours = metre.bar_quarters == 4 and metre.denominator != 8

    def group(pair: tuple[Fraction, Event]) -> Fraction | None:
        start, event = pair
        if not event.pitches or event.value >= 1:
            return None
        if metre.denominator == 8 and metre.numerator in (5, 7):  # The last group has three.
            return min(start - start % 1, metre.bar_quarters - 3 * EIGHTH)
        return start - start % (2 if in_fours and start // 2 not in busy else size)

    result: list[Event] = []
    for where, pairs in groupby(zip(starts, events, strict=True), key=group):
        run = [event for _, event in pairs]
        result += run if where is None or len(run) == 1 else _joined(run)
    return tuple(result)


def _flags(quarters: float) -> int:
    return sum(quarters < limit for limit in (1, 1 / 2, 1 / 4, 1 / 8))


def _joined(run: list[Event]) -> list[Event]:
    flags = [0, *(_flags(float(event.value)) for event in run), 0]
    joined = []
    for index, event in enumerate(run):
        before, own, after = flags[index : index + 3]
        stub = "right" if index == 0 else "left"
        kinds = {(True, True): "continue", (False, True): "start", (True, False): "stop"}
        joined.append(
            replace(
                event, beams=tuple(kinds.get((before > n, after > n), stub) for n in range(own))
            )
        )
    return joined

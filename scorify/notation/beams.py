"""Beams that show the beat."""

from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from scorify.core.metre import Metre
from scorify.core.score import Event, Voice

EIGHTH = Fraction(1, 2)


class Blank(NamedTuple):
    """A symbol that has no pitches yet."""

    start: Fraction  # in the bar
    event: Event
    is_rest: bool


def beamed(blanks: list[Blank], metre: Metre) -> Voice:
    """The events of one voice in one bar, with their beams."""
    size = metre.beat_quarters if metre.compound and metre.denominator > 4 else Fraction(1)
    # In 4/4 and 2/2, plain eighths go in fours.
    busy = {start // 2 for start, event, is_rest in blanks if event.length != EIGHTH or is_rest}
    in_fours = metre.bar_quarters == 4 and metre.denominator != 8

    def group(blank: Blank) -> Fraction | None:
        start, event, is_rest = blank
        if is_rest or event.value >= 1:
            return None
        if metre.denominator == 8 and metre.numerator in (5, 7):  # The last group has three.
            return min(start - start % 1, metre.bar_quarters - 3 * EIGHTH)
        return start - start % (2 if in_fours and start // 2 not in busy else size)

    result: list[Event] = []
    for where, together in groupby(blanks, key=group):
        run = [blank.event for blank in together]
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

"""Repeat signs, endings and the other bar lines, as music21 objects."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from music21 import bar, spanner, stream

from scorify.core.score import BarTime


def closing_line(time: BarTime, *, is_last: bool, is_before_change: bool) -> bar.Barline | None:
    if time.form.passes:
        return bar.Repeat("end", times=time.form.passes)
    if is_last:
        return bar.Barline("final")
    return bar.Barline("double") if is_before_change or time.form.closes_section else None


def opening_line(time: BarTime) -> bar.Barline | None:
    return bar.Repeat("start") if time.form.opens_repeat else None


def endings(staff: stream.Part, times: Sequence[BarTime]) -> Iterator[spanner.RepeatBracket]:
    if not any(time.form.ending for time in times):
        return
    staff.coreElementsChanged()
    pairs = zip(times, staff.getElementsByClass(stream.Measure), strict=True)
    for passes, run in groupby(pairs, key=lambda pair: pair[0].form.ending):
        if passes:
            yield spanner.RepeatBracket([measure for _, measure in run], number=list(passes))

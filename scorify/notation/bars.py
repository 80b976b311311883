"""A staff's chords as the events of each bar."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from scorify.core.metre import Metre
from scorify.core.score import FERMATA, PEDAL_UP, Event, Voice
from scorify.notation.beams import beamed
from scorify.notation.values import Span, symbols, tuplet_spans
from scorify.notation.voices import Chord

CLOSING_SIGNS = frozenset({FERMATA, PEDAL_UP})  # These stand on the last of several tied notes.
Heads = Callable[[Chord], Event]  # a chord's pitches and signs, as one event of its whole length


class BarSpan(NamedTuple):
    start: Fraction  # later than the bar line in a pickup
    end: Fraction
    metre: Metre


def staff_bars(
    voices: tuple[list[Chord], list[Chord]], bars: Sequence[BarSpan], heads: Heads
) -> Iterator[tuple[Voice, ...]]:
    """Each bar's voices: none if a whole bar is silent, and the lower only where it is needed."""
    upper, lower = (_by_bar(voice, bars) for voice in voices)
    for bar, above, below in zip(bars, upper, lower, strict=True):
        if not below:
            silent = not above and bar.end - bar.start == bar.metre.bar_quarters
            yield () if silent else (_events(above, bar, heads),)
        else:
            first, second = (_events(chords, bar, heads) for chords in (above, below))
            yield _without_covered_rests(first, below, bar), _quiet(second)


def _quiet(voice: Voice) -> Voice:
    """With its rests hidden, since the other voice shows the time. A tuplet needs its own."""
    return tuple(e if e.pitches or e.tuplet else replace(e, hidden=True) for e in voice)


def _without_covered_rests(voice: Voice, others: list[Chord], bar: BarSpan) -> Voice:
    """A rest is hidden if the other voice has notes of its own for just that time."""
    starts, ends = {max(c.start, bar.start) for c in others}, {min(c.end, bar.end) for c in others}
    events, now = list[Event](), bar.start
    for event in voice:
        covered = now in starts and now + event.length in ends
        events += _quiet((event,)) if covered else (event,)
        now += event.length
    return tuple(events)


def _by_bar(chords: list[Chord], bars: Sequence[BarSpan]) -> list[list[Chord]]:
    # Floats are compared far more quickly than fractions, and equal fractions give equal floats.
    ends, filled = [float(bar.end) for bar in bars], list[list[Chord]]([] for _ in bars)
    for chord in chords:
        first, last = bisect_right(ends, float(chord.start)), bisect_left(ends, float(chord.end))
        for own in filled[first : last + 1]:
            own.append(chord)
    return filled


def _with_rests(chords: list[Chord], bar: BarSpan) -> Iterator[tuple[Span, Chord | None]]:
    now = bar.start
    for chord in chords:
        if chord.start > now:
            yield (now, chord.start), None
        span = max(now, chord.start), min(bar.end, chord.end)
        yield span, chord
        now = span[1]
    if now < bar.end:
        yield (now, bar.end), None


def _events(chords: list[Chord], bar: BarSpan, heads: Heads) -> Voice:
    line = bar.end - bar.metre.bar_quarters
    items = [
        ((start - line, end - line), chord) for (start, end), chord in _with_rests(chords, bar)
    ]
    tuplets, events = tuplet_spans([span[0] for span, _ in items], bar.metre), []
    for span, chord in items:
        for start, event in symbols(span, tuplets, bar.metre, rest=chord is None):
            events.append(_sounding(event, line + start, chord, heads(chord)) if chord else event)
    return beamed(events, bar.start - line, bar.metre)


def _sounding(event: Event, start: Fraction, chord: Chord, whole: Event) -> Event:
    first, last = start == chord.start, start + event.length == chord.end
    return Event(
        event.length,
        whole.pitches,
        whole.notes,
        tied_from=not first,
        tied_to=not last,
        tuplet=event.tuplet,
        graces=whole.graces if first else (),
        signs=frozenset(s for s in whole.signs if (last if s in CLOSING_SIGNS else first)),
        strings=whole.strings,
    )

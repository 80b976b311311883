"""A staff's chords as the events of each bar."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from scorify.core.metre import Metre
from scorify.core.score import FERMATA, PEDAL_UP, SLUR_STOP, Event, Voice
from scorify.notation.beams import Blank, beamed
from scorify.notation.values import TICKS, in_ticks, symbols, tuplet_spans

CLOSING_SIGNS = frozenset({FERMATA, PEDAL_UP, SLUR_STOP})  # They stand on the last tied note.
REMEMBERED_RHYTHMS = 2048


class WrittenChord(NamedTuple):
    start: int  # These are in ticks.
    end: int
    whole: Event  # its pitches and signs, as one event of its whole length


class BarSpan(NamedTuple):
    start: Fraction  # later than the bar line in a pickup
    end: Fraction
    metre: Metre


def staff_bars(
    voices: Sequence[list[WrittenChord]], bars: Sequence[BarSpan]
) -> Iterator[tuple[Voice, ...]]:
    """Each bar's voices: none if a whole bar is silent, and lower ones only where needed."""
    for bar, above, *others in zip(bars, *(_by_bar(voice, bars) for voice in voices), strict=True):
        while others and not others[-1]:
            others.pop()
        if not others:
            silent = not above and bar.end - bar.start == bar.metre.bar_quarters
            yield () if silent else (_events(above, bar),)
        else:
            first = _without_covered_rests(_events(above, bar), others[0], bar)
            yield first, *(_quiet(_events(chords, bar)) for chords in others)


def _quiet(voice: Voice) -> Voice:
    """With its rests hidden, since the other voice shows the time. A tuplet needs its own."""
    return tuple(e if e.pitches or e.tuplet else replace(e, hidden=True) for e in voice)


def _without_covered_rests(voice: Voice, others: list[WrittenChord], bar: BarSpan) -> Voice:
    """A rest is hidden if the other voice has notes of its own for just that time."""
    if all(event.pitches for event in voice):
        return voice
    now, end = in_ticks(bar.start), in_ticks(bar.end)
    starts, ends = {max(c.start, now) for c in others}, {min(c.end, end) for c in others}
    events = list[Event]()
    for event in voice:
        covered = now in starts and now + in_ticks(event.length) in ends
        events += _quiet((event,)) if covered else (event,)
        now += in_ticks(event.length)
    return tuple(events)


def _by_bar(chords: list[WrittenChord], bars: Sequence[BarSpan]) -> list[list[WrittenChord]]:
    ends = [in_ticks(bar.end) for bar in bars]
    filled = list[list[WrittenChord]]([] for _ in bars)
    for chord in chords:
        first = bisect_right(ends, chord.start)
        last = bisect_left(ends, chord.end)
        for own in filled[first : last + 1]:
            own.append(chord)
    return filled


def _events(chords: list[WrittenChord], bar: BarSpan) -> Voice:
    """One voice of one bar. Rests fill the gaps, and each chord is cut into tied symbols."""
    start, end = in_ticks(bar.start), in_ticks(bar.end)
    line = end - in_ticks(bar.metre.bar_quarters)
    cuts = [start]
    items: list[WrittenChord | None] = []
    for own in chords:
        if own.start > cuts[-1]:
            cuts.append(own.start)
            items.append(None)
        cuts.append(min(end, own.end))
        items.append(own)
    if cuts[-1] < end:
        cuts.append(end)
        items.append(None)
    rests = tuple(item is None for item in items)
    events: list[Event] = []
    rhythm = _rhythm(tuple(cut - line for cut in cuts), rests, bar.metre)
    for chord, blanks in zip(items, rhythm, strict=True):
        if chord is None:
            events += blanks
        else:
            begins = chord.start >= start
            ends = chord.end <= end
            events += _tied(blanks, chord.whole, begins=begins, ends=ends)
    return tuple(events)


@lru_cache(REMEMBERED_RHYTHMS)
def _rhythm(cuts: tuple[int, ...], rests: tuple[bool, ...], metre: Metre) -> list[Voice]:
    """The beamed symbols, with no pitches yet, between each cut and the next.

    The cuts are in ticks from the bar line. A piece has few different rhythms, so each is kept.
    """
    places = [Fraction(cut, TICKS) for cut in cuts]
    tuplets = tuplet_spans(places[:-1], metre)
    items = [
        list(symbols(span, tuplets, metre, rest=rest))
        for span, rest in zip(pairwise(places), rests, strict=True)
    ]
    blanks = [
        Blank(start, event, rest)
        for own, rest in zip(items, rests, strict=True)
        for start, event in own
    ]
    events = iter(beamed(blanks, metre))
    return [tuple(islice(events, len(own))) for own in items]


def _tied(blanks: Voice, whole: Event, *, begins: bool, ends: bool) -> Iterator[Event]:
    """One chord's symbols in one bar, in which it `begins` and `ends` unless it is tied over."""
    for number, blank in enumerate(blanks, 1):
        first = begins and number == 1
        last = ends and number == len(blanks)
        yield Event(
            blank.length,
            whole.pitches,
            whole.notes,
            tied_from=not first,
            tied_to=not last,
            tuplet=blank.tuplet,
            beams=blank.beams,
            graces=whole.graces if first else (),
            signs=frozenset(s for s in whole.signs if (last if s in CLOSING_SIGNS else first)),
            strings=whole.strings,
            grace_notes=whole.grace_notes if first else (),
            lyrics=tuple(own for own in whole.lyrics if (first if own.texts else last)),
        )

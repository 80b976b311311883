"""A voice's chords as the events of each bar."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from scorify.core.grid import Metre, PlacedNote
from scorify.core.keys import Pitch
from scorify.core.score import Event, Voice
from scorify.notation.beams import beamed
from scorify.notation.values import Span, symbols, triplet_spans
from scorify.notation.voices import Chord

Spelling = Mapping[PlacedNote, Pitch]
Graces = Mapping[PlacedNote, list[PlacedNote]]  # the small notes before each main note


def staff_bars(
    voices: tuple[list[Chord], list[Chord]],
    bars: Sequence[Span],
    metre: Metre,
    spelling: Spelling,
    graces: Graces,
) -> Iterator[tuple[Voice, ...]]:
    """Each bar's voices: none if a whole bar is silent, and the lower only where it has notes."""
    upper, lower = (_by_bar(voice, len(bars), metre) for voice in voices)
    for bar, above, below in zip(bars, upper, lower, strict=True):
        filled = [_events(chords, bar, metre, spelling, graces) for chords in (above, below)]
        if not below:
            yield (filled[0],) if above or bar[1] - bar[0] < metre.bar_quarters else ()
        else:
            yield _quiet(filled[0]) if not above else filled[0], _quiet(filled[1])


def _quiet(voice: Voice) -> Voice:
    """With its rests hidden, since the other voice shows the time. A triplet needs its own."""
    return tuple(replace(event, hidden=not event.pitches and not event.triplet) for event in voice)


def _by_bar(chords: list[Chord], count: int, metre: Metre) -> list[list[Chord]]:
    bars: list[list[Chord]] = [[] for _ in range(count)]
    for chord in chords:
        for bar in range(chord.start // metre.bar_quarters, -(-chord.end // metre.bar_quarters)):
            bars[bar].append(chord)
    return bars


def _with_rests(chords: list[Chord], bar: Span) -> Iterator[tuple[Span, Chord | None]]:
    now, end = bar
    for chord in chords:
        if chord.start > now:
            yield (now, chord.start), None
        span = max(now, chord.start), min(end, chord.end)
        yield span, chord
        now = span[1]
    if now < end:
        yield (now, end), None


def _events(
    chords: list[Chord], bar: Span, metre: Metre, spelling: Spelling, graces: Graces
) -> Voice:
    line = bar[1] - metre.bar_quarters
    items = [
        ((start - line, end - line), chord) for (start, end), chord in _with_rests(chords, bar)
    ]
    triplets, events = triplet_spans([span[0] for span, _ in items], metre), []
    for span, chord in items:
        for start, event in symbols(span, triplets, metre, rest=chord is None):
            events.append(
                _sounding(event, line + start, chord, spelling, graces) if chord else event
            )
    return beamed(events, bar[0] - line, metre)


def _sounding(
    event: Event, start: Fraction, chord: Chord, spelling: Spelling, graces: Graces
) -> Event:
    notes = [tone.placed for tone in chord.tones]
    first = start == chord.start
    last = start + event.length == chord.end
    return replace(
        event,
        pitches=tuple(spelling[note] for note in notes),
        notes=tuple(placed.note for placed in notes),
        tied_from=not first,
        tied_to=not last,
        graces=tuple(spelling[small] for note in notes for small in graces[note]) if first else (),
        fermata=last and any(note.fermata for note in notes),
    )

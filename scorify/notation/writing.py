"""From a draft to a finished score. Rules cut each voice into symbols that show the beat."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from scorify.core.chord_names import moved_by_fifths
from scorify.core.draft import Draft, DraftNote, DraftPiece, PartSetup
from scorify.core.layout import Layout
from scorify.core.performance import Part
from scorify.core.score import Bar, BarTime, Score, WrittenPart
from scorify.core.settings import Settings
from scorify.core.text import printable
from scorify.notation.bars import BarSpan
from scorify.notation.line_breaks import with_line_breaks
from scorify.notation.sections import has_sign_at_end, with_form
from scorify.notation.staff import Staff, finished_bars
from scorify.notation.values import in_ticks


def write_score(draft: Draft, settings: Settings) -> Score:
    """Each piece is a run of bars. A part that has no notes at all is left out."""
    setups = {number: draft.setups[number] for number in draft.shown_parts}
    times: list[BarTime] = []
    staves: dict[int, list[list[Bar]]] = {}
    for number, setup in setups.items():
        staves[number] = [[] for _ in range(setup.staves)]
    for piece in draft.pieces:
        is_first = not times
        spans = _bar_spans(piece)
        opens_with_repeat = any(repeat.first == 0 for repeat in piece.repeats)
        if is_first and len(spans) > 1 and not opens_with_repeat:
            spans[0] = _as_pickup(spans[0], piece, is_given=settings.pickup is not None)
        played_times = _bar_times(piece, spans, is_first=is_first)
        times += piece.printed(with_form(played_times, piece.repeats))
        for number in setups:
            written = _written_staves(draft, piece, number, spans)
            for staff, bars in zip(staves[number], written, strict=True):
                staff += piece.printed(bars)
    every_staff = [staff for of_part in staves.values() for staff in of_part]
    _drop_blank_ending(times, every_staff, draft.pieces[-1])

    parts = [draft.parts[number] for number in setups]
    finished = map(_written_part, parts, setups.values(), part_names(parts), staves.values())
    score = Score(
        title=printable(settings.title or ""),
        times=tuple(times),
        parts=tuple(finished),
        note_names=settings.note_names,
        composer=printable(settings.composer or ""),
        layout=Layout(settings.paper, settings.staff_size, settings.bars_per_line),
    )
    return with_line_breaks(score)


def _written_staves(
    draft: Draft, piece: DraftPiece, part: int, spans: list[BarSpan]
) -> list[list[Bar]]:
    """The bars of each of a part's staves in one piece, with dynamics and chord symbols."""
    setup = draft.setups[part]
    written = [finished_bars(staff, spans, piece.keys) for staff in _staves(piece, part, setup)]
    _add_dynamics(written[0], piece, part)
    if piece.symbols and part == draft.top_part(piece) and not setup.is_kit:
        _add_symbols(written[0], piece, spans)
    return written


def _drop_blank_ending(
    times: list[BarTime], staves: list[list[Bar]], last_piece: DraftPiece
) -> None:
    """Remove the last bars, in place, if a note only rings into them and nothing is written."""
    fewest_bars = max(1, len(times) - _bars_after_hidden(last_piece))
    while (
        len(times) > fewest_bars
        and not has_sign_at_end(times[-1].form)
        and all(_is_blank(staff[-1]) for staff in staves)
    ):
        times.pop()
        for staff in staves:
            staff.pop()


def _bars_after_hidden(piece: DraftPiece) -> int:
    end = max((note.end for note in piece.hidden), default=Fraction(0))
    return sum(line >= end for line in piece.grid.bar_lines[:-1])


def _bar_spans(piece: DraftPiece) -> list[BarSpan]:
    ends = pairwise(piece.grid.bar_lines)
    return [BarSpan(*own, bar.metre) for own, bar in zip(ends, piece.bars, strict=True)]


def _bar_times(piece: DraftPiece, spans: list[BarSpan], *, is_first: bool) -> list[BarTime]:
    times = [
        BarTime(bar.metre, span.end - span.start, bar.bpm, bar.words, bar.opens)
        for bar, span in zip(piece.bars, spans, strict=True)
    ]
    times[0] = replace(times[0], opens=not is_first, title=printable(piece.title or ""))
    return times


def _staves(piece: DraftPiece, part: int, setup: PartSetup) -> Iterator[Staff]:
    notes = [note for note in piece.notes if note.part == part]
    graces = graces_by_note(notes)
    for number in range(setup.staves):
        on_staff = [note for note in notes if note.staff == number and not note.is_grace]
        pedals = [pedal for pedal in piece.pedals if pedal.part == part and number == 1]
        yield Staff(setup, number, on_staff, graces, pedals)


def graces_by_note(notes: Sequence[DraftNote]) -> dict[int, list[DraftNote]]:
    """Each grace note of one part leads into the nearest pitch that begins with it."""
    graces = [note for note in notes if note.is_grace]
    mains, leading = defaultdict(list), defaultdict(list)
    for note in notes if graces else ():
        if not note.is_grace:
            mains[in_ticks(note.start)].append(note)
    for small in graces:
        distances = (
            (main.staff != small.staff, abs(main.pitch.midi - small.pitch.midi), main.pitch.midi)
            for main in mains[in_ticks(small.start)]
        )
        ids = (main.id for main in mains[in_ticks(small.start)])
        leading[min(zip(distances, ids, strict=True))[1]].append(small)
    return leading


def _add_dynamics(bars: list[Bar], piece: DraftPiece, part: int) -> None:
    for dynamic in piece.dynamics:
        if dynamic.part == part:
            index = max(0, piece.grid.bar_at(dynamic.position))
            bars[index] = replace(bars[index], dynamic=dynamic.sign)


def _add_symbols(bars: list[Bar], piece: DraftPiece, spans: list[BarSpan]) -> None:
    """Moved by as many fifths as the player's key is, and counted from a pickup's first note."""
    for symbol in piece.symbols:
        index = piece.grid.bar_at(symbol.offset)
        bar = bars[index]
        written = moved_by_fifths(symbol, bar.key.fifths - piece.keys[index].fifths)
        written = written._replace(offset=symbol.offset - spans[index].start)
        bars[index] = replace(bar, chord_symbols=(*bar.chord_symbols, written))


def _is_blank(bar: Bar) -> bool:
    return not bar.voices and not bar.chord_symbols


def part_names(parts: Sequence[Part]) -> list[str]:
    instruments = [part.instrument for part in parts]
    names = []
    for count, (part, instrument) in enumerate(zip(parts, instruments, strict=True), 1):
        if name := printable(part.name or ""):
            names.append(name)
        elif instrument is None:
            names.append(f"Part {count}")
        elif instruments.count(instrument) > 1:
            names.append(f"{instrument.capitalize()} {instruments[:count].count(instrument)}")
        else:
            names.append(instrument.capitalize())
    return names


def _as_pickup(span: BarSpan, piece: DraftPiece, *, is_given: bool) -> BarSpan:
    """The first bar from its first note or chord on.

    A bar that lacks very little opens with a rest. One that is empty, as before a tune that
    follows an introduction, stays whole.
    """
    end = in_ticks(span.end)
    early = (note for note in piece.notes + piece.hidden if in_ticks(note.start) < end)
    places = [at for note in early for at in (note.start, note.end)]
    first = min([span.end, *places, *(symbol.offset for symbol in piece.symbols[:1])])
    if first >= span.end:
        return span
    unit = min(Fraction(1), Fraction(4, span.metre.denominator))
    # A tuplet is written whole, so it may need a rest before the first note.
    if any(
        at.denominator & (at.denominator - 1) for at in (first, *places) if at // 1 == first // 1
    ):
        first -= first % unit
    return span._replace(start=first) if is_given or first >= unit else span


def _written_part(part: Part, setup: PartSetup, name: str, staves: list[list[Bar]]) -> WrittenPart:
    voices = [voice for bars in staves for bar in bars for voice in bar.voices]
    events = [event for voice in voices for event in voice]
    drums = set()
    if setup.is_kit:
        drums = {note.midi for event in events for note in event.notes + event.grace_notes}
    verses = max((lyric.verse + 1 for event in events for lyric in event.lyrics), default=0)
    return WrittenPart(
        name=name,
        staves=tuple(map(tuple, staves)),
        program=setup.instrument.program if part.program is None else part.program,
        transposition=setup.transposition,
        fretboard=setup.fretboard,
        is_in_choir=setup.is_in_choir,
        verses=verses,
        drums=tuple(sorted(drums)),
    )

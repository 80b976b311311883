"""A MusicXML score as a performance, played at its own tempo marks. Its repeats are taken."""

from pathlib import Path

import numpy as np

from scorify.core.drums import STROKE_S
from scorify.core.errors import warn
from scorify.core.instruments import DRUMS, instrument_by_name, instrument_named, instrument_of_part
from scorify.core.keys import MOST_ACCIDENTALS, Key
from scorify.core.lyrics import TimedSyllable
from scorify.core.metre import Metre
from scorify.core.performance import EITHER_HAND, LEFT_HAND, RIGHT_HAND, Note, Part, Performance
from scorify.core.timeline import GridBar, Timeline, timeline_of
from scorify.formats.musicxml.lyrics_in import verses_of
from scorify.formats.musicxml.sheet import Sheet, SheetBar, SheetPart, read_sheet
from scorify.formats.musicxml.sounds import instrument_of_sound
from scorify.formats.musicxml.swing import STRAIGHT


def read_as_played(path: Path) -> Performance:
    """A score's notes in seconds, at its own tempo marks, with its bars as their timeline."""
    sheet = read_sheet(path)
    if sheet.has_unpitched:
        warn(f"A pitched part of {path} has some notes with no pitch, and they are left out.")
    written = [_first_bar(sheet.bars), *sheet.bars[1:]]
    feels = [STRAIGHT, *(bar.feel for bar in written)]
    bars = [(bar.length, _bar(bar, before)) for bar, before in zip(written, feels, strict=False)]
    parts = tuple(_part(part, sheet) for part in sheet.parts)
    if sheet.strokes:
        parts += (_kit(sheet),)
    return Performance(parts, timeline=timeline_of(sheet.tempi, bars, is_score=True))


def _first_bar(bars: tuple[SheetBar, ...]) -> SheetBar:
    """A pickup may have no time signature, or one of its own length. It takes the next bar's."""
    first = bars[0]
    if len(bars) == 1 or bars[1].length <= first.length:
        return first
    is_full = first.metre is not None and first.length == Metre(*first.metre).bar_quarters
    if first.metre is None or (is_full and not first.is_counted):
        return first._replace(metre=bars[1].metre)
    return first


def _bar(bar: SheetBar, feel_before: str) -> GridBar:
    key = Key(*bar.key) if bar.key and abs(bar.key[0]) <= MOST_ACCIDENTALS else None
    words = () if bar.feel == feel_before else (bar.feel,)
    return GridBar(
        Metre(*bar.metre) if bar.metre and bar.metre[1] else Metre(4, 4), words=words, key=key
    )


def _instrument(part: SheetPart, names: list[str]) -> str | None:
    """The sound decides, unless it is a piano's: many programs give that to any new staff."""
    by_sound = instrument_of_sound(part.sound_id)
    if by_sound not in (None, "piano"):
        return by_sound
    name = part.name
    if not instrument_by_name(name, names) and instrument_by_name(part.instrument_name, names):
        name = part.instrument_name
    is_foreign_sound = bool(part.sound_id) and by_sound is None
    if is_foreign_sound and part.program is None:
        return instrument_by_name(name, names)
    return instrument_of_part(name, part.program, names)


def _kit(sheet: Sheet) -> Part:
    starts = np.array([note.start for note in sheet.strokes], float)
    onsets_s = Timeline(sheet.tempi, ()).seconds(starts).tolist()
    strokes = zip(onsets_s, sheet.strokes, strict=True)
    return Part(tuple(Note(at_s, at_s + STROKE_S, note.midi) for at_s, note in strokes), DRUMS)


def _part(part: SheetPart, sheet: Sheet) -> Part:
    """The part as if it were played exactly in the score's tempi."""
    instrument = _instrument(part, [other.name for other in sheet.parts])
    if instrument == DRUMS:  # Its notes have pitches, whatever its name says.
        instrument = None
    staves = {note.staff for note in part.notes}
    has_hands = instrument_named(instrument).grand_staff and len(staves) > 1
    quarters = [(float(note.start), float(note.start + note.length)) for note in part.notes]
    times_s = Timeline(sheet.tempi, bars=()).seconds(np.array(quarters)).tolist()
    notes = []
    for note, (onset_s, offset_s) in zip(part.notes, times_s, strict=True):
        hand = EITHER_HAND
        if has_hands:
            hand = RIGHT_HAND if note.staff == 1 else LEFT_HAND
        notes.append(Note(onset_s, offset_s, note.midi, hand=hand))
    return Part(
        notes=tuple(sorted(notes)),
        instrument=instrument,
        name=part.name or None,
        program=part.program,
        lyrics=_lyrics(part, sheet),
    )


def _lyrics(part: SheetPart, sheet: Sheet) -> tuple[TimedSyllable, ...]:
    if not part.underlay:
        return ()
    sung = verses_of(part.underlay, [(n.start, n.start + n.length) for n in part.notes])
    times_s = Timeline(sheet.tempi, ()).seconds(np.array([at for at, _ in sung], float))
    return tuple(map(TimedSyllable, times_s.tolist(), (syllable for _, syllable in sung)))

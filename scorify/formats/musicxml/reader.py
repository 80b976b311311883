"""A MusicXML score as a performance, played at its own tempo marks. Repeats are not taken."""

from pathlib import Path

import numpy as np

from scorify.core.errors import warn
from scorify.core.instruments import instrument_named, instrument_of_part
from scorify.core.keys import MOST_ACCIDENTALS, Key
from scorify.core.metre import Metre
from scorify.core.performance import EITHER_HAND, LEFT_HAND, RIGHT_HAND, Note, Part, Performance
from scorify.core.timeline import GridBar, Timeline, timeline_of
from scorify.formats.musicxml.sheet import Sheet, SheetBar, SheetPart, read_sheet


def read_as_played(path: Path) -> Performance:
    """A score's notes in seconds, at its own tempo marks, with its bars as their timeline."""
    sheet = read_sheet(path)
    if sheet.has_drums:
        warn(f"The drums of {path} are left out; Scorify writes pitched notes only.")
    swings = [False, *(bar.swing for bar in sheet.bars)]
    bars = [
        (bar.length, _bar(bar, before)) for bar, before in zip(sheet.bars, swings, strict=False)
    ]
    parts = tuple(_part(part, sheet) for part in sheet.parts)
    return Performance(parts, timeline=timeline_of(sheet.tempi, bars, is_score=True))


def _bar(bar: SheetBar, swung_before: bool) -> GridBar:
    key = Key(*bar.key) if bar.key and abs(bar.key[0]) <= MOST_ACCIDENTALS else None
    words = () if bar.swing == swung_before else ("Swing" if bar.swing else "Straight",)
    return GridBar(
        Metre(*bar.metre) if bar.metre and bar.metre[1] else Metre(4, 4), words=words, key=key
    )


def _part(part: SheetPart, sheet: Sheet) -> Part:
    instrument = instrument_of_part(part.name, part.program, [other.name for other in sheet.parts])
    has_hands = instrument_named(instrument).grand_staff and len({n.staff for n in part.notes}) > 1
    quarters = np.array([(float(n.start), float(n.start + n.length)) for n in part.notes])
    times_s = Timeline(sheet.tempi, ()).seconds(quarters).tolist()
    hands = [
        (RIGHT_HAND if n.staff == 1 else LEFT_HAND) if has_hands else EITHER_HAND
        for n in part.notes
    ]
    notes = (
        Note(onset_s, offset_s, note.midi, hand=hand)
        for note, (onset_s, offset_s), hand in zip(part.notes, times_s, hands, strict=True)
    )
    return Part(tuple(sorted(notes)), instrument, part.name or None, part.program)

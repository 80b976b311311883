"""The sounding notes and the bars of a MusicXML score. Times are in quarter notes."""

from collections import defaultdict, deque
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from scorify.core.errors import ScorifyError
from scorify.formats.musicxml.container import read_root
from scorify.formats.musicxml.drum_set import DRUM_CHANNEL, listed_keys
from scorify.formats.musicxml.lyrics_in import Underlay
from scorify.formats.musicxml.measures import Measure, PartReader
from scorify.formats.musicxml.repeats_in import Signs, Visit, playing_order, sung_in_order
from scorify.formats.musicxml.sounds import instrument_of_sound
from scorify.formats.musicxml.swing import STRAIGHT

DEFAULT_QUARTER_BPM = 120.0
MELODY_BANKS = range(121 * 128 + 1, 122 * 128 + 1)  # General MIDI 2's, as MusicXML counts them
MIDI_NUMBERS = range(128)

TIE_GAP = Fraction(1, 40)  # MuseScore rounds septuplets, so tied notes may not quite meet.
MOST_UNISONS = 16  # A tie looks back over so many notes of its pitch.


@dataclass(frozen=True, order=True)
class WrittenNote:
    """Ties are merged, and the pitch is as it sounds. A grace note has no length."""

    start: Fraction
    midi: int
    length: Fraction
    bar: int
    staff: int = 1
    voice: str = "1"
    marks: frozenset[str] = frozenset()


@dataclass(frozen=True)
class SheetPart:
    notes: tuple[WrittenNote, ...]
    graces: tuple[WrittenNote, ...]  # in the order in which they are played
    name: str
    program: int | None  # General MIDI, from 0
    instrument_name: str = ""
    sound_id: str = ""
    underlay: tuple[Underlay, ...] = ()


class SheetBar(NamedTuple):
    start: Fraction
    length: Fraction
    number: int
    metre: tuple[int, int] | None  # None until the score prints one
    key: tuple[int, bool] | None  # fifths, and whether it is minor
    feel: str  # swing or straight
    is_counted: bool = True


@dataclass(frozen=True)
class Sheet:
    parts: tuple[SheetPart, ...]
    bars: tuple[SheetBar, ...]
    tempi: tuple[tuple[float, float], ...]  # (quarter, quarters per minute), from quarter 0 on
    strokes: tuple[WrittenNote, ...]  # of all its drums, each with its General MIDI key
    has_unpitched: bool  # A pitched part has unpitched notes too, and they were left out.


def read_sheet(path: Path, *, takes_repeats: bool = True) -> Sheet:
    """Cue notes, and a tablature that doubles its staff, are left out."""
    root = read_root(path)
    try:
        sheet = _sheet(root, takes_repeats=takes_repeats)
    except (ValueError, LookupError, ArithmeticError) as error:
        raise ScorifyError(f"{path} is a damaged score ({error}); export it again.") from None
    if not sheet.parts and not sheet.strokes:
        raise ScorifyError(f"{path} holds no notes; give another file.")
    return sheet


def _sheet(root: Element, *, takes_repeats: bool) -> Sheet:
    """Without a tablature that only repeats the part above it."""
    listed = {entry.get("id"): entry for entry in root.iterfind("part-list/score-part")}
    elements = root.findall("part")
    entries = [listed.get(element.get("id"), Element("score-part")) for element in elements]
    readers = [
        PartReader(_drum_keys(entry, element))
        for entry, element in zip(entries, elements, strict=True)
    ]
    measures_by_part = [
        list(map(reader.read, element.iterfind("measure")))
        for reader, element in zip(readers, elements, strict=True)
    ]
    columns = _columns(measures_by_part)
    bars = _bars(columns)
    if takes_repeats:
        order = _playing_order(columns)
        bars = _in_order(bars, order)
        columns = [columns[visit.bar] for visit in order]
        measures_by_part = [_as_played(measures, order) for measures in measures_by_part]
    parts: list[SheetPart] = []
    strokes: list[WrittenNote] = []
    for entry, reader, measures in zip(entries, readers, measures_by_part, strict=True):
        notes = _without_doubles(_merged(measures, bars), reader.tablatures)
        part = _part(entry, notes)
        shown_above = parts and reader.tablatures and _places(part) == _places(parts[-1])
        if reader.drum_keys is not None:
            strokes += part.notes
        elif part.notes and not shown_above:
            parts.append(replace(part, underlay=_underlay(measures, bars)))
    has_unpitched = any(
        reader.drum_keys is None and element.find("measure/note/unpitched") is not None
        for reader, element in zip(readers, elements, strict=True)
    )
    return Sheet(
        parts=tuple(parts),
        bars=tuple(bars),
        tempi=_tempi(bars, columns),
        strokes=tuple(sorted(strokes)),
        has_unpitched=has_unpitched,
    )


def _columns(measures_by_part: list[list[Measure]]) -> list[list[Measure]]:
    """For each bar, its measure in every part that reaches so far."""
    columns = []
    for column in zip_longest(*measures_by_part):
        columns.append([measure for measure in column if measure is not None])
    return columns


def _tempi(bars: list[SheetBar], columns: list[list[Measure]]) -> tuple[tuple[float, float], ...]:
    """(quarter, quarters per minute) in order. Where the parts disagree, the top one decides."""
    tempi = {0.0: DEFAULT_QUARTER_BPM}
    for bar, column in zip(bars, columns, strict=True):
        for measure in reversed(column):
            for offset, bpm in measure.tempi.items():
                quarter = max(0.0, float(bar.start + offset))
                tempi[quarter] = bpm
    return tuple(sorted(tempi.items()))


def _bars(columns: list[list[Measure]]) -> list[SheetBar]:
    """A bar is as long as its fullest part, and the first part that states a sign decides it."""
    bars = []
    last = SheetBar(Fraction(0), Fraction(0), 0, None, None, STRAIGHT)
    for column in columns:
        metre = next((m.metre for m in column if m.metre), last.metre)
        key = next((m.key for m in column if m.key), last.key)
        feel = next((m.feel for m in column if m.feel), last.feel)
        full = Fraction(4 * metre[0], metre[1]) if metre else Fraction(4)
        length = max(m.length for m in column) or full
        if length <= 0:
            raise ValueError("a time signature is not positive")
        number = int(column[0].number) if column[0].number.isdecimal() else last.number
        start = last.start + last.length
        last = SheetBar(start, length, number, metre, key, feel, column[0].is_counted)
        bars.append(last)
    return bars


def _playing_order(columns: list[list[Measure]]) -> list[Visit]:
    """Some programs write the endings only in the top part."""
    signs = []
    sizes = []
    for column in columns:
        values_by_field = zip(*(measure.signs for measure in column), strict=True)
        signs.append(Signs(*map(max, values_by_field)))
        sizes.append(sum(len(measure.heads) for measure in column))
    return playing_order(signs, sizes)


def _in_order(bars: list[SheetBar], order: list[Visit]) -> list[SheetBar]:
    played = [bars[visit.bar] for visit in order]
    starts = accumulate((bar.length for bar in played), initial=Fraction(0))
    return [bar._replace(start=start) for bar, start in zip(played, starts, strict=False)]


def _as_played(measures: list[Measure], order: list[Visit]) -> list[Measure]:
    """A part may have fewer bars than the others."""
    missing = max((visit.bar + 1 for visit in order), default=0) - len(measures)
    measures = measures + [Measure("")] * missing
    sung = sung_in_order([measure.underlay for measure in measures], order)
    return [
        replace(measures[visit.bar], underlay=lyrics)
        for visit, lyrics in zip(order, sung, strict=True)
    ]


def _merged(measures: list[Measure], bars: list[SheetBar]) -> list[WrittenNote]:
    """A tie joins two noteheads of one pitch that meet, on whichever staves they stand."""
    notes: list[WrittenNote] = []
    latest: dict[int, deque[int]] = defaultdict(lambda: deque(maxlen=MOST_UNISONS))
    for measure, bar in zip(measures, bars, strict=False):
        for head in sorted(measure.heads, key=lambda head: head.offset):
            if head.midi not in MIDI_NUMBERS:
                raise ValueError("a pitch is out of range")
            start = bar.start + head.offset
            earlier = [
                i
                for i in latest[head.midi]
                if head.tied_from and abs(notes[i].start + notes[i].length - start) < TIE_GAP
            ]
            if earlier:
                index = next((i for i in earlier if notes[i].staff == head.staff), earlier[0])
                latest[head.midi].remove(index)
                note = notes[index]
                notes[index] = replace(
                    note, length=note.length + head.length, marks=note.marks | head.marks
                )
            else:
                index = len(notes)
                place = (bar.number, head.staff, head.voice)
                notes.append(WrittenNote(start, head.midi, head.length, *place, head.marks))
            if head.length:
                latest[head.midi].append(index)
    return notes


def _underlay(measures: list[Measure], bars: list[SheetBar]) -> tuple[Underlay, ...]:
    return tuple(
        lyric._replace(position=bar.start + lyric.position)
        for measure, bar in zip(measures, bars, strict=False)
        for lyric in measure.underlay
    )


def _without_doubles(notes: list[WrittenNote], tablatures: set[int]) -> list[WrittenNote]:
    if not tablatures:
        return notes
    on_staff = {(note.start, note.midi) for note in notes if note.staff not in tablatures}
    return [n for n in notes if n.staff not in tablatures or (n.start, n.midi) not in on_staff]


def _part(entry: Element, notes: list[WrittenNote]) -> SheetPart:
    """These notes, with what the entry in the list of parts says about their player."""
    main_notes = [note for note in notes if note.length]
    main_notes.sort(key=lambda note: (note.start, note.midi, note.length))
    graces = [note for note in notes if not note.length]
    name_words = entry.findtext("part-name", "").split()
    return SheetPart(
        notes=tuple(main_notes),
        graces=tuple(graces),
        name=" ".join(name_words),
        program=_program(entry),
        instrument_name=entry.findtext(".//instrument-name", ""),
        sound_id=entry.findtext(".//instrument-sound", "").strip(),
    )


def _program(entry: Element) -> int | None:
    """The General MIDI program from 0, though MusicXML counts from 1."""
    stated = entry.findtext(".//midi-program")
    if not stated:
        return None
    return min(max(int(stated) - 1, 0), 127)


def _drum_keys(entry: Element, part: Element) -> dict[str, int] | None:
    """None unless it is a drum part."""
    unpitched, pitched = (part.findall(f"measure/note/{tag}") for tag in ("unpitched", "pitch"))
    return listed_keys(entry) if _plays_drums(entry) or len(unpitched) > len(pitched) else None


def _plays_drums(entry: Element) -> bool:
    """The drums' channel may be given to a melody, by its bank or its sound."""
    if entry.findtext(".//midi-channel", "").strip() != DRUM_CHANNEL:
        return False
    has_melody_bank = int(entry.findtext(".//midi-bank") or 0) in MELODY_BANKS
    instrument = instrument_of_sound(entry.findtext(".//instrument-sound", "").strip())
    return not has_melody_bank and instrument is None


def _places(part: SheetPart) -> set[tuple[Fraction, int]]:
    return {(note.start, note.midi) for note in part.notes}

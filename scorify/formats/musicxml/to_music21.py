"""A finished score as music21 objects. Bars, ties, tuplets and beams are ours; it adds none."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, groupby

from music21 import (
    clef,
    duration,
    dynamics,
    expressions,
    harmony,
    instrument,
    interval,
    key,
    layout,
    metadata,
    meter,
    note,
    spanner,
    stream,
    style,
    tempo,
)
from music21.base import Music21Object

from scorify.core.keys import Key
from scorify.core.score import (
    NO_CHORD,
    PEDAL_DOWN,
    PEDAL_UP,
    Bar,
    BarTime,
    ChordSymbol,
    Event,
    Score,
    WrittenPart,
)
from scorify.formats.musicxml.lyrics_out import slurs, sung_lyrics
from scorify.formats.musicxml.repeats_out import closing_line, endings, opening_line
from scorify.formats.musicxml.symbols import (
    Accidentals,
    grace_notes,
    grace_stroke,
    note_names,
    pitch_class,
    symbol_of,
)
from scorify.notation.long_rests import long_rests

CLEFS = {
    "treble": "G2",
    "treble_8": "treble8vb",
    "alto": "C3",
    "tenor": "C4",
    "bass": "F4",
    "bass_8": "bass8vb",
    "percussion": "percussion",
}
VOICES_PER_STAFF = 4  # MuseScore numbers its voices in this way.
Symbols = list[tuple[Event, note.GeneralNote]]  # of one bar, in the order in which they are read


def to_music21(score: Score) -> stream.Score:
    """The same finished bars as music21 objects. No decision about notation is made here."""
    result = stream.Score()
    result.insert(0, heading := metadata.Metadata(title=score.title))
    if score.composer:
        heading.composer = score.composer
    choir = []
    for number, part in enumerate(score.parts):
        staves = [
            _staff(score, part, index, marks_tempo=number == index == 0)
            for index in range(len(part.staves))
        ]
        for staff in staves:
            result.insert(0, staff)
        if len(staves) > 1:
            result.insert(0, layout.StaffGroup(staves, symbol="brace", barTogether=True))
        if part.is_in_choir:
            choir += staves
    if len(choir) > 1:  # Singers' bar lines stop at each staff, to leave room for words.
        result.insert(0, layout.StaffGroup(choir, symbol="bracket", barTogether=False))
    return result


def _staff(score: Score, part: WrittenPart, index: int, *, marks_tempo: bool) -> stream.Part:
    """One staff with its bars and lines. `coreInsert` saves music21 from sorting after each."""
    staff = stream.PartStaff() if len(part.staves) > 1 else stream.Part()
    staff.partName = part.name
    staff.atSoundingPitch = not part.transposition
    staff.insert(0, _instrument(part))
    bars = part.staves[index]
    offset = Fraction(0)
    written: list[Symbols] = []
    lone = is_one_staff(score)
    for n, (time, content) in enumerate(zip(score.times, bars, strict=True)):
        measure = stream.Measure(number=score.bar_number(n))
        before = (bars[n - 1], score.times[n - 1]) if n else None
        for item in (
            *_signatures(content, time, before),
            *(_tempo_marks(time) if marks_tempo else ()),
        ):
            measure.coreInsert(0, item)
        if time.starts_line:
            measure.coreInsert(0, layout.SystemLayout(isNew=True))
        for at, mark in _marks(content, is_sung=part.verses > 0):
            measure.coreInsert(at, mark)
        first_voice = VOICES_PER_STAFF * index + 1
        written.append(_fill(measure, content, time, first_voice, lone=lone))
        if time.length < time.metre.bar_quarters:
            measure.paddingLeft = time.metre.bar_quarters - time.length
            measure.showNumber = stream.enums.ShowNumber.NEVER
        is_last = n + 1 == len(bars)
        changes = not is_last and (
            score.times[n + 1].opens or bars[n + 1].key.fifths != content.key.fifths
        )
        if opening := opening_line(time):
            measure.leftBarline = opening
        if closing := closing_line(time, is_last=is_last, is_before_change=changes):
            measure.rightBarline = closing
        staff.coreInsert(offset, measure)
        offset += time.length
        if score.note_names and not part.drums:
            _add_names(written[-1], score.note_names, content.key, part.verses)
    rests = _long_rests(staff, score) if lone else ()
    melismas = slurs(chain(*written))
    lines = (*_octave_lines(bars, written), *_pedal_lines(bars, written), *melismas)
    for line in (*lines, *rests, *endings(staff, score.times)):
        staff.coreInsert(0, line)
    staff.coreElementsChanged()
    return staff


def _instrument(part: WrittenPart) -> instrument.Instrument:
    player = instrument.UnpitchedPercussion() if part.drums else instrument.Instrument()
    player.partName = player.instrumentName = part.name
    player.instrumentAbbreviation = None
    player.midiProgram = part.program
    if part.transposition:
        player.transposition = interval.Interval(part.transposition)
    return player


def _signatures(
    content: Bar, time: BarTime, before: tuple[Bar, BarTime] | None
) -> Iterator[Music21Object]:
    if before is None or content.clef != before[0].last_clef:
        yield clef.clefFromString(CLEFS[content.clef])
    has_new_key = before is None or content.key.fifths != before[0].key.fifths
    if has_new_key and not content.is_of_kit:
        yield key.KeySignature(content.key.fifths).asKey("minor" if content.key.minor else "major")
    if before is None or time.metre != before[1].metre or time.opens:
        yield meter.TimeSignature(str(time.metre))


def _tempo_marks(time: BarTime) -> Iterator[Music21Object]:
    if time.title:
        heading = expressions.RehearsalMark(time.title)
        heading.style.enclosure = style.Enclosure.NO_ENCLOSURE
        yield heading
    if time.form.letter:
        letter = expressions.RehearsalMark(time.form.letter)
        letter.placement = "above"  # type: ignore[attr-defined]
        yield letter
    if time.bpm:
        beat = duration.Duration(time.metre.beat_quarters)
        mark = tempo.MetronomeMark(number=max(1, round(time.bpm)), referent=beat)
        mark.placement = "above"  # type: ignore[assignment]
        yield mark
    for words in time.words:
        text = expressions.TextExpression(words)
        text.placement = "above"
        text.style = look = style.TextStyle()
        look.fontStyle = "bold" if words.istitle() else "italic"
        yield text


def _marks(content: Bar, *, is_sung: bool) -> Iterator[tuple[Fraction, Music21Object]]:
    if content.dynamic:
        sign = dynamics.Dynamic(content.dynamic)
        sign.placement = "above" if is_sung else "below"
        sign.style.absoluteX = sign.style.absoluteY = None
        yield (
            next((at for at, _, event in content.timed_events() if event.pitches), Fraction(0)),
            sign,
        )
    yield from ((symbol.offset, _chord_symbol(symbol)) for symbol in content.chord_symbols)


def _chord_symbol(symbol: ChordSymbol) -> harmony.ChordSymbol:
    if symbol.kind == NO_CHORD:
        return harmony.NoChord()
    root = pitch_class(symbol.root)
    bass = pitch_class(symbol.bass or symbol.root)
    chord = harmony.ChordSymbol(root=root, bass=bass, kind=symbol.kind)
    for number, alter in symbol.degrees:
        # Every kind has a fifth, so that one can only be altered.
        change = harmony.ChordStepModification("alter" if number == 5 else "add", number, alter)
        chord.addChordStepModification(change, updatePitches=False)
    return chord


def _fill(
    measure: stream.Measure, content: Bar, time: BarTime, first_id: int, *, lone: bool
) -> Symbols:
    """Puts a bar's voices into its measure, and returns each event with its symbol."""
    voices = [stream.Voice(id=str(first_id + n)) for n in range(max(1, len(content.voices)))]
    if not content.voices:
        # music21 joins the rests of several bars only if they stand outside any voice.
        holder = measure if lone else voices[0]
        holder.coreInsert(0, note.Rest(quarterLength=time.length, fullMeasure=True))
    accidentals = Accidentals(content.key)
    written = Symbols()
    for offset, n, event in content.timed_events():
        if event.clef:
            voices[n].coreInsert(offset, clef.clefFromString(CLEFS[event.clef]))
        for small in _graces(event, accidentals, is_kit=content.is_of_kit):
            voices[n].coreInsert(offset, small)
        symbol = symbol_of(event, accidentals, is_kit=content.is_of_kit)
        symbol.lyrics = sung_lyrics(event)
        if (len(voices) > 1 or content.is_of_kit) and isinstance(symbol, note.NotRest):
            symbol.stemDirection = "down" if n % 2 else "up"
        voices[n].coreInsert(offset, symbol)
        written.append((event, symbol))
    for voice in voices if content.voices or not lone else ():
        voice.coreElementsChanged()
        measure.coreInsert(0, voice)
    measure.coreElementsChanged()
    return written


def _graces(event: Event, accidentals: Accidentals, *, is_kit: bool) -> list[note.GeneralNote]:
    if is_kit:
        return [grace_stroke(played.midi) for played in event.grace_notes]
    return grace_notes(event.graces, accidentals)


def _add_names(bar_symbols: Symbols, names: str, signature: Key, verses: int) -> None:
    rows = Counter[float | Fraction]()  # Voices that sound together list their names in turn.
    for event, symbol in bar_symbols:
        if not event.tied_from:
            symbol.lyrics += note_names(event, names, signature, 1 + verses + rows[symbol.offset])
            rows[symbol.offset] += len(event.pitches)


def is_one_staff(score: Score) -> bool:
    return len(score.parts) == len(score.parts[0].staves) == 1 and not score.parts[0].fretboard


def _long_rests(staff: stream.Part, score: Score) -> Iterator[spanner.MultiMeasureRest]:
    staff.coreElementsChanged()
    measures = list(staff.getElementsByClass(stream.Measure))
    for run in long_rests(score):
        rests = [rest for n in run for rest in measures[n].getElementsByClass(note.Rest)]
        yield spanner.MultiMeasureRest(rests, useSymbols=False)


def _anchors(content: Bar, symbols: Symbols) -> Symbols:
    """Each event, with the first voice's symbol that it sounds with.

    A file lists a bar voice by voice, so a line between two voices could end before it begins.
    """
    anchors = Symbols()
    for (_, voice, _), (event, symbol) in zip(content.timed_events(), symbols, strict=True):
        anchors.append((event, anchors[-1][1] if voice else symbol))
    return anchors


def _octave_lines(bars: tuple[Bar, ...], written: list[Symbols]) -> Iterator[spanner.Ottava]:
    """An 8va or 8vb line over each run of notes that are written in another octave."""
    anchors = []
    for bar, symbols in zip(bars, written, strict=True):
        for event, anchor in _anchors(bar, symbols):
            can_hold_line = event.pitches or len(bar.voices) > 1
            anchors.append((event.octave, anchor if can_hold_line else None))
    for octave, run in groupby(anchors, key=lambda pair: pair[0]):
        notes = [anchor for _, anchor in run if anchor is not None]
        if octave and notes:
            kind = "8va" if octave > 0 else "8vb"
            line = spanner.Ottava(notes[0], notes[-1], type=kind, transposing=False)
            line.placement = "above" if octave > 0 else "below"
            yield line


def _pedal_lines(bars: tuple[Bar, ...], written: list[Symbols]) -> Iterator[expressions.PedalMark]:
    down = up = None
    for event, symbol in (pair for pairs in map(_anchors, bars, written) for pair in pairs):
        down = symbol if PEDAL_DOWN in event.signs and symbol is not up else down
        if PEDAL_UP in event.signs and down is not None:
            line = expressions.PedalMark(down, symbol)
            line.pedalType = expressions.PedalType.Sustain
            line.pedalForm = expressions.PedalForm.Line
            line.placement = "below"
            down = None
            up = symbol
            yield line

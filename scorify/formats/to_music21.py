"""A finished score as music21 objects. Bars, ties, tuplets and beams are ours; it adds none."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from music21 import (
    bar,
    beam,
    chord,
    clef,
    duration,
    expressions,
    instrument,
    interval,
    key,
    layout,
    metadata,
    meter,
    note,
    pitch,
    stream,
    tempo,
    tie,
)
from music21.base import Music21Object

from scorify.core.instruments import instrument_named
from scorify.core.keys import Key, Pitch
from scorify.core.performance import Note
from scorify.core.score import Bar, BarTime, Event, Score, WrittenPart

CLEFS = {
    "treble": "G2",
    "treble_8": "treble8vb",
    "alto": "C3",
    "tenor": "C4",
    "bass": "F4",
    "bass_8": "bass8vb",
}
TIES = {(False, True): "start", (True, True): "continue", (True, False): "stop"}
BRACKET_ENDS: dict[str, Literal["start", "stop"]] = {"start": "start", "stop": "stop"}
SOLFEGE = dict(zip("CDEFGAB", ("do", "re", "mi", "fa", "sol", "la", "si"), strict=True))
VOICES_PER_STAFF = 4  # as MuseScore numbers them
Signs = dict[tuple[str, int], int | None]  # the alteration in force on each line and space


def to_music21(score: Score, *, heads: list[Note] | None = None) -> stream.Score:
    """Given `heads`, notehead n gets the id "head-n", and its played note becomes `heads[n]`."""
    result = stream.Score()
    result.insert(0, metadata.Metadata(title=score.title))
    for number, part in enumerate(score.parts):
        staves = [
            _staff(score, part, index, heads, marks_tempo=number == index == 0)
            for index in range(len(part.staves))
        ]
        for staff in staves:
            result.insert(0, staff)
        if len(staves) > 1:
            result.insert(0, layout.StaffGroup(staves, symbol="brace", barTogether=True))
    return result


def _staff(
    score: Score, part: WrittenPart, index: int, heads: list[Note] | None, *, marks_tempo: bool
) -> stream.Part:
    staff = stream.PartStaff() if len(part.staves) > 1 else stream.Part()
    staff.partName, staff.atSoundingPitch = part.name, not part.transposition
    staff.insert(0, _instrument(part))
    bars, offset = part.staves[index], Fraction(0)
    for n, (time, content) in enumerate(zip(score.times, bars, strict=True)):
        measure = stream.Measure(number=score.bar_number(n))
        for sign in _signs(content, bars[n - 1] if n else None, time, marks_tempo):
            measure.coreInsert(0, sign)
        for voice in _voices(content, time, VOICES_PER_STAFF * index + 1, score.note_names, heads):
            measure.coreInsert(0, voice)
        measure.coreElementsChanged()
        if time.length < time.metre.bar_quarters:
            measure.paddingLeft = time.metre.bar_quarters - time.length
            measure.showNumber = stream.enums.ShowNumber.NEVER
        if n + 1 == len(bars) or score.times[n + 1].bpm:
            measure.rightBarline = bar.Barline("final" if n + 1 == len(bars) else "double")
        staff.coreInsert(offset, measure)
        offset += time.length
    staff.coreElementsChanged()
    return staff


def _instrument(part: WrittenPart) -> instrument.Instrument:
    player = instrument.Instrument()
    player.partName = player.instrumentName = part.name
    player.midiProgram = instrument_named(part.instrument).program
    if part.transposition:
        player.transposition = interval.Interval(part.transposition)
    return player


def _signs(
    content: Bar, before: Bar | None, time: BarTime, marks_tempo: bool
) -> Iterator[Music21Object]:
    if before is None or content.clef != before.clef:
        yield clef.clefFromString(CLEFS[content.clef])
    if before is None or content.key != before.key:
        yield key.KeySignature(content.key.fifths).asKey("minor" if content.key.minor else "major")
    if time.bpm:
        yield meter.TimeSignature(str(time.metre))
        if marks_tempo:
            mark = tempo.MetronomeMark(
                number=round(time.bpm), referent=duration.Duration(time.metre.beat_quarters)
            )
            mark.placement = "above"  # type: ignore[assignment]
            yield mark


def _voices(
    content: Bar, time: BarTime, first_id: int, names: str | None, heads: list[Note] | None
) -> list[stream.Voice]:
    voices = [stream.Voice(id=str(first_id + n)) for n in range(max(1, len(content.voices)))]
    if not content.voices:
        voices[0].append(_silent_bar(time))
    signs: Signs = {}
    for offset, n, event in content.timed_events():
        for grace in event.graces:
            voices[n].coreInsert(
                offset, note.Note(_pitch(grace, content.key, signs), type="eighth").getGrace()
            )
        symbol = _symbol(event, content.key, signs)
        if heads is not None and event.notes:
            for head, played in zip(getattr(symbol, "notes", [symbol]), event.notes, strict=True):
                head.id = f"head-{len(heads)}"
                heads.append(played)
        if names and event.pitches and not event.tied_from:
            symbol.lyrics = [
                note.Lyric(_name(p, names), row, applyRaw=True)
                for row, p in enumerate(reversed(event.pitches), 1)
            ]
        voices[n].coreInsert(offset, symbol)
    for voice in voices:
        voice.coreElementsChanged()
    return voices


def _silent_bar(time: BarTime) -> note.Rest:
    rest = note.Rest(quarterLength=time.length)
    rest.fullMeasure = True
    return rest


def _name(spelled: Pitch, names: str) -> str:
    """With # and b, which every font has."""
    return SOLFEGE[spelled.letter] + spelled.name[1:] if names == "solfege" else spelled.name


def _pitch(spelled: Pitch, signature: Key, signs: Signs, *, tied: bool = False) -> pitch.Pitch:
    """Shows its accidental if the key and the bar so far would give another."""
    result = pitch.Pitch(f"{spelled.letter}4", octave=spelled.octave)
    place = (spelled.letter, spelled.octave)
    in_key = -1 <= spelled.fifths - signature.fifths <= 5
    needed = signs[place] != spelled.alter if place in signs else not in_key
    if needed or spelled.alter:
        result.accidental = pitch.Accidental(spelled.alter)
        result.accidental.displayStatus = needed and not tied
    if needed:
        signs[place] = None if tied else spelled.alter  # a tie does not carry its sign into the bar
    return result


def _symbol(event: Event, signature: Key, signs: Signs) -> note.GeneralNote:
    length = duration.Duration(event.value)
    if event.triplet:
        unit = duration.Duration(event.triplet_unit)
        triplet = duration.Tuplet(3, 2, unit, unit)
        triplet.type = BRACKET_ENDS.get(event.triplet)
        length.appendTuplet(triplet)
    if not event.pitches:
        rest = note.Rest(duration=length)
        rest.fullMeasure = False
        if event.hidden:
            rest.style.hideObjectOnPrint = True
        return rest
    pitches = [_pitch(p, signature, signs, tied=event.tied_from) for p in event.pitches]
    symbol = (
        note.Note(pitches[0], duration=length)
        if len(pitches) == 1
        else chord.Chord(pitches, duration=length)
    )
    if kind := TIES.get((event.tied_from, event.tied_to)):
        symbol.tie = tie.Tie(kind)
    if event.fermata:
        fermata = expressions.Fermata()
        fermata.type = "upright"
        symbol.expressions.append(fermata)
    for number, kind in enumerate(event.beams, 1):
        stub = kind in ("left", "right")
        symbol.beams.beamsList.append(
            beam.Beam("partial" if stub else kind, kind if stub else None, number)
        )
    return symbol

"""One note, chord or rest as a music21 object."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

from music21 import articulations, beam, chord, duration, expressions, note, percussion, pitch, tie

from scorify.core.drums import drum_of
from scorify.core.keys import Key, Pitch
from scorify.core.score import ARPEGGIO, FERMATA, STACCATO, TRILL, Event

TIES = {(False, True): "start", (True, True): "continue", (True, False): "stop"}
BRACKET_ENDS: dict[str, Literal["start", "stop"]] = {"start": "start", "stop": "stop"}
SOLFEGE = dict(zip("CDEFGAB", ("do", "re", "mi", "fa", "sol", "la", "si"), strict=True))
STEPS_IN_FIFTH = 4
PRINTED_SIGNS = str.maketrans("#b", "♯♭")


class Accidentals:
    """The alteration in force on each line and space, as one bar is read."""

    def __init__(self, signature: Key) -> None:
        self._signature = signature
        self._in_force: dict[tuple[str, int], int | None] = {}

    def pitch(self, spelled: Pitch, *, tied: bool = False) -> pitch.Pitch:
        """It shows its accidental if the key and the bar so far would give another."""
        result = pitch.Pitch(step=spelled.letter, octave=spelled.octave)  # type: ignore[arg-type]
        place = (spelled.letter, spelled.octave)
        in_key = -1 <= spelled.fifths - self._signature.fifths <= 5
        needed = self._in_force[place] != spelled.alter if place in self._in_force else not in_key
        if needed or spelled.alter:
            result.accidental = pitch.Accidental(spelled.alter)
            result.accidental.displayStatus = needed and not tied
        if needed:  # A tie does not carry its accidental into the bar.
            self._in_force[place] = None if tied else spelled.alter
        return result


def pitch_class(spelled: Pitch) -> str:
    """As music21 names it."""
    return spelled.letter + spelled.name[1:].replace("b", "-")


def _note_name(spelled: Pitch, names: str, key: Key) -> str:
    if names == "numbers":
        degree = (spelled.fifths - key.tonic_fifths) * STEPS_IN_FIFTH % 7 + 1
        alter = Pitch(0, spelled.fifths - key.fifths).alter  # This is against the signature.
        return "♯" * alter + "♭" * -alter + str(degree)
    word = SOLFEGE[spelled.letter] if names == "solfege" else spelled.letter
    return word + spelled.name[1:].translate(PRINTED_SIGNS)


def note_names(event: Event, names: str, key: Key, first_row: int) -> list[note.Lyric]:
    """The top note's name comes first."""
    words = [_note_name(spelled, names, key) for spelled in event.pitches]
    return [
        note.Lyric(word, row, applyRaw=True) for row, word in enumerate(reversed(words), first_row)
    ]


def grace_notes(pitches: Sequence[Pitch], accidentals: Accidentals) -> list[note.GeneralNote]:
    """One is an eighth with a slash, and several are sixteenths under one beam."""
    is_alone = len(pitches) == 1
    value = "eighth" if is_alone else "16th"
    graces: list[note.GeneralNote] = []
    for index, spelled in enumerate(pitches):
        small = note.Note(accidentals.pitch(spelled), type=value).getGrace()
        small.duration.slash = is_alone
        if not is_alone:
            kind = "start" if index == 0 else "stop" if index == len(pitches) - 1 else "continue"
            small.beams.fill("16th", kind)
        graces.append(small)
    return graces


def grace_stroke(key: int) -> note.GeneralNote:
    return _stroke(key, duration.Duration(type="eighth")).getGrace()


def _stroke(key: int, length: duration.Duration) -> note.Unpitched:
    drum = drum_of(key)
    stroke = note.Unpitched(displayName=drum.place, duration=length)
    stroke.notehead = drum.notehead
    return stroke


def _heads(event: Event, accidentals: Accidentals, length: duration.Duration) -> note.NotRest:
    pitches = [accidentals.pitch(p, tied=event.tied_from) for p in event.pitches]
    if len(pitches) == 1:
        return note.Note(pitches[0], duration=length)
    return chord.Chord(pitches, duration=length)


def _strokes(event: Event, length: duration.Duration) -> note.NotRest:
    strokes = [_stroke(played.midi, length) for played in event.notes]
    if len(strokes) == 1:
        return strokes[0]
    return percussion.PercussionChord(strokes, duration=length)


def symbol_of(event: Event, accidentals: Accidentals, *, is_kit: bool) -> note.GeneralNote:
    """A rest, note or chord with its tie, signs and beams."""
    length = _duration(event)
    if not event.pitches:
        rest = note.Rest(duration=length, fullMeasure=False)
        if event.hidden:
            rest.style.hideObjectOnPrint = True
        return rest
    symbol = _strokes(event, length) if is_kit else _heads(event, accidentals, length)
    if kind := TIES.get((event.tied_from, event.tied_to)):
        symbol.tie = tie.Tie(kind)
    _add_signs(symbol, event.signs)
    for number, kind in enumerate(event.beams, 1):
        stub = kind in ("left", "right")
        symbol.beams.beamsList.append(
            beam.Beam("partial" if stub else kind, kind if stub else None, number)
        )
    return symbol


def _note_value(quarters: Fraction) -> duration.DurationTuple:
    """Given this, music21 need not work out the symbol again each time that it is asked."""
    return duration.durationTupleFromQuarterLength(float(quarters))


def _duration(event: Event) -> duration.Duration:
    length = duration.Duration(durationTuple=_note_value(event.value))
    if event.tuplet:
        unit = _note_value(event.tuplet.unit)
        tuplet = duration.Tuplet(event.tuplet.actual, event.tuplet.normal, unit, unit)
        tuplet.type = BRACKET_ENDS.get(event.tuplet.place)
        tuplet.bracket, tuplet.placement = not event.beams, None  # type: ignore[assignment]
        length.appendTuplet(tuplet)
    return length


def _add_signs(symbol: note.NotRest, signs: frozenset[str]) -> None:
    if FERMATA in signs:
        fermata = expressions.Fermata()
        fermata.type = "upright"
        symbol.expressions.append(fermata)
    if TRILL in signs:
        symbol.expressions.append(expressions.Trill())
    if ARPEGGIO in signs:
        symbol.expressions.append(expressions.ArpeggioMark())
    if STACCATO in signs:
        symbol.articulations.append(articulations.Staccato())

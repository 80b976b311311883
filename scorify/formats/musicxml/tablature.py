"""Adds a tablature to a part's finished MusicXML, as a second staff that repeats the first.

music21 cannot write a tuning, or a string for each note of a chord.
"""

from collections.abc import Iterator
from copy import deepcopy
from xml.etree.ElementTree import Element, SubElement

from scorify.core.keys import Pitch
from scorify.core.score import Bar, Event, Fretboard, WrittenPart
from scorify.formats.musicxml.to_music21 import VOICES_PER_STAFF

AFTER_STAFF = ("beam", "notations", "lyric")  # The schema puts these after <staff> in a note.
KEPT_NOTATIONS = ("tied", "tuplet")
UNSEEN_TUPLET = {"bracket": "no", "show-number": "none"}
SHOWN_ON_STAFF_ONLY = ("accidental", "lyric", "stem", "beam")


def add_tablature(element: Element, part: WrittenPart, board: Fretboard, *, declared: bool) -> None:
    """`declared` means that earlier bars have given the tuning."""
    for measure, bar in zip(element.iterfind("measure"), part.staves[0], strict=True):
        notes = measure.findall("note")
        copies = list(_repeated(notes, bar, board))
        for note in notes:
            _put_on_staff(note, 1)
        barline = measure.find("barline[@location='right']")
        at = len(measure) if barline is None else list(measure).index(barline)
        measure[at:at] = copies
    if not declared:
        _declare(element.findall("measure")[0], board)


def _repeated(notes: list[Element], bar: Bar, board: Fretboard) -> Iterator[Element]:
    """Each voice again, from the start of the bar."""
    for number, voice in enumerate(dict.fromkeys(note.findtext("voice", "1") for note in notes)):
        own = [note for note in notes if note.findtext("voice", "1") == voice]
        backup = Element("backup")
        length = sum(int(n.findtext("duration", "0")) for n in own if n.find("chord") is None)
        SubElement(backup, "duration").text = str(length)
        yield backup
        copies = iter([_copy(note, int(voice) + VOICES_PER_STAFF) for note in own])
        for event in bar.voices[number] if bar.voices else ():
            yield from _fretted(event, copies, board)
        yield from copies


def _copy(note: Element, voice: int) -> Element:
    copy = deepcopy(note)
    copy.attrib.pop("id", None)
    copy[:] = [child for child in copy if child.tag not in SHOWN_ON_STAFF_ONLY]
    for notations in copy.findall("notations"):
        notations[:] = [child for child in notations if child.tag in KEPT_NOTATIONS]
    for tuplet in copy.iterfind("notations/tuplet[@type='start']"):
        tuplet[:] = []
        tuplet.attrib = {"type": "start", "number": tuplet.get("number", "1"), **UNSEEN_TUPLET}
    for child in copy.iterfind("voice"):
        child.text = str(voice)
    if copy.find("rest") is not None:
        copy.set("print-object", "no")
    else:  # The staff above shows the rhythm.
        after = (n for n, child in enumerate(copy) if child.tag in AFTER_STAFF)
        copy.insert(next(after, len(copy)), stem := Element("stem"))
        stem.text = "none"
    _put_on_staff(copy, 2)
    return copy


def _fretted(event: Event, copies: Iterator[Element], board: Fretboard) -> Iterator[Element]:
    """A note that has no string is left out, and a chord that has none becomes a rest."""
    for pitch in event.graces:
        yield from _on_string(next(copies), pitch, _grace_string(pitch, event, board), board)
    heads = [next(copies) for _ in event.pitches or [None]]
    if not event.pitches:
        yield from heads
    elif not any(event.strings):
        yield _as_rest(heads[0])
    else:
        places = zip(heads, event.pitches, event.strings, strict=True)
        kept = [note for place in places for note in _on_string(*place, board)]
        if kept[0] is not heads[0]:  # The first note of a chord carries its tuplet.
            kept[0][:] = [child for child in kept[0] if child.tag != "chord"]
            kept[0].findall("notations")[0].extend(heads[0].iterfind("notations/tuplet"))
        yield from kept


def _grace_string(pitch: Pitch, event: Event, board: Fretboard) -> int:
    """Its main note's string, as for a hammer-on, or else the nearest lower one that has it."""
    pairs = zip(event.pitches, event.strings, strict=True)
    main = min(pairs, key=lambda pair: abs(pair[0].midi - pitch.midi))[1]
    lower = range(main, len(board.strings) + 1) if main else ()
    return next((n for n in lower if pitch.midi >= board.strings[n - 1] + board.capo), 0)


def _on_string(note: Element, pitch: Pitch, string: int, board: Fretboard) -> Iterator[Element]:
    if string:
        found = note.findall("notations") or [SubElement(note, "notations")]
        technical = SubElement(found[0], "technical")
        SubElement(technical, "string").text = str(string)
        SubElement(technical, "fret").text = str(
            pitch.midi - board.strings[string - 1] - board.capo
        )
        yield note


def _as_rest(note: Element) -> Element:
    note[:] = [
        Element("rest"),
        *(child for child in note if child.tag not in ("pitch", "tie", "stem")),
    ]
    for notations in note.iterfind("notations"):
        notations[:] = notations.findall("tuplet")
    note.set("print-object", "no")
    return note


def _put_on_staff(note: Element, number: int) -> None:
    staff = Element("staff")
    staff.text = str(number)
    note.insert(
        next((n for n, child in enumerate(note) if child.tag in AFTER_STAFF), len(note)), staff
    )


def _declare(measure: Element, board: Fretboard) -> None:
    """MuseScore ignores <capo>, so the tuning includes the capo, and words name its fret."""
    attributes = measure.findall("attributes")[0]
    clef = attributes.findall("clef")[0]
    staves = Element("staves")
    clef.set("number", "1")
    (bracket := Element("part-symbol")).text = "bracket"
    staves.text = "2"
    at = list(attributes).index(clef)
    tab_clef, details = Element("clef", number="2"), Element("staff-details", number="2")
    _add_all(tab_clef, {"sign": "TAB", "line": 5})
    _add_all(details, {"staff-type": "alternate", "staff-lines": len(board.strings)})
    for line, midi in enumerate(reversed(board.strings), 1):
        pitch = _spelled(midi + board.capo, flattest=-3)
        tuning = {
            "tuning-step": pitch.letter,
            "tuning-alter": pitch.alter,
            "tuning-octave": pitch.octave,
        }
        _add_all(SubElement(details, "staff-tuning", line=str(line)), tuning)
    attributes[at : at + 1] = staves, bracket, clef, tab_clef, details
    if words := _instructions(board):
        direction = Element("direction", placement="below")
        SubElement(SubElement(direction, "direction-type"), "words").text = words
        measure.insert(list(measure).index(attributes) + 1, direction)


def _instructions(board: Fretboard) -> str:
    """What the player must do before the frets give the right notes."""
    # Guitarists say F♯ and C♯, except when they tune down to E♭ or B♭.
    flattest = -6 if any(midi % 12 in (3, 10) for midi in board.strings) else -1
    names = " ".join(_spelled(midi, flattest).name for midi in reversed(board.strings))
    tuning = f"Tuning: {names}".replace("b", "♭").replace("#", "♯")
    return ", ".join([tuning] * board.is_retuned + [f"Capo {board.capo}"] * bool(board.capo))


def _spelled(midi: int, flattest: int) -> Pitch:
    """With one of the twelve names that begin at `flattest` on the line of fifths."""
    return Pitch(midi, (7 * midi - flattest) % 12 + flattest)


def _add_all(parent: Element, children: dict[str, object]) -> None:
    for tag, value in children.items():
        SubElement(parent, tag).text = str(value)

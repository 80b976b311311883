"""What the settings ask of the parts: their instruments, a tablature, and a lead sheet."""

from dataclasses import replace
from fractions import Fraction

from scorify.core.errors import ScorifyError, warn
from scorify.core.grid import Reading
from scorify.core.instruments import AUTOMATIC, INSTRUMENTS, instrument_named
from scorify.core.performance import Note, Part, Performance
from scorify.core.settings import Settings
from scorify.notation.editor_network import Editor
from scorify.notation.hands import split_hands
from scorify.notation.lengths import written_tones
from scorify.notation.staves import is_line, needs_grand_staff, split_graces
from scorify.notes.skyline import as_line, top_line


def with_instruments(performance: Performance, settings: Settings) -> Performance:
    """The named instruments, from the top part down, and a guitar if a tablature needs one."""
    parts, names = list(performance.parts), settings.instrument
    if len(names) > len(parts):
        raise ScorifyError(
            f"{len(names)} instruments were named for {len(parts)} part(s); name fewer."
        )
    for index, name in enumerate(names):
        parts[index] = parts[index] if name == AUTOMATIC else _played_on(parts[index], name)
    if settings.wants_tablature and not any(instrument_named(p.instrument).strings for p in parts):
        free = [index for index in range(len(parts)) if not settings.names_instrument(index)]
        if not free:
            fretted = ", ".join(name for name, own in INSTRUMENTS.items() if own.strings)
            raise ScorifyError(
                f"There is no tablature for {' or '.join(names)}; turn the tablature off, or "
                f"name one of {fretted}."
            )
        index = max(free, key=lambda own: (not is_line(parts[own].notes), own))
        if found := parts[index].instrument:
            warn(f"There is no tablature for {found}, so that part is written for a guitar.")
        parts[index] = _played_on(parts[index], "guitar")
    return replace(performance, parts=tuple(parts))


def _played_on(part: Part, instrument: str) -> Part:
    return replace(part, instrument=instrument, name=None, program=None)


def tune_alone(performance: Performance, reading: Reading) -> tuple[Performance, Reading, int]:
    """A singer, or else the first melody instrument, or else the top line of the first part.

    The index of the part that it came from is returned too.
    """
    parts = performance.parts
    index = max(
        reading.parts, key=lambda n: (parts[n].instrument == "voice", is_line(parts[n].notes), -n)
    )
    if all(p.end or p.grace for p in reading.parts[index]) and parts[index].instrument == "voice":
        sung = tuple(p for p in reading.parts[index] if not p.grace)
        if len({p.start for p in sung}) == len(sung):
            part = replace(parts[index], notes=tuple(p.note for p in sung))
            return replace(performance, parts=(part,)), replace(reading, parts={0: sung}), index
    placed = {(p.note.onset_s, p.note.midi): p for p in reading.parts[index]}
    notes = sorted(p.note for p in placed.values())
    if not is_line(notes):
        warn(
            "No singer or melody instrument was found, so the tune is only the top line of the "
            "chords; check it, or give --instrument voice if somebody sings."
        )
    has_hands = needs_grand_staff(parts[index], named=False) and not is_line(notes)
    line = as_line(_top_voice(reading, index)) if has_hands else top_line(notes)
    tops = {}
    for note in sorted(line, key=lambda note: note.midi):
        old = placed[note.onset_s, note.midi]
        tops[old.start] = replace(old, note=note, grace=False, rolled=False, end=None)
    tune = tuple(tops[start] for start in sorted(tops))
    part = replace(parts[index], notes=tuple(note for p in tune for note in p.played))
    return replace(performance, parts=(part,)), replace(reading, parts={0: tune}), index


def _top_voice(reading: Reading, index: int) -> list[Note]:
    """Of a keyboard part as it would be written. Heard lengths would let ringing notes hide it."""
    editor = Editor(list(split_graces(reading.parts[index])), reading.grid, "keyboard")
    right, left = written_tones(editor, split_hands(editor), is_line=False, shortest=Fraction(1, 8))
    first, *others = sorted(right or left, key=lambda tone: (tone.start, -tone.midi))
    voice = [first]
    for tone in others:
        if tone.start >= voice[-1].end or tone.midi > voice[-1].midi:
            voice.append(tone)
    return [tone.placed.note for tone in voice]

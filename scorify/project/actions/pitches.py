"""Actions on the pitch and the spelling of notes, as their player reads them."""

from scorify.core.draft import DraftNote
from scorify.core.drums import DRUMS_BY_LETTER, next_drum
from scorify.core.errors import ScorifyError
from scorify.core.keys import LETTERS_BY_FIFTHS, Key, Pitch
from scorify.notation.key import transposed
from scorify.project.actions.selection import Edits, Selection
from scorify.project.edits import (
    SetPitch,
    SetSpelling,
)

SCALE = "CDEFGAB"
SPELLINGS = range(-15, 20)  # from F double flat to B double sharp, on the line of fifths
SINGLE_SPELLINGS = range(-8, 13)


def move_pitch(chosen: Selection, semitones: int) -> Edits:
    """By no semitones, it says that the note is right. A drum moves to the next on its staff."""
    yield from _other_drums(chosen, semitones)
    for note in chosen.pitched:
        if not 0 <= note.pitch.midi + semitones <= 127:
            raise ScorifyError("The note cannot go any further.")
        yield SetPitch(note.id, note.pitch.midi + semitones)


def _other_drums(chosen: Selection, steps: int) -> Edits:
    return (SetPitch(note.id, next_drum(note.pitch.midi, steps)) for note in chosen.strokes)


def written_key(chosen: Selection, note: DraftNote) -> tuple[Key, int]:
    """The key that the note's player reads, and the fifths from written to sounding."""
    sounding = chosen.piece_of(note).key_at(note.start)
    written = transposed(sounding, chosen.draft.setups[note.part].transposition)
    return written, sounding.fifths - written.fifths


def lettered(chosen: Selection, note: DraftNote, letter: str, lowest: int) -> Pitch:
    """The first sounding pitch from `lowest` up that is written with this letter of the key."""
    key, to_sounding = written_key(chosen, note)
    fifths = (LETTERS_BY_FIFTHS.index(letter) - key.fifths) % 7 - 1 + key.fifths + to_sounding
    midi = lowest + (7 * fifths - lowest) % 12
    if not 0 <= midi <= 127:
        raise ScorifyError("The note cannot go any further.")
    return Pitch(midi, fifths)


def set_letter(chosen: Selection, letter: str) -> Edits:
    yield from (SetPitch(note.id, DRUMS_BY_LETTER[letter]) for note in chosen.strokes)
    for note in chosen.pitched:
        pitch = lettered(chosen, note, letter, note.pitch.midi - 6)
        yield SetPitch(note.id, pitch.midi)
        yield SetSpelling(note.id, pitch.fifths)


def move_on_staff(chosen: Selection, steps: int) -> Edits:
    """By lines and spaces, to a note of the key."""
    yield from _other_drums(chosen, steps)
    for note in chosen.pitched:
        written = Pitch(0, note.pitch.fifths - written_key(chosen, note)[1])
        letter = SCALE[(SCALE.index(written.letter) + steps) % len(SCALE)]
        near_midi = note.pitch.midi + round(12 * steps / len(SCALE))
        pitch = lettered(chosen, note, letter, near_midi - 6)
        yield SetPitch(note.id, pitch.midi)
        yield SetSpelling(note.id, pitch.fifths)


def respell(chosen: Selection) -> Edits:
    """The next name of the same pitch. A double sharp or flat comes only if there is no other."""
    for note in chosen.pitched:
        to_sounding = written_key(chosen, note)[1]
        written = note.pitch.fifths - to_sounding
        names = [own for own in SINGLE_SPELLINGS if (own - written) % 12 == 0]
        if len(names) == 1:
            names = [own for own in SPELLINGS if (own - written) % 12 == 0]
        following = next((own for own in names if own > written), names[0])
        yield SetSpelling(note.id, following + to_sounding)

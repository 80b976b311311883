"""Actions that give notes to another hand, voice, part or string."""

from collections.abc import Sequence

from scorify.core.draft import Draft
from scorify.core.errors import ScorifyError
from scorify.notation.shapes import strings_for
from scorify.project.actions.selection import Edits, Selection, check_same_kind
from scorify.project.edits import (
    Edit,
    SetHand,
    SetPart,
    SetPitch,
    SetPosition,
    SetString,
    SetVoice,
)


def set_hand(chosen: Selection, staff: int) -> Edits:
    notes = [note for note in chosen.notes if chosen.draft.setups[note.part].staves > staff >= 0]
    return (SetHand(own.id, staff) for own, _ in chosen.with_graces(notes) if own.staff != staff)


def swap_voice(chosen: Selection) -> Edits:
    """The notes that sound with it in the other voice change places with it."""
    voices = {}
    for note in chosen.full_size_notes:
        wanted = 0 if note.voice else 1
        for other in chosen.staff_of(note):
            if other.voice == wanted and other.start < note.end and note.start < other.end:
                voices[other.id] = note.voice
        voices[note.id] = wanted
    return (SetVoice(number, voice) for number, voice in voices.items())


def set_part(chosen: Selection, part: int) -> Edits:
    if part not in chosen.draft.setups:
        raise ScorifyError("That part is no longer there; choose another.")
    check_same_kind(chosen.draft, chosen.notes, part)
    return (SetPart(own.id, part) for own, _ in chosen.with_graces(chosen.notes))


def move_string(chosen: Selection, direction: int) -> Edits:
    """To the next free string that has the pitch. The direction 1 is towards the lowest string."""
    notes = sorted(chosen.full_size_notes, key=lambda note: -direction * note.string)
    strings = {note.id: note.string for _, note in chosen.draft.notes.values()}
    for note in notes:
        board = chosen.draft.setups[note.part].fretboard
        chord = (other for other in chosen.staff_of(note) if other.start == note.start)
        used = {strings[other.id] for other in chord}
        free = set(strings_for(note.pitch.midi, board) if board else ()) - used
        further = [own for own in free if not note.string or (own - note.string) * direction > 0]
        if not further:
            raise ScorifyError("No other free string has that note.")
        strings[note.id] = min(further, key=lambda own: abs(own - note.string))
        yield SetString(note.id, strings[note.id])


def kept_strings(draft: Draft, earlier: Sequence[Edit], coming: Sequence[Edit]) -> Edits:
    """A changed note took a string that was free. It keeps that until it is moved itself."""
    stated = {edit.note: edit.string for edit in earlier if isinstance(edit, SetString)}
    moved = {edit.note for edit in coming if isinstance(edit, SetPitch | SetPosition | SetPart)}
    for _, note in draft.notes.values():
        has_taken_string = note.is_edited and note.string and note.string != stated.get(note.id)
        if has_taken_string and note.id not in moved:
            yield SetString(note.id, note.string)

"""An edit is made on the score that is shown, and stored as it holds for what was played."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from scorify.arrangement.easy_piano import IDS_PER_CHORD
from scorify.arrangement.repeats.folding import Edited
from scorify.arrangement.simple import Stated
from scorify.arrangement.transposition import moved_symbol
from scorify.core.chord_names import chord_name, parse_chord
from scorify.core.draft import Draft, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.project.edits import (
    Add,
    Edit,
    NoteEdit,
    SetChord,
    SetHand,
    SetInTune,
    SetLength,
    SetPitch,
    SetPosition,
    SetSign,
    SetSpelling,
    SetSyllable,
)
from scorify.project.places import Places
from scorify.project.state import Project

Place = tuple[DraftPiece, Fraction]
TO_PLAYED = -1
TO_SHOWN = 1


def as_stored(
    edits: Sequence[Edit], selected: list[int], shown: Draft, project: Project
) -> tuple[list[Edit], list[int]]:
    """The edits to store, and the ids that the `selected` notes have afterwards."""
    settings = project.settings
    if settings.easy_piano:
        edits, selected = _with_left_hand_ids(edits, selected, project)
    stored = _transposed(edits, shown, TO_PLAYED)
    if any(isinstance(edit, SetPitch | Add) and not 0 <= edit.midi <= 127 for edit in stored):
        raise ScorifyError("The note cannot go any further.")
    if settings.lead_sheet or settings.easy_piano:
        added = (edit.note for edit in edits if isinstance(edit, Add))
        stored += [SetInTune(number, True) for number in added if number > 0]
    return stored, selected


def is_of_left_hand(edit: Edit) -> bool:
    """Whether it names a note that only an easy piano piece has."""
    return isinstance(edit, NoteEdit) and edit.note < 0


def _with_left_hand_ids(
    edits: Sequence[Edit], selected: list[int], project: Project
) -> tuple[list[Edit], list[int]]:
    """A note that is added to the left hand of an easy piano piece belongs to no other view."""
    in_left_hand = {edit.note for edit in edits if isinstance(edit, SetHand) and edit.staff == 1}
    last = min([0, *(edit.note for edit in project.edits if isinstance(edit, Add))])
    added = (edit.note for edit in edits if isinstance(edit, Add) and edit.note in in_left_hand)
    ids = {number: last - IDS_PER_CHORD * count for count, number in enumerate(added, 1)}
    renamed: list[Edit] = [
        replace(edit, note=ids.get(edit.note, edit.note)) if isinstance(edit, NoteEdit) else edit
        for edit in edits
    ]
    return renamed, [ids.get(number, number) for number in selected]


def easy_piano_edits(edits: Sequence[Edit], shown: Draft) -> list[Edit]:
    """Those that wait until there is a left hand, in the key that is shown."""
    known = shown.notes.keys() | {e.note for e in edits if isinstance(e, Add) and e.note < 0}
    waiting = [
        edit
        for edit in edits
        if isinstance(edit, NoteEdit)
        and edit.note in known
        and (is_of_left_hand(edit) or isinstance(edit, SetHand))
    ]
    moved = _transposed(waiting, shown, TO_SHOWN)
    return [e for e in moved if not isinstance(e, SetPitch | Add) or 0 <= e.midi <= 127]


def stated_by(edits: Sequence[Edit]) -> Stated:
    return Stated(
        frozenset(edit.note for edit in edits if isinstance(edit, Add | SetPosition)),
        frozenset(edit.note for edit in edits if isinstance(edit, Add | SetLength)),
        frozenset((edit.note, edit.sign) for edit in edits if isinstance(edit, SetSign)),
    )


def edited_by(edits: Sequence[Edit]) -> Edited:
    return Edited(
        {edit.note: turn for turn, edit in enumerate(edits) if isinstance(edit, NoteEdit)},
        frozenset((edit.note, edit.verse) for edit in edits if isinstance(edit, SetSyllable)),
    )


def _transposed(edits: Sequence[Edit], shown: Draft, direction: int) -> list[Edit]:
    """The edits moved by the score's transposition, either TO_PLAYED or TO_SHOWN. Drums stay."""
    if not any(piece.semitones or piece.played_keys for piece in shown.pieces):
        return list(edits)
    places = [Places(piece) for piece in shown.pieces]

    def place_at(time_s: float, part: int | None = None) -> Place:
        index = shown.piece_at(time_s, part)
        return shown.pieces[index], places[index].at(time_s)

    additions = [edit for edit in edits if isinstance(edit, Add)]
    added_places = {edit.note: place_at(edit.start_s, edit.part) for edit in additions}

    def place_of(note_id: int) -> Place:
        if note_id in added_places:
            return added_places[note_id]
        index, note = shown.notes[note_id]
        return shown.pieces[index], note.start

    stroke_ids = {note_id for note_id, (_, note) in shown.notes.items() if note.part in shown.kits}
    stroke_ids |= {edit.note for edit in additions if edit.part in shown.kits}

    def moved(edit: Edit) -> Edit:
        if isinstance(edit, NoteEdit) and edit.note in stroke_ids:
            return edit
        if isinstance(edit, SetPitch | Add):
            piece, _ = place_of(edit.note)
            return replace(edit, midi=edit.midi + direction * piece.semitones)
        if isinstance(edit, SetSpelling):
            piece, position = place_of(edit.note)
            return replace(edit, fifths=edit.fifths + direction * piece.fifths_moved(position))
        if isinstance(edit, SetChord) and edit.name:
            piece, position = place_at(edit.at_s)
            symbol = moved_symbol(parse_chord(edit.name), direction * piece.fifths_moved(position))
            return replace(edit, name=chord_name(symbol))
        return edit

    return list(map(moved, edits))

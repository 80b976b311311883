"""An edit is made on the score that is shown, and stored as it holds for what was played."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from scorify.arrangement.transposition import moved_symbol
from scorify.core.chord_names import chord_name, parse_chord
from scorify.core.draft import Draft, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.project.edits import Add, Edit, SetChord, SetPitch, SetSpelling
from scorify.project.places import Places

Place = tuple[DraftPiece, Fraction]


def as_played(edits: Sequence[Edit], shown: Draft) -> list[Edit]:
    """In the key in which the music was played."""
    if not any(piece.semitones or piece.played_keys for piece in shown.pieces):
        return list(edits)
    added = {e.note: _place_at(shown, e.start_s, e.part) for e in edits if isinstance(e, Add)}
    return [_untransposed(edit, shown, added) for edit in edits]


def _place_at(shown: Draft, time_s: float, part: int | None = None) -> Place:
    piece = shown.pieces[shown.piece_at(time_s, part)]
    return piece, Places(piece).at(time_s)


def _place_of(number: int, shown: Draft, added: dict[int, Place]) -> Place:
    if number in added:
        return added[number]
    index, note = shown.notes[number]
    return shown.pieces[index], note.start


def _untransposed(edit: Edit, shown: Draft, added: dict[int, Place]) -> Edit:
    if isinstance(edit, SetPitch | Add):
        midi = edit.midi - _place_of(edit.note, shown, added)[0].semitones
        if not 0 <= midi <= 127:
            raise ScorifyError("The note cannot go any further.")
        return replace(edit, midi=midi)
    if isinstance(edit, SetSpelling):
        piece, position = _place_of(edit.note, shown, added)
        return replace(edit, fifths=edit.fifths - piece.fifths_moved(position))
    if isinstance(edit, SetChord) and edit.name:
        piece, position = _place_at(shown, edit.at_s)
        symbol = moved_symbol(parse_chord(edit.name), -piece.fifths_moved(position))
        return replace(edit, name=chord_name(symbol))
    return edit

"""Actions on signs, marks and chord symbols."""

from fractions import Fraction

from scorify.core.chord_names import chord_name, moved_by_fifths, parse_chord
from scorify.core.draft import GRACE, DraftNote, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.core.score import TRILL
from scorify.notation.key import transposed
from scorify.project.actions.selection import Edits, Selection, start_time_s
from scorify.project.edits import (
    DYNAMIC,
    PEDAL,
    TEMPO_WORDS,
    WORDS,
    Erase,
    SetChord,
    SetPosition,
    SetSign,
)
from scorify.project.places import Places


def toggle_sign(chosen: Selection, sign: str) -> Edits:
    """A sign belongs to a whole chord. If any selected note has it, it goes."""
    is_on = not any(sign in note.signs for note in chosen.notes)
    if sign == GRACE:
        yield from _resized(chosen, is_on)
        return
    chords = {
        (chosen.draft.notes[n.id][0], n.part, n.staff, n.voice, n.start)
        for n in chosen.full_size_notes
    }
    for index, note in chosen.draft.notes.values():
        if (index, note.part, note.staff, note.voice, note.start) in chords and not note.is_grace:
            yield SetSign(note.id, sign, is_on)


def _resized(chosen: Selection, is_small: bool) -> Edits:
    """A new grace note leads into the rest of its chord, or else into its staff's next note."""
    for note in chosen.notes:
        if is_small:
            others = (own for own in chosen.staff_of(note) if own.id not in chosen.ids)
            later = [own.start for own in others if own.start >= note.start]
            if not later:
                raise ScorifyError("A grace note needs a note after it.")
            for own, _ in chosen.with_graces([note]):
                yield SetPosition(
                    own.id, start_time_s(chosen, note, min(later)), is_only_written=True
                )
            yield SetSign(note.id, TRILL, False)
        yield SetSign(note.id, GRACE, is_small)


def erase(chosen: Selection, mark: str) -> Edits:
    """The mark of that kind in each selected note's bar, or the pedal mark under it."""
    edits = []
    for note in chosen.notes:
        piece = chosen.piece_of(note)
        part = piece.notes[0].part if mark == WORDS else note.part
        for position in _marks_at(note, piece, mark):
            edits.append(Erase(mark, part, piece.clock.seconds(position)))
    # Several notes may share a mark, and it is erased only once.
    return iter(dict.fromkeys(edits))


def _marks_at(note: DraftNote, piece: DraftPiece, mark: str) -> list[Fraction]:
    """The positions of the marks of that kind that belong to this note."""
    if mark == PEDAL:
        pedals = [pedal for pedal in piece.pedals if pedal.part == note.part]
        return [pedal.first for pedal in pedals if pedal.first <= note.start <= pedal.last]
    bar = piece.grid.bar_at(note.start)
    if mark == DYNAMIC:
        positions = [dynamic.position for dynamic in piece.dynamics if dynamic.part == note.part]
        return [position for position in positions if max(0, piece.grid.bar_at(position)) == bar]
    has_tempo_words = any(word in TEMPO_WORDS for word in piece.bars[bar].words)
    return [piece.grid.bar_lines[bar]] if has_tempo_words else []


def set_chord(chosen: Selection, at_s: float, text: str) -> Edits:
    """The text is as the top player reads it. An empty one removes the symbol."""
    draft = chosen.draft
    piece = draft.pieces[draft.piece_at(at_s)]
    position = Places(piece).at(at_s)
    if not 0 <= position < piece.grid.bar_lines[-1]:
        raise ScorifyError("That place lies outside the music.")
    sounding = piece.key_at(position)
    written = transposed(sounding, draft.setups[draft.top_part(piece)].transposition)
    fifths = sounding.fifths - written.fifths
    yield SetChord(at_s, text.strip() and chord_name(moved_by_fifths(parse_chord(text), fifths)))

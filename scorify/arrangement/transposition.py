"""Another key: notes, signatures, chord symbols and strings move together."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from scorify.core.chord_names import moved_by_fifths
from scorify.core.draft import Draft, DraftNote, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.core.keys import MOST_ACCIDENTALS, Key, Pitch
from scorify.core.score import ChordSymbol, Fretboard
from scorify.core.tonics import Tonic
from scorify.notation.tablature import choose_strings

OCTAVE = 12  # Twelve semitones make one, and twelve fifths come back to the same pitch class.
TRITONE = 6
USUAL_ACCIDENTALS = 6  # A signature with more has a simpler twin.


class Interval(NamedTuple):
    semitones: int
    fifths: int


def interval_from(key: Key, wanted: int | Tonic) -> Interval:
    """Semitones lead to the simplest signature, and a tonic is reached by the shortest way."""
    if isinstance(wanted, int):
        fifths = (7 * wanted + TRITONE) % OCTAVE - TRITONE
        return Interval(wanted, _moved_key(key, fifths).fifths - key.fifths)
    mode = "minor" if key.minor else "major"
    if wanted.mode not in (None, mode) and not key.mode:
        raise ScorifyError(
            f"The music is in {key}, and transposing cannot make it {wanted.mode}; name the new "
            f"tonic alone, as {Tonic(wanted.fifths)}, or correct the key first."
        )
    fifths = wanted.fifths - key.tonic_fifths
    if abs(key.fifths + fifths) > MOST_ACCIDENTALS:
        fifths = _moved_key(key, fifths).fifths - key.fifths
    return Interval((7 * fifths + TRITONE) % OCTAVE - TRITONE, fifths)


def _moved_key(key: Key, fifths: int) -> Key:
    moved = key.fifths + fifths
    if fifths and abs(moved) > USUAL_ACCIDENTALS:
        moved = (moved + TRITONE) % OCTAVE - TRITONE
    return replace(key, fifths=moved)


def transposed_piece(
    piece: DraftPiece, wanted: int | Tonic, opening_key: Key, kits: Collection[int]
) -> DraftPiece:
    """The piece's `opening_key` goes where it is wanted, and its other keys follow.

    The parts in `kits` are drums, and stay as they are.
    """
    semitones, fifths = interval_from(opening_key, wanted)
    if not semitones and not fifths:
        return piece
    keys = {key: _moved_key(key, fifths) for key in piece.keys}
    keys[opening_key] = replace(opening_key, fifths=opening_key.fifths + fifths)
    bars = (replace(bar, key=keys[key]) for bar, key in zip(piece.bars, piece.keys, strict=True))
    piece = replace(piece, bars=tuple(bars), semitones=semitones, played_keys=piece.keys)
    notes = (
        note if note.part in kits else _moved_note(note, semitones, piece.fifths_moved(note.start))
        for note in piece.notes
    )
    symbols = (moved_symbol(own, piece.fifths_moved(own.offset)) for own in piece.symbols)
    return replace(piece, notes=tuple(notes), symbols=tuple(symbols))


def _moved_note(note: DraftNote, semitones: int, fifths: int) -> DraftNote:
    if not 0 <= note.pitch.midi + semitones <= 127:
        raise ScorifyError(
            "That transposition takes notes beyond any instrument; choose a smaller one."
        )
    return note.moved(semitones, _within_accidentals(note.pitch, fifths, most=2))


def moved_symbol(symbol: ChordSymbol, fifths: int) -> ChordSymbol:
    """A chord symbol gets no double sharp or flat."""
    if not fifths:
        return symbol
    moved = moved_by_fifths(symbol, _within_accidentals(symbol.root, fifths, most=1))
    if moved.bass is None:
        return moved
    bass_fifths = moved.bass.fifths + _within_accidentals(moved.bass, 0, most=1)
    return moved._replace(bass=Pitch(moved.bass.midi, bass_fifths))


def _within_accidentals(pitch: Pitch, fifths: int, *, most: int) -> int:
    """These fifths, or those to another name of the same pitch if this one has too many signs."""
    while (alter := Pitch(0, pitch.fifths + fifths).alter) not in range(-most, most + 1):
        fifths += OCTAVE if alter < 0 else -OCTAVE
    return fifths


def with_strings_for(draft: Draft, wanted: int | Tonic) -> Draft:
    """Each note of a tablature gets the string that suits it once it is transposed.

    This is a decision, so it comes before the edits.
    """
    boards = {part: setup.fretboard for part, setup in draft.setups.items() if setup.fretboard}
    pieces = []
    for piece in draft.pieces:
        semitones = interval_from(piece.keys[0], wanted).semitones
        strings: dict[int, int] = {}
        for part, board in boards.items():
            mains = [note for note in piece.notes if note.part == part and not note.is_grace]
            strings |= _strings(mains, semitones, board) if mains else {}
        notes = [replace(note, string=strings.get(note.id, 0)) for note in piece.notes]
        pieces.append(piece.with_notes(notes))
    return draft.with_pieces(pieces)


def _strings(notes: list[DraftNote], semitones: int, board: Fretboard) -> dict[int, int]:
    notes = sorted(notes, key=lambda note: (note.start, note.pitch.midi))
    placed = [note.moved(semitones).heard[0] for note in notes]
    return dict(zip((note.id for note in notes), choose_strings(placed, board), strict=True))

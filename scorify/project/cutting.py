"""Cut the ends off a drafted piece. No rhythm is read again, so all that is left stays as it is."""

from dataclasses import replace
from fractions import Fraction

from scorify.core.draft import DraftNote, DraftPiece, Dynamic
from scorify.core.score import ChordSymbol
from scorify.project.rebarring import without_empty_end, without_empty_start
from scorify.project.state import Passage


def cut_to(piece: DraftPiece, passage: Passage) -> DraftPiece:
    """Only the notes that were played in the passage, with their bars and marks."""
    notes = [note for note in piece.notes if passage.has(note.played[0].onset_s)]
    if len(notes) in (0, len(piece.notes)):
        return piece.with_notes(notes)
    first = min(note.start for note in notes)
    if any(note.start < first for note in piece.notes):
        piece = without_empty_start(_from(piece, notes, first))
    else:
        piece = piece.with_notes(notes)
    return without_empty_end(_until(piece, max(note.start for note in piece.notes)))


def _from(piece: DraftPiece, notes: list[DraftNote], first: Fraction) -> DraftPiece:
    return replace(
        piece,
        notes=tuple(notes),
        opening=first,
        symbols=_symbols_from(piece.symbols, first),
        dynamics=_dynamics_from(piece.dynamics, first),
        pedals=tuple(pedal for pedal in piece.pedals if pedal.first >= first),
    )


def _symbols_from(symbols: tuple[ChordSymbol, ...], first: Fraction) -> tuple[ChordSymbol, ...]:
    """The chord that still holds is named again."""
    earlier = [symbol._replace(offset=first) for symbol in symbols if symbol.offset <= first]
    later = [symbol for symbol in symbols if symbol.offset > first]
    return (*earlier[-1:], *later)


def _dynamics_from(dynamics: tuple[Dynamic, ...], first: Fraction) -> tuple[Dynamic, ...]:
    """Each part's sign that still holds is printed again."""
    holding = {
        mark.part: mark._replace(position=first) for mark in dynamics if mark.position <= first
    }
    later = [mark for mark in dynamics if mark.position > first]
    return (*holding.values(), *later)


def _until(piece: DraftPiece, last: Fraction) -> DraftPiece:
    """`last` is the start of the last note."""
    end = max(note.end for note in piece.notes)
    pedals = [pedal for pedal in piece.pedals if pedal.first <= last]
    return replace(
        piece,
        symbols=tuple(symbol for symbol in piece.symbols if symbol.offset < end),
        dynamics=tuple(mark for mark in piece.dynamics if mark.position <= last),
        pedals=tuple(pedal._replace(last=min(pedal.last, last)) for pedal in pedals),
    )

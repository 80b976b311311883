"""The later passes of a folded piece are played as the written one. This is the last view."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from scorify.arrangement.repeats.verses import sung_in_pass
from scorify.arrangement.repeats.voting import pass_at, period_quarters
from scorify.core.draft import DraftNote, DraftPiece
from scorify.core.repeats import Repeat


def within_signs(piece: DraftPiece) -> DraftPiece:
    """No note lies in a bar that is not printed, or is tied over a sign where the reader jumps."""
    if not piece.repeats:
        return piece
    lines = piece.grid.bar_lines
    echoed = {bar for repeat in piece.repeats for bar in repeat.echoed}
    jumps = [lines[own.written.stop - back] for own in piece.repeats for back in (own.ending, 0)]

    def cut_short(note: DraftNote) -> DraftNote:
        end = next((line for line in jumps if note.start < line < note.end), None)
        return note if end is None else replace(note, end=end)

    printed = (note for note in piece.notes if piece.grid.bar_at(note.start) not in echoed)
    return piece.with_notes(list(map(cut_short, printed)))


def with_echoes(piece: DraftPiece) -> DraftPiece:
    echoes = (echo for repeat in piece.repeats for echo in _echoes(piece, repeat))
    return replace(piece, echoes=tuple(echoes))


def _echoes(piece: DraftPiece, repeat: Repeat) -> Iterator[DraftNote]:
    """A note that was played so in its pass keeps its timing."""
    written = [note for note in piece.notes if pass_at(piece, repeat, note.start) == 0]
    as_played = {(note.part, note.start, note.pitch.midi): note for note in piece.passes}
    for turn in range(1, repeat.passes):
        later: Fraction = turn * period_quarters(piece, repeat)
        words = sung_in_pass(written, turn)
        for note in written:
            if turn >= repeat.passes_of(piece.grid.bar_at(note.start)):
                continue
            echo = piece.with_span(note, note.start + later, note.end + later)
            for semitones in {0, piece.semitones}:  # The drums are not transposed.
                if played := as_played.get((note.part, echo.start, note.pitch.midi - semitones)):
                    echo = replace(echo, heard=played.moved(semitones).heard)
            yield replace(echo, syllables=words.get(note.id, ()))

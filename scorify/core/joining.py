"""What a finished draft says of the performance and its bars, for the writers of played notes."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

import numpy as np

from scorify.core.draft import Draft, DraftPiece
from scorify.core.grid import PlacedNote, Reading, grid_on, joined_beats_s
from scorify.core.keys import Key
from scorify.core.performance import Part


def played_parts(draft: Draft) -> tuple[Part, ...]:
    """Those that are shown, with the notes as the edits left them."""
    notes = [note for piece in draft.pieces for note in piece.sounding]
    return tuple(
        replace(
            draft.parts[part],
            notes=tuple(sorted(own for note in notes if note.part == part for own in note.played)),
        )
        for part in draft.shown_parts
    )


def joined_readings(draft: Draft) -> tuple[tuple[Reading, ...], tuple[tuple[Key, ...], ...]]:
    """One reading for the pieces that follow one another, and the key of each of its bars."""
    tunes = [list(pieces) for _, pieces in groupby(draft.pieces, key=lambda piece: piece.tune)]
    keys = tuple(tuple(key for piece in pieces for key in piece.keys) for pieces in tunes)
    return tuple(_reading(pieces, draft.shown_parts) for pieces in tunes), keys


def _reading(pieces: Sequence[DraftPiece], shown: list[int]) -> Reading:
    bars = list(pieces[0].bars)
    start = Fraction(0)
    parts: dict[int, list[PlacedNote]] = {}
    for piece in pieces:
        if piece is not pieces[0]:
            bars += [replace(piece.bars[0], opens=True), *piece.bars[1:]]
        for note in piece.sounding:
            position = start + note.start if start else note.start
            placed = (p if p.start is position else _at(p, position) for p in note.heard)
            parts.setdefault(shown.index(note.part), []).extend(placed)
        start += piece.grid.bar_lines[-1]
    beats_s = joined_beats_s([np.array(piece.grid.beats_s) for piece in pieces])
    in_order = {
        index: tuple(
            sorted(parts[index], key=lambda p: (float(p.start), p.note.onset_s, p.note.midi))
        )
        for index in sorted(parts)
    }
    is_stated = all(piece.is_stated for piece in pieces)
    return Reading(grid_on(tuple(bars), beats_s), in_order, is_stated)


def _at(placed: PlacedNote, position: Fraction) -> PlacedNote:
    end = None if placed.end is None else placed.end + position - placed.start
    return replace(placed, start=position, end=end)

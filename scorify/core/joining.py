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
    """The pieces, one after another. Its parts are numbered by their places in `shown`."""
    bars = list(pieces[0].bars)
    for piece in pieces[1:]:
        bars += [replace(piece.bars[0], opens=True), *piece.bars[1:]]
    beats_s = joined_beats_s([np.array(piece.grid.beats_s) for piece in pieces])

    piece_start = Fraction(0)
    parts: dict[int, list[PlacedNote]] = {}
    for piece in pieces:
        for note in piece.sounding:
            # Fractions are slow to add and compare, and most notes stay where they were heard.
            position = piece_start + note.start if piece_start else note.start
            part = parts.setdefault(shown.index(note.part), [])
            for placed in note.heard:
                part.append(placed if placed.start is position else _at(placed, position))
        piece_start += piece.grid.bar_lines[-1]
    in_order = {index: tuple(sorted(parts[index], key=_playing_order)) for index in sorted(parts)}
    is_stated = all(piece.is_stated for piece in pieces)
    return Reading(grid_on(tuple(bars), beats_s), in_order, is_stated)


def _playing_order(placed: PlacedNote) -> tuple[float, float, int]:
    return float(placed.start), placed.note.onset_s, placed.note.midi


def _at(placed: PlacedNote, position: Fraction) -> PlacedNote:
    end = None if placed.end is None else placed.end + position - placed.start
    return replace(placed, start=position, end=end)

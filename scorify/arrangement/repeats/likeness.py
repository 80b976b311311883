"""How alike two bars are, from 0 to 1."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable

import numpy as np
from scipy import sparse

from scorify.core.arrays import TINY, Floats
from scorify.core.draft import DraftPiece
from scorify.notation.values import in_ticks

LONGEST_PERIOD = 64
TUNE_WEIGHT = 2.0  # The top part weighs this many times as much as all the others together.
CHORD_SYMBOLS = -1  # They are compared as one more part.
Item = tuple[int, Hashable]  # a bar, and something that it holds


def likeness_by_lag(piece: DraftPiece) -> Floats:
    """(lags, bars): how like each bar is to the one so many before it. It is NaN if both are empty.

    A misheard rhythm leaves the pitches, so they count both with their places and without.
    A file's own bars are compared in every detail.
    """
    count = len(piece.bars)
    placed, pitches = _contents(piece)
    tune = min(placed.keys() - {CHORD_SYMBOLS}, default=CHORD_SYMBOLS)
    totals, weights = np.zeros((2, min(LONGEST_PERIOD, count) + 1, count))
    for part in placed:
        shares, has_any = _shares(placed[part], totals.shape)
        if not piece.is_stated:
            shares = (shares + _shares(pitches[part], totals.shape)[0]) / 2
        weight = TUNE_WEIGHT if part == tune else 1 / (len(placed) - 1)
        totals += weight * has_any * shares
        weights += weight * has_any
    return np.where(weights > 0, totals / np.maximum(weights, TINY), np.nan)


def _contents(piece: DraftPiece) -> tuple[dict[int, list[Item]], dict[int, list[Item]]]:
    """By part: what the bars hold with its place, and without."""
    placed: dict[int, list[Item]] = defaultdict(list)
    pitches: dict[int, list[Item]] = defaultdict(list)
    lines = list(map(in_ticks, piece.grid.bar_lines))
    for note in piece.notes:
        bar = max(0, piece.grid.bar_at(note.start))
        length = in_ticks(note.length) if piece.is_stated else None
        placed[note.part].append(
            (bar, (in_ticks(note.start) - lines[bar], note.pitch.midi, length))
        )
        pitches[note.part].append((bar, note.pitch.midi))
    # A symbol is printed only where the chord changes, and a file's notes imply it anyway.
    for symbol in () if piece.is_stated and len(placed) > 1 else piece.symbols:
        bar = max(0, piece.grid.bar_at(symbol.offset))
        place = in_ticks(symbol.offset) - lines[bar]
        placed[CHORD_SYMBOLS].append((bar, (place, symbol.root.midi % 12, None)))
        pitches[CHORD_SYMBOLS].append((bar, symbol.root.midi % 12))
    return placed, pitches


def _shares(items: Iterable[Item], shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """As (lags, bars): the share of two bars' items that both have, and whether they have any."""
    columns: dict[Hashable, int] = {}
    cells = [
        (bar, columns.setdefault((content, occurrence), len(columns)))
        for (bar, content), times in Counter(items).items()
        for occurrence in range(times)
    ]
    table = sparse.csr_array((np.ones(len(cells)), np.array(cells).T), (shape[1], len(columns)))
    sizes = table.sum(axis=1)
    shared, both = np.zeros((2, *shape))
    for lag in range(1, min(shape)):
        shared[lag, lag:] = table[lag:].multiply(table[:-lag]).sum(axis=1)
        both[lag, lag:] = sizes[lag:] + sizes[:-lag]
    return 2 * shared / np.maximum(both, 1), np.minimum(both, 1)

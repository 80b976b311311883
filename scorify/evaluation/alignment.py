"""Pair the notes of two parts in order, with the fewest changes (Needleman and Wunsch 1970)."""

import numpy as np

from scorify.core.arrays import Ints
from scorify.evaluation.notes import Line

UNPAIRED = -1
SAME_PITCH, OTHER_PITCH, SAME_LENGTH = 8, 3, 1  # what a pair is worth
_PAIR, _MISSED, _EXTRA = range(3)


def align(reference: Line, estimate: Line, scale: float, tolerance: float) -> Ints:
    """Rows of (index in the reference, index in the estimate), either of which may be UNPAIRED."""
    totals = np.zeros(len(estimate.midi) + 1, int)
    moves = np.full((len(reference.midi) + 1, len(totals)), _EXTRA, np.uint8)
    for row, (midi, length) in enumerate(zip(reference.midi, reference.lengths, strict=True), 1):
        alike = abs(estimate.lengths * scale - length) <= tolerance * length
        paired = np.r_[
            -1,
            totals[:-1]
            + np.where(estimate.midi == midi, SAME_PITCH, OTHER_PITCH)
            + SAME_LENGTH * alike,
        ]
        best = np.maximum.accumulate(np.maximum(paired, totals))
        moves[row] = np.where(best == totals, _MISSED, np.where(best == paired, _PAIR, _EXTRA))
        totals = best
    pairs, row, column = [], len(reference.midi), len(estimate.midi)
    while row or column:
        move = moves[row, column]
        row, column = row - int(move != _EXTRA), column - int(move != _MISSED)
        pairs.append((UNPAIRED if move == _EXTRA else row, UNPAIRED if move == _MISSED else column))
    return np.array(pairs[::-1])

"""Pair two sequences in order, so that the pairs are worth most (Needleman and Wunsch 1970)."""

from collections.abc import Iterable

import numpy as np

from scorify.core.arrays import Ints

UNPAIRED = -1
_PAIR, _MISSED, _EXTRA = range(3)


def best_pairs(worth: Iterable[Ints], count: int) -> Ints:
    """Rows of (index in the reference, index in the estimate), either of which may be UNPAIRED.

    `worth` gives, for each item of the reference, what it is worth with each of the estimate's
    `count` items. A pair that is worth nothing is never made.
    """
    totals = np.zeros(count + 1, int)
    moves = [np.full(count + 1, _EXTRA, np.uint8)]
    for own in worth:
        best = np.maximum.accumulate(np.maximum(np.append(0, totals[:-1] + own), totals))
        rises = np.diff(best, prepend=0) > 0
        moves.append(
            np.where(best == totals, _MISSED, np.where(rises, _PAIR, _EXTRA)).astype(np.uint8)
        )
        totals = best
    pairs = []
    row = len(moves) - 1
    column = count
    while row or column:
        move = moves[row][column]
        row, column = row - int(move != _EXTRA), column - int(move != _MISSED)
        pairs.append((UNPAIRED if move == _EXTRA else row, UNPAIRED if move == _MISSED else column))
    return np.array(pairs[::-1], int).reshape(-1, 2)


def paired(pairs: Ints) -> Ints:
    """(2, pairs): the indices of the items that found a partner."""
    return pairs[(pairs != UNPAIRED).all(axis=1)].T

"""The best path through a sequence of choices (Viterbi 1967)."""

from collections.abc import Iterator
from itertools import repeat

import numpy as np

from scorify.core.arrays import Floats, Ints

IMPOSSIBLE = -1e9  # It is finite, so that the least bad path is found when none is possible.


def viterbi(scores: Floats, moves: Floats | Iterator[Floats]) -> tuple[Ints, float]:
    """The state of each step, and the path's total score.

    `scores` is (steps, states). `moves` scores each change as (from, to), or it is
    a sequence of such tables, if they differ from step to step.
    """
    tables = repeat(moves) if isinstance(moves, np.ndarray) and moves.ndim == 2 else moves
    sources = np.empty(scores.shape, np.int16)
    states = np.arange(scores.shape[1])
    totals = scores[0].astype(float)
    for step, table in zip(range(1, len(scores)), tables, strict=False):
        options = totals[:, None] + table
        sources[step] = best = options.argmax(axis=0)
        totals = options[best, states] + scores[step]
    path = np.full(len(scores), totals.argmax())
    for step in range(len(scores) - 1, 0, -1):
        path[step - 1] = sources[step, path[step]]
    return path, float(totals.max())

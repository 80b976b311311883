"""Array aliases and small array helpers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

TINY = 1e-12  # This keeps a division or a logarithm finite.


def runs(mask: Bools) -> list[tuple[int, int]]:
    """The (start, stop) of each unbroken run of True."""
    edges = np.flatnonzero(np.concatenate([mask, [False]]) != np.concatenate([[False], mask]))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def joined_ranges(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """The numbers of several ranges, one range after another, and the index where each begins."""
    firsts = np.cumsum(sizes) - sizes
    return np.arange(sizes.sum()) + np.repeat(starts - firsts, sizes), firsts


def peak_offset(before: Floats, at: Floats, after: Floats) -> Floats:
    """Where the parabola through three equally spaced values peaks, in steps from the middle."""
    bend = np.minimum(before - 2 * at + after, -TINY)
    offset: Floats = np.clip(0.5 * (before - after) / bend, -0.5, 0.5)
    return offset

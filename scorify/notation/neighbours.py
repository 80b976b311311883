"""Cues that the editor network and the string network share. A change needs new weights."""

from collections.abc import Iterable

from scorify.core.arrays import Floats


def among_neighbours(octaves_up: Floats, apart: Floats, windows: Iterable[float]) -> list[Floats]:
    """Columns for each window: how far the neighbours reach up and down, and their mean.

    Both tables are (notes, neighbours). `apart` has the unit of `windows`: beats or seconds.
    """
    columns = []
    for window in windows:
        inside = abs(apart) < window
        highest = octaves_up.max(axis=1, where=inside, initial=0)
        lowest = octaves_up.min(axis=1, where=inside, initial=0)
        mean = octaves_up.mean(axis=1, where=inside)
        columns += [highest, lowest, 2 * mean]
    return columns

"""Other ways to bar a piece, for a user who hears that the first one is wrong."""

from collections.abc import Iterator

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.grid import BeatGrid, Reading
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.counting import likeliest_first, rebarred, ways_to_count
from scorify.rhythm.moments import ONSET, group_moments, note_table
from scorify.rhythm.pulse import PulseListener
from scorify.rhythm.reading import grid_of
from scorify.rhythm.section import counted_section, with_marks

OPENING_S = 45.0  # This much of a piece shows its metre.
MOST_TRIED = 12
REBARRINGS = 3
SAME_LINE_S = 0.12
SAME_SHARE = 0.75


def other_grids(reading: Reading) -> Iterator[BeatGrid]:
    """Grids for the opening, the likeliest first. None is like the reading's, or like another."""
    table = note_table(sorted(placed.note for own in reading.parts.values() for placed in own))
    moments = group_moments(table[table[:, ONSET] < table[0, ONSET] + OPENING_S])
    free = Constraints()
    if len(moments) < 2:
        return
    listener = PulseListener(moments, free)
    seen = [reading.grid]
    counts = ways_to_count(moments, listener, free)
    counts += rebarred(counts[0], moments.times_s[0], REBARRINGS)
    for count in likeliest_first(counts)[:MOST_TRIED]:
        grid = grid_of(with_marks(counted_section(moments, count, listener, free), None))
        if not any(are_alike(grid, other) for other in seen):
            seen.append(grid)
            yield grid


def are_alike(first: BeatGrid, second: BeatGrid) -> bool:
    """Whether they have the same metre and, as far as both go, nearly the same bar lines."""
    end_s = min(first.beats_s[-1], second.beats_s[-1]) + SAME_LINE_S
    lines_s = [own[own < end_s] for own in (first.bar_lines_s, second.bar_lines_s)]
    shares = _met_share(*lines_s), _met_share(*lines_s[::-1])
    return first.metre == second.metre and min(shares) > SAME_SHARE


def _met_share(lines_s: Floats, others_s: Floats) -> float:
    places = np.searchsorted(others_s, [lines_s - SAME_LINE_S, lines_s + SAME_LINE_S])
    return np.count_nonzero(places[1] > places[0]) / max(1, len(lines_s))

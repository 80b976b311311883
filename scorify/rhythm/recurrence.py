"""What happens a bar before and after each moment, for every length that a bar might have."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from scorify.core.arrays import Floats, Ints

CELLS = 12  # in the usual step between moments
STEP_CELLS = np.array([0, 3, 4, 6, 8, 9, 12, 18, 24, 30, 36, 48, 60, 72, 96, 144])
PLAIN_BONUS = 0.1 * np.isin(STEP_CELLS, (3, 6, 12, 24, 48))  # in octaves
NEARBY = 11  # moments that set the local tempo
PERIODS = CELLS * np.array([2, 3, 4, 6, 8, 9, 12, 16, 24])
REPEATS = np.array([-3, -2, -1, 1, 2, 3])


def rough_positions(steps_s: Floats) -> Ints:
    """Each step rounded by itself. One wrong step spoils only the comparisons that cross it."""
    octaves = np.log2(steps_s / np.median(steps_s))
    pace = np.angle(uniform_filter1d(np.exp(2j * np.pi * octaves), NEARBY) + 0.2) / (2 * np.pi)
    misfit = abs((octaves - pace)[:, None] - np.log2(STEP_CELLS.clip(2) / CELLS)) - PLAIN_BONUS
    steps = STEP_CELLS[misfit.argmin(axis=1)]
    return np.cumsum(steps) - steps


def recurrence(steps_s: Floats, accents: Floats, leaps: Floats) -> Floats:
    """(columns, moments). For each period, of the moments whole periods away: how many there are,
    their mean `accents` (kinds, moments), and how many have this one's step, or its leap.
    """
    cells = rough_positions(steps_s)
    moment_at = np.full(cells[-1] + 2, -1)
    moment_at[cells] = np.arange(len(cells))
    places = cells + PERIODS[:, None, None] * REPEATS[:, None]  # (periods, repeats, moments)
    inside = (places >= 0) & (places <= cells[-1])
    others = moment_at[np.where(inside, places, -1)]
    found, count, steps = others >= 0, inside.sum(axis=1) + 1, np.diff(cells, append=0)
    values = [3 * found - 2 * inside, *accents[:, others] * found]
    values += [found * (steps[others] == steps), 2 * found * (leaps[others] == leaps)]
    return np.concatenate([value.sum(axis=1) / count for value in values])

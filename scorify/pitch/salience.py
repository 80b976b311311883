"""Harmonic salience (Klapuri 2006): a weighted sum of the partials of each candidate pitch."""

from functools import lru_cache

import numpy as np

from scorify.core.arrays import Floats
from scorify.pitch.axis import PitchAxis


@lru_cache(maxsize=8)
def harmonic_weights(
    axis: PitchAxis, *, harmonics: int = 20, alpha_hz: float = 52.0, beta_hz: float = 320.0
) -> Floats:
    """(candidates, cells): `whitened @ weights.T` is the salience of every candidate at once."""
    weights = np.zeros((axis.candidates, axis.size), np.float32)
    candidates = np.arange(axis.candidates)
    f0_hz = axis.hz(candidates.astype(float))
    for number in range(1, harmonics + 1):
        cells = candidates + harmonic_cells(axis, number)
        inside = cells < axis.size
        weight = (f0_hz + alpha_hz) / (number * f0_hz + beta_hz)
        weights[candidates[inside], cells[inside]] = weight[inside]
    return weights


def harmonic_cells(axis: PitchAxis, ratio: float) -> int:
    """How many cells above a pitch its partial at `ratio` times the frequency lies."""
    return round(12 * axis.per_semitone * float(np.log2(ratio)))

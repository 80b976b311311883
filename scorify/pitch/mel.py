"""Levels in bands of the mel scale: the colour of a sound, without its pitch."""

from functools import cache

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.spectra import Spectrogram
from scorify.pitch.features import FLOOR, LOG_RANGE

MEL_CORNER_HZ = 700
LOWEST_HZ = 30


def mel_levels(spectra: Spectrogram, bands: int) -> Floats:
    """(frames, bands), on a logarithmic scale from 0 to about 1."""
    filters = _triangles(spectra.magnitudes.shape[1], spectra.bin_hz, bands)
    return np.log1p(spectra.magnitudes @ filters / FLOOR) / LOG_RANGE


@cache
def _triangles(bins: int, bin_hz: float, bands: int) -> Floats:
    """(bins, bands). Each band's weights add up to 1."""
    mels = np.log1p(np.arange(bins) * bin_hz / MEL_CORNER_HZ)
    edges = np.linspace(np.log1p(LOWEST_HZ / MEL_CORNER_HZ), mels[-1], bands + 2)
    distances = abs(mels[:, None] - edges[1:-1]) / (edges[1] - edges[0])
    weights = (1 - distances).clip(0)
    return (weights / weights.sum(axis=0)).astype(np.float32)

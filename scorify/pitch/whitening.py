"""Spectral whitening (Klapuri 2006)."""

from functools import lru_cache

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.core.spectra import Spectrogram

KLAPURI_BANDS = 30


def whitening_gains(
    spectra: Spectrogram,
    at_hz: Floats,
    *,
    strength: float = 0.33,
    bands: int = KLAPURI_BANDS,
    floor: float = TINY,
) -> Floats:
    """(frames, len(at_hz)): gains that flatten each frame, so that timbre does not decide pitch.

    `strength` is the share of the envelope, in dB, that is kept: 1 changes nothing.
    A band whose level is under `floor` is noise, and is raised no further.
    """
    centres_hz, responses = _critical_bands(bands, spectra.magnitudes.shape[1], spectra.bin_hz)
    power = spectra.magnitudes**2 @ responses.T + np.float32(floor**2)  # (frames, bands)
    between = np.array([np.interp(at_hz, centres_hz, row) for row in np.eye(bands)], np.float32)
    gains: Floats = power ** np.float32((strength - 1) / 2) @ between
    return gains


@lru_cache(maxsize=8)
def _critical_bands(bands: int, bins: int, bin_hz: float) -> tuple[Floats, Floats]:
    """Centres and triangular responses (bands, bins). More bands overlap more, at equal width."""
    rates = 1 + np.arange(1, bands + 1) * KLAPURI_BANDS / bands
    lows, centres, highs = (229 * (10 ** ((rates + side) / 21.4) - 1) for side in (-1, 0, 1))
    corners = np.stack([lows, centres, highs], axis=1)
    hz = np.arange(bins) * bin_hz
    responses = np.array([np.interp(hz, three, (0, 1, 0)) for three in corners], np.float32)
    return centres, responses * np.float32(bin_hz / 4)  # level stays the same for any FFT size

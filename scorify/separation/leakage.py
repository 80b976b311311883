"""Remove what is left of one player in the other's source, before notes are looked for."""

import numpy as np
from scipy.ndimage import uniform_filter

from scorify.core.arrays import TINY, Complexes, Floats
from scorify.core.audio import Audio, side_by_side
from scorify.core.spectra import filtered, frame_size
from scorify.separation.spatial import sample_spectra

WINDOW_S = 0.096
SMOOTHING = (3, 1, 1)  # frames, sources, bins
# A cell with under some share of the other source's power is taken for its leak. That share is
# a margin over the leak that was measured, within limits.
MARGIN = 30.0
SHARE_RANGE = (0.01, 0.3)
LOUD_PERCENTILE = 99
SHARPNESS = 2


def without_leakage(sources: tuple[Audio, ...]) -> tuple[Audio, ...]:
    """Each of two sources with the remains of the other masked. One source is returned as it is.

    The result is for finding notes and not for listening, because the mask also dulls a player's
    partial where the other has a stronger one.
    """
    if len(sources) != 2:
        return sources
    both = side_by_side(sources)
    rate_hz = sources[0].rate_hz
    size = frame_size(WINDOW_S, rate_hz)
    shares = _leak_shares(abs(sample_spectra(both, size)) ** 2)

    def change(spectra: Complexes) -> Complexes:
        power = abs(uniform_filter(abs(spectra) ** 2, SMOOTHING)) + np.float32(1e-9)
        return spectra / (1 + np.minimum(shares * power[:, ::-1] / power, 1e6) ** SHARPNESS)

    cleaned = filtered(both.samples, change, size=size, context=1, stage="Separating")
    return tuple(Audio(samples, rate_hz) for samples in cleaned.T)


def _leak_shares(power: Floats) -> Floats:
    """(2, 1): from each source's usual power in the cells where the other is loudest."""
    shares = []
    for own, other in (power.transpose(1, 0, 2), power.transpose(1, 0, 2)[::-1]):
        loud = other >= np.percentile(other, LOUD_PERCENTILE)
        shares.append(np.median(own[loud] / (other[loud] + TINY)))
    return np.clip(MARGIN * np.array(shares, np.float32), *SHARE_RANGE)[:, None]

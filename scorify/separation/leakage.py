"""Remove what is left of one player in the other's source, before notes are looked for."""

import numpy as np
from scipy.ndimage import uniform_filter

from scorify.core.arrays import Complexes
from scorify.core.audio import Audio, playing_level
from scorify.core.spectra import filtered, frame_size

WINDOW_S = 0.096
SMOOTHING = (3, 1, 1)  # frames, sources, bins
LEAK = 0.3  # a cell with under this share of the other source's power is taken for its echo
SHARPNESS = 2


def without_leakage(sources: tuple[Audio, ...]) -> tuple[Audio, ...]:
    """Not for listening: it also dulls a player's partial where the other has a stronger one."""
    if len(sources) != 2:
        return sources
    rate_hz = sources[0].rate_hz
    both = np.hstack([source.samples / (playing_level(source) or 1) for source in sources])

    def change(spectra: Complexes) -> Complexes:
        power = abs(uniform_filter(abs(spectra) ** 2, SMOOTHING)) + np.float32(1e-9)
        return spectra / (1 + np.minimum(LEAK * power[:, ::-1] / power, 1e6) ** SHARPNESS)

    cleaned = filtered(
        both, change, size=frame_size(WINDOW_S, rate_hz), context=1, stage="Separating"
    )
    return tuple(Audio(samples, rate_hz) for samples in cleaned.T)

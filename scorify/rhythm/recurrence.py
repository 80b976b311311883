"""How exactly the onsets keep to one tempo, as they do with a click."""

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Floats

SUBDIVISIONS = (1, 2, 3, 4, 6)
BIN_S = 0.01
PADDING = 12  # The onsets are padded to so many times their length, for a fine tempo.
LEEWAY = 0.1  # A strict tempo lies within this share of the proposed one.


class OnsetSpectrum:
    """How exactly the onsets recur at each rate. Strict playing gives sharp peaks."""

    def __init__(self, times_s: Floats) -> None:
        impulses = np.bincount(((times_s - times_s[0]) / BIN_S).round().astype(int))
        size = fft.next_fast_len(max(PADDING * len(impulses), 2**14), real=True)
        self._power = abs(fft.rfft(impulses.astype(np.float32), size)) ** 2
        self._bin_hz = 1 / (size * BIN_S)

    def periods_s(self, near_s: float, count: int = 3) -> Floats:
        """The beat lengths near this one whose subdivisions recur most, the best first."""
        centre = 1 / near_s / self._bin_hz
        # The subdivisions lie at multiples of a beat's bin, so they resolve parts of that bin.
        bins = np.arange(centre / (1 + LEEWAY), centre * (1 + LEEWAY), 1 / 4)
        multiples = np.outer(SUBDIVISIONS, bins).round().astype(int)
        power = self._power.take(multiples, mode="clip").sum(axis=0)
        peaks = np.flatnonzero(power == maximum_filter1d(power, 4 * PADDING // 3))
        strongest = peaks[np.argsort(-power[peaks])[:count]]
        return 1 / (bins[strongest] * self._bin_hz)


def exactness(times_s: Floats, beat_s: float) -> float:
    """1 if every onset lies on some division of a strict beat, and near 0 if only by chance."""
    turns = np.exp(2j * np.pi * np.outer(SUBDIVISIONS, times_s) / beat_s)
    return float(abs(turns.mean(axis=1)).max())

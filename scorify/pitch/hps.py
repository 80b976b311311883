"""The harmonic product spectrum (Noll 1969), with a correction of octave errors."""

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import TINY, Bools, Floats
from scorify.core.spectra import hann
from scorify.pitch.frames import HIGHEST_HZ, FrameMethod, Pitches, refined

HARMONICS = 5
PADDING = 4
LOWEST_HZ = 39.0
# A missing harmonic counts as this share of the strongest, or it would zero the product.
FLOOR = 0.02
# With these, a pure tone is not taken for its own fifth harmonic.
WEIGHTS = 0.85 ** np.arange(HARMONICS)
# Odd partials with this share of the even ones' strength prove the lower octave.
LOWER_OCTAVE_SHARE = 0.2
CLARITY_HARMONICS = 20


def hps(frames: Floats, rate_hz: int) -> Pitches:
    """The pitch of each row of (frames, samples).

    The spectrum is squeezed by 1, 2, 3 and so on. The harmonics then meet at the fundamental, where
    the product is greatest. The clarity compares the power on the harmonics with that between them.
    """
    fft_size = PADDING * frames.shape[1]
    magnitudes = abs(fft.rfft(frames * hann(frames.shape[1]), fft_size))
    magnitudes /= magnitudes.max(axis=1, keepdims=True) + TINY
    lowest_bin = round(LOWEST_HZ * fft_size / rate_hz)
    bin_count = min(round(HIGHEST_HZ * fft_size / rate_hz), fft_size // 2)
    product = _log_product(magnitudes, bin_count)
    peaks = lowest_bin + product[:, lowest_bin:].argmax(axis=1)
    bins = refined(product, peaks)
    is_octave_high = _has_lower_octave(magnitudes, bins) & (bins > 2 * lowest_bin)
    bins = np.where(is_octave_high, bins / 2, bins)
    return Pitches(hz=bins * rate_hz / fft_size, clarity=_clarity(magnitudes, bins))


def _log_product(magnitudes: Floats, bin_count: int) -> Floats:
    """(frames, bin_count): the weighted sum of the log magnitudes of each bin's harmonics."""
    padded = np.pad(magnitudes, ((0, 0), (0, HARMONICS * bin_count)))
    logs = np.log(padded + FLOOR)
    squeezed = []
    for harmonic in range(1, HARMONICS + 1):
        widened = maximum_filter1d(logs, harmonic, axis=1)  # No peak may fall between kept bins.
        squeezed.append(widened[:, : harmonic * bin_count : harmonic])
    return np.tensordot(WEIGHTS, squeezed, 1)


def _has_lower_octave(magnitudes: Floats, bins: Floats) -> Bools:
    """For each frame, whether the odd partials of the octave under its pitch sound too."""
    harmonics = np.arange(1.0, 4.0)
    odd = _partials(magnitudes, bins, harmonics - 0.5).sum(axis=1)
    even = _partials(magnitudes, bins, harmonics).sum(axis=1)
    return odd > LOWER_OCTAVE_SHARE * even


def _clarity(magnitudes: Floats, bins: Floats) -> Floats:
    """For each frame, 1 if no power lies between the harmonics, and 0 if as much as on them."""
    harmonics = np.arange(1, CLARITY_HARMONICS + 1.0)
    power_on = (_partials(magnitudes, bins, harmonics) ** 2).sum(axis=1)
    power_between = (_partials(magnitudes, bins, harmonics + 0.5) ** 2).sum(axis=1)
    clarity = 1 - 2 * power_between / (power_on + power_between + TINY)
    return np.where(power_on > TINY, clarity.clip(0), 0)


def _partials(magnitudes: Floats, bins: Floats, ratios: Floats) -> Floats:
    places = np.minimum((bins[:, None] * ratios).round().astype(int), magnitudes.shape[1] - 1)
    return np.take_along_axis(magnitudes, places, axis=1)


HPS = FrameMethod(hps, window_s=0.093, rate_hz=16000)

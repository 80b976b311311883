"""The harmonic product spectrum (Noll 1969), with a correction of octave errors."""

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import TINY, Floats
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
    size = PADDING * frames.shape[1]
    magnitudes = abs(fft.rfft(frames * hann(frames.shape[1]), size))
    magnitudes /= magnitudes.max(axis=1, keepdims=True) + TINY
    lowest = round(LOWEST_HZ * size / rate_hz)
    count = min(round(HIGHEST_HZ * size / rate_hz), size // 2)
    logs = np.log(np.pad(magnitudes, ((0, 0), (0, HARMONICS * count))) + FLOOR)
    squeezed = [
        maximum_filter1d(logs, n, axis=1)[:, ::n][:, :count] for n in range(1, HARMONICS + 1)
    ]
    product = np.tensordot(WEIGHTS, squeezed, 1)
    bins = refined(product, lowest + product[:, lowest:].argmax(axis=1))
    halves, wholes = (
        _partials(magnitudes, bins, np.arange(1, 4) - shift).sum(axis=1) for shift in (0.5, 0)
    )
    bins = np.where((halves > LOWER_OCTAVE_SHARE * wholes) & (bins > 2 * lowest), bins / 2, bins)
    numbers = np.arange(1, CLARITY_HARMONICS + 1.0)
    on, between = (
        (_partials(magnitudes, bins, numbers + shift) ** 2).sum(axis=1) for shift in (0, 0.5)
    )
    return Pitches(
        bins * rate_hz / size, (1 - 2 * between / (on + between + TINY)).clip(0) * (on > TINY)
    )


def _partials(magnitudes: Floats, bins: Floats, ratios: Floats) -> Floats:
    places = np.minimum((bins[:, None] * ratios).round().astype(int), magnitudes.shape[1] - 1)
    return np.take_along_axis(magnitudes, places, axis=1)


HPS = FrameMethod(hps, window_s=0.093, rate_hz=16000)

"""YIN (de Cheveigné and Kawahara 2002), with its difference function by FFT."""

import numpy as np
from scipy import fft

from scorify.core.arrays import TINY, Floats
from scorify.pitch.frames import (
    HIGHEST_HZ,
    FrameMethod,
    Pitches,
    at_peaks,
    autocorrelation,
    refined,
)

FINE_RATE_HZ = 32000
TOLERANCE = 0.015  # The shortest period wins if it is this close to the best one.
RELATIVE_TOLERANCE = 1.0  # The tolerance also grows by this share of the best one's aperiodicity.
MOST_APERIODICITY = 0.1  # Beyond this, it grows no further.


def yin(frames: Floats, rate_hz: int) -> Pitches:
    """The pitch of each row of (frames, samples).

    Its period is the shortest lag at which the frame differs little from itself, compared with the
    mean difference at all shorter lags.
    """
    size = frames.shape[1]
    lags = np.arange(frames.shape[1] // 2)
    energy = np.cumsum(frames**2, axis=1, dtype=float)
    overlapping = (
        energy[:, size - 1 - lags] + energy[:, -1:] - energy[:, lags] + frames[:, lags] ** 2
    )
    difference = (overlapping - 2 * autocorrelation(frames)).clip(0) / (size - lags) + TINY**2
    periodicity = 1 - difference * (lags + 1) / np.cumsum(difference, axis=1)
    heights = at_peaks(periodicity)
    heights[:, : int(rate_hz / HIGHEST_HZ)] = -np.inf
    best = heights.max(axis=1, keepdims=True).clip(0, 1)
    tolerance = RELATIVE_TOLERANCE * np.minimum(1 - best, MOST_APERIODICITY)
    period = (heights >= best - TOLERANCE - tolerance).argmax(axis=1)
    return Pitches(rate_hz / refined(-difference, period), best[:, 0])


def oversampled_yin(frames: Floats, rate_hz: int) -> Pitches:
    """For frames at any rate: too few samples to a period would hide it."""
    factor = -(-FINE_RATE_HZ // rate_hz)
    if factor > 1:
        frames = fft.irfft(fft.rfft(frames), factor * frames.shape[1])
    return yin(frames, factor * rate_hz)


YIN = FrameMethod(yin, window_s=0.064, rate_hz=FINE_RATE_HZ)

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
    difference = _difference(frames)
    lags = np.arange(difference.shape[1])
    aperiodicity = difference * (lags + 1) / np.cumsum(difference, axis=1)
    heights = at_peaks(1 - aperiodicity)
    shortest_lag = int(rate_hz / HIGHEST_HZ)
    heights[:, :shortest_lag] = -np.inf
    best = heights.max(axis=1, keepdims=True).clip(0, 1)
    added_tolerance = RELATIVE_TOLERANCE * np.minimum(1 - best, MOST_APERIODICITY)
    is_good_enough = heights >= best - TOLERANCE - added_tolerance
    period = refined(-difference, is_good_enough.argmax(axis=1))
    return Pitches(hz=rate_hz / period, clarity=best[:, 0])


def _difference(frames: Floats) -> Floats:
    """(frames, lags): the mean of (x[t] - x[t + lag])², for lags up to half a frame.

    Multiplied out, it is the energy of the two overlapping parts less twice the autocorrelation.
    """
    size = frames.shape[1]
    lags = np.arange(size // 2)
    energy_up_to = np.cumsum(frames**2, axis=1, dtype=float)
    head_energy = energy_up_to[:, size - 1 - lags]
    whole_energy = energy_up_to[:, -1:]
    # The tail is the whole frame without the samples before the lag.
    both_energies = head_energy + whole_energy - energy_up_to[:, lags] + frames[:, lags] ** 2
    summed = (both_energies - 2 * autocorrelation(frames)).clip(0)
    return summed / (size - lags) + TINY**2


def oversampled_yin(frames: Floats, rate_hz: int) -> Pitches:
    """For frames at any rate: too few samples to a period would hide it."""
    factor = -(-FINE_RATE_HZ // rate_hz)
    if factor > 1:
        frames = fft.irfft(fft.rfft(frames), factor * frames.shape[1])
    return yin(frames, factor * rate_hz)


YIN = FrameMethod(yin, window_s=0.064, rate_hz=FINE_RATE_HZ)

"""Autocorrelation, plain or after centre clipping (Rabiner 1977)."""

from functools import partial

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.pitch.frames import (
    HIGHEST_HZ,
    FrameMethod,
    Pitches,
    at_peaks,
    autocorrelation,
    refined,
)

# The first peak this near the highest is the period, and the others are its multiples.
NEAR_BEST = 0.8
OVERLAP_EXPONENT = 0.8  # Under 1, it leaves the shorter lags a small advantage.
FIRST_DIP = 0.2  # Until the curve has fallen to this, a peak is only a ripple of the one at lag 0.


def centre_clipped(frames: Floats, share: float) -> Floats:
    """-1, 0 or 1, cut at `share` of the smaller peak of the first and last thirds."""
    third = frames.shape[1] // 3
    peaks = np.minimum(abs(frames[:, :third]).max(axis=1), abs(frames[:, -third:]).max(axis=1))
    return np.asarray(np.sign(frames) * (abs(frames) > share * peaks[:, None]))


def acf(frames: Floats, rate_hz: int, *, clipping: float) -> Pitches:
    """The pitch of each row of (frames, samples), from the lag at which it is most like itself."""
    curves = autocorrelation(centre_clipped(frames, clipping) if clipping else frames)
    overlap = 1 - np.arange(curves.shape[1]) / frames.shape[1]
    curves /= (curves[:, :1] + TINY) * overlap**OVERLAP_EXPONENT
    heights = at_peaks(curves)
    heights[:, : int(rate_hz / HIGHEST_HZ)] = -np.inf
    heights[np.minimum.accumulate(curves, axis=1) > FIRST_DIP] = -np.inf
    best = heights.max(axis=1, keepdims=True).clip(0, 1)
    return Pitches(
        rate_hz / refined(curves, (heights >= NEAR_BEST * best).argmax(axis=1)), best[:, 0]
    )


def acf_method(clipping: float) -> FrameMethod:
    return FrameMethod(partial(acf, clipping=clipping), window_s=0.064, rate_hz=32000)

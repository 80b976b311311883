"""The interface of the monophonic methods, and helpers for those that look for a period."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from scorify.core.arrays import Floats, Ints, peak_offset

HIGHEST_HZ = 4400.0  # This is just over C8.


class Pitches(NamedTuple):
    """One value a frame."""

    hz: Floats
    clarity: Floats  # 0 for noise, 1 for a clean tone


@dataclass(frozen=True)
class FrameMethod:
    estimate: Callable[[Floats, int], Pitches]  # of frames (count, size) and their rate
    window_s: float
    rate_hz: int  # at which it works best on a file


def autocorrelation(frames: Floats) -> Floats:
    """For lags up to half of a frame, by FFT."""
    size = frames.shape[1]
    padded = fft.next_fast_len(size + size // 2, real=True)
    return np.asarray(fft.irfft(abs(fft.rfft(frames, padded)) ** 2, padded)[:, : size // 2])


def at_peaks(curves: Floats) -> Floats:
    """The interpolated height of each local maximum of each row, and minus infinity elsewhere."""
    before = curves[:, :-2]
    at = curves[:, 1:-1]
    after = curves[:, 2:]
    heights = np.full(curves.shape, -np.inf)
    top = at + (after - before) * peak_offset(before, at, after) / 4
    heights[:, 1:-1] = np.where((at > before) & (at >= after), top, -np.inf)
    return heights


def refined(curves: Floats, places: Ints) -> Floats:
    """Each row's maximum at `places`, between its samples."""
    rows = np.arange(len(curves))
    places = np.clip(places, 1, curves.shape[1] - 2)
    return places + peak_offset(*(curves[rows, places + step] for step in (-1, 0, 1)))

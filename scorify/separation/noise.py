"""Reduce steady noise, such as hiss, a fan or hum, by a Wiener gain."""

import numpy as np
from scipy.ndimage import uniform_filter

from scorify.core.arrays import Complexes, Floats
from scorify.core.audio import Audio
from scorify.core.spectra import OVERLAP, filtered, frame_size, stft

WINDOW_S = 0.064
MOST_FRAMES = 2000
NOISE_PERCENTILE = 20  # Each frequency must be free of music for this share of the time.
# The power of noise has an exponential distribution.
MEAN_OVER_PERCENTILE = -1 / np.log(1 - NOISE_PERCENTILE / 100)
OVER_SUBTRACTION = 2.0
SMOOTHING = (5, 3)  # frames, bins
LEAST_GAIN = 0.1
RUMBLE_HZ = 65.0


def denoised(audio: Audio) -> Audio:
    """The sound with steady noise reduced by a Wiener gain, at its own rate and channels.

    The noise is measured in each frequency's quiet moments, so no passage of silence is needed.
    """
    size = frame_size(WINDOW_S, audio.rate_hz)
    noise = _noise_power(audio, size)

    def change(spectra: Complexes) -> Complexes:
        power = (abs(spectra) ** 2).mean(axis=1)
        heard = abs(uniform_filter(power, SMOOTHING)) + np.float32(1e-30)
        removed = np.minimum(np.float32(OVER_SUBTRACTION) * noise, heard)
        gain = np.maximum(1 - removed / heard, LEAST_GAIN)
        return np.asarray(spectra * gain[:, None])

    context = SMOOTHING[0] // 2
    samples = filtered(audio.samples, change, size=size, context=context, stage="Reducing noise")
    return Audio(samples, audio.rate_hz)


def _noise_power(audio: Audio, size: int) -> Floats:
    """(bins,): the mean power of the steady noise, in frames of `size` samples."""
    frame_count = len(audio.samples) * OVERLAP // size + 1
    frames = range(0, frame_count, 1 + frame_count // MOST_FRAMES)
    power = (abs(stft(audio.samples, frames, size)) ** 2).mean(axis=1)
    if power.any():  # Digital silence is not the noise.
        power = power[power.any(axis=1)]
    quiet_power = np.percentile(power, NOISE_PERCENTILE, axis=0)
    return (quiet_power * MEAN_OVER_PERCENTILE).astype(np.float32)


def without_rumble(audio: Audio) -> Audio:
    """Footsteps and traffic hide a period. A bass note keeps its period without its fundamental."""
    size = frame_size(2 * WINDOW_S, audio.rate_hz)
    ratio = (np.arange(size // 2 + 1, dtype=np.float32) * audio.rate_hz / size / RUMBLE_HZ) ** 4
    gain = ratio / (1 + ratio)
    return Audio(
        filtered(audio.samples, lambda spectra: spectra * gain, size=size, stage="Reducing noise"),
        audio.rate_hz,
    )

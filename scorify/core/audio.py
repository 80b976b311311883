"""Sound: samples together with their rate."""

from dataclasses import dataclass

import numpy as np
import soxr

from scorify.core.arrays import Floats
from scorify.core.errors import ScorifyError

ANALYSIS_RATE_HZ = 16000  # This holds the fundamental of C8, and keeps an hour of sound small.
LARGEST_SAMPLE = 1e10  # Some programs store 32-bit integers as floats, unscaled.
LEVEL_BLOCK_S = 0.1
LOUD_PERCENTILE = 90
AUDIBLE_SHARE = 0.03  # Blocks under this share of the loudest one are pauses.
DEAD_CHANNEL_SHARE = 1e-5  # of the loudest channel's power
OPPOSITE_CORRELATION = -0.3


@dataclass(frozen=True, eq=False)
class Audio:
    """Float32 samples of shape (frames, channels). One-dimensional samples are one channel."""

    samples: Floats
    rate_hz: int

    def __post_init__(self) -> None:
        samples = np.asarray(self.samples, dtype=np.float32).view()
        if samples.ndim == 1:
            samples = samples[:, None]
        if samples.ndim != 2 or self.rate_hz <= 0:
            raise ScorifyError("Audio needs samples shaped (frames, channels) and a positive rate.")
        samples.flags.writeable = False
        object.__setattr__(self, "samples", samples)

    @property
    def channels(self) -> int:
        return int(self.samples.shape[1])

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz


def without_damage(samples: Floats) -> Floats:
    """With zeros for NaN, infinity, and values that no sound has."""
    return np.where(abs(samples) < LARGEST_SAMPLE, samples, np.float32(0))


def resample(audio: Audio, rate_hz: int) -> Audio:
    if rate_hz == audio.rate_hz:
        return audio
    return Audio(soxr.resample(audio.samples, audio.rate_hz, rate_hz), rate_hz)


def playing_level(audio: Audio) -> float:
    """The RMS of the loud passages, however much of the recording is silence."""
    size = max(1, min(len(audio.samples), round(LEVEL_BLOCK_S * audio.rate_hz)))
    count = len(audio.samples) // size
    if not count:
        return 0.0
    blocks = audio.samples[: count * size].reshape(count, -1)
    rms = np.sqrt(np.einsum("ij,ij->i", blocks, blocks) / blocks.shape[1])
    return float(np.percentile(rms[rms >= AUDIBLE_SHARE * rms.max()], LOUD_PERCENTILE))


def live_channels(audio: Audio) -> Audio:
    """Without the channels that carry nothing, and without any DC offset."""
    samples = audio.samples - np.array([c.mean(dtype=float) for c in audio.samples.T], np.float32)
    power = np.einsum("ij,ij->j", samples, samples)
    live = power >= DEAD_CHANNEL_SHARE * power.max()
    return Audio(samples if live.all() else samples[:, live], audio.rate_hz)


def mono(audio: Audio) -> Audio:
    """The mean of the channels. One in opposite phase to the loudest is turned over first."""
    if audio.channels == 1:
        return audio
    products = audio.samples.T @ audio.samples
    sizes, loudest = np.sqrt(products.diagonal()), products.diagonal().argmax()
    opposed = products[loudest] < OPPOSITE_CORRELATION * sizes * sizes[loudest]
    weights = np.where(opposed, -1, 1).astype(np.float32) / audio.channels
    return Audio(audio.samples @ weights, audio.rate_hz)

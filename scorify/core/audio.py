"""Sound: samples together with their rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import soxr

from scorify.core.arrays import Floats
from scorify.core.errors import ScorifyError
from scorify.core.mapped_audio import in_blocks, mapped_blocks, powers

ANALYSIS_RATE_HZ = 16000  # This holds the fundamental of C8, and keeps an hour of sound small.
LARGEST_SAMPLE = 1e10  # Some programs store 32-bit integers as floats, unscaled.
LEVEL_BLOCK_S = 0.1
LOUD_PERCENTILE = 90
LOUD_SHARE = 0.25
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
    is_sound = abs(samples) < LARGEST_SAMPLE
    return samples if is_sound.all() else np.where(is_sound, samples, np.float32(0))


def resample(audio: Audio, rate_hz: int) -> Audio:
    if rate_hz == audio.rate_hz:
        return audio
    return Audio(soxr.resample(audio.samples, audio.rate_hz, rate_hz), rate_hz)


def playing_level(audio: Audio) -> float:
    """The RMS of the loud passages, however much of the recording is silence."""
    if not len(audio.samples):
        return 0.0
    size = max(1, min(len(audio.samples), round(LEVEL_BLOCK_S * audio.rate_hz)))
    rms = np.sqrt(powers(audio.samples, size))
    return float(np.percentile(rms[rms >= AUDIBLE_SHARE * rms.max()], LOUD_PERCENTILE))


def loud_duration_s(audio: Audio) -> float:
    """How long the recording is near its playing level."""
    rms = np.sqrt(powers(audio.samples, round(LEVEL_BLOCK_S * audio.rate_hz)))
    return LEVEL_BLOCK_S * np.count_nonzero(rms > LOUD_SHARE * playing_level(audio))


def live_channels(audio: Audio) -> Audio:
    """Without the channels that carry nothing, and without any DC offset."""
    sums = np.sum([[own.sum(dtype=float) for own in b.T] for b in in_blocks(audio.samples)], axis=0)
    offset = (sums / len(audio.samples)).astype(np.float32)

    def centred(block: Floats) -> list[Floats]:
        # NumPy is slow along an axis as short as the channels, so each is taken alone.
        return [channel - own for channel, own in zip(block.T, offset, strict=True)]

    powers_by_block = [[own @ own for own in centred(block)] for block in in_blocks(audio.samples)]
    power = np.sum(powers_by_block, axis=0)
    live = power >= DEAD_CHANNEL_SHARE * power.max()

    def live_part(block: Floats) -> Floats:
        return np.column_stack(list(compress(centred(block), live)))

    return Audio(mapped_blocks(live_part, audio.samples), audio.rate_hz)


def mono(audio: Audio) -> Audio:
    """The mean of the channels. One in opposite phase to the loudest is turned over first."""
    if audio.channels == 1:
        return audio
    products = np.sum([block.T @ block for block in in_blocks(audio.samples)], axis=0)
    sizes = np.sqrt(products.diagonal())
    loudest = products.diagonal().argmax()
    opposed = products[loudest] < OPPOSITE_CORRELATION * sizes * sizes[loudest]
    weights = np.where(opposed, -1, 1).astype(np.float32)[:, None] / audio.channels
    return Audio(mapped_blocks(lambda block: block @ weights, audio.samples), audio.rate_hz)


def side_by_side(sources: Sequence[Audio]) -> Audio:
    """Equally long sounds as the channels of one, each at a playing level of 1."""
    levels = np.array([playing_level(source) or 1 for source in sources], np.float32)
    sounds = (source.samples for source in sources)
    return Audio(mapped_blocks(lambda *own: np.hstack(own) / levels, *sounds), sources[0].rate_hz)

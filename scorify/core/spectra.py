"""Short-time spectra.

Frame `i` is centred on the time `i * hop_s`; outside the sound is silence.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from scorify.core.arrays import Complexes, Floats
from scorify.core.audio import Audio
from scorify.core.blocks import map_blocks, spans
from scorify.core.mapped_audio import joined, release

OVERLAP = 4
BLOCK_SAMPLES = 1 << 17
FRAMES_PER_VISIT = 32
FRAMES_PER_TRANSFORM = 64  # So few stay in the processor's cache.


@dataclass(frozen=True)
class Framing:
    window_s: float
    hop_s: float
    padding: float = 1.4  # the FFT is the next power of two at least this many windows long

    def count(self, audio: Audio) -> int:
        return len(audio.samples) // round(self.hop_s * audio.rate_hz) + 1


@dataclass(frozen=True)
class Spectrogram:
    magnitudes: Floats  # (frames, bins); a sine of amplitude 1 peaks at 1
    bin_hz: float


def excerpt(samples: Floats, start: int, stop: int) -> Floats:
    """samples[start:stop], with zeros for whatever lies outside."""
    if start >= 0 and stop <= len(samples):
        return samples[start:stop]
    padded = np.zeros((stop - start, *samples.shape[1:]), samples.dtype)
    inside = samples[max(start, 0) : max(stop, 0)]
    padded[max(-start, 0) :][: len(inside)] = inside
    return padded


def frames(samples: Floats, span: range, size: int, hop: int) -> Floats:
    """(frames, ..., size) for the frame numbers in `span`. It may be a view."""
    if span.step > 1 and len(span) > FRAMES_PER_VISIT:  # They may be spread over a long sound.
        parts = []
        for first in range(0, len(span), FRAMES_PER_VISIT):
            parts.append(frames(samples, span[first : first + FRAMES_PER_VISIT], size, hop).copy())
            release()
        return np.concatenate(parts)
    start = span[0] * hop - size // 2
    piece = excerpt(samples, start, span[-1] * hop - size // 2 + size)
    return sliding_window_view(piece, size, axis=0)[:: hop * span.step]


def hann(size: int) -> Floats:
    return np.hanning(size + 1)[:-1].astype(np.float32)


def spectrogram(audio: Audio, span: range, framing: Framing, *, gain: float = 1.0) -> Spectrogram:
    """Magnitudes of the first channel for the frame numbers in `span`."""
    size, hop = round(framing.window_s * audio.rate_hz), round(framing.hop_s * audio.rate_hz)
    fft_size = 1 << (round(size * framing.padding) - 1).bit_length()
    window = hann(size) * np.float32(4 * gain / size)
    framed = frames(audio.samples[:, 0], span, size, hop)
    # Most callers gather whole bins, so each bin's frames lie together in memory.
    by_bin = np.empty((fft_size // 2 + 1, len(span)), np.float32)
    padded = np.zeros((FRAMES_PER_TRANSFORM, fft_size), np.float32)
    for few in spans(len(span), FRAMES_PER_TRANSFORM):
        rows = slice(few.start, few.stop)
        np.multiply(framed[rows], window, out=padded[: len(few), :size])
        by_bin[:, rows] = np.abs(fft.rfft(padded[: len(few)])).T
    return Spectrogram(by_bin.T, audio.rate_hz / fft_size)


def compressed(magnitudes: Floats) -> Floats:
    """log(1 + x). NumPy's own `log1p` is several times slower on most processors."""
    return np.log(1 + magnitudes)


def stft(samples: Floats, span: range, size: int) -> Complexes:
    """(frames, ..., bins), a quarter of a frame apart, as `filtered` uses them."""
    spectra: Complexes = fft.rfft(frames(samples, span, size, size // OVERLAP) * hann(size))
    return spectra


def filtered(
    samples: Floats,
    change: Callable[[Complexes], Complexes],
    *,
    size: int,
    context: int = 0,
    stage: str,
) -> Floats:
    """Change the spectra of (samples, channels) block by block, and turn them back into sound.

    `change` maps (frames, channels, bins) to (frames, outputs, bins), and may look `context`
    frames to each side. `size` is a multiple of four. The result is (samples, outputs).
    """
    hop = size // OVERLAP
    margin = context + OVERLAP // 2
    overlap_gain = np.float32(np.sum(hann(size) ** 2) / hop)
    window = hann(size) / overlap_gain

    def block(span: range) -> Floats:
        with_margins = range(span.start - margin, span.stop + margin)
        spectra = change(stft(samples, with_margins, size))
        windowed = fft.irfft(spectra) * window
        quarters = windowed.reshape(*spectra.shape[:2], OVERLAP, hop)
        # Each hop is the first quarter of one frame, plus the second of the one before, and so on.
        first = margin + OVERLAP // 2
        hops = sum(quarters[first - back :][: len(span), :, back] for back in range(OVERLAP))
        return np.swapaxes(hops, 1, 2).reshape(len(span) * hop, -1)

    frame_count = len(samples) // hop + 1
    block_frames = max(4 * margin, BLOCK_SAMPLES // hop)
    blocks = map_blocks(block, spans(frame_count, block_frames), stage)
    return joined(blocks)[: len(samples)]


def frame_size(window_s: float, rate_hz: int) -> int:
    """A size for `stft` and `filtered` that is quick to transform."""
    return OVERLAP * int(fft.next_fast_len(max(1, round(window_s * rate_hz / OVERLAP)), real=True))

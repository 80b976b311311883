"""Tempo from the spectrum of block power (Larroque, Fernández, Mollon, Orlando and Vijande)."""

import numpy as np
from scipy import fft

from scorify.core.arrays import Floats
from scorify.core.audio import Audio
from scorify.core.spectra import frames, hann

BLOCK_S = 375 / 44100
WINDOW_BLOCKS = 2048  # 17 s
PADDING = 8
MEMORY = 0.85  # The smoothed power keeps this share of itself from block to block.
LOWEST_BPM = 60
HIGHEST_BPM = 180


def power_bpm(audio: Audio) -> float:
    """The strongest frequency in the rise and fall of power, summed over the whole recording."""
    block_size = round(BLOCK_S * audio.rate_hz)
    power = _smoothed_power(audio, block_size)
    window_count = 2 * len(power) // WINDOW_BLOCKS + 1
    windows = frames(power, range(window_count), WINDOW_BLOCKS, WINDOW_BLOCKS // 2)
    fft_size = PADDING * WINDOW_BLOCKS
    spectra = fft.rfft(windows * hann(WINDOW_BLOCKS), fft_size)
    strength = (abs(spectra) ** 2).sum(axis=0)
    bpm = 60 * fft.rfftfreq(fft_size, block_size / audio.rate_hz)
    is_usual = (bpm > LOWEST_BPM - 1) & (bpm < HIGHEST_BPM + 1)
    strongest = strength[is_usual].argmax()
    return float(bpm[is_usual][strongest])


def _smoothed_power(audio: Audio, block_size: int) -> Floats:
    """The power of each block of samples, less its mean, with a fading memory of earlier blocks."""
    block_count = len(audio.samples) // block_size + 1
    blocks = frames(audio.samples[:, 0], range(block_count), block_size, block_size)
    power = np.einsum("ij,ij->i", blocks, blocks).astype(float)
    fading = MEMORY ** np.arange(40)
    return np.convolve(power - power.mean(), fading)

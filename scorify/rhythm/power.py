"""Tempo from the spectrum of block power (Larroque, Fernández, Mollon, Orlando and Vijande)."""

import numpy as np
from scipy import fft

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
    size = round(BLOCK_S * audio.rate_hz)
    blocks = frames(audio.samples[:, 0], range(len(audio.samples) // size + 1), size, size)
    power = np.einsum("ij,ij->i", blocks, blocks).astype(float)
    power = np.convolve(power - power.mean(), MEMORY ** np.arange(40))
    window_count = 2 * len(power) // WINDOW_BLOCKS + 1
    windows = frames(power, range(window_count), WINDOW_BLOCKS, WINDOW_BLOCKS // 2)
    spectra = fft.rfft(windows * hann(WINDOW_BLOCKS), PADDING * WINDOW_BLOCKS)
    strength = (abs(spectra) ** 2).sum(axis=0)
    bpm = 60 * fft.rfftfreq(PADDING * WINDOW_BLOCKS, size / audio.rate_hz)
    is_usual = (bpm > LOWEST_BPM - 1) & (bpm < HIGHEST_BPM + 1)
    return float(bpm[is_usual][strength[is_usual].argmax()])

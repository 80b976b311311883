"""Harmonic, percussive and residual parts, by median filters (Fitzgerald 2010; Driedger 2014)."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import median_filter

from scorify.core.arrays import Bools, Complexes, Floats
from scorify.core.audio import Audio
from scorify.core.settings import HpssSettings
from scorify.core.spectra import OVERLAP, filtered, frame_size

STAGE = "Separating drums"
Masks = Callable[[Floats, Floats], list[Bools | Floats]]


def split_percussive(audio: Audio, settings: HpssSettings) -> dict[str, Audio]:
    """A cell is harmonic if it is `beta` times steadier along time than along frequency."""

    def masks(steady: Floats, broad: Floats) -> list[Bools | Floats]:
        return [steady > settings.beta * broad, broad > settings.beta * steady]

    harmonic, percussive = np.hsplit(_masked(audio, settings, masks), 2)
    parts = {
        "harmonic": harmonic,
        "percussive": percussive,
        "residual": audio.samples - harmonic - percussive,
    }
    return {name: Audio(samples, audio.rate_hz) for name, samples in parts.items()}


def without_drums(audio: Audio, settings: HpssSettings) -> Audio:
    """The harmonic part, by a soft mask, since holes in a partial sound like onsets."""

    def masks(steady: Floats, broad: Floats) -> list[Bools | Floats]:
        return [steady**2 / (steady**2 + (settings.beta * broad) ** 2 + 1e-30)]

    return Audio(_masked(audio, settings, masks), audio.rate_hz)


def _masked(audio: Audio, settings: HpssSettings, masks: Masks) -> Floats:
    size = frame_size(settings.window_s, audio.rate_hz)
    frames = round(settings.harmonic_s * audio.rate_hz * OVERLAP / size) | 1
    bins = round(settings.percussive_hz * size / audio.rate_hz) | 1

    def change(spectra: Complexes) -> Complexes:
        magnitudes = abs(spectra).mean(axis=1)  # one mask for all channels keeps the directions
        chosen = masks(_row_medians(magnitudes.T, frames).T, _row_medians(magnitudes, bins))
        return np.hstack([spectra * mask[:, None] for mask in chosen])

    return filtered(audio.samples, change, size=size, context=frames // 2, stage=STAGE)


def _row_medians(rows: Floats, size: int) -> Floats:
    """As one long row, because scipy's median is far quicker in one dimension."""
    edge = size // 2
    padded = np.pad(rows, ((0, 0), (edge, edge)), "symmetric")
    return np.asarray(
        median_filter(padded.ravel(), size).reshape(padded.shape)[:, edge : edge + rows.shape[1]]
    )

"""SAA (Serquera Peyró and Corral González): first the note's name, then its octave.

The paper sums each name's six kernels before it takes the power. Here their powers are summed,
so that two partials of one name cannot cancel.
"""

from functools import lru_cache

import numpy as np

from scorify.core.arrays import TINY, Complexes, Floats
from scorify.core.pitches import midi_to_hz
from scorify.pitch.frames import FrameMethod, Pitches

LOWEST_MIDI, OCTAVES = 36, 6  # C2 to B7
# Harmonics 1, 3, 5, 7 and 9 lie so many semitones above the note's name.
SERIES = np.array([0, 7, 4, 10, 2])
PURE_SHARE = 0.1  # With less support from a series, the significant name is the note's own.
OCTAVE_SHARE = 0.02  # An octave counts if it has this share of the name's strongest one.
SEMITONE_SHARE = 2 ** (1 / 12) - 1


def saa(frames: Floats, rate_hz: int) -> Pitches:
    """The pitch and clarity of each of (frames, samples): first the note name, then its octave."""
    kernels, rows = _kernels(frames.shape[1] - 1, rate_hz), np.arange(len(frames))
    now, next_sample = (
        (part @ kernels).view(np.complex64) for part in (frames[:, :-1], frames[:, 1:])
    )
    bands = abs(now) ** 2
    stands_out = (bands >= np.roll(bands, 1, axis=1)) & (bands >= np.roll(bands, -1, axis=1))
    peaks = (bands * stands_out).reshape(len(frames), OCTAVES, 12)
    name = _note_name(peaks.sum(axis=1))
    octaves = peaks[rows, :, name]
    band = name + 12 * (octaves >= OCTAVE_SHARE * octaves.max(axis=1, keepdims=True)).argmax(axis=1)
    # The band's phase advance gives a tuner the cents that the bands alone cannot.
    hz = np.angle(next_sample[rows, band] * now[rows, band].conj()) * rate_hz / (2 * np.pi)
    centre_hz = midi_to_hz(LOWEST_MIDI + band * 1.0)
    series = peaks.sum(axis=1)[rows[:, None], (name[:, None] + SERIES) % 12].sum(axis=1)
    tonal = np.minimum(1, 4 * peaks.sum(axis=(1, 2)) / ((frames**2).mean(axis=1) + TINY))
    return Pitches(
        np.clip(hz, centre_hz * 0.95, centre_hz * 1.05),
        tonal * (series / (peaks.sum(axis=(1, 2)) + TINY)) ** 2,
    )


def _note_name(weights: Floats) -> np.ndarray:
    """Tests the most significant of the twelve weights as harmonic 1, 3, 5 and 7."""
    rows = np.arange(len(weights))
    significant = (2 * weights - np.roll(weights, 1, axis=1) - np.roll(weights, -1, axis=1)).argmax(
        axis=1
    )
    roots = (significant[:, None] - SERIES[:4]) % 12
    others = (
        weights[rows[:, None, None], (roots[..., None] + SERIES) % 12].sum(axis=2)
        - weights[rows, significant, None]
    )
    supported = others.max(axis=1) > PURE_SHARE * weights[rows, significant]
    return np.where(supported, roots[rows, others.argmax(axis=1)], significant)


@lru_cache(maxsize=4)
def _kernels(size: int, rate_hz: int) -> Floats:
    """(size, 2 * bands), real and imaginary in turn: sinc², a semitone wide if that fits."""
    hz = midi_to_hz(LOWEST_MIDI + np.arange(12.0 * OCTAVES))
    times_s = (np.arange(size)[:, None] - size / 2) / rate_hz
    window = np.sinc(np.maximum(SEMITONE_SHARE * hz, 1.6 * rate_hz / size) * times_s) ** 2
    kernels: Complexes = (
        window / window.sum(axis=0) * np.exp(-2j * np.pi * hz * times_s) * (hz < rate_hz / 2)
    )
    return kernels.astype(np.complex64).view(np.float32)


SAA = FrameMethod(saa, window_s=300 / 8000, rate_hz=8000)

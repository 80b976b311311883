"""SAA (Serquera Peyró and Corral González): first the note's name, then its octave.

The paper sums each name's six kernels before it takes the power. Here their powers are summed,
so that two partials of one name cannot cancel.
"""

from functools import lru_cache

import numpy as np

from scorify.core.arrays import TINY, Complexes, Floats, Ints
from scorify.core.pitches import midi_to_hz
from scorify.pitch.frames import FrameMethod, Pitches

LOWEST_MIDI = 36  # C2
OCTAVES = 6
# Harmonics 1, 3, 5, 7 and 9 lie so many semitones above the note's name.
SERIES = np.array([0, 7, 4, 10, 2])
PURE_SHARE = 0.1  # With less support from a series, the significant name is the note's own.
OCTAVE_SHARE = 0.02  # An octave counts if it has this share of the name's strongest one.
SEMITONE_SHARE = 2 ** (1 / 12) - 1


def saa(frames: Floats, rate_hz: int) -> Pitches:
    """The pitch and clarity of each of (frames, samples): first the note name, then its octave."""
    rows = np.arange(len(frames))
    kernels = _kernels(frames.shape[1] - 1, rate_hz)
    spectrum = (frames[:, :-1] @ kernels).view(np.complex64)
    one_sample_later = (frames[:, 1:] @ kernels).view(np.complex64)

    peaks = _peak_powers(spectrum)
    name_weights = peaks.sum(axis=1)
    name = _note_name(name_weights)
    band = name + 12 * _lowest_octave(peaks[rows, :, name])

    # The band's phase advance gives a tuner the cents that the bands alone cannot.
    advance = np.angle(one_sample_later[rows, band] * spectrum[rows, band].conj())
    hz = advance * rate_hz / (2 * np.pi)
    centre_hz = midi_to_hz(LOWEST_MIDI + band.astype(float))
    hz = np.clip(hz, centre_hz * 0.95, centre_hz * 1.05)

    peak_power = peaks.sum(axis=(1, 2))
    frame_power = (frames**2).mean(axis=1)
    tonal_share = np.minimum(1, 4 * peak_power / (frame_power + TINY))
    series_power = _series_weights(name_weights, name[:, None])[:, 0]
    return Pitches(hz, tonal_share * (series_power / (peak_power + TINY)) ** 2)


def _peak_powers(spectrum: Complexes) -> Floats:
    """(frames, octaves, names): each band's power, or zero if a neighbour has more."""
    power = abs(spectrum) ** 2
    is_peak = (power >= np.roll(power, 1, axis=1)) & (power >= np.roll(power, -1, axis=1))
    return np.where(is_peak, power, 0).reshape(len(spectrum), OCTAVES, 12)


def _lowest_octave(powers: Floats) -> Ints:
    """From (frames, octaves) of one name."""
    counts = powers >= OCTAVE_SHARE * powers.max(axis=1, keepdims=True)
    return counts.argmax(axis=1)


def _series_weights(weights: Floats, roots: Ints) -> Floats:
    """(frames, roots): the summed weight of the names of each root's odd harmonics."""
    rows = np.arange(len(weights))[:, None, None]
    return weights[rows, (roots[..., None] + SERIES) % 12].sum(axis=2)


def _note_name(weights: Floats) -> Ints:
    """Tests the most significant of the twelve weights as harmonic 1, 3, 5 and 7."""
    rows = np.arange(len(weights))
    contrast = 2 * weights - np.roll(weights, 1, axis=1) - np.roll(weights, -1, axis=1)
    significant = contrast.argmax(axis=1)
    own_weight = weights[rows, significant]

    roots = (significant[:, None] - SERIES[:4]) % 12
    support = _series_weights(weights, roots) - own_weight[:, None]
    best_root = roots[rows, support.argmax(axis=1)]
    is_supported = support.max(axis=1) > PURE_SHARE * own_weight
    return np.where(is_supported, best_root, significant)


@lru_cache(maxsize=4)
def _kernels(size: int, rate_hz: int) -> Floats:
    """(size, 2 * bands), real and imaginary in turn: sinc², a semitone wide if that fits."""
    hz = midi_to_hz(LOWEST_MIDI + np.arange(12.0 * OCTAVES))
    times_s = (np.arange(size)[:, None] - size / 2) / rate_hz
    narrowest_hz = 1.6 * rate_hz / size  # The frame is too short for a narrower band.
    width_hz = np.maximum(SEMITONE_SHARE * hz, narrowest_hz)
    window = np.sinc(width_hz * times_s) ** 2
    window /= window.sum(axis=0)
    kernels: Complexes = window * np.exp(-2j * np.pi * hz * times_s)
    kernels[:, hz >= rate_hz / 2] = 0
    return kernels.astype(np.complex64).view(np.float32)


SAA = FrameMethod(saa, window_s=300 / 8000, rate_hz=8000)

"""What the beat network sees.

Training and transcription share this file, so a change needs new weights.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from scorify.core.arrays import TINY, Floats
from scorify.core.audio import Audio
from scorify.core.pitches import hz_to_midi
from scorify.core.spectra import Framing, spectrogram
from scorify.pitch.mel import mel_levels

STEP_S = 0.04
STROKE_FRAMING = Framing(0.032, STEP_S / 2, padding=1)
CHORD_FRAMING = Framing(0.128, STEP_S, padding=1)
MEL_BANDS = 40
REGISTERS_HZ = ((50, 250), (250, 2000))  # those of the bass, and of the chords
CHANGE_STEPS = (3, 7, 13, 25, 49)  # The harmony is compared over so many steps to each side.
RISE_GAIN = 8.0
DRUM_BANDS = (slice(0, 3), slice(3, 24), slice(24, MEL_BANDS))  # of kick, snare and cymbals
RATES_HZ = np.geomspace(0.45, 7.5, 36)
WAVELET_CYCLES = 2.3  # This is the spread of each wavelet.
WAVELET_STEPS = 201
WAVELET_GAIN = 3.0
FEATURE_COUNT = (
    3 * MEL_BANDS + len(REGISTERS_HZ) * len(CHANGE_STEPS) + 3 * len(DRUM_BANDS) * len(RATES_HZ)
)


def beat_features(audio: Audio, span: range, *, level: float) -> Floats:
    """(steps, features): mel bands, their rises, changes of harmony, and what comes regularly."""
    halves = range(2 * span.start - 1, 2 * span.stop)
    mels = mel_levels(spectrogram(audio, halves, STROKE_FRAMING, gain=1 / level), MEL_BANDS)
    rises = np.diff(mels, axis=0).reshape(len(span), 2, MEL_BANDS)
    strokes = rises.clip(0).sum(axis=1)
    pulses = [_pulses(strokes[:, bands].mean(axis=1)) for bands in DRUM_BANDS]
    spectra = spectrogram(audio, span, CHORD_FRAMING, gain=1 / level)
    changes = []
    for register_hz in REGISTERS_HZ:
        classes = _pitch_classes(spectra.magnitudes.shape[1], spectra.bin_hz, register_hz)
        chroma = spectra.magnitudes**2 @ classes
        changes += [_change(np.sqrt(chroma), steps) for steps in CHANGE_STEPS]
    columns = [4 * mels[1::2] - 1, RISE_GAIN * rises.reshape(len(span), -1), *changes, *pulses]
    return np.column_stack(columns).astype(np.float32)


def _pulses(strokes: Floats) -> Floats:
    """(steps, 3 * RATES_HZ): how strongly the strokes recur at each rate, and in which phase."""
    strokes = strokes - strokes.mean()
    spread = np.sqrt(uniform_filter1d(strokes**2, WAVELET_STEPS).clip(0)) + TINY
    padded = np.pad(strokes / spread, WAVELET_STEPS // 2).astype(np.float32)
    parts = WAVELET_GAIN * sliding_window_view(padded, WAVELET_STEPS) @ _wavelets()
    return np.c_[parts, np.hypot(*np.split(parts, 2, axis=1))]


@cache
def _wavelets() -> Floats:
    """(WAVELET_STEPS, 2 * RATES_HZ): the real and the imaginary parts of Morlet's wavelets."""
    times_s = STEP_S * (np.arange(WAVELET_STEPS) - WAVELET_STEPS // 2)
    cycles = np.outer(times_s, RATES_HZ)
    windows = np.exp(-0.5 * (cycles / WAVELET_CYCLES) ** 2) * np.hanning(WAVELET_STEPS)[:, None]
    wavelets = windows / windows.sum(axis=0) * np.exp(2j * np.pi * cycles)
    return np.c_[wavelets.real, wavelets.imag].astype(np.float32)


@cache
def _pitch_classes(bins: int, bin_hz: float, register_hz: tuple[int, int]) -> Floats:
    """(bins, 12): 1 for the pitch class of each bin in the register."""
    hz = np.maximum(np.arange(bins) * bin_hz, 1)
    is_inside = (register_hz[0] < hz) & (hz < register_hz[1])
    classes = np.eye(12, dtype=np.float32)[hz_to_midi(hz).round().astype(int) % 12]
    return classes * is_inside[:, None]


def _change(chroma: Floats, steps: int) -> Floats:
    """How unlike the steps before each step are to those after it, from 0 to about 2."""
    reach = steps // 2 + 1
    means = uniform_filter1d(np.pad(chroma, ((reach, reach), (0, 0))), steps, axis=0)
    means /= np.linalg.norm(means, axis=1, keepdims=True) + TINY
    return 2 * np.linalg.norm(means[2 * reach :] - means[: -2 * reach], axis=1)

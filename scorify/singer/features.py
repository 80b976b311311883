"""What the singer's network sees.

Training and transcription share this file, so a change needs new weights.
"""

from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from scorify.core.arrays import Floats, Ints
from scorify.core.audio import Audio
from scorify.core.pitches import LOWEST_MIDI
from scorify.core.spectra import Framing, Spectrogram, compressed, spectrogram
from scorify.pitch.axis import PitchAxis
from scorify.pitch.features import FLOOR, HOP_S, LOG_RANGE
from scorify.pitch.mel import mel_levels
from scorify.pitch.salience import harmonic_cells

LOWEST_SUNG_MIDI = 36
SUNG_SEMITONES = 52  # They reach from C2 to E flat 6.
CELLS_PER_SEMITONE = 3
AXIS = PitchAxis(CELLS_PER_SEMITONE)
PARTIALS = (1 / 2, 1, 3 / 2, 2, 5 / 2, 3, 4, 5, 6, 7, 8, 9, 10, 12)
PITCH_FRAMING = Framing(0.064, HOP_S, padding=2)
CONSONANT_FRAMING = Framing(0.032, HOP_S, padding=1)
MEL_BANDS = 48
WHITENING_BAND_HZ = 500
WHITENED_RANGE = 2.0
ZERO_ROW = 2 * AXIS.size
FEATURE_COUNT = ZERO_ROW + 1 + MEL_BANDS


def singer_features(audio: Audio, span: range, *, level: float) -> Floats:
    """(features, frames): a plain spectrum, a whitened one, a row of zeros, and mel bands.

    The zeros stand for partials beyond the axis. The mel bands show vowels and consonants.
    """
    spectra = spectrogram(audio, span, PITCH_FRAMING, gain=1 / level)
    band_bins = round(WHITENING_BAND_HZ / spectra.bin_hz)
    surroundings = uniform_filter1d(spectra.magnitudes, band_bins, axis=1)
    whitened = Spectrogram(spectra.magnitudes / (surroundings + FLOOR), spectra.bin_hz)
    short_spectra = spectrogram(audio, span, CONSONANT_FRAMING, gain=1 / level)
    rows = [
        compressed(AXIS.project(spectra).T / FLOOR) / LOG_RANGE,
        compressed(AXIS.project(whitened).T) / WHITENED_RANGE,
        np.zeros((1, len(span))),
        mel_levels(short_spectra, MEL_BANDS).T,
    ]
    return np.concatenate(rows, dtype=np.float32)


@cache
def rows_of_each_semitone() -> Ints:
    """(inputs, semitones): which rows of `singer_features` each sung semitone is given."""
    first_cell = (LOWEST_SUNG_MIDI - LOWEST_MIDI) * CELLS_PER_SEMITONE
    sung_cells = first_cell + np.arange(SUNG_SEMITONES * CELLS_PER_SEMITONE)
    fundamentals = sung_cells.reshape(SUNG_SEMITONES, CELLS_PER_SEMITONE).T
    cells = np.concatenate([fundamentals + harmonic_cells(AXIS, ratio) for ratio in PARTIALS])
    is_inside = cells < AXIS.size
    plain = np.where(is_inside, cells, ZERO_ROW)
    whitened = np.where(is_inside, cells + AXIS.size, ZERO_ROW)
    return np.concatenate([plain, whitened])

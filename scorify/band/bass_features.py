"""What the bass network sees.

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
from scorify.pitch.features import CELLS_PER_SEMITONE, FLOOR, HOP_S, LOG_RANGE
from scorify.pitch.mel import mel_levels
from scorify.pitch.salience import harmonic_cells

LOWEST_BASS_MIDI = 23
BASS_SEMITONES = 38  # They reach from the B0 of a five-string bass to C4.
PARTIALS = (1 / 2, 1, 3 / 2, 2, 3, 4, 5, 6, 7, 8)
LONG = Framing(0.128, HOP_S, padding=2)
SHORT = Framing(0.048, HOP_S, padding=1)
HIGHEST_HZ = 2300
CELLS = 76 * CELLS_PER_SEMITONE  # They reach the last partial of the highest note.
WHITENING_BAND_HZ = 120
WHITENED_RANGE = 1.6
MEL_BANDS = 32
FEATURE_COUNT = 3 * CELLS + MEL_BANDS


def bass_features(audio: Audio, span: range, *, level: float, tuning_hz: float) -> Floats:
    """(steps, features): a long spectrum, a whitened one, a short one, and mel bands."""
    axis = PitchAxis(CELLS_PER_SEMITONE, tuning_hz)
    long = _low_end(spectrogram(audio, span, LONG, gain=1 / level))
    short = spectrogram(audio, span, SHORT, gain=1 / level)
    band_bins = round(WHITENING_BAND_HZ / long.bin_hz)
    surroundings = uniform_filter1d(long.magnitudes, band_bins, axis=1)
    whitened = Spectrogram(long.magnitudes / (surroundings + FLOOR), long.bin_hz)
    columns = [
        compressed(axis.project(long)[:, :CELLS] / FLOOR) / LOG_RANGE,
        compressed(axis.project(whitened)[:, :CELLS]) / WHITENED_RANGE,
        compressed(axis.project(_low_end(short))[:, :CELLS] / FLOOR) / LOG_RANGE,
        mel_levels(short, MEL_BANDS),
    ]
    return 3 * np.concatenate(columns, axis=1, dtype=np.float32) - 1


def _low_end(spectra: Spectrogram) -> Spectrogram:
    return Spectrogram(spectra.magnitudes[:, : round(HIGHEST_HZ / spectra.bin_hz)], spectra.bin_hz)


@cache
def columns_of_each_semitone() -> Ints:
    """(semitones, inputs): which columns of `bass_features` each semitone is given."""
    semitones = LOWEST_BASS_MIDI - LOWEST_MIDI + np.arange(BASS_SEMITONES)
    middles = CELLS_PER_SEMITONE * semitones + CELLS_PER_SEMITONE // 2
    steps = [harmonic_cells(PitchAxis(CELLS_PER_SEMITONE), ratio) for ratio in PARTIALS]
    # The octave under the lowest notes lies below the axis, and its first cell stands in.
    partials = (middles[:, None] + steps).clip(1)
    around = np.hstack([partials - 1, partials, partials + 1])
    return np.hstack([partials, around + CELLS, partials + 2 * CELLS])

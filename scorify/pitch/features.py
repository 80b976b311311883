"""What the network sees.

Training and transcription share this file, so a change needs new weights.
"""

from functools import cache

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.audio import Audio
from scorify.core.pitches import PITCH_COUNT
from scorify.core.spectra import Framing, compressed, spectrogram
from scorify.pitch.axis import PitchAxis
from scorify.pitch.salience import harmonic_cells, harmonic_weights
from scorify.pitch.whitening import whitening_gains

HOP_S = 0.02
CELLS_PER_SEMITONE = 3
SHORT, MEDIUM, LONG = (Framing(s, HOP_S, padding=1.35) for s in (0.04, 0.093, 0.176))
PARTIALS = (1 / 3, 1 / 2, 1, 3 / 2, 2, 3, 4, 5, 6, 7, 8, 10)
FLOOR = 5e-4  # This is 66 dB under the playing level.
LOG_RANGE = 8.0  # This brings the logarithms to between 0 and about 1.
WHITENED_RANGE = 1.6
SALIENCE_RANGE = 2.0
CEILING = 255 / 160  # Training stores features as bytes, and never sees more.


def frame_features(audio: Audio, span: range, *, level: float, tuning_hz: float) -> Floats:
    """(features, frames): a short and a long spectrum, Klapuri's whitened one, and his salience.

    The last row is zero, and stands for partials beyond the axis.
    """
    axis = PitchAxis(CELLS_PER_SEMITONE, tuning_hz)
    short, medium, long = (
        spectrogram(audio, span, framing, gain=1 / level) for framing in (SHORT, MEDIUM, LONG)
    )
    cells_hz = axis.hz(np.arange(axis.size, dtype=float))
    whitened = axis.project(medium) * whitening_gains(medium, cells_hz, floor=4 * FLOOR)
    salience = whitened @ harmonic_weights(PitchAxis(CELLS_PER_SEMITONE)).T
    rows = [compressed(axis.project(spectra) / FLOOR) / LOG_RANGE for spectra in (short, long)]
    rows += [whitened * WHITENED_RANGE, salience / SALIENCE_RANGE, np.zeros((len(span), 1))]
    return np.concatenate([row.T for row in rows], dtype=np.float32).clip(0, CEILING)


@cache
def rows_of_each_pitch() -> Ints:
    """(inputs, 88): which rows of `frame_features` each pitch is given."""
    axis = PitchAxis(CELLS_PER_SEMITONE)
    own = np.arange(axis.candidates).reshape(PITCH_COUNT, -1).T  # (cells of a semitone, pitches)
    cells = np.concatenate([own + harmonic_cells(axis, ratio) for ratio in PARTIALS])
    inside = (cells >= 0) & (cells < axis.size)
    zero_row = 3 * axis.size + axis.candidates
    spectra = [np.where(inside, cells + plane * axis.size, zero_row) for plane in range(3)]
    return np.concatenate([*spectra, own + 3 * axis.size])


def levels_db(features: Floats) -> Floats:
    """(88, frames): the level of each pitch's first three partials in the short spectrum."""
    rows = rows_of_each_pitch()[: len(PARTIALS) * CELLS_PER_SEMITONE]
    own = rows[CELLS_PER_SEMITONE // 2 :: CELLS_PER_SEMITONE][
        [PARTIALS.index(n) for n in (1, 2, 3)]
    ]
    power = (FLOOR**2 * np.exp(2 * LOG_RANGE * features[own])).sum(axis=0)
    return np.asarray(10 * np.log10(power))

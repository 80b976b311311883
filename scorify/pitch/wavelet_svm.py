"""A note classifier for one instrument: wavelet features and an SVM (Legaria Peña 2021)."""

from dataclasses import dataclass

import numpy as np
import pywt
from scipy import fft

from scorify.core.arrays import TINY, Floats, Ints
from scorify.core.audio import ANALYSIS_RATE_HZ
from scorify.core.pitches import midi_to_hz
from scorify.core.spectra import hann
from scorify.pitch.frames import FrameMethod, Pitches
from scorify.pitch.yin import yin

# A stored model depends on all of these; a change needs a new format version.
WINDOW_S = 0.064
WAVELET = "db8"
LEVELS = 5
SHARPNESS = 4  # Weighing by this power of the magnitude lets partials count and noise not.
GAMMA = 0.5

PENALTY = 10.0
LEAST_SCALE = 0.05  # A feature that hardly varies must not be magnified.


@dataclass(frozen=True)
class NoteModel:
    """One RBF machine for each note, against all the others."""

    midi: Ints
    mean: Floats
    scale: Floats
    support: Floats  # (vectors, features), standardised
    coefficients: Floats  # (vectors, notes)
    intercepts: Floats

    def classify(self, rows: Floats) -> Ints:
        kernel = _kernel((rows - self.mean) / self.scale, self.support)
        scores = kernel @ self.coefficients + self.intercepts
        return np.asarray(self.midi[scores.argmax(axis=1)])

    def as_method(self, tuning_hz: float) -> FrameMethod:
        def estimate(frames: Floats, rate_hz: int) -> Pitches:
            # The machines name any sound, so periodicity, judged leniently, keeps out knocks.
            return Pitches(
                midi_to_hz(self.classify(features(frames)) * 1.0, tuning_hz),
                yin(frames, rate_hz).clarity ** 0.25,
            )

        return FrameMethod(estimate, WINDOW_S, ANALYSIS_RATE_HZ)


def features(frames: Floats) -> Floats:
    """(frames, 7): the log mean frequency of the signal, its approximation and its five details."""
    bands = [frames, *pywt.mra(frames.astype(float), WAVELET, LEVELS, axis=1, transform="swt")]
    magnitudes = abs(fft.rfft(np.stack(bands, axis=1) * hann(frames.shape[1])))
    weights = (magnitudes / (magnitudes.max(axis=2, keepdims=True) + TINY)) ** SHARPNESS + TINY
    return np.asarray(np.log2(weights @ np.arange(1, weights.shape[2] + 1) / weights.sum(axis=2)))


def fit(rows: Floats, midi: Ints) -> NoteModel:
    """From the `features` of some frames, and the note of each."""
    # scikit-learn is slow to import, and a stored model does not need it.
    from sklearn.svm import SVC

    mean = rows.mean(axis=0)
    scale = rows.std(axis=0) + LEAST_SCALE
    standard = (rows - mean) / scale
    notes = np.unique(midi)
    coefficients = np.zeros((len(rows), len(notes)))
    intercepts = np.zeros(len(notes))
    for column, note in enumerate(notes):
        machine = SVC(C=PENALTY, kernel="rbf", gamma=GAMMA).fit(standard, midi == note)
        coefficients[machine.support_, column] = machine.dual_coef_[0]
        intercepts[column] = machine.intercept_[0]
    is_support = coefficients.any(axis=1)
    return NoteModel(notes, mean, scale, standard[is_support], coefficients[is_support], intercepts)


def _kernel(rows: Floats, others: Floats) -> Floats:
    from scipy.spatial.distance import cdist

    return np.exp(-GAMMA * cdist(rows, others, "sqeuclidean"))

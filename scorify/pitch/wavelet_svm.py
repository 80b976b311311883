"""A note classifier for one instrument: wavelet features and an SVM (Legaria Peña 2021)."""

from dataclasses import dataclass

import numpy as np
import pywt
from scipy import fft
from scipy.spatial.distance import cdist

from scorify.core.arrays import TINY, Bools, Floats, Ints
from scorify.core.audio import ANALYSIS_RATE_HZ
from scorify.core.pitches import midi_to_hz
from scorify.core.spectra import hann
from scorify.pitch.frames import FrameMethod, Pitches
from scorify.pitch.yin import yin

# A stored model depends on all of these; a change needs a new format version.
WINDOW_S = 0.064
WAVELET, LEVELS = "db8", 5
SHARPNESS = 4  # Weighing by this power of the magnitude lets partials count and noise not.
GAMMA = 0.5

PENALTY = 10.0
NEW_PER_STEP, MOST_STEPS = 60, 50  # Only the worst rows join, so that each step stays small.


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
    mean, scale, notes = rows.mean(axis=0), rows.std(axis=0) + 0.05, np.unique(midi)
    standard = (rows - mean) / scale
    coefficients = np.transpose([_machine(standard, midi == note) for note in notes])
    used = coefficients.any(axis=1)
    intercepts = coefficients.sum(axis=0)
    return NoteModel(notes, mean, scale, standard[used], coefficients[used], intercepts)


def _kernel(rows: Floats, others: Floats) -> Floats:
    return np.exp(-GAMMA * cdist(rows, others, "sqeuclidean"))


def _machine(rows: Floats, is_note: Bools) -> Floats:
    """Each row's coefficient, by Newton's method on the squared hinge loss (Chapelle 2007).

    Each step fits the support vectors exactly, and the rows inside the margin are the next ones.
    Adding 1 to the kernel gives the machine its intercept.
    """
    signs, inside = np.where(is_note, 1.0, -1.0), is_note
    for _ in range(MOST_STEPS):
        support, coefficients = inside, np.zeros(len(rows))
        kernel = _kernel(rows, rows[support]) + 1
        damped = kernel[support] + np.eye(support.sum()) / PENALTY
        coefficients[support] = np.linalg.solve(damped, signs[support])
        margins = signs * (kernel @ coefficients[support])
        inside = support.copy()
        inside[np.where(support, np.inf, margins).argsort()[:NEW_PER_STEP]] = True
        if np.array_equal(inside := inside & (margins < 1), support):
            break
    return coefficients

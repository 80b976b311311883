"""Several pitches at once, by iterative estimation and cancellation (Klapuri 2006)."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from scorify.core.arrays import TINY, Floats
from scorify.core.audio import Audio, playing_level
from scorify.core.pitches import PITCH_COUNT
from scorify.core.settings import KlapuriSettings
from scorify.core.spectra import Framing, spectrogram
from scorify.pitch.attacks import attacks, partials_and_level
from scorify.pitch.axis import PitchAxis
from scorify.pitch.roll import PitchRoll, roll_in_blocks
from scorify.pitch.salience import harmonic_weights
from scorify.pitch.whitening import whitening_gains

CELLS_PER_SEMITONE = 5
HIGHEST_PARTIAL_HZ = 6400.0  # The whitening bands end here.
NOISE_FLOOR = 4e-3  # of the playing level
ATTACK_WINDOW_S = 0.04
CONTEXT_S = 0.7
SMOOTHING_S = 0.09
CLEAR_SALIENCE = 0.4
LEAST_CONTRAST = 1.8
RANK_EXPONENT = 0.2
LOBE_BINS = 1.6  # A partial spreads over so many bins of the unpadded window.
MISTUNING = 0.012  # It may also be out by this share of its frequency.


def klapuri_roll(audio: Audio, *, tuning_hz: float, settings: KlapuriSettings) -> PitchRoll:
    """The pitches of each frame, smoothed in time, with onsets from a shorter window."""
    axis = PitchAxis(CELLS_PER_SEMITONE, tuning_hz)
    gain = 1 / playing_level(audio)
    framing, short = (Framing(s, settings.hop_s) for s in (settings.window_s, ATTACK_WINDOW_S))
    cells_hz = axis.hz(np.arange(axis.size, dtype=float))
    hop_s = round(settings.hop_s * audio.rate_hz) / audio.rate_hz
    margin = round(CONTEXT_S / hop_s) + 1

    def block(span: range) -> Floats:
        wider = range(span.start - margin, span.stop + margin)
        spectra = spectrogram(audio, wider, framing, gain=gain)
        gains = whitening_gains(
            spectra, cells_hz, strength=settings.whitening, bands=settings.bands, floor=NOISE_FLOOR
        )
        salience = estimate_and_cancel(
            axis.project(spectra) * gains * (cells_hz < HIGHEST_PARTIAL_HZ), axis, settings
        )
        sustain = _smoothed(salience, hop_s)
        partials_db, level_db = partials_and_level(
            axis.project(spectrogram(audio, wider, short, gain=gain)), axis
        )
        return np.stack([attacks(partials_db, sustain, hop_s), sustain, level_db])[
            :, margin:-margin
        ]

    return replace(roll_in_blocks(block, framing.count(audio), hop_s), has_overtones=True)


def _smoothed(salience: Floats, hop_s: float) -> Floats:
    """The share of nearby frames in which a pitch was found, less for the faint ones."""
    strongest = salience.max(axis=1, keepdims=True)
    sure = (
        np.minimum(1, salience / CLEAR_SALIENCE) * (salience / (strongest + TINY)) ** RANK_EXPONENT
    )
    return np.asarray(uniform_filter1d(sure, round(SMOOTHING_S / hop_s) | 1, axis=0))


def estimate_and_cancel(whitened: Floats, axis: PitchAxis, settings: KlapuriSettings) -> Floats:
    """(frames, cells) -> (frames, 88).

    Takes pitches while their weighted sum of saliences grows.
    """
    weights = harmonic_weights(
        axis, harmonics=settings.harmonics, alpha_hz=settings.alpha_hz, beta_hz=settings.beta_hz
    )
    footprints = _footprints(axis, settings)
    found = np.zeros((len(whitened), PITCH_COUNT), np.float32)
    frames = np.arange(len(whitened))
    residual = whitened
    total, best_sum = np.zeros(len(frames)), np.zeros(len(frames))
    for count in range(1, settings.most_notes + 1):
        salience = residual @ weights.T
        salience[np.repeat(found[frames] > 0, axis.per_semitone, axis=1)] = 0
        best, strength = salience.argmax(axis=1), salience.max(axis=1)
        total = total + strength
        grows = total / count**settings.polyphony_exponent > best_sum
        if count == 1:  # in noise, no pitch stands out from the others
            grows &= strength > LEAST_CONTRAST * salience.mean(axis=1)
        frames, residual, best, strength, total = (
            v[grows] for v in (frames, residual, best, strength, total)
        )
        best_sum = total / count**settings.polyphony_exponent
        found[frames, best // axis.per_semitone] = strength
        residual = residual * (1 - settings.cancellation * footprints[best]).clip(0)
    return found


@lru_cache(maxsize=4)
def _footprints(axis: PitchAxis, settings: KlapuriSettings) -> Floats:
    """(candidates, cells): the share of each cell that a pitch's partials claim."""
    hz = axis.hz(np.arange(axis.size, dtype=float)).astype(np.float32)
    f0 = hz[: axis.candidates, None]
    number = np.clip(np.round(hz / f0), 1, settings.harmonics)
    reach_hz = LOBE_BINS / settings.window_s + MISTUNING * hz
    weight = (f0 + settings.alpha_hz) / (number * f0 + settings.beta_hz)
    return np.asarray((abs(hz - number * f0) <= reach_hz) * weight, np.float32)

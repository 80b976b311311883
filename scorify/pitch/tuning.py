"""The frequency of A4 in a recording."""

import math
from collections.abc import Sequence

import numpy as np

from scorify.core.arrays import TINY, peak_offset
from scorify.core.audio import Audio
from scorify.core.pitches import STANDARD_TUNING_HZ, hz_to_midi
from scorify.core.spectra import Framing, spectrogram

FRAMING = Framing(window_s=0.128, hop_s=0.05)
MOST_FRAMES = 1200
LOWEST_HZ = 150.0
HIGHEST_HZ = 2000.0  # Higher partials of strings are sharp.
PEAK_SHARE = 0.1  # Peaks under this share of the frame's greatest are ignored.
LEAST_AGREEMENT = 0.3  # 1 if all partials lie on one grid of semitones, 0 if on none
CLEAR_AGREEMENT = 0.5
FLATTEST_SEMITONES = -0.52  # This is over a quarter tone down, since old pianos sink and few rise.


def estimate_tuning(sources: Sequence[Audio]) -> float:
    """The circular mean of the partials' distances from equal temperament.

    A singer who keeps to no grid has no tuning to correct, and gets 440 Hz.
    """
    mean = np.mean([_mean_deviation(source) for source in sources])
    semitones = (np.angle(mean) / (2 * np.pi) - FLATTEST_SEMITONES) % 1 + FLATTEST_SEMITONES
    trust = np.interp(abs(mean), (LEAST_AGREEMENT, CLEAR_AGREEMENT), (0, 1))
    return round(float(STANDARD_TUNING_HZ * 2 ** (trust * semitones / 12)), 1)


def _mean_deviation(audio: Audio) -> complex:
    """The partials' mean on the unit circle, where a semitone is one turn. Loud ones count more."""
    frame_count = FRAMING.count(audio)
    stride = math.ceil(frame_count / MOST_FRAMES)
    spectra = spectrogram(audio, range(0, frame_count, stride), FRAMING)
    low_bin = round(LOWEST_HZ / spectra.bin_hz)
    high_bin = round(HIGHEST_HZ / spectra.bin_hz)
    below = spectra.magnitudes[:, low_bin - 1 : high_bin - 1]
    middle = spectra.magnitudes[:, low_bin:high_bin]
    above = spectra.magnitudes[:, low_bin + 1 : high_bin + 1]
    is_loud = middle > PEAK_SHARE * spectra.magnitudes.max(axis=1, keepdims=True)
    is_peak = (middle > below) & (middle >= above) & is_loud

    logs = [np.log(side[is_peak] + TINY) for side in (below, middle, above)]
    peak_bins = low_bin + np.nonzero(is_peak)[1] + peak_offset(*logs)
    midi = hz_to_midi(peak_bins * spectra.bin_hz)
    on_circle = np.exp(2j * np.pi * midi)
    weights = middle[is_peak]
    return complex(np.sum(weights * on_circle) / (weights.sum() + TINY))

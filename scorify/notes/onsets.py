"""Onsets by a detection function and an adaptive threshold (Bello et al. 2005)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter

from scorify.core.arrays import TINY, Bools, Complexes, Floats
from scorify.core.audio import Audio, playing_level
from scorify.core.blocks import map_blocks, spans
from scorify.core.spectra import OVERLAP, frame_size, stft

WINDOW_S = 0.032
BLOCK_FRAMES = 2000
HISTORY = 3  # An onset function may look back so many frames.
QUIET = 0.01  # Changes under this share of the playing level are noise.
MEDIAN_S = 0.3
MEDIAN_FACTOR = 1.3
SPACING_S = 0.06
Function = Callable[[Complexes], Floats]  # gives HISTORY fewer values than it gets frames


class Onsets(NamedTuple):
    times_s: Floats
    sharp: Bools  # as of a pluck or a hammer


def high_frequency_content(spectra: Complexes) -> Floats:
    """The rise of the spectrum's sum, weighted by frequency."""
    weights = np.arange(spectra.shape[1]) / spectra.shape[1]
    content = np.log(abs(spectra) @ weights + QUIET)
    return np.asarray(np.maximum(content[HISTORY:] - content[:-HISTORY], 0))


def spectral_difference(spectra: Complexes) -> Floats:
    """How much the magnitudes rose, beyond what vibrato moves between neighbouring bins."""
    magnitudes = np.sqrt(abs(spectra))
    rise = np.maximum(magnitudes[HISTORY:] - maximum_filter1d(magnitudes[:-HISTORY], 3, axis=1), 0)
    return np.asarray(2 * rise.sum(axis=1) / (magnitudes[HISTORY:].sum(axis=1) + 100 * QUIET))


def complex_domain(spectra: Complexes) -> Floats:
    """The distance from what the two frames before predict, in the bins that grew (Dixon 2006)."""
    now, last, before = (spectra[HISTORY - n : len(spectra) - n] for n in range(3))
    turn = last * before.conj()
    errors = abs(now - last * turn / (abs(turn) + TINY)) * (abs(now) > abs(last))
    return np.asarray(1.5 * errors.sum(axis=1) / (abs(now).sum(axis=1) + 10 * QUIET))


FUNCTIONS: dict[str, Function] = {
    "hfc": high_frequency_content,
    "difference": spectral_difference,
    "complex": complex_domain,
}
SHARP = 0.25
# An onset lies this far over the median. The functions are scaled to share one margin.
MARGIN = 0.07


def find_onsets(audio: Audio, function: str, sensitivity: float) -> Onsets:
    """The times at which sounds begin in one channel, by one of FUNCTIONS.

    An onset is a peak that stands above the median around it, so loud and quiet passages are
    treated alike. A higher `sensitivity`, from 0 to 1, accepts lower peaks.
    """
    novelty, hop_s = _novelty(audio, FUNCTIONS[function])
    median_frames = round(MEDIAN_S / hop_s) | 1  # An odd window has a middle.
    threshold = MEDIAN_FACTOR * median_filter(novelty, median_frames, mode="constant")
    margin = MARGIN * 8 ** (0.5 - sensitivity)
    spacing_frames = round(SPACING_S / hop_s)
    is_peak = novelty == maximum_filter1d(novelty, 2 * spacing_frames + 1)
    onset_frames = np.flatnonzero(is_peak & (novelty > threshold + margin))
    heights = (novelty - threshold)[onset_frames]
    return Onsets(times_s=onset_frames * hop_s, sharp=heights > SHARP)


def _novelty(audio: Audio, function: Function) -> tuple[Floats, float]:
    """The smoothed detection function at each frame, and the seconds from frame to frame."""
    size = frame_size(WINDOW_S, audio.rate_hz)
    hop_s = size / OVERLAP / audio.rate_hz
    gain = np.float32(4 / size / playing_level(audio))

    def block(span: range) -> Floats:
        with_history = range(span.start - HISTORY, span.stop)
        return function(gain * stft(audio.samples[:, 0], with_history, size))

    frame_count = int(audio.duration_s / hop_s) + 1
    blocks = map_blocks(block, spans(frame_count, BLOCK_FRAMES), "Finding notes")
    return gaussian_filter1d(np.concatenate(list(blocks)), 1), hop_s

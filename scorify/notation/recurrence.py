"""Which bars are played again, as those of a verse are, so that they can get the same chords."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scorify.core.arrays import TINY, Floats, Ints

PASSAGE_BARS = 8
NEAREST_BARS = 4  # A passage may be a shorter round of chords, played twice.
# A bar comes again if a passage around it correlates well, and the bar itself does a little.
ALIKE_PASSAGE = 0.45
ALIKE_BAR = 0.2


def pooled(values: Floats, chroma: Floats, sizes: Sequence[int]) -> Floats:
    """Each beat's `values`, averaged with those of the same beat each time that it comes again.

    `values` and `chroma` have a row for each beat, and `sizes` has the beats of each bar.
    """
    bar_of = np.repeat(np.arange(len(sizes)), sizes)
    beat_of = np.arange(len(bar_of)) - np.searchsorted(bar_of, bar_of)
    shares = chroma / (np.linalg.norm(chroma, axis=1, keepdims=True) + TINY)
    # The notes of the key sound everywhere, so only what differs from them tells bars apart.
    is_sounding = chroma.any(axis=1, keepdims=True)
    unusual = np.where(is_sounding, shares - shares.mean(axis=0), 0)
    by_bar = np.zeros((len(sizes), max(sizes), chroma.shape[1]))
    by_bar[bar_of, beat_of] = unusual
    kinds = _kinds_of_bar(by_bar.reshape(len(sizes), -1), np.array(sizes))

    kind_and_beat = kinds[bar_of] * max(sizes) + beat_of
    _, group = np.unique(kind_and_beat, return_inverse=True)
    sums = np.zeros((group.max() + 1, values.shape[1]))
    np.add.at(sums, group, values)
    means = sums / np.bincount(group)[:, None]
    return means[group]


def _kinds_of_bar(bars: Floats, sizes: Ints) -> Ints:
    """A number for each bar, which its repeats share."""
    bars = bars / (np.linalg.norm(bars, axis=1, keepdims=True) + TINY)
    count = len(bars)
    best_match = np.arange(count)
    best_likeness = np.full(count, ALIKE_PASSAGE)
    for lag in range(NEAREST_BARS, count - PASSAGE_BARS + 1):
        likeness = (bars[lag:] * bars[:-lag]).sum(axis=1) * (sizes[lag:] == sizes[:-lag])
        passages = np.convolve(likeness, np.ones(PASSAGE_BARS) / PASSAGE_BARS, "valid")
        # A bar counts as alike as the most alike passage that holds it.
        around = sliding_window_view(np.pad(passages, PASSAGE_BARS - 1), PASSAGE_BARS).max(axis=1)
        later = lag + np.flatnonzero((around > best_likeness[lag:]) & (likeness > ALIKE_BAR))
        best_match[later] = later - lag
        best_likeness[later] = around[later - lag]
    kinds = np.arange(count)
    for bar, match in enumerate(best_match):
        kinds[bar] = kinds[match]
    return kinds

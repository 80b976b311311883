"""Real music with its beat, model-labelled by the shipped network.

Most of it keeps one tempo exactly. So where the network's beats lie on one straight line they are
right, also through the bars in which it was unsure, and it can learn from those.
"""

import pickle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scorify.band.beats import BAR_SIZES, beats_of, hear_pulse
from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.audio import Audio

PASSAGE_S = 30
MOST_MISS_S = 0.014
LEAST_CLARITY = 0.4
CLEAR_DOWNBEAT = 0.25  # It must be this much likelier than the other beats of the bar.
SURE_DRUMS = 0.6
SURELY_NO_DRUMS = 0.03


class Passage(NamedTuple):
    """None stands for what is not known."""

    sound: Floats
    beats_s: Floats | None  # from a bar line before the sound
    bar_quarters: int | None
    has_drums: bool | None


def kept_passages(music: list[Floats], path: Path) -> list[Passage]:
    """They are labelled once and kept."""
    if not path.exists():
        path.write_bytes(pickle.dumps(list(map(_labels, music))))
    size = PASSAGE_S * RATE
    return [
        Passage(sound[number * size : (number + 1) * size], *labels)
        for sound, passages in zip(music, pickle.loads(path.read_bytes()), strict=True)
        for number, labels in enumerate(passages)
        if labels[0] is not None or labels[2] is False
    ]


def _labels(sound: Floats) -> list[tuple[Floats | None, int | None, bool | None]]:
    beats = np.array(beats_of(hear_pulse(Audio(sound.astype(np.float32), RATE)), 0))
    labels = []
    for start_s in range(0, len(sound) // RATE - PASSAGE_S + 1, PASSAGE_S):
        times_s, clarity, downbeat, drums = beats[(beats[:, 0] - start_s) // PASSAGE_S == 0].T
        has_drums = None
        if drums.mean() > SURE_DRUMS or beats[:, 3].mean() < SURELY_NO_DRUMS:
            has_drums = bool(drums.mean() > SURE_DRUMS)
        numbers = np.arange(len(times_s))
        line = np.polynomial.Polynomial.fit(numbers, times_s - start_s, 1)
        miss_s = np.std(times_s - start_s - line(numbers))
        if miss_s > MOST_MISS_S or clarity.mean() < LEAST_CLARITY:
            labels.append((None, None, has_drums))
            continue
        size, first = _bar(downbeat)
        beats_s = line(np.arange(first - 2 * (size or 1), len(numbers) + 2))
        labels.append((beats_s, size, has_drums))
    return labels


def _bar(downbeat: Floats) -> tuple[int | None, int]:
    """The beats in a bar, and the number of the first downbeat."""
    leads = {
        (size, first): downbeat[first::size].mean() - np.delete(downbeat, np.s_[first::size]).mean()
        for size in BAR_SIZES
        for first in range(size)
    }
    best = max(leads, key=leads.get)
    return best if leads[best] > CLEAR_DOWNBEAT else (None, 0)

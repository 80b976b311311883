"""A closer look at steady music, for a bar that is shorter than the others.

Given a whole piece, the bar network counts on through a short bar as if nothing had happened.
"""

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.core.models import label_steps
from scorify.rhythm.bars import Barring, GridOpinion, find_bars
from scorify.rhythm.beat_cues import Accents, beat_cues, likeness_by_place
from scorify.rhythm.classes import FIRST_PLACE
from scorify.rhythm.constraints import Constraints

WINDOW_BEATS = 12
HOP_BEATS = 3
SHARPNESS = 1.5  # A mean of several looks is less sure than their agreement deserves.
MOST_ODD_SHARE = 0.15  # of all bars
LEAST_LIKENESS_GAIN = 0.03  # Shorter bars must make the others this much more alike.


def with_odd_bars(
    plain: Barring, opinion: GridOpinion, beats_s: Floats, accents: Accents
) -> Barring:
    """The same bars with a few shorter ones among them, if the music then repeats better."""
    usual = plain.kinds[0]
    if set(plain.kinds) != {usual}:
        return plain
    closer = opinion._replace(place=_local_places(accents, beats_s))
    other = find_bars(closer, beats_s, accents.moments.times_s[0], Constraints(), strict=True)
    odd_count = sum(kind != usual for kind in other.kinds)
    has_a_few = 0 < odd_count <= MOST_ODD_SHARE * len(other.kinds)
    starts_alike = other.kinds[0] == usual and other.beats_s[0] == plain.beats_s[0]
    if not (has_a_few and starts_alike):
        return plain
    gain = _likeness_of_bars(other, accents) - _likeness_of_bars(plain, accents)
    return other if gain > LEAST_LIKENESS_GAIN else plain


def _likeness_of_bars(barring: Barring, accents: Accents) -> float:
    places = np.concatenate([np.arange(kind.beats) for kind in barring.kinds])
    return likeness_by_place(accents, barring.beats_s, places)


def _local_places(accents: Accents, beats_s: Floats) -> Floats:
    """The bar network's `place` of each beat, averaged over short windows that overlap."""
    cues = beat_cues(accents, beats_s, None, np.empty(0))
    taper = np.hanning(WINDOW_BEATS + 2)[1:-1]
    summed = np.full((len(cues), FIRST_PLACE[-1]), TINY)
    for start in range(-WINDOW_BEATS // 2, len(cues) - HOP_BEATS, HOP_BEATS):
        beats = np.arange(max(0, start), min(start + WINDOW_BEATS, len(cues)))
        place = np.exp(label_steps("bars", cues[beats])[0])
        summed[beats] += place * taper[beats - start, None]
    summed **= SHARPNESS
    return summed / summed.sum(axis=1, keepdims=True)

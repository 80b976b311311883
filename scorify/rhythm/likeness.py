"""Which moment of the tapped bars each other moment is like, and so where it lies in its own bar.

Two moments are alike if they and their neighbours have alike rhythm, bass, contour and changes of
harmony. `training.rhythm.likeness` fits the weight of each cue.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from scorify.core.arrays import Floats, Ints
from scorify.core.grid import beats_at
from scorify.rhythm.classes import PHASES
from scorify.rhythm.cues import moment_cues
from scorify.rhythm.moments import Moments

WEIGHTS_PATH = Path(__file__).parents[1] / "models" / "likeness.npy"
NEIGHBOURS = np.arange(-3, 4)
UNLIKE_DISTANCE = 10.0  # A moment that is this far from all tapped ones says little.
LEAST_ODDS = 0.05
PHASE_WEIGHT = 0.7  # The pulse network has heard much of this evidence already.
BAR_PARTS = 48
EARLY_BEATS = 0.1  # A moment this early still belongs to the next beat.


class Likeness(NamedTuple):
    times_s: Floats  # of all moments
    is_like: Floats  # (moments, tapped moments): probabilities, whose sum may be far under 1
    places: Floats  # of the tapped moments, as shares of their bars
    bar_s: float  # a tapped bar's length

    def phase_odds(self, beat_s: Floats) -> Floats:
        """(moments, PHASES + 1): factors for the pulse network's phases, at this beat length."""
        beats = max(1, round(self.bar_s / float(np.median(beat_s))))
        phases = (self.places * beats * PHASES).round().astype(int) % PHASES
        return self._odds(phases, PHASES + 1) ** PHASE_WEIGHT

    def beat_scores(self, beats_s: Floats, bar_beats: int) -> Floats:
        """(beats of a grid, `bar_beats`): the log odds that each has each place in its bar."""
        played = beats_at(self.times_s, beats_s)
        beat = np.floor(played + EARLY_BEATS).astype(int).clip(0, len(beats_s) - 2)
        tapped_beats = (self.places * bar_beats + EARLY_BEATS).astype(int) % bar_beats
        scores = np.zeros((len(beats_s) - 1, bar_beats))
        np.add.at(scores, beat, np.log(self._odds(tapped_beats, bar_beats)))
        # The moments of one beat see the same neighbours, so their evidence does not add up fully.
        return scores / np.sqrt(np.bincount(beat, minlength=len(scores)).clip(1))[:, None]

    def evidence_for(self, places: Floats) -> float:
        """The log odds that the moments lie at these places in their bars, against chance."""
        tapped = (self.places * BAR_PARTS).round().astype(int) % BAR_PARTS
        own = (places * BAR_PARTS).round().astype(int) % BAR_PARTS
        odds = self._odds(tapped, BAR_PARTS)[np.arange(len(places)), own]
        return float(np.log(odds).sum())

    def _odds(self, classes: Ints, count: int) -> Floats:
        """(moments, count): each class against chance, given the class of each tapped moment."""
        votes = self.is_like @ np.eye(count)[classes]
        undecided = 1 - self.is_like.sum(axis=1, keepdims=True)
        return votes * len(np.unique(classes)) + undecided + LEAST_ODDS


def surroundings(moments: Moments) -> Floats:
    """(moments, NEIGHBOURS * cues): the pulse network's cues of each moment and its neighbours."""
    rows = (np.arange(len(moments))[:, None] + NEIGHBOURS).clip(0, len(moments) - 1)
    return moment_cues(moments)[rows].reshape(len(moments), -1)


@cache
def _weights() -> Floats:
    return np.load(WEIGHTS_PATH)


def likeness_to(moments: Moments, tapped: Ints, places: Floats, bar_s: float) -> Likeness:
    """`tapped` holds the moments of the tapped bars, which lie at these `places` in them."""
    from scipy.spatial.distance import cdist

    cues = surroundings(moments) * _weights()
    distances = np.c_[cdist(cues, cues[tapped]), np.full(len(cues), UNLIKE_DISTANCE)]
    return Likeness(moments.times_s, softmax(-distances, axis=1)[:, :-1], places, bar_s)

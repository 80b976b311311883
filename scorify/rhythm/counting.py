"""How a listener would count a piece: propose several grids, bar each, and take the best."""

from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.blocks import map_blocks
from scorify.rhythm.bars import Barring, GridOpinion, find_bars, judge_grid
from scorify.rhythm.beat_cues import accents_of
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.moments import Moments
from scorify.rhythm.pulse import PulseListener
from scorify.rhythm.tempi import TempoProposal, propose_tempi
from scorify.rhythm.tracking import Anchor, OnsetSpectrum, Track, Tracker

FREEDOMS = (0.04, 0.12)
TAP_ERROR_S, KNOWN_ERROR_S = 0.13, 0.02
STRICT_MARGIN = 0.9  # A strict grid that fits this much worse than a flexible one is not judged.
# `training.rhythm.ranking` fits these to the validation takes, in the order of `_merits`.
MERIT_WEIGHTS = np.array([0.5, 1.5, 2.0, -0.5, 0.3, 0.5, 0.0])
MOST_RIGHTNESS = 6.0


class Count(NamedTuple):
    """One way to count a piece."""

    barring: Barring
    strict: bool
    merits: Floats

    @property
    def score(self) -> float:
        return float(self.merits @ MERIT_WEIGHTS)


def ways_to_count(
    moments: Moments, listener: PulseListener, constraints: Constraints
) -> list[Count]:
    """The likeliest first."""
    times_s, accents = moments.times_s, accents_of(moments)
    anchors = [Anchor(tap_s, 0.0, TAP_ERROR_S) for tap_s in constraints.taps_s]
    if constraints.pickup_beats is not None:
        anchors.append(Anchor(times_s[0], float(-constraints.pickup_beats % 1), KNOWN_ERROR_S))
    spectrum = OnsetSpectrum(times_s)

    def counts_at(tempo: TempoProposal) -> list[Count]:
        tracker = Tracker(times_s, tempo.beat_s, listener.pulse(tempo.beat_s).phase, anchors)
        tracks = tracker.flexible(FREEDOMS)
        least_fit = tracks[0].fit - STRICT_MARGIN
        tracks += [track for track in tracker.strict(spectrum) if track.fit > least_fit]
        return [
            _count(
                track,
                tempo,
                judge_grid(accents, track.beats_s, constraints),
                times_s[0],
                constraints,
            )
            for track in tracks
        ]

    tempi = propose_tempi(times_s, listener.pulse().tempo, constraints)
    counts = [count for some in map_blocks(counts_at, tempi, "Finding the beat") for count in some]
    return sorted(counts, key=lambda count: -count.score)


def _count(
    track: Track,
    tempo: TempoProposal,
    opinion: GridOpinion,
    first_s: float,
    constraints: Constraints,
) -> Count:
    barring = find_bars(opinion, track.beats_s, first_s, constraints, strict=not track.freedom)
    return Count(barring, not track.freedom, _merits(track, tempo, barring))


def _merits(track: Track, tempo: TempoProposal, barring: Barring) -> Floats:
    return np.array(
        [
            MOST_RIGHTNESS * np.tanh(barring.rightness / MOST_RIGHTNESS),
            barring.score,
            track.fit,
            track.unsteadiness,
            np.log(tempo.share + 0.01),
            track.freedom == 0,
            track.freedom == max(FREEDOMS),
        ]
    )

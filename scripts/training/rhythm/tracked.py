"""Examples for the bar network from the grids that Scorify itself proposes for a take.

A made-up wrong grid is easy to reject. The pulse network's own mistakes are not, and those are
the ones that the bar network will meet.
"""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.grid import beats_at
from scorify.rhythm.beat_cues import accents_of, beat_cues
from scorify.rhythm.classes import EXTRA_BEAT, MISSED_BEAT
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.counting import fitted_grids
from scorify.rhythm.moments import Moments, group_moments
from scorify.rhythm.pulse import PulseListener
from scorify.rhythm.recurrence import OnsetSpectrum
from scorify.rhythm.tempi import propose_tempi
from training.rhythm.examples import Example, metre_of, usual_lengths_s, with_hints
from training.rhythm.performer import Take

SECOND_TEMPO_SHARE = 0.08  # A tempo with less of the belief seldom wins.
SAME_PHASE, SAME_TEMPO = 0.14, 0.2  # in beats, and as a logarithm
NEARBY_MOMENTS = 5
FEWEST_BEATS = 8


def tracked_examples(rng: Generator, take: Take) -> list[Example]:
    """One for each grid that differs in its targets from those before it."""
    take, kind, taps_s = with_hints(rng, take)
    moments, runs = group_moments(take.table()), (tuple(taps_s.tolist()),) * bool(len(taps_s))
    accents, examples = accents_of(moments), dict[bytes, Example]()
    for beats_s in _grids(moments, Constraints(kind and metre_of(kind), tap_runs=runs)):
        if len(beats_s) > FEWEST_BEATS:
            targets = _targets(take, moments.times_s, beats_s)
            if targets.tobytes() not in examples:
                examples[targets.tobytes()] = beat_cues(accents, beats_s, kind, taps_s), targets
    return list(examples.values())


def _grids(moments: Moments, constraints: Constraints) -> list[Floats]:
    times_s, listener = moments.times_s, PulseListener(moments, constraints)
    first, *others = propose_tempi(times_s, listener.pulse().tempo, constraints)
    spectrum = OnsetSpectrum(times_s)
    return [
        track.beats_s
        for tempo in (first, *(own for own in others if own.share > SECOND_TEMPO_SHARE))
        for track in fitted_grids(
            times_s, tempo, listener.pulse(tempo.beat_s).phase, spectrum, constraints
        )[::-1]
    ]


def _right_beats(take: Take, times_s: Floats, beats_s: Floats) -> Bools:
    """Where the grid has the true tempo, and puts most moments at their true place in the beat."""
    apart = beats_at(times_s, beats_s) - beats_at(times_s, take.beats_s)
    in_phase = uniform_filter1d(1.0 * (abs(apart - apart.round()) < SAME_PHASE), NEARBY_MOMENTS)
    true_s = np.interp(beats_s[:-1], take.beats_s[:-1], usual_lengths_s(take.beats_s))
    in_tempo = abs(np.log(usual_lengths_s(beats_s) / true_s)) < SAME_TEMPO
    return in_tempo & (np.interp((beats_s[:-1] + beats_s[1:]) / 2, times_s, in_phase) > 0.7)


def _targets(take: Take, times_s: Floats, beats_s: Floats) -> Ints:
    """As those of `bar_examples`. Of two beats near one true beat, the nearer is that beat."""
    right, beats = _right_beats(take, times_s, beats_s), beats_at(beats_s, take.beats_s)
    nearest = beats.round().astype(int)
    true = right & (abs(beats[:, None] - nearest).argmin(axis=0) == np.arange(len(beats)))[:-1]
    place = np.where(true, take.places[nearest[:-1].clip(0, len(take.places) - 1)], -1)
    fault = np.where(true, MISSED_BEAT * (np.diff(nearest) > 1), EXTRA_BEAT)
    return np.c_[place, np.where(right, fault, -1), right]

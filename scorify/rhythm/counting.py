"""How a listener would count a piece: propose several grids, bar each, and take the best."""

from functools import partial
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats
from scorify.rhythm.bars import (
    Barring,
    GridOpinion,
    find_bars,
    judge_grid,
    local_places,
    ruled_out,
    with_second_opinion,
)
from scorify.rhythm.beat_cues import Accents, accents_of, likeness_by_place
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.heard import HeardGrid, heard_grids, with_heard_downbeats
from scorify.rhythm.moments import Moments
from scorify.rhythm.positions import usual_beat_s
from scorify.rhythm.pulse import PulseListener
from scorify.rhythm.tempi import TempoProposal, propose_tempi
from scorify.rhythm.tracking import SUBDIVISIONS, Anchor, OnsetSpectrum, Track, Tracker

FREEDOMS = (0.04, 0.12)  # A steady and a free player change each beat's length by these shares.
TAP_ERROR_S = 0.13
KNOWN_ERROR_S = 0.02
# A strict grid that fits this much worse than a flexible one, per moment, is not judged.
STRICT_MARGIN = 0.9
# Nor is one that fits within the first margin, but beyond the second in the last moments.
STEADY_MARGIN = 0.15
CLOSING_MARGIN = 0.5
ENDING_MOMENTS = 6
MOST_RIGHTNESS = 6.0  # Beyond these log odds, a surer network is no better evidence.
MOST_ODD_SHARE = 0.15  # of all bars
LEAST_LIKENESS_GAIN = 0.03  # Shorter bars must make the others this much more alike.
MACHINE_EXACTNESS = 0.97  # Onsets that keep to a grid this exactly come from a sequencer.
FEWEST_EXACT = 8
BAND_STEADINESS = 3.0  # A band keeps its metre far more surely than a soloist does.


class Merits(NamedTuple):
    """The evidence for one way to count."""

    beat_belief: float = 0.0  # of the bar network, as is the next
    bar_belief: float = 0.0
    fit: float = 0.0  # of the moments to the grid
    unsteadiness: float = 0.0
    tempo_belief: float = 0.0  # of the pulse network
    is_strict: float = 0.0
    is_very_free: float = 0.0
    exactness: float = 0.0  # by which the onsets keep to a strict grid more than by chance


# `training.rhythm.validation` fits these to the validation takes.
MERIT_WEIGHTS = Merits(
    beat_belief=1.0,
    bar_belief=4.5,
    fit=2.8,
    unsteadiness=-1.4,
    tempo_belief=2.3,
    is_strict=2.6,
    is_very_free=0.9,
    exactness=1.6,
)


class Count(NamedTuple):
    """One way to count a piece."""

    barring: Barring
    strict: bool
    merits: Merits
    beats_s: Floats  # of the grid before it was barred
    opinion: GridOpinion

    @property
    def score(self) -> float:
        return float(np.dot(self.merits, MERIT_WEIGHTS))


def ways_to_count(
    moments: Moments, listener: PulseListener, constraints: Constraints
) -> list[Count]:
    """Several readings of the beats and bars, the likeliest first.

    The pulse network proposes a few tempi, and flexible and strict grids are fitted to each. Bars
    are far easier to judge in beats than in seconds, so the bar network then judges each grid.
    A band's beat is known from its sound, so only its bars are left to find.
    """
    times_s, accents = moments.times_s, accents_of(moments)
    if grids := heard_grids(times_s, constraints):
        counts = [_heard_count(accents, listener, constraints, grid) for grid in grids]
        return sorted(counts, key=lambda count: -count.score)
    tempi = propose_tempi(times_s, listener.pulse().tempo, constraints)
    counts_at = partial(_counts_at, accents, listener, OnsetSpectrum(times_s), constraints)
    counts = [
        count
        for some in constraints.helpers.map(counts_at, tempi, "Finding the beat")
        for count in some
    ]
    if any(c.strict and _is_machine_time(c.barring.beats_s, times_s) for c in counts):
        counts = [count for count in counts if count.strict]
    best, *others = sorted(counts, key=lambda count: -count.score)
    if best.strict and not constraints.counts_beats:
        best = _with_odd_bars(best, accents)
    return [best, *others]


def _heard_count(
    accents: Accents, listener: PulseListener, constraints: Constraints, grid: HeardGrid
) -> Count:
    times_s, beats_s = accents.moments.times_s, grid.beats_s
    pulse = listener.pulse(usual_beat_s(times_s, beats_s))
    opinion = judge_grid(accents, beats_s, constraints)
    opinion = with_second_opinion(opinion, pulse.place, times_s, beats_s)
    opinion = with_heard_downbeats(opinion, grid.downbeat)
    barring = find_bars(
        opinion, beats_s, times_s[0], constraints, strict=True, steadiness=BAND_STEADINESS
    )
    return Count(barring, True, Merits(bar_belief=barring.score), beats_s, opinion)


def _counts_at(
    accents: Accents,
    listener: PulseListener,
    spectrum: OnsetSpectrum,
    constraints: Constraints,
    tempo: TempoProposal,
) -> list[Count]:
    """One for each grid that is fitted near this tempo."""
    times_s, pulse, counts = accents.moments.times_s, listener.pulse(tempo.beat_s), []
    for track in fitted_grids(times_s, tempo, pulse.phase, spectrum, constraints):
        beats_s, strict = track.beats_s, not track.freedom
        opinion = judge_grid(accents, beats_s, constraints)
        opinion = with_second_opinion(opinion, pulse.place, times_s, beats_s)
        barring = find_bars(opinion, beats_s, times_s[0], constraints, strict=strict)
        merits = _merits(track, tempo, barring, times_s)
        counts.append(Count(barring, strict, merits, beats_s, opinion))
    return counts


def fitted_grids(
    times_s: Floats,
    tempo: TempoProposal,
    phase: Floats,
    spectrum: OnsetSpectrum,
    constraints: Constraints,
) -> list[Track]:
    """The flexible grids near one tempo, and the strict ones that fit nearly as well."""
    anchors = [Anchor(tap_s, 0.0, TAP_ERROR_S) for tap_s in constraints.taps_s]
    if constraints.pickup_beats is not None:
        anchors.append(Anchor(times_s[0], float(-constraints.pickup_beats % 1), KNOWN_ERROR_S))
    tracker = Tracker(times_s, tempo.beat_s, phase, anchors)
    flexible = tracker.flexible(FREEDOMS)
    return flexible + [
        track
        for track in tracker.strict(spectrum)
        if _is_machine_time(track.beats_s, times_s) or _may_be_strict(track, flexible, times_s)
    ]


def _with_odd_bars(count: Count, accents: Accents) -> Count:
    """A closer look may add a few shorter bars, if the bars around them then repeat better."""
    opinion = count.opinion._replace(place=local_places(accents, count.beats_s))
    first_s = accents.moments.times_s[0]
    barring = find_bars(opinion, count.beats_s, first_s, Constraints(), strict=True)
    usual = count.barring.kinds[0]
    odd_bars = sum(kind != usual for kind in barring.kinds)
    starts_alike = barring.kinds[0] == usual and barring.beats_s[0] == count.barring.beats_s[0]
    is_plain = set(count.barring.kinds) == {usual}
    if not (is_plain and starts_alike and 0 < odd_bars <= MOST_ODD_SHARE * len(barring.kinds)):
        return count
    plain, odd = (
        likeness_by_place(accents, own.beats_s, np.concatenate([range(k.beats) for k in own.kinds]))
        for own in (count.barring, barring)
    )
    return count._replace(barring=barring) if odd > plain + LEAST_LIKENESS_GAIN else count


def rebarred(count: Count, first_s: float, times: int) -> list[Count]:
    """The next best bars on the same beats."""
    counts = [count]
    for _ in range(times):
        opinion = ruled_out(counts[-1].opinion, count.beats_s, counts[-1].barring)
        barring = find_bars(opinion, count.beats_s, first_s, Constraints(), strict=count.strict)
        merits = count.merits._replace(bar_belief=barring.score)
        counts.append(count._replace(barring=barring, merits=merits, opinion=opinion))
    return counts[1:]


def _merits(track: Track, tempo: TempoProposal, barring: Barring, times_s: Floats) -> Merits:
    is_strict = track.freedom == 0
    by_chance = len(times_s) ** -0.5
    return Merits(
        beat_belief=MOST_RIGHTNESS * np.tanh(barring.rightness / MOST_RIGHTNESS),
        bar_belief=barring.score,
        fit=track.fits.sum() / len(times_s),
        unsteadiness=track.unsteadiness,
        tempo_belief=np.log(tempo.share + 0.01),
        is_strict=float(is_strict),
        is_very_free=float(track.freedom == max(FREEDOMS)),
        exactness=_exactness(track.beats_s, times_s) - by_chance if is_strict else 0.0,
    )


def _exactness(beats_s: Floats, times_s: Floats) -> float:
    """1 if every onset lies on some division of a strict grid, and near 0 if only by chance."""
    turns = np.exp(2j * np.pi * np.outer(SUBDIVISIONS, times_s) / (beats_s[1] - beats_s[0]))
    return float(abs(turns.mean(axis=1)).max())


def _may_be_strict(strict: Track, flexible: list[Track], times_s: Floats) -> bool:
    """Not if a flexible grid fits far better: throughout, or only in a closing ritardando."""
    if (flexible[0].fits - strict.fits).sum() / len(times_s) > STRICT_MARGIN:
        return False
    body, ending = np.split((flexible[-1].fits - strict.fits)[: len(times_s)], [-ENDING_MOMENTS])
    return len(body) < FEWEST_EXACT or ending.mean() < CLOSING_MARGIN or body.mean() > STEADY_MARGIN


def _is_machine_time(beats_s: Floats, times_s: Floats) -> bool:
    """No free playing keeps so exactly to one grid, however odd its rhythm seems."""
    return len(times_s) >= FEWEST_EXACT and _exactness(beats_s, times_s) > MACHINE_EXACTNESS

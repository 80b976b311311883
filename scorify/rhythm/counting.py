"""How a listener would count a piece: propose several grids, bar each, and take the best."""

from collections.abc import Iterable
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats
from scorify.rhythm.bars import (
    Barring,
    GridOpinion,
    find_bars,
    judge_grid,
    ruled_out,
    with_second_opinion,
)
from scorify.rhythm.beat_cues import Accents, accents_of
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.heard import HeardGrid, heard_grids, with_heard_downbeats
from scorify.rhythm.moments import Moments
from scorify.rhythm.odd_bars import with_odd_bars
from scorify.rhythm.positions import usual_beat_s
from scorify.rhythm.pulse import PulseListener
from scorify.rhythm.recurrence import OnsetSpectrum, exactness
from scorify.rhythm.tempi import TempoProposal, propose_tempi
from scorify.rhythm.tracking import Anchor, Track, Tracker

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
MACHINE_EXACTNESS = 0.97  # Onsets that keep to a grid this exactly come from a sequencer.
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
    times_s = moments.times_s
    accents = accents_of(moments)
    if grids := heard_grids(times_s, constraints):
        return likeliest_first(_heard_count(accents, listener, constraints, g) for g in grids)
    tempi = propose_tempi(times_s, listener.pulse().tempo, constraints)
    counts_at = partial(_counts_at, accents, listener, OnsetSpectrum(times_s), constraints)
    by_tempo = constraints.helpers.map(counts_at, tempi, "Finding the beat")
    counts = list(chain.from_iterable(by_tempo))
    if any(count.strict and _is_machine_time(count.beats_s, times_s) for count in counts):
        counts = [count for count in counts if count.strict]
    best, *others = likeliest_first(counts)
    if best.strict and not constraints.counts_beats:
        best = best._replace(
            barring=with_odd_bars(best.barring, best.opinion, best.beats_s, accents)
        )
    return [best, *others]


def likeliest_first(counts: Iterable[Count]) -> list[Count]:
    return sorted(counts, key=lambda count: -count.score)


def _heard_count(
    accents: Accents, listener: PulseListener, constraints: Constraints, grid: HeardGrid
) -> Count:
    """The bars for a band's beats, from its notes and from the downbeats in its sound."""
    times_s = accents.moments.times_s
    beats_s = grid.beats_s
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
    times_s = accents.moments.times_s
    pulse = listener.pulse(tempo.beat_s)
    counts = []
    for track in fitted_grids(times_s, tempo, pulse.phase, spectrum, constraints):
        beats_s = track.beats_s
        strict = track.freedom == 0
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
    strict = [
        track
        for track in tracker.strict(spectrum)
        if _is_machine_time(track.beats_s, times_s) or _may_be_strict(track, flexible, len(times_s))
    ]
    return flexible + strict


def _is_machine_time(beats_s: Floats, times_s: Floats) -> bool:
    """No free playing keeps so exactly to one grid, however odd its rhythm seems."""
    is_exact = exactness(times_s, beats_s[1] - beats_s[0]) > MACHINE_EXACTNESS
    return is_exact and len(times_s) > ENDING_MOMENTS + 1


def _may_be_strict(strict: Track, flexible: list[Track], moment_count: int) -> bool:
    """Not if a flexible grid fits far better, either throughout or only in a closing ritardando.

    The first test only saves time, since the bar network would reject such a grid too.
    """
    steady, free = flexible
    if (steady.fits - strict.fits).sum() / moment_count > STRICT_MARGIN:
        return False
    losses = (free.fits - strict.fits)[:moment_count]
    body = losses[:-ENDING_MOMENTS]
    ending = losses[-ENDING_MOMENTS:]
    if len(body) < ENDING_MOMENTS:
        return True
    slows_down = body.mean() <= STEADY_MARGIN and ending.mean() >= CLOSING_MARGIN
    return not slows_down


def rebarred(count: Count, first_s: float, times: int) -> list[Count]:
    """So many other ways to bar the same beats. Each rules out those before it."""
    counts = [count]
    for _ in range(times):
        opinion = ruled_out(counts[-1].opinion, count.beats_s, counts[-1].barring)
        barring = find_bars(opinion, count.beats_s, first_s, Constraints(), strict=count.strict)
        merits = count.merits._replace(bar_belief=barring.score)
        counts.append(count._replace(barring=barring, merits=merits, opinion=opinion))
    return counts[1:]


def _merits(track: Track, tempo: TempoProposal, barring: Barring, times_s: Floats) -> Merits:
    """The evidence for one grid with its bars."""
    is_strict = track.freedom == 0
    is_very_free = track.freedom == max(FREEDOMS)
    beyond_chance = 0.0
    if is_strict:
        beat_s = track.beats_s[1] - track.beats_s[0]
        by_chance = len(times_s) ** -0.5
        beyond_chance = exactness(times_s, beat_s) - by_chance
    return Merits(
        beat_belief=MOST_RIGHTNESS * np.tanh(barring.rightness / MOST_RIGHTNESS),
        bar_belief=barring.score,
        fit=track.fits.sum() / len(times_s),
        unsteadiness=track.unsteadiness,
        tempo_belief=np.log(tempo.share + 0.01),
        is_strict=float(is_strict),
        is_very_free=float(is_very_free),
        exactness=beyond_chance,
    )

"""Takes as the inputs and targets of the two rhythm networks. A target of -1 is not judged."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d, median_filter

from scorify.core.arrays import Floats, Ints
from scorify.core.grid import extended
from scorify.core.metre import Metre
from scorify.rhythm.beat_cues import accents_of, beat_cues
from scorify.rhythm.classes import (
    BAR_KINDS,
    EXTRA_BEAT,
    FIRST_PLACE,
    LONGEST_STEP,
    MISSED_BEAT,
    PHASES,
    STEPS_PER_BEAT,
    BarKind,
)
from scorify.rhythm.cues import TAP_ERROR_S, moment_cues, pulse_hints, typical_steps_s
from scorify.rhythm.moments import Moments, group_moments
from training.corpus.pieces import LENGTH, QUARTER
from training.rhythm.performer import Take

Example = tuple[Floats, Ints]  # (steps, inputs) and (steps, targets)
HINT_ODDS, DISPLACED_ODDS = 0.6, 0.25
# The lengths of wrong beats in true ones, by whether the true beat divides in three.
WRONG_LENGTHS = {
    False: (1 / 2, 1 / 2, 1 / 2, 2, 2, 2, 3 / 2, 3 / 4, 3, 2 / 3, 4 / 3, 1 / 3, 1 / 4, 1, 1, 1, 1),
    True: (1 / 3, 1 / 3, 2 / 3, 2 / 3, 2 / 3, 2, 2, 4 / 3, 1 / 2, 3, 1, 1, 1),
}
ON_BEAT = 0.12  # A proposed beat this near a true one, in beats, is that beat.


def usual_lengths_s(beats_s: Floats) -> Floats:
    """The tempo around each beat, without the pauses."""
    lengths = median_filter(np.log(np.diff(beats_s).clip(0.05)), 7, mode="reflect")
    return np.exp(gaussian_filter1d(lengths, 3))


def moment_positions(take: Take, moments: Moments) -> Floats:
    """In beats; NaN for a moment of ornaments or false notes alone."""
    counted = take.written[:, LENGTH] > 0
    positions = moments.each(np.minimum, np.where(counted, take.written[:, QUARTER], np.inf))
    return np.where(positions < np.inf, positions, np.nan)


def bar_kind(take: Take) -> BarKind:
    return BAR_KINDS[np.searchsorted(FIRST_PLACE, np.median(take.places), "right") - 1]


def metre_of(kind: BarKind) -> Metre:
    return Metre(3 * kind.beats, 8) if kind.compound else Metre(kind.beats, 4)


def tapped(rng: Generator, take: Take) -> Floats:
    """A listener's taps on a few consecutive bar lines, most often the first ones."""
    lines_s = take.beats_s[:-1][np.isin(take.places, FIRST_PLACE)]
    lines_s = lines_s[lines_s > take.played[0, 0] - 0.1]
    first = 0 if rng.random() < 0.6 else rng.integers(max(1, len(lines_s) - 2))
    lines_s = lines_s[first:][: rng.choice((1, 3, 3, 3, 5))]
    return lines_s + rng.normal(0, 0.04, len(lines_s))


def _displaced(rng: Generator, take: Take) -> Take:
    """The same playing, written a part of a beat later, as some composers do write."""
    shift = rng.integers(1, 3) / 3 if bar_kind(take).compound else 1 / 2
    written, numbers = take.written.copy(), np.arange(len(take.beats_s), dtype=float)
    written[:, QUARTER] += shift
    beats_s = extended(numbers - shift, numbers, take.beats_s)
    moved = replace(take, written=written, beats_s=beats_s)
    return moved.rows(written[:, QUARTER] < len(take.places))


def with_hints(rng: Generator, take: Take) -> tuple[Take, BarKind | None, Floats]:
    """The user sometimes gives the metre, taps, or both.

    Some tapped takes are displaced. Otherwise a network would learn that it may ignore the taps.
    """
    luck = rng.random()
    kind = bar_kind(take) if luck < 0.24 else None
    if not 0.06 < luck < 0.28:
        return take, kind, np.empty(0)
    if rng.random() < DISPLACED_ODDS:
        taps_s = tapped(rng, moved := _displaced(rng, take))
        if (abs(taps_s - moved.played[:, :1]) < TAP_ERROR_S).any(axis=0).sum() > 1:
            return moved, kind, taps_s
    return take, kind, tapped(rng, take)


def pulse_example(rng: Generator, take: Take) -> Example:
    """The targets are each moment's tempo, phase, step, and place in the bar."""
    take, kind, taps_s = with_hints(rng, take)
    moments = group_moments(take.table())
    positions = moment_positions(take, moments)
    counted = ~np.isnan(positions)
    ticks = (np.nan_to_num(positions) * PHASES).round().astype(int)
    lengths_s = usual_lengths_s(take.beats_s)
    beat_s = np.interp(moments.times_s, take.beats_s[:-1], lengths_s)
    tempo = abs(
        np.log((beat_s / typical_steps_s(moments.times_s))[:, None] / STEPS_PER_BEAT)
    ).argmin(axis=1)
    step = np.where(counted & np.roll(counted, 1), np.diff(ticks, prepend=10**6), -1)
    place = np.where(counted, take.places[(ticks // PHASES).clip(0, len(take.places) - 1)], -1)
    hint_s = None
    if rng.random() < HINT_ODDS:
        share, tempo = rng.choice((0, 0.5, 1)), np.full(len(tempo), -1)
        hint_s = beat_s**share * np.median(beat_s) ** (1 - share)
        hint_s *= np.exp(rng.normal(0, rng.choice((0.005, 0.03, 0.08))))
    hints = pulse_hints(moments.times_s, hint_s, kind and kind.compound, taps_s)
    inputs = np.c_[moment_cues(moments), hints]
    phase = np.where(counted, ticks % PHASES, PHASES)
    return inputs, np.c_[tempo, phase, step.clip(-1, LONGEST_STEP), place]


def _slipped(rng: Generator, take: Take) -> Floats:
    """The true beats as a tracker follows them: it counts through pauses, and sometimes slips."""
    lengths_s, beats = np.diff(take.beats_s), []
    stretches = lengths_s / usual_lengths_s(take.beats_s)
    slip_odds = rng.choice((0, 0, 0.1, 0.3)) * np.median(abs(np.log(stretches.clip(0.01))))
    for beat, stretch in enumerate(stretches):
        parts = max(1, round(stretch * rng.uniform(0.8, 1.15)))
        parts += rng.random() < 2 * slip_odds * stretch**3 * (stretch < 1.5)
        if beat == 0 or rng.random() >= slip_odds / max(stretch, 0.3) ** 3:
            beats += [beat + part / parts for part in range(parts)]
    return np.array([*beats, len(stretches)])


def _proposal(rng: Generator, take: Take, compound: bool) -> tuple[Floats, Floats, bool]:
    """A grid's positions in true beats, which of its beats are right, and whether it is slipped."""
    count, luck = len(take.beats_s) - 1, rng.random()
    if luck < 0.55:
        beats = _slipped(rng, take)
        return beats, np.ones(len(beats), bool), True
    lattice = 1 / 3 if compound else rng.choice((1 / 2, 1 / 2, 1 / 4))
    length = rng.choice(WRONG_LENGTHS[compound]) if luck < 0.95 else np.exp(rng.uniform(-0.7, 0.7))
    shift = lattice * rng.integers(1, round(1 / lattice)) if length == 1 else 0
    shift += (length > 1) * rng.integers(2) * rng.choice((1, 1, 1, lattice))
    beats = np.arange(-shift, count + length, length)
    right = np.zeros(len(beats), bool)
    if rng.random() < 0.25:  # The grid is wrong for only a part of the take.
        cut, true = rng.integers(count + 1), np.arange(count + 1.0)
        side = rng.choice((-1, 1))
        true, beats = (
            true[side * true <= side * cut],
            beats[side * beats > side * cut + 0.4 * min(1, length)],
        )
        beats = np.sort(np.r_[true, beats])
        right = side * beats <= side * cut
    return beats, right, False


def bar_examples(rng: Generator, take: Take) -> list[Example]:
    """The targets are each proposed beat's place in the bar, its fault, and whether it is right."""
    take, kind, taps_s = with_hints(rng, take)
    moments = group_moments(take.table())
    beats, right, slipped = _proposal(rng, take, bar_kind(take).compound)
    beats_s = extended(beats, np.arange(len(take.beats_s)), take.beats_s)
    if len(beats) < 4 or (np.diff(beats_s) <= 0).any():
        return []
    beats_s = _as_tracked(rng, beats_s, moments.times_s)
    slack_s = np.median(np.diff(beats_s)) / 24
    first = max(0, np.searchsorted(beats_s, moments.times_s[0] + slack_s) - 1)
    span = slice(first, np.searchsorted(beats_s, moments.times_s[-1] + slack_s) + 1)
    beats, right, beats_s = beats[span], right[span][:-1], beats_s[span]
    if len(beats) < 4:
        return []
    true = right & (beats[:-1] % 1 == 0)
    place = np.where(true, take.places[beats[:-1].astype(int).clip(0, len(take.places) - 1)], -1)
    fault = np.where(true, MISSED_BEAT * (np.diff(beats) > 1.5), EXTRA_BEAT)
    inputs = beat_cues(accents_of(moments), beats_s, kind, taps_s)
    return [(inputs, np.c_[place, np.where(slipped, fault, -1), right])]


def _as_tracked(rng: Generator, beats_s: Floats, times_s: Floats) -> Floats:
    """A tracker's beats lie a little out, and unless its grid is strict they lean to the onsets."""
    beat_s = np.median(np.diff(beats_s))
    if rng.random() < 0.4 and np.std(np.diff(beats_s)) < 0.01 * beat_s:
        return beats_s + rng.normal(0, 0.015 * beat_s)
    misses_s = times_s[np.searchsorted((times_s[1:] + times_s[:-1]) / 2, beats_s)] - beats_s
    pull_s = misses_s * (abs(misses_s) < ON_BEAT * beat_s) * rng.uniform(0.3, 1)
    beats_s = beats_s + pull_s + rng.normal(0, 0.012 * beat_s, len(beats_s))
    return beats_s[0] + np.r_[0, np.diff(beats_s).clip(0.2 * beat_s).cumsum()]

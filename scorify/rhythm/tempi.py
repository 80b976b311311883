"""Proposals for the tempo: rough curves of the beat's length, one for each likely note value."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.special import ndtr

from scorify.core.arrays import TINY, Floats
from scorify.core.viterbi import viterbi
from scorify.rhythm.classes import STEPS_PER_BEAT
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.cues import typical_steps_s

# These are the logarithms of a beat's possible lengths in seconds.
LOG_LENGTHS = np.log(np.geomspace(0.15, 2.9, 52))
CLASS_WIDTH = LOG_LENGTHS[1] - LOG_LENGTHS[0]
BLOCK_S = 2.0
# The network may double or halve its count when the texture changes. That is no change of tempo,
# so evidence for one beat also speaks, with these weights, for these multiples of it.
RELATED_BEATS = {1: 1.0, 2: 0.8, 3: 0.5, 1.5: 0.5, 4: 0.5}
DRIFT_COST = 0.8  # for each class by which the tempo moves
JUMP_COST = 9.0  # No change of tempo costs more.
LEAST_BELIEF = 0.004
MOST_PROPOSALS = 4
LEAST_SHARE = 0.015
SAME_TEMPO = 0.14  # Curves whose logarithms are this near lead to the same beats.


class TempoProposal(NamedTuple):
    beat_s: Floats  # at each moment
    share: float  # of the network's belief


def propose_tempi(times_s: Floats, belief: Floats, constraints: Constraints) -> list[TempoProposal]:
    """`belief` is the pulse network's (moments, tempo classes)."""
    if constraints.bpm and not len(constraints.tapped_bars_s):
        return [TempoProposal(np.full(len(times_s), 60 / constraints.bpm), 1.0)]
    belief = _in_seconds(belief, typical_steps_s(times_s))
    curve = _tempo_curve(times_s, belief)
    if len(constraints.tapped_bars_s):
        curves = _tapped_curves(times_s, curve, constraints)
    else:
        curves = [curve + shift for shift in _likely_shifts(curve, belief)]
    proposals = [TempoProposal(np.exp(log_beat), _share(log_beat, belief)) for log_beat in curves]
    return proposals[: constraints.most_tempi]


def _in_seconds(belief: Floats, steps_s: Floats) -> Floats:
    """From classes of steps per beat to classes of LOG_LENGTHS."""
    log_steps = np.log(STEPS_PER_BEAT)
    wanted = LOG_LENGTHS - np.log(steps_s)[:, None]  # each length, in each moment's typical steps
    nearest = ((wanted - log_steps[0]) / (log_steps[1] - log_steps[0])).round().astype(int)
    is_known = (nearest >= 0) & (nearest < len(log_steps))
    moved = np.take_along_axis(belief, nearest.clip(0, len(log_steps) - 1), axis=1)
    moved = np.where(is_known, moved, 0) + TINY
    return moved / moved.sum(axis=1, keepdims=True)


def _share(curve: Floats, belief: Floats) -> float:
    """How much of the belief lies near this curve, on average."""
    near = ndtr((SAME_TEMPO - abs(LOG_LENGTHS - curve[:, None])) / CLASS_WIDTH)
    return float((belief * near).sum(axis=1).mean())


def _tempo_curve(times_s: Floats, belief: Floats) -> Floats:
    """The logarithm of a beat's length at each moment. It moves only on lasting evidence."""
    block = (times_s - times_s[0]) // BLOCK_S
    _, firsts, sizes = np.unique(block, return_index=True, return_counts=True)
    block_belief = np.add.reduceat(belief, firsts) / sizes[:, None]
    classes_apart = abs(LOG_LENGTHS[:, None] - LOG_LENGTHS) / CLASS_WIDTH
    kinship = np.zeros_like(classes_apart)
    for ratio, weight in RELATED_BEATS.items():
        miss = classes_apart - np.log(ratio) / CLASS_WIDTH
        kinship += weight * np.exp(-0.5 * miss**2)
    evidence = np.log(block_belief @ kinship + LEAST_BELIEF)
    moves = -np.minimum(DRIFT_COST * classes_apart, JUMP_COST)
    path, _ = viterbi(evidence, moves)
    return np.repeat(LOG_LENGTHS[path], sizes)


def _likely_shifts(curve: Floats, belief: Floats) -> list[float]:
    """The curve's likely multiples, as logarithms, the likeliest first."""
    # The belief is gathered by its distance from the curve, which itself lies in the middle bin.
    middle = len(LOG_LENGTHS)
    classes_above = (LOG_LENGTHS - curve[:, None]) / CLASS_WIDTH
    bins = classes_above.round().astype(int) + middle
    mass = np.bincount(bins.ravel(), belief.ravel(), 2 * middle + 1) / len(curve)
    mass = gaussian_filter1d(mass, 0.8)

    peaks = np.flatnonzero(mass == maximum_filter1d(mass, 5))
    peak_bins = (peaks[:, None] + (-1, 0, 1)).clip(0, 2 * middle)
    shares = mass[peak_bins].sum(axis=1)
    centres = (mass[peak_bins] * peak_bins).sum(axis=1) / (shares + TINY)
    shifts = (centres - middle) * CLASS_WIDTH
    likeliest = np.argsort(-shares)[:MOST_PROPOSALS]
    return [shifts[peak] for peak in likeliest if shares[peak] > LEAST_SHARE]


def _tapped_curves(times_s: Floats, curve: Floats, constraints: Constraints) -> list[Floats]:
    """The tempo of the taps: held between their runs, or moving as the network's curve does."""
    bars_s = constraints.tapped_bars_s
    middles_s = bars_s.mean(axis=1)
    log_bar = gaussian_filter1d(np.log(bars_s[:, 1] - bars_s[:, 0]), 1.0)
    held = np.interp(times_s, middles_s, log_bar)
    above_curve = log_bar - np.interp(middles_s, times_s, curve)
    moving = curve + np.interp(times_s, middles_s, above_curve)
    bar_curves = [held, moving] if abs(moving - held).max() > SAME_TEMPO else [held]
    beat_counts = np.unique([kind.beats for kind in constraints.kinds])
    if constraints.bpm:
        misses = abs(np.log(beat_counts * 60 / constraints.bpm) - log_bar.mean())
        beat_counts = beat_counts[[misses.argmin()]]
    return [bar_curve - np.log(count) for count in beat_counts for bar_curve in bar_curves]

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
RELATED_BEATS = {2: 0.8, 3: 0.5, 1.5: 0.5, 4: 0.5}
DRIFT_COST, JUMP_COST = 0.8, 9.0  # The first is for each class moved.
LEAST_BELIEF = 0.004
MOST_PROPOSALS = 4
LEAST_SHARE = 0.015
# A shorter piece gives little evidence, so its tempo's double and half are always tried as well.
SHORT_PIECE_S = 60.0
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
        shifts = _likely_shifts(curve, belief)
        shifts += _double_and_half(curve, shifts) if np.ptp(times_s) < SHORT_PIECE_S else []
        curves = [curve + shift for shift in shifts]
    proposals = [TempoProposal(np.exp(own), _share(own, belief)) for own in curves]
    return proposals[: constraints.most_tempi]


def _in_seconds(belief: Floats, steps_s: Floats) -> Floats:
    """From classes of steps per beat to classes of LOG_LENGTHS."""
    ratios = np.log(STEPS_PER_BEAT)
    nearest = (
        (LOG_LENGTHS - np.log(steps_s)[:, None] - ratios[0]) / (ratios[1] - ratios[0])
    ).round()
    moved = np.take_along_axis(
        np.pad(belief, ((0, 0), (1, 1))), (nearest + 1).clip(0, len(ratios) + 1).astype(int), 1
    )
    return (moved + TINY) / (moved + TINY).sum(axis=1, keepdims=True)


def _share(curve: Floats, belief: Floats) -> float:
    near = ndtr((SAME_TEMPO - abs(LOG_LENGTHS - curve[:, None])) / CLASS_WIDTH)
    return float((belief * near).sum(axis=1).mean())


def _tempo_curve(times_s: Floats, belief: Floats) -> Floats:
    """The logarithm of a beat's length at each moment. It moves only on lasting evidence."""
    blocks = np.unique((times_s - times_s[0]) // BLOCK_S, return_index=True)[1]
    sizes = np.diff(blocks, append=len(times_s))
    apart = abs(LOG_LENGTHS[:, None] - LOG_LENGTHS)
    kinship = sum(
        weight * np.exp(-0.5 * ((apart - np.log(ratio)) / CLASS_WIDTH) ** 2)
        for ratio, weight in ({1: 1.0} | RELATED_BEATS).items()
    )
    evidence = np.log(np.add.reduceat(belief, blocks) / sizes[:, None] @ kinship + LEAST_BELIEF)
    moves = -np.minimum(DRIFT_COST * apart / CLASS_WIDTH, JUMP_COST)
    return np.repeat(LOG_LENGTHS[viterbi(evidence, moves)[0]], sizes)


def _likely_shifts(curve: Floats, belief: Floats) -> list[float]:
    """The curve's likely multiples, as logarithms, the likeliest first."""
    count = len(LOG_LENGTHS)
    offsets = ((LOG_LENGTHS - curve[:, None]) / CLASS_WIDTH).round().astype(int) + count
    mass = np.bincount(offsets.ravel(), belief.ravel(), 2 * count + 1) / len(curve)
    mass = gaussian_filter1d(mass, 0.8)
    peaks = np.flatnonzero(mass == maximum_filter1d(mass, 5))
    around = (peaks[:, None] + (-1, 0, 1)).clip(0, 2 * count)
    shares = mass[around].sum(axis=1)
    centres = ((mass[around] * around).sum(axis=1) / (shares + TINY) - count) * CLASS_WIDTH
    return [centres[i] for i in np.argsort(-shares)[:MOST_PROPOSALS] if shares[i] > LEAST_SHARE]


def _double_and_half(curve: Floats, shifts: list[float]) -> list[float]:
    """Of the first shift, as far as they are possible tempi and not among the others."""
    return [
        shift
        for shift in (shifts[0] - np.log(2), shifts[0] + np.log(2))
        if LOG_LENGTHS[0] < np.median(curve) + shift < LOG_LENGTHS[-1]
        and min(abs(shift - other) for other in shifts) > SAME_TEMPO
    ]


def _tapped_curves(times_s: Floats, curve: Floats, constraints: Constraints) -> list[Floats]:
    """The tempo of the taps: held between their runs, or moving as the network's curve does."""
    bars_s = constraints.tapped_bars_s
    middles_s, bar = bars_s.mean(axis=1), np.log(bars_s[:, 1] - bars_s[:, 0])
    bar = gaussian_filter1d(bar, 1.0)
    flat = np.interp(times_s, middles_s, bar)
    moving = curve + np.interp(times_s, middles_s, bar - np.interp(middles_s, times_s, curve))
    shapes = [flat, moving] if abs(moving - flat).max() > SAME_TEMPO else [flat]
    counts = sorted({kind.beats for kind in constraints.kinds})
    if constraints.bpm:
        counts = [
            min(counts, key=lambda n: abs(bar.mean() - np.log(n * 60 / (constraints.bpm or 1))))
        ]
    return [shape - np.log(count) for count in counts for shape in shapes]

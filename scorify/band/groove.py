"""A groove is played many times, so the beats that are alike vote on each other's strokes.

The idea is that of REPET-SIM (Rafii and Pardo 2012). A fill is like no other beat, and a sure
stroke needs no support, so both stay as they were heard.
"""

import numpy as np

from scorify.core.arrays import TINY, Floats, Ints
from scorify.pitch.features import HOP_S

PHASES = 24
FARTHEST_BEATS = 64
CONTEXT_WEIGHTS = (0.5, 0.5, 0.7, 1.0, 2.0, 1.0, 0.7, 0.5, 0.5)  # of a beat and those around it
VOTERS = 6
LEAST_LIKENESS = 0.6
GROOVE_SHARE = 0.45  # The votes of beats that are quite alike have this share in a belief.


def with_groove(beliefs: Floats, beats_s: Floats, steps: Ints) -> Floats:
    """From (steps, drums), the beliefs at these `steps` after the vote."""
    heard = beliefs[steps]
    if len(beats_s) <= 2 * VOTERS:
        return heard
    votes, total_weights = _votes(_by_beat(beliefs, beats_s))
    times_s = steps * HOP_S
    positions = np.interp(times_s, beats_s, np.arange(len(beats_s)))
    rows = (PHASES * positions).round().astype(int)
    rows = rows.clip(0, len(votes) - 1)
    share = GROOVE_SHARE * np.minimum(total_weights[rows] / (VOTERS / 2), 1)
    is_inside = (beats_s[0] <= times_s) & (times_s < beats_s[-1])
    share[~is_inside] = 0
    return (1 - share) * heard + share * votes[rows] / (total_weights[rows] + TINY)


def _by_beat(beliefs: Floats, beats_s: Floats) -> Floats:
    """(beats, PHASES, drums): the beliefs at even places from each beat to the next."""
    beat_count = len(beats_s) - 1
    positions = np.arange(PHASES * beat_count) / PHASES
    times_s = np.interp(positions, np.arange(len(beats_s)), beats_s)
    steps = (times_s / HOP_S).round().astype(int)
    return beliefs.take(steps, axis=0, mode="clip").reshape(beat_count, PHASES, -1)


def _votes(by_beat: Floats) -> tuple[Floats, Floats]:
    """The weighted sum of the beliefs of each beat's voters, and the sum of their weights.

    The shapes are (beats * PHASES, drums) and (beats * PHASES, 1).
    """
    beat_count = len(by_beat)
    voters, likeness = _voters(by_beat.reshape(beat_count, -1))
    weights = ((likeness - LEAST_LIKENESS) / (1 - LEAST_LIKENESS)).clip(0)
    votes = np.einsum("bv,bvpd->bpd", weights, by_beat[voters])
    total_weights = np.repeat(weights.sum(axis=1), PHASES)
    return votes.reshape(beat_count * PHASES, -1), total_weights[:, None]


def _voters(patterns: Floats) -> tuple[Ints, Floats]:
    """As (beats, VOTERS): the other beats whose surroundings are most like each one's own."""
    count = len(patterns)
    reach = len(CONTEXT_WEIGHTS) // 2
    lags = np.arange(2, min(FARTHEST_BEATS, count - 1) + 1)

    def in_context(values: Floats) -> Floats:
        return np.convolve(values, CONTEXT_WEIGHTS)[reach : reach + count]

    sizes = np.sqrt(in_context((patterns**2).sum(axis=1)) + TINY)
    likeness = np.zeros((count, 2, len(lags)))
    for column, lag in enumerate(lags.tolist()):
        products = in_context(np.pad((patterns[lag:] * patterns[:-lag]).sum(axis=1), (0, lag)))
        cosines = products[:-lag] / (sizes[lag:] * sizes[:-lag])
        likeness[:-lag, 0, column] = likeness[lag:, 1, column] = cosines
    by_lag = likeness.reshape(count, -1)
    best = np.argsort(-by_lag, axis=1, kind="stable")[:, :VOTERS]
    voters = (np.arange(count)[:, None] + np.r_[lags, -lags][best]).clip(0, count - 1)
    return voters, np.take_along_axis(by_lag, best, axis=1)

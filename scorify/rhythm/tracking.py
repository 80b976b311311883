"""Beat times at which the moments fall where the pulse network expects them.

A flexible grid is found by dynamic programming over each beat's end and length, after Ellis
(2007). A strict grid has one period and one phase, as when the player followed a click.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Floats, Ints
from scorify.core.grid import beats_at, extended
from scorify.rhythm.classes import PHASES
from scorify.rhythm.recurrence import OnsetSpectrum

POINTS = 96  # A moment's fit is tabled at this many places in the beat.
ONSET_ERROR_S = 0.018
ON_BEAT_ERROR_BEATS = 0.018
OFF_BEAT_ERROR_BEATS = 0.042
LEAST_FIT = 0.015  # This much belief goes to every place, so that no one moment can veto a grid.
ANCHOR_WEIGHT = 8.0  # A grid pays this for missing an anchor by its error, and far more beyond.
FRAMES_PER_BEAT = 24  # at the proposed tempo
PERIODS = np.arange(14, 51)  # the lengths that a beat may have, in frames
TEMPO_SPREAD = 0.3  # of the logarithm of a beat's length, around the proposal
CLOSING_BEATS = 6  # So many beats at the end may slow down freely.
DEGREES_OF_FREEDOM = 3  # Of Student's t: how often a beat is far longer than the one before.
STRICT_SHIFTS = 48  # So many shifts of a strict grid are tried.
MOST_STRICT_GRIDS = 3


class Anchor(NamedTuple):
    """A time whose place in the beat the user gave."""

    time_s: float
    phase: float
    error_s: float


class Track(NamedTuple):
    """A grid, and how well the music fits it."""

    beats_s: Floats  # from the first moment's beat to the end of the last moment's
    fits: Floats  # the log probability of each moment, and then of each anchor
    unsteadiness: float  # the mean cost of the changes of tempo, per beat
    freedom: float  # 0 for a strict grid


class Tracker:
    """Finds grids near one proposed tempo."""

    def __init__(
        self, times_s: Floats, beat_s: Floats, phase: Floats, anchors: list[Anchor]
    ) -> None:
        """For each moment: its time, the proposed length of its beat, and `Pulse.phase`."""
        self._times_s = times_s
        self._beat_s = beat_s
        self._usual_beat_s = float(np.median(beat_s))
        # The marks are all that a grid must fit: the moments, and then the anchors.
        self._marks_s = np.r_[times_s, [anchor.time_s for anchor in anchors]]
        anchor_fits = [_anchor_fits(anchor, self._usual_beat_s) for anchor in anchors]
        self._fits = np.vstack([_moment_fits(phase, self._usual_beat_s), *anchor_fits])

    def flexible(self, freedoms: tuple[float, ...]) -> list[Track]:
        """A grid for each freedom, which is the usual relative change from one beat to the next."""
        # Time is warped so that a proposed beat always has as many frames. The knots map it back.
        knots_s = np.r_[self._times_s, self._times_s[-1] + 1]
        knot_frames = FRAMES_PER_BEAT * np.r_[0, np.cumsum(np.diff(knots_s) / self._beat_s)]
        exact_frames = extended(self._marks_s, knots_s, knot_frames)
        room = PERIODS[-1] - exact_frames.min()  # The longest beat must fit before the first mark.
        mark_frames = (exact_frames + room).round().astype(int)

        changes = np.array([_change_scores(freedom) for freedom in freedoms])
        totals = _best_totals(_beat_scores(mark_frames, self._fits), changes)
        tracks = []
        for freedom, change_scores, path_totals in zip(freedoms, changes, totals, strict=True):
            beat_frames, cost = _traced_back(path_totals, change_scores, int(mark_frames.max()))
            beats_s = extended(beat_frames.astype(float), knot_frames + room, knots_s)
            tracks.append(self._track(beats_s, cost / (len(beats_s) - 1), freedom))
        return tracks

    def strict(self, spectrum: OnsetSpectrum) -> list[Track]:
        """The best few grids that keep one tempo exactly. They differ only by a shift."""
        periods_s = spectrum.periods_s(self._usual_beat_s)
        shifts = np.arange(STRICT_SHIFTS) / STRICT_SHIFTS
        beats = self._marks_s / periods_s[:, None, None] - shifts[:, None]
        fits = self._fits_at(beats).sum(axis=2)  # (periods, shifts)
        period = fits.max(axis=1).argmax()
        around = maximum_filter1d(fits[period], STRICT_SHIFTS // 4 + 1, mode="wrap")
        peaks = np.flatnonzero(fits[period] == around)
        tracks = []
        for shift in peaks[np.argsort(-fits[period, peaks])][:MOST_STRICT_GRIDS]:
            played = beats[period, shift]
            numbers = np.arange(np.floor(played.min()) - 1, played.max() + 2)
            beats_s = (numbers + shifts[shift]) * periods_s[period]
            tracks.append(self._track(beats_s, unsteadiness=0.0, freedom=0.0))
        return tracks

    def _fits_at(self, beats: Floats) -> Floats:
        """The fit of each mark, if it lay at so many beats. The last axis goes over the marks."""
        points = (beats * POINTS).round().astype(int) % POINTS
        return self._fits[np.arange(len(self._marks_s)), points]

    def _track(self, beats_s: Floats, unsteadiness: float, freedom: float) -> Track:
        """With just the beats that hold the marks. A mark that is a little early is on the beat."""
        played = beats_at(self._marks_s, beats_s)
        first, last = np.floor(np.array([played.min(), played.max()]) + 2 / FRAMES_PER_BEAT)
        numbers = np.arange(len(beats_s), dtype=float)
        needed_s = extended(np.arange(first, last + 2), numbers, beats_s)
        return Track(needed_s, self._fits_at(played), unsteadiness, freedom)


def _distances(phases: Floats) -> Floats:
    """(phases, POINTS): from each phase to each point, in beats, around the circle."""
    return abs((np.arange(POINTS) / POINTS - phases[:, None] + 0.5) % 1 - 0.5)


def _moment_fits(phase: Floats, beat_s: float) -> Floats:
    """(moments, POINTS): each moment's log probability, if it fell at each place in the beat."""
    errors = np.where(np.arange(PHASES) == 0, ON_BEAT_ERROR_BEATS, OFF_BEAT_ERROR_BEATS)
    errors = np.hypot(errors, ONSET_ERROR_S / beat_s)
    bumps = np.exp(-0.5 * (_distances(np.arange(PHASES) / PHASES) / errors[:, None]) ** 2)
    in_place = phase[:, :PHASES] @ bumps
    as_ornament = phase[:, PHASES:] / 4  # An ornament fits anywhere, but nowhere well.
    return np.log(in_place + as_ornament + LEAST_FIT).astype(np.float32)


def _anchor_fits(anchor: Anchor, beat_s: float) -> Floats:
    """(1, POINTS): as `_moment_fits`."""
    error = np.clip(anchor.error_s / beat_s, 1 / FRAMES_PER_BEAT, 0.3)
    return -ANCHOR_WEIGHT * (_distances(np.array([anchor.phase])) / error) ** 4


def _beat_scores(mark_frames: Ints, fits: Floats) -> Floats:
    """(frames, PERIODS): the score of a beat that ends at that frame and has that length.

    It is the summed fit of the marks in the beat, less a cost for leaving the proposed tempo.
    """
    count = mark_frames.max() + PERIODS[-1] + 2
    scores = np.empty((count, len(PERIODS)), np.float32)
    for column, period in enumerate(PERIODS):
        frames_into_beat = np.arange(period)
        points = (frames_into_beat * POINTS / period).round().astype(int) % POINTS
        ends = mark_frames[:, None] + period - frames_into_beat
        scores[:, column] = np.bincount(ends.ravel(), fits[:, points].ravel(), count)
    cost = (0.5 * (np.log(PERIODS / FRAMES_PER_BEAT) / TEMPO_SPREAD) ** 2).astype(np.float32)
    # Most players slow down at the end, so slow beats cost nothing there.
    closing = max(0, mark_frames.max() - CLOSING_BEATS * FRAMES_PER_BEAT)
    scores[:closing] -= cost
    scores[closing:] -= np.where(PERIODS < FRAMES_PER_BEAT, cost, 0)
    return scores


@cache
def _change_scores(freedom: float) -> Floats:
    """(PERIODS before, PERIODS after): the log probability of one beat's length after another's."""
    surprise = (np.log(PERIODS / PERIODS[:, None]) / freedom) ** 2
    costs = (DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(surprise / DEGREES_OF_FREEDOM)
    return -costs.astype(np.float32)


def _best_totals(scores: Floats, changes: Floats) -> Floats:
    """(tables of `changes`, frames, PERIODS): the best sum of scores up to each possible beat.

        totals[end, period] = scores[end, period] + onward[end - period, period]
        onward[end, next]   = max over period of totals[end, period] + changes[period, next]

    Frames nearer than the shortest period cannot depend on each other, so they are done together.
    """
    totals = np.zeros((len(changes), *scores.shape), np.float32)
    onward = np.zeros_like(totals)
    block = PERIODS[0]
    columns = np.arange(len(PERIODS))
    # Whole arrays are added three times as fast as broadcast ones, so both terms are repeated.
    moves = np.tile(changes.transpose(1, 0, 2), block)  # (period, tables, block * next)
    for first in range(PERIODS[-1] + 1, len(scores), block):
        stop = min(first + block, len(scores))
        starts = np.arange(first, stop)[:, None] - PERIODS
        ending = scores[first:stop] + onward[:, starts, columns]
        repeated = ending.transpose(2, 0, 1).repeat(len(PERIODS), axis=2)
        best = (repeated + moves[..., : repeated.shape[2]]).max(axis=0)
        totals[:, first:stop] = ending
        onward[:, first:stop] = best.reshape(ending.shape)
    return totals


def _traced_back(totals: Floats, changes: Floats, last_frame: int) -> tuple[Ints, float]:
    """The frames of the best beats, to one after `last_frame`, and the cost of their changes."""
    beyond, column = divmod(int(totals[last_frame + 1 :].argmax()), len(PERIODS))
    frames = [last_frame + 1 + beyond]
    cost = 0.0
    while frames[-1] > PERIODS[-1]:
        frames.append(frames[-1] - PERIODS[column])
        column_before = int((totals[frames[-1]] + changes[:, column]).argmax())
        cost -= changes[column_before, column]
        column = column_before
    return np.array(frames[::-1]), float(cost)

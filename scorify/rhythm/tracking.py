"""Beat times at which the moments fall where the pulse network expects them.

A flexible grid is found by dynamic programming over each beat's end and length, after Ellis
(2007). A strict grid has one period and one phase, as when the player followed a click.
"""

from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Floats, Ints
from scorify.core.grid import extended
from scorify.rhythm.classes import PHASES

POINTS = 96  # A moment's fit is tabled at this many places in the beat.
ONSET_ERROR_S, ON_BEAT_ERROR, OFF_BEAT_ERROR = 0.018, 0.018, 0.042  # The last two are in beats.
LEAST_FIT = 0.015  # This much belief goes to every place, so that no one moment can veto a grid.
ANCHOR_WEIGHT = 8.0  # A grid pays this for missing an anchor by its error, and far more beyond.
FRAMES_PER_BEAT = 24  # at the proposed tempo
PERIODS = np.arange(14, 51)  # in frames
TEMPO_SPREAD = 0.3  # Of the logarithm of a beat's length, around the proposal.
CLOSING_BEATS = 6  # So many beats at the end may slow down freely.
DEGREES_OF_FREEDOM = 3  # Of Student's t: how often a beat is far longer than the one before.
PAUSE_COST, SHORTEST_PAUSE = 3.0, 1.3  # The second is the gap between onsets, in beats.
STRICT_LEEWAY = 0.1  # A strict grid's tempo lies within this share of the proposal.
STRICT_PHASES, STRICT_GRIDS = 48, 3  # So many shifts of it are tried, and so many are kept.
BIN_S, PADDING = 0.01, 12  # The onsets' spectrum is padded so many times, for a fine tempo.
SUBDIVISIONS = (1, 2, 3, 4, 6)


class Anchor(NamedTuple):
    """A time whose place in the beat the user gave."""

    time_s: float
    phase: float
    error_s: float


class Track(NamedTuple):
    beats_s: Floats  # from the first moment's beat to the end of the last moment's
    fits: Floats  # the log probability of each moment, and then of each anchor
    unsteadiness: float  # the mean cost of the changes of tempo, per beat
    freedom: float  # 0 for a strict grid


class Tracker:
    """Finds grids near one proposed tempo."""

    def __init__(
        self, times_s: Floats, beat_s: Floats, phase: Floats, anchors: list[Anchor]
    ) -> None:
        self._times_s, self._beat_s = times_s, beat_s
        usual_s = float(np.median(beat_s))
        # The marks are all that a grid must fit: the moments, and then the anchors.
        self._marks_s = np.r_[times_s, [anchor.time_s for anchor in anchors]]
        self._fits = np.vstack(
            [_fits(phase, usual_s), *(_anchor_fits(a, usual_s) for a in anchors)]
        )

    def flexible(self, freedoms: tuple[float, ...]) -> list[Track]:
        """A grid for each freedom, which is the usual relative change from one beat to the next."""
        # Time is warped so that a proposed beat always has as many frames. The knots map it back.
        knots_s = np.r_[self._times_s, self._times_s[-1] + 1]
        knots = FRAMES_PER_BEAT * np.r_[0, np.cumsum(np.diff(knots_s) / self._beat_s)]
        exact = extended(self._marks_s, knots_s, knots)
        knots += PERIODS[-1] - exact.min()
        frames = (exact + PERIODS[-1] - exact.min()).round().astype(int)
        scores, tracks = _interval_scores(frames, self._fits), []
        changes, since = np.array(list(map(_changes, freedoms))), _silent_since(frames, len(scores))
        for freedom, own, totals in zip(
            freedoms, changes, _totals(scores, changes, since), strict=True
        ):
            beats, cost = _best_beats(totals, own, since, int(frames.max()))
            beats_s = extended(1.0 * beats, knots, knots_s)
            tracks.append(self._track(beats_s, cost / (len(beats) - 1), freedom))
        return tracks

    def strict(self, spectrum: "OnsetSpectrum") -> list[Track]:
        """The best few grids that keep one tempo exactly."""
        periods_s = spectrum.periods_s(float(np.median(self._beat_s)))
        shifts = np.arange(STRICT_PHASES) / STRICT_PHASES
        places = self._marks_s / periods_s[:, None, None] - shifts[:, None]
        points = (places * POINTS).round().astype(int) % POINTS
        fits = self._fits[np.arange(len(self._marks_s)), points].sum(axis=2)
        fits[fits < maximum_filter1d(fits, STRICT_PHASES // 4 + 1, mode="wrap")] = -np.inf
        best, tracks = fits.max(axis=1).argmax(), []
        for phase in np.argsort(-fits[best])[: min(STRICT_GRIDS, np.isfinite(fits[best]).sum())]:
            numbers = np.arange(places[best, phase].min() // 1 - 1, places[best, phase].max() + 2)
            tracks.append(self._track((numbers + shifts[phase]) * periods_s[best], 0.0, 0.0))
        return tracks

    def _track(self, beats_s: Floats, unsteadiness: float, freedom: float) -> Track:
        places = extended(self._marks_s, beats_s, np.arange(len(beats_s), dtype=float))
        points = (places * POINTS).round().astype(int) % POINTS
        fits = self._fits[np.arange(len(points)), points]
        first, last = np.floor(np.array([places.min(), places.max()]) + 2 / FRAMES_PER_BEAT)
        numbers = np.arange(first, last + 2)
        beats_s = extended(numbers, np.arange(len(beats_s), dtype=float), beats_s)
        return Track(beats_s, fits, unsteadiness, freedom)


class OnsetSpectrum:
    """How exactly the onsets recur at each rate. Strict playing gives sharp peaks."""

    def __init__(self, times_s: Floats) -> None:
        train = np.bincount(((times_s - times_s[0]) / BIN_S).round().astype(int)).astype(np.float32)
        size = fft.next_fast_len(max(PADDING * len(train), 1 << 14), real=True)
        self._power, self._bin_hz = abs(fft.rfft(train, size)) ** 2, 1 / (size * BIN_S)

    def periods_s(self, near_s: float, count: int = 3) -> Floats:
        """The beat lengths near this one whose subdivisions recur most."""
        centre = 1 / near_s / self._bin_hz
        bins = np.arange(centre / (1 + STRICT_LEEWAY), centre * (1 + STRICT_LEEWAY), 1 / 4)
        harmonics = np.outer(SUBDIVISIONS, bins).round().astype(int)
        power = self._power.take(harmonics, mode="clip").sum(axis=0)
        peaks = np.flatnonzero(power == maximum_filter1d(power, 4 * PADDING // 3))
        return 1 / (bins[peaks[np.argsort(-power[peaks])[:count]]] * self._bin_hz)


def _distances(phases: Floats) -> Floats:
    """(phases, POINTS): in beats, around the circle."""
    return abs((np.arange(POINTS) / POINTS - phases[:, None] + 0.5) % 1 - 0.5)


def _fits(phase: Floats, beat_s: float) -> Floats:
    """(moments, POINTS): each moment's log probability, if it fell at each place in the beat."""
    errors = np.where(np.arange(PHASES) == 0, ON_BEAT_ERROR, OFF_BEAT_ERROR)
    errors = np.hypot(errors, ONSET_ERROR_S / beat_s)[:, None]
    bumps = np.exp(-0.5 * (_distances(np.arange(PHASES) / PHASES) / errors) ** 2)
    return np.log(phase[:, :PHASES] @ bumps + phase[:, PHASES:] / 4 + LEAST_FIT).astype(np.float32)


def _anchor_fits(anchor: Anchor, beat_s: float) -> Floats:
    error = np.clip(anchor.error_s / beat_s, 1 / FRAMES_PER_BEAT, 0.3)
    return -ANCHOR_WEIGHT * (_distances(np.array([anchor.phase])) / error) ** 4


def _interval_scores(frames: Ints, fits: Floats) -> Floats:
    """(end frames, periods): the summed fit of the moments in a beat of that end and length."""
    count = frames.max() + PERIODS[-1] + 2
    scores = np.empty((count, len(PERIODS)), np.float32)
    for column, period in enumerate(PERIODS):
        offsets = np.arange(period)
        points = (offsets * POINTS / period).round().astype(int) % POINTS
        ends = frames[:, None] + (period - offsets)
        scores[:, column] = np.bincount(ends.ravel(), fits[:, points].ravel(), count)
    cost = (0.5 * (np.log(PERIODS / FRAMES_PER_BEAT) / TEMPO_SPREAD) ** 2).astype(np.float32)
    # Most players slow down at the end, so slow beats cost nothing there.
    closing = max(0, frames.max() - CLOSING_BEATS * FRAMES_PER_BEAT)
    scores[:closing] -= cost
    scores[closing:] -= cost * (PERIODS < FRAMES_PER_BEAT)
    return scores


@cache
def _changes(freedom: float) -> Floats:
    """(periods, periods): the log probability of one beat's length after another's."""
    surprise = (np.log(PERIODS / PERIODS[:, None]) / freedom) ** 2
    tails = (DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(surprise / DEGREES_OF_FREEDOM)
    return -tails.astype(np.float32)


def _silent_since(frames: Ints, count: int) -> Ints:
    """For each frame in a gap long enough to hold a pause: the gap's first frame. Else itself."""
    onsets, here = np.r_[np.unique(frames), frames.max()], np.arange(count)
    before = (np.searchsorted(onsets, here - 1) - 1).clip(0, len(onsets) - 2)
    start, stop = onsets[before] + 1, onsets[before + 1]
    in_gap = (stop - start > SHORTEST_PAUSE * FRAMES_PER_BEAT) & (start < here) & (here <= stop + 1)
    return np.where(in_gap, np.maximum(start, here - FRAMES_PER_BEAT), here)


class _Totals(NamedTuple):
    """(frames, periods): the best sums of scores up to each frame."""

    ending: Floats  # of a beat that ends there, with that length
    unpaused: Floats  # if a beat of that length begins there at once
    onward: Floats  # the same, but the player may have paused before it


def _totals(scores: Floats, changes: Floats, since: Ints) -> list[_Totals]:
    """For each table of `changes`. In a long gap the player may pause, and go on as before.

    Frames nearer than the shortest period cannot depend on each other, so they are done together.
    """
    ending, unpaused, onward = np.zeros((3, len(changes), *scores.shape), np.float32)
    starts = (np.arange(PERIODS[0])[:, None] - PERIODS) * len(PERIODS) + np.arange(len(PERIODS))
    in_gap, cells = (since < np.arange(len(since))).tolist(), onward.reshape(len(changes), -1)
    moves = np.tile(changes.transpose(1, 0, 2), PERIODS[0])
    for frame in range(PERIODS[-1] + 1, len(scores), PERIODS[0]):
        stop = min(frame + PERIODS[0], len(scores))
        own = scores[frame:stop] + cells.take(frame * len(PERIODS) + starts[: stop - frame], axis=1)
        # Whole arrays are added three times as fast as broadcast ones.
        before = own.transpose(2, 0, 1).repeat(len(PERIODS), axis=2)
        best = (before + moves[..., : before.shape[2]]).max(axis=0).reshape(own.shape)
        ending[:, frame:stop], unpaused[:, frame:stop], onward[:, frame:stop] = own, best, best
        for late in compress(range(frame, stop), in_gap[frame:stop]):
            waited = unpaused[:, since[late] : late].max(axis=1) - PAUSE_COST
            onward[:, late] = np.maximum(onward[:, late], waited)
    return list(map(_Totals, ending, unpaused, onward))


def _best_beats(totals: _Totals, changes: Floats, since: Ints, last: int) -> tuple[Ints, float]:
    """The frames of the beats up to one after `last`, and the cost of their changes and pauses."""
    ending, unpaused, onward = totals
    frame, column = divmod(int(ending[last + 1 :].argmax()), len(PERIODS))
    end, cost = last + 1 + frame, 0.0
    beats = [end]
    while end > PERIODS[-1]:
        beats.append(end := end - PERIODS[column])
        if onward[end, column] > unpaused[end, column]:
            end, cost = since[end] + unpaused[since[end] : end, column].argmax(), cost + PAUSE_COST
            # A long wait is a beat of its own, which the bars can pass over. A short one is not.
            beats += [end] if beats[-1] - end >= PERIODS[0] else []
        before = int((ending[end] + changes[:, column]).argmax())
        cost, column = cost - changes[before, column], before
    return np.array(beats[::-1]), float(cost)

"""The likeliest metre, tempo curve and note values, chosen together.

A hidden Markov model over positions in the bar, searched with a beam. Each step is scored by how
common its rhythm is, how well its timing fits the tempo so far, and how well its accent fits.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import TINY, Bools, Floats, Ints
from scorify.core.blocks import report
from scorify.core.grid import Metre
from scorify.rhythm import clock
from scorify.rhythm.accents import accent_evidence, rhythm_model
from scorify.rhythm.clock import Clocks
from scorify.rhythm.moments import Moments
from scorify.rhythm.positions import (
    DOTTED_QUARTER,
    EIGHTH,
    LONGEST_CONTEXT,
    LONGEST_STEP,
    QUARTER,
    bar_ticks,
    beat_ticks,
    cycle_ticks,
    writable,
)

BEAM = 240
FIRST_BEAM, FIRST_MOMENTS = 1000, 8  # wider, until there is evidence to narrow it by
FAIRNESS = 0.6  # of a metre and tempo's lead is ignored in pruning, so that rivals stay alive
HOPELESS = 150.0  # this far behind, in log probability
PACE_RANGE_S = (0.2, 2.4)  # of a quarter note
USUAL_PACE_S, PACE_SPREAD = 0.58, 0.45
SLOWEST_LONG_BEAT_S = 1.25  # slower than this, players count the parts of a half or dotted beat
PACE_STEP = 0.14
SAME_PACE = 0.05
GIVEN_TEMPO_LEEWAY = 1.25
ACCENT_WEIGHT = 0.45  # neighbouring moments repeat each other's evidence
GIVEN_BARS_SHARE = 0.25
RHYTHM_WEIGHT = 0.85
PICKUP_COST = 0.5
PRIOR_MOMENTS, MOST_PRIOR_WEIGHT = 30, 6
WEAK_START_COST = 1.0
WEAK_END_COST = 1.0
EMPTY_DOWNBEAT_COST = 1.0
SPREAD_CHORD_COST, GRACE_NOTE_COST = 3.0, 6.0
SYNCOPATION_COSTS = {3: 6.0, 4: 4.0, 6: 1.0, 8: 0.5}  # by the ticks of the place's own level
PAUSE_COST = 4.0
EVEN_MEMORY, EVEN_POWER = 0.9, 3
PAUSE_MEMORY = 0.6  # a phrase has several notes, so a pause soon after another costs more
SHORTEST_PAUSE_S = 0.5
LEAST_STRETCH = 1.2
STRETCH_COST = 0.5  # for each doubling of the written length
PAUSE_BEATS = np.array([0.5, 1, 2, 3, 4])


@dataclass(frozen=True)
class Constraints:
    metres: tuple[Metre, ...]
    bpm: float | None = None
    pickup_beats: float | None = None
    shortest_ticks: int = 3
    triplets: bool = True


@dataclass(frozen=True)
class Path:
    metre: Metre
    ticks: Ints  # of each moment
    paused: Bools  # the player waited before this moment
    score: float


class _Beam(NamedTuple):
    metre: Ints
    tick: Ints
    last_step: Ints
    recent_pauses: Floats
    evenness: Floats  # the share of recent steps that were like the one before
    score: Floats
    clocks: Clocks


class _Moves(NamedTuple):
    parent: Ints
    tick: Ints
    paused: Bools
    score: Floats


def best_path(moments: Moments, constraints: Constraints) -> Path:
    search, times_s, overlaps = _Search(moments, constraints), moments.times_s, moments.overlaps
    beam = search.start(times_s[0])
    history = [(beam.tick, beam.tick, np.zeros(len(beam.tick), bool))]
    for index in range(1, len(times_s)):
        report("Finding the beat", index / len(times_s))
        moves = search.moves(beam, index, times_s[index], overlaps[index])
        beam, moves = search.advance(beam, moves, index, times_s[index])
        history.append((moves.parent.astype(np.int16), moves.tick.astype(np.int32), moves.paused))
    best = row = int(
        (beam.score - WEAK_END_COST * (beam.tick % search.bar[beam.metre] > 0)).argmax()
    )
    ticks, paused = np.empty(len(times_s), int), np.empty(len(times_s), bool)
    for index in reversed(range(len(times_s))):
        row, ticks[index], paused[index] = (column[row] for column in history[index])
    return Path(constraints.metres[beam.metre[best]], ticks, paused, float(beam.score[best]))


def grids(metre: Metre, constraints: Constraints) -> list[int]:
    """The divisions on which a note may fall, in ticks; the beat replaces any ruled out."""
    beat, shortest = beat_ticks(metre), constraints.shortest_ticks
    plain = [
        size if size >= shortest and beat % size == 0 else beat for size in (3, 6, EIGHTH, QUARTER)
    ]
    triplets = [
        size if constraints.triplets and size * 1.5 >= shortest and beat % size == 0 else beat
        for size in (4, 8)
    ]
    return [*plain, *triplets, beat]


def _syncopation_costs() -> Floats:
    """(phases, 1, steps): for a long note on a very weak place, which the table has seldom seen."""
    phase, step = np.ogrid[:DOTTED_QUARTER, : LONGEST_STEP + 1]
    costs = sum(
        cost * ((np.gcd(phase, QUARTER) == size) & (step > size))
        for size, cost in SYNCOPATION_COSTS.items()
    )
    return np.asarray(costs, np.float32)[:, None]


class _Search:
    """The tables of one search. Each array here has one entry a metre."""

    def __init__(self, moments: Moments, constraints: Constraints) -> None:
        metres, self.constraints = constraints.metres, constraints
        self.bar, self.beat, self.cycle = (
            np.array([size(m) for m in metres]) for size in (bar_ticks, beat_ticks, cycle_ticks)
        )
        self.family = (self.cycle != QUARTER).astype(int)
        self.grids = np.array([grids(metre, constraints) for metre in metres])
        # Accent evidence adds up over the moments, so what is known of the ends must keep pace.
        self.prior_weight = min(len(moments.firsts) / PRIOR_MOMENTS, MOST_PRIOR_WEIGHT)
        self.first_column = np.cumsum(self.bar) - self.bar
        # A given pickup fixes the bars, and the accents must not bend the rhythm to move them.
        self.accents = ACCENT_WEIGHT * accent_evidence(moments, metres)
        if constraints.pickup_beats is not None:
            self.accents *= GIVEN_BARS_SHARE
        self.steps = (
            RHYTHM_WEIGHT * rhythm_model()["steps"].astype(np.float32) - _syncopation_costs()
        )
        self.pace_range = np.tile(PACE_RANGE_S, (len(metres), 1))
        if len(metres) > 1:
            long_beat = self.beat > QUARTER
            self.pace_range[long_beat, 1] = SLOWEST_LONG_BEAT_S * QUARTER / self.beat[long_beat]
        if constraints.bpm:
            given_s = 60 / constraints.bpm * QUARTER / self.beat
            self.pace_range = given_s[:, None] * (1 / GIVEN_TEMPO_LEEWAY, GIVEN_TEMPO_LEEWAY)

    def start(self, onset_s: float) -> _Beam:
        rows = [
            (metre, tick, pace)
            for metre, (low, high) in enumerate(np.log(self.pace_range))
            for tick in self._first_ticks(metre)
            for pace in (
                [(low + high) / 2] if self.constraints.bpm else np.arange(low, high, PACE_STEP)
            )
        ]
        metre, tick, log_pace = map(np.array, zip(*rows, strict=True))
        unusual = 0.5 * ((log_pace - np.log(USUAL_PACE_S)) / PACE_SPREAD) ** 2
        weakness = sum(tick % size != 0 for size in (self.beat[metre], EIGHTH))
        score = (
            self._accent(0, metre, tick) - unusual - self.prior_weight * WEAK_START_COST * weakness
        )
        score -= self.prior_weight * PICKUP_COST * (tick > 0)
        return _Beam(
            metre,
            tick,
            0 * tick,
            0.0 * tick,
            0.0 * tick,
            score,
            Clocks.started(onset_s, np.exp(log_pace)),
        )

    def _first_ticks(self, metre: int) -> list[int]:
        if (beats := self.constraints.pickup_beats) is not None:
            return [-round(beats * self.beat[metre]) % self.bar[metre]]
        return list(range(0, self.bar[metre], self.grids[metre, 1]))

    def _accent(self, index: int, metre: Ints, tick: Ints) -> Floats:
        return np.asarray(self.accents[index, self.first_column[metre] + tick % self.bar[metre]])

    def _onset_error_s(self, metre: Ints, pace_s: Floats) -> Floats:
        """A grid coarser than the finest adds its rounding to the player's error."""
        rounding_s = (self.grids[metre, :4].min(axis=-1) - 3) / QUARTER * pace_s / 6
        return np.asarray(np.hypot(clock.ONSET_ERROR_S, rounding_s))

    def moves(self, beam: _Beam, index: int, onset_s: float, overlaps: bool) -> _Moves:
        """Every worthwhile next position of every guess, with its score."""
        waited_s = onset_s - beam.clocks.time_s
        parent, tick, paused = self._next_ticks(beam, waited_s)
        metre, last = beam.metre[parent], beam.tick[parent]
        step = tick - last
        phase = last % self.bar[metre] % self.cycle[metre]
        usual = self.steps[
            self.family[metre], phase, beam.last_step[parent], np.minimum(step, LONGEST_STEP)
        ]
        together = -SPREAD_CHORD_COST if overlaps else -GRACE_NOTE_COST
        habit = 0.99 * beam.evenness[parent] ** EVEN_POWER  # running notes tend to run on
        usual = np.logaddexp(
            usual + np.log1p(-habit), np.log(habit * (step == beam.last_step[parent]) + TINY)
        )
        usual -= EMPTY_DOWNBEAT_COST * ((tick - 1) // self.bar[metre] > last // self.bar[metre])
        written = np.where(step > 0, usual + self._accent(index, metre, tick), together)
        clocks = beam.clocks.take(parent).advanced(step / QUARTER)
        timing = clocks.log_likelihood(
            onset_s, self._onset_error_s(beam.metre, beam.clocks.pace_s)[parent]
        )
        waited_s, looseness = waited_s[parent][paused], clocks.looseness[paused]
        stretch = waited_s * QUARTER / (step * clocks.pace_s)[paused]
        timing[paused] = (
            np.log(np.minimum(looseness, 1) / waited_s)
            - STRETCH_COST * np.log2(stretch)
            - PAUSE_COST * (1 + 2 * beam.recent_pauses[parent][paused])
        )
        return _Moves(parent, tick, paused, beam.score[parent] + written + timing)

    def _next_ticks(self, beam: _Beam, waited_s: Floats) -> tuple[Ints, Ints, Bools]:
        last, sizes, beat = beam.tick[:, None], self.grids[beam.metre], self.beat[beam.metre, None]
        expected = (np.maximum(waited_s, 0) / beam.clocks.pace_s * QUARTER)[:, None]
        below = ((last + expected) // sizes).astype(int) * sizes
        eighth = sizes[:, 2:3]
        after_pause = np.c_[
            (last // eighth + 1) * eighth, (last // beat + PAUSE_BEATS[1:].astype(int)) * beat
        ]
        ticks = np.hstack([last, below, below + sizes, after_pause])
        paused = np.arange(ticks.shape[1]) > 2 * sizes.shape[1]
        stretched = (expected > LEAST_STRETCH * (ticks - last)) & (
            waited_s[:, None] > SHORTEST_PAUSE_S
        )
        possible = (ticks - last >= self.constraints.shortest_ticks * 2 // 3) & writable(
            last, ticks
        )
        possible[:, 0] = True
        parent, column = np.nonzero(possible & (stretched | ~paused))
        return parent, ticks[parent, column], paused[column]

    def advance(
        self, beam: _Beam, moves: _Moves, index: int, onset_s: float
    ) -> tuple[_Beam, _Moves]:
        kept = self._survivors(beam, moves, FIRST_BEAM if index < FIRST_MOMENTS else BEAM)
        moves = _Moves._make(column[kept] for column in moves)
        metre, step, before = (
            beam.metre[moves.parent],
            moves.tick - beam.tick[moves.parent],
            beam.clocks.take(moves.parent),
        )
        flowing = before.advanced(step / QUARTER).corrected(
            onset_s, self._onset_error_s(metre, before.pace_s), index
        )
        clocks = Clocks(*np.where(moves.paused, before.resumed(onset_s), flowing))
        clocks = clocks._replace(pace_s=np.clip(clocks.pace_s, *self.pace_range[metre].T))
        last_step = np.where(
            step > 0, np.minimum(step, LONGEST_CONTEXT), beam.last_step[moves.parent]
        )
        pauses = PAUSE_MEMORY * beam.recent_pauses[moves.parent] + moves.paused
        evenness = EVEN_MEMORY * beam.evenness[moves.parent] + (1 - EVEN_MEMORY) * (
            step == beam.last_step[moves.parent]
        )
        return _Beam(metre, moves.tick, last_step, pauses, evenness, moves.score, clocks), moves

    def _survivors(self, beam: _Beam, moves: _Moves, width: int) -> Ints:
        """The best moves, only one of any that reach the same state."""
        log_pace = np.log(beam.clocks.pace_s / self.pace_range.min())
        group = (beam.metre + len(self.bar) * (3 * log_pace).astype(int))[moves.parent]
        leaders = np.full(group.max() + 1, -np.inf)
        np.maximum.at(leaders, group, moves.score)
        merit = moves.score - FAIRNESS * leaders[group]
        order = np.flatnonzero(moves.score > leaders.max() - HOPELESS)
        order = order[np.argsort(-merit[order], kind="stable")[: 5 * width]]
        parent, tick = moves.parent[order], moves.tick[order]
        metre, pace = beam.metre[parent], (log_pace[parent] / SAME_PACE).astype(int)
        step = np.minimum(tick - beam.tick[parent], LONGEST_CONTEXT)
        column = self.first_column[metre] + tick % self.bar[metre]
        state = (pace * (LONGEST_CONTEXT + 1) + step) * self.bar.sum() + column
        return np.asarray(order[np.sort(np.unique(state, return_index=True)[1])[:width]])

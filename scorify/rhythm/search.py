"""The likeliest metre, tempo curve and note values, chosen together.

A hidden Markov model over positions in the bar, searched with a beam. Each step is scored by how
well its timing fits the tempo so far (clock.py), and by what is expected of it (expectations.py).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.blocks import report
from scorify.core.grid import Metre
from scorify.rhythm.clock import ONSET_ERROR_S, Clocks
from scorify.rhythm.constraints import PLAIN_TICKS, Constraints
from scorify.rhythm.expectations import Expectations
from scorify.rhythm.moments import Moments
from scorify.rhythm.positions import EIGHTH, LONGEST_CONTEXT, QUARTER, writable

# The beam narrows as evidence comes in: (before this many moments, this many guesses).
BEAMS = ((8, 1000), (200, 240), (np.inf, 100))
SHORTLIST = 5  # times the beam: the moves among which doubles are looked for
FAIRNESS = 0.6  # of a metre and tempo's lead is ignored in pruning, so that rivals stay alive
HOPELESS = 150.0  # this far behind, in log probability
# Paces are seconds a quarter note; their steps and spreads are natural logarithms.
USUAL_PACE_S, PACE_SPREAD = 0.58, 0.45
FIRST_PACE_STEP, SAME_PACE, RIVAL_PACE = 0.14, 0.05, 0.33
EVEN_MEMORY = 0.9
ROUNDING_SHARE = 1 / 6  # of a coarse grid's step, which adds to the player's own error
# A pause is a breath or a fermata: a note that lasts longer than is written.
PAUSE_COST, STRETCH_COST = 4.0, 0.5  # the second for each doubling of the length
REPEATED_PAUSE_COST, PAUSE_MEMORY = 8.0, 0.6  # a phrase has several notes
SHORTEST_PAUSE_S, LEAST_STRETCH = 0.5, 1.2
PAUSED_BEATS = np.arange(1, 5)


@dataclass(frozen=True)
class Path:
    metre: Metre
    ticks: Ints  # of each moment
    paused: Bools  # the player waited before this moment


class _Beam(NamedTuple):
    """One row for each guess."""

    metre: Ints
    tick: Ints
    score: Floats
    clocks: Clocks
    last_step: Ints
    recent_pauses: Floats
    evenness: Floats


class _Moves(NamedTuple):
    parent: Ints
    tick: Ints
    paused: Bools
    score: Floats


def best_path(moments: Moments, constraints: Constraints, heard_as: Moments) -> Path:
    """The timing is that of `moments`, and the accents are those of `heard_as`."""
    search = _Search(moments.times_s, Expectations(heard_as, constraints), constraints)
    count = len(moments.firsts)
    beam = search.start()
    history = [(beam.tick, beam.tick, np.zeros(len(beam.tick), bool))]
    for moment in range(1, count):
        report("Finding the beat", moment / count)
        moves = search.survivors(beam, search.moves(beam, moment), moment)
        beam = search.advanced(beam, moves, moment)
        history.append((moves.parent.astype(np.int16), moves.tick.astype(np.int32), moves.paused))
    row = int((beam.score + search.expected.of_end(beam.metre, beam.tick)).argmax())
    path = Path(constraints.metres[beam.metre[row]], np.empty(count, int), np.empty(count, bool))
    for moment in reversed(range(count)):
        row, path.ticks[moment], path.paused[moment] = (column[row] for column in history[moment])
    return path


class _Search:
    def __init__(self, times_s: Floats, expected: Expectations, constraints: Constraints) -> None:
        self.times_s, self.expected, self.constraints = times_s, expected, constraints
        self.grids = np.array(list(map(constraints.grids, constraints.metres)))
        self.pace_range_s = np.array(list(map(constraints.pace_range_s, constraints.metres)))
        coarseness = self.grids[:, : len(PLAIN_TICKS)].min(axis=1) - PLAIN_TICKS[0]
        self.rounding_quarters = ROUNDING_SHARE * coarseness / QUARTER

    def start(self) -> _Beam:
        rows = []
        for index, metre in enumerate(self.constraints.metres):
            low, high = np.log(self.pace_range_s[index])
            given = [(low + high) / 2]
            paces = given if self.constraints.bpm else np.arange(low, high, FIRST_PACE_STEP)
            rows += [
                (index, t, pace) for t in self.constraints.first_ticks(metre) for pace in paces
            ]
        metres, ticks, log_paces = map(np.array, zip(*rows, strict=True))
        unusual = 0.5 * ((log_paces - np.log(USUAL_PACE_S)) / PACE_SPREAD) ** 2
        scores = self.expected.of_start(metres, ticks) - unusual
        clocks, zeros = Clocks.started(self.times_s[0], np.exp(log_paces)), np.zeros(len(rows))
        return _Beam(metres, ticks, scores, clocks, zeros.astype(int), zeros, zeros)

    def moves(self, beam: _Beam, moment: int) -> _Moves:
        """Every worthwhile next position of every guess, with its score."""
        onset_s = self.times_s[moment]
        parent, tick, paused = self._next_ticks(beam, onset_s - beam.clocks.time_s)
        start = beam.tick[parent]
        written = self.expected.of_step(
            moment, beam.metre[parent], start, tick, beam.last_step[parent], beam.evenness[parent]
        )
        quarters = (tick - start) / QUARTER
        clocks = beam.clocks.take(parent).advanced(quarters)
        timing = clocks.log_likelihood(onset_s, self._onset_error_s(beam)[parent])
        timing[paused] = _pause_scores(beam, parent[paused], quarters[paused], onset_s)
        return _Moves(parent, tick, paused, beam.score[parent] + written + timing)

    def _onset_error_s(self, beam: _Beam) -> Floats:
        return np.hypot(ONSET_ERROR_S, self.rounding_quarters[beam.metre] * beam.clocks.pace_s)

    def _next_ticks(self, beam: _Beam, waited_s: Floats) -> tuple[Ints, Ints, Bools]:
        """No step; each grid's places to both sides of the onset; and a pause before a beat."""
        last, sizes = beam.tick[:, None], self.grids[beam.metre]
        eighth, beat = sizes[:, PLAIN_TICKS.index(EIGHTH), None], sizes[:, -1:]
        elapsed = (np.maximum(waited_s, 0) / beam.clocks.pace_s * QUARTER)[:, None]
        below = ((last + elapsed) // sizes).astype(int) * sizes
        after_pause = (last // eighth + 1) * eighth, (last // beat + PAUSED_BEATS) * beat
        ticks = np.hstack([last, below, below + sizes, *after_pause])
        paused = np.arange(ticks.shape[1]) > 2 * sizes.shape[1]
        steps = ticks - last
        stretched = (elapsed > LEAST_STRETCH * steps) & (waited_s[:, None] > SHORTEST_PAUSE_S)
        possible = (steps >= self.constraints.shortest_ticks * 2 // 3) & writable(last, ticks)
        possible[:, 0] = True
        parent, column = np.nonzero(possible & (stretched | ~paused))
        return parent, ticks[parent, column], paused[column]

    def survivors(self, beam: _Beam, moves: _Moves, moment: int) -> _Moves:
        """The best moves, and only one of any that reach the same state."""
        width = next(width for until, width in BEAMS if moment < until)
        log_pace = np.log(beam.clocks.pace_s / self.pace_range_s.min())
        rival = (beam.metre + len(self.grids) * (log_pace / RIVAL_PACE).astype(int))[moves.parent]
        leaders = np.full(rival.max() + 1, -np.inf)
        np.maximum.at(leaders, rival, moves.score)
        merit = moves.score - FAIRNESS * leaders[rival]
        order = np.flatnonzero(moves.score > leaders.max() - HOPELESS)
        order = order[np.argsort(-merit[order], kind="stable")[: SHORTLIST * width]]
        parent, tick = moves.parent[order], moves.tick[order]
        state = (log_pace[parent] / SAME_PACE).astype(int) * (LONGEST_CONTEXT + 1)
        state += np.minimum(tick - beam.tick[parent], LONGEST_CONTEXT)
        state = state * self.expected.bar.sum() + self.expected.place(beam.metre[parent], tick)
        kept = order[np.sort(np.unique(state, return_index=True)[1])[:width]]
        return _Moves._make(column[kept] for column in moves)

    def advanced(self, beam: _Beam, moves: _Moves, moment: int) -> _Beam:
        parent, onset_s = moves.parent, self.times_s[moment]
        step, last_step = moves.tick - beam.tick[parent], beam.last_step[parent]
        before, error_s = beam.clocks.take(parent), self._onset_error_s(beam)[parent]
        flowing = before.advanced(step / QUARTER).corrected(onset_s, error_s, moment)
        clocks = Clocks(*np.where(moves.paused, before.resumed(onset_s), flowing))
        pace_s = np.clip(clocks.pace_s, *self.pace_range_s[beam.metre[parent]].T)
        return _Beam(
            metre=beam.metre[parent],
            tick=moves.tick,
            score=moves.score,
            clocks=clocks._replace(pace_s=pace_s),
            last_step=np.where(step > 0, np.minimum(step, LONGEST_CONTEXT), last_step),
            recent_pauses=PAUSE_MEMORY * beam.recent_pauses[parent] + moves.paused,
            evenness=EVEN_MEMORY * beam.evenness[parent] + (1 - EVEN_MEMORY) * (step == last_step),
        )


def _pause_scores(beam: _Beam, parent: Ints, quarters: Floats, onset_s: float) -> Floats:
    """A player who keeps strict time seldom pauses."""
    clocks = beam.clocks.take(parent)
    waited_s = onset_s - clocks.time_s
    costs = PAUSE_COST + REPEATED_PAUSE_COST * beam.recent_pauses[parent]
    costs += STRETCH_COST * np.log2(waited_s / (quarters * clocks.pace_s))
    return np.log(np.minimum(clocks.looseness, 1) / waited_s) - costs

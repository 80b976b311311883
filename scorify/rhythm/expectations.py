"""How likely each written rhythm is, as log probabilities, before its timing is looked at."""

import numpy as np

from scorify.core.arrays import TINY, Floats, Ints
from scorify.rhythm.accents import accent_evidence, rhythm_model
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.moments import Moments
from scorify.rhythm.positions import (
    DOTTED_QUARTER,
    EIGHTH,
    LONGEST_STEP,
    QUARTER,
    bar_ticks,
    beat_ticks,
    cycle_ticks,
)

RHYTHM_WEIGHT = 0.85  # the counted music is narrower than what people play
ACCENT_WEIGHT = 0.6  # neighbouring moments repeat each other's evidence
GIVEN_BARS_SHARE = 0.25  # of that, once a pickup is given: accents must not bend the rhythm then
SYNCOPATION_COSTS = {3: 6.0, 4: 4.0, 6: 1.0, 8: 0.5}  # by the ticks of the place's own level
EMPTY_DOWNBEAT_COST = 1.0
SPREAD_CHORD_COST, GRACE_NOTE_COST = 3.0, 6.0
PICKUP_COST, WEAK_START_COST, WEAK_END_COST = 0.5, 1.0, 1.0
# Accent evidence adds up over the moments, so the costs of the start grow with them.
START_MOMENTS, MOST_START_WEIGHT = 30, 6
EVEN_POWER, MOST_HABIT = 3, 0.99


class Expectations:
    """For one run of moments. `metre` is an index into the allowed metres."""

    def __init__(self, moments: Moments, constraints: Constraints) -> None:
        self.bar = np.array(list(map(bar_ticks, constraints.metres)))
        self.beat = np.array(list(map(beat_ticks, constraints.metres)))
        self._cycle = np.array(list(map(cycle_ticks, constraints.metres)))
        self._first_place = np.cumsum(self.bar) - self.bar
        self._overlaps = moments.overlaps
        self._start_weight = min(len(moments.firsts) / START_MOMENTS, MOST_START_WEIGHT)
        self._accents = accent_evidence(moments, constraints.metres)
        self._accents *= ACCENT_WEIGHT * (
            1 if constraints.pickup_beats is None else GIVEN_BARS_SHARE
        )
        counted = rhythm_model()["steps"].astype(np.float32)
        self._steps = RHYTHM_WEIGHT * counted - _syncopation_costs()

    def place(self, metre: Ints, tick: Ints) -> Ints:
        """One number for each tick of each metre's bar."""
        return self._first_place[metre] + tick % self.bar[metre]

    def of_start(self, metre: Ints, tick: Ints) -> Floats:
        weakness = (tick % self.beat[metre] > 0) * 1 + (tick % EIGHTH > 0)
        costs = PICKUP_COST * (tick > 0) + WEAK_START_COST * weakness
        return self._accents[0, self.place(metre, tick)] - self._start_weight * costs

    def of_end(self, metre: Ints, tick: Ints) -> Floats:
        return -WEAK_END_COST * (tick % self.bar[metre] > 0)

    def of_step(
        self, moment: int, metre: Ints, start: Ints, stop: Ints, last_step: Ints, evenness: Floats
    ) -> Floats:
        """`evenness` is the share of recent steps that were like the one before."""
        bar, cycle, step = self.bar[metre], self._cycle[metre], stop - start
        family = (cycle != QUARTER).astype(int)
        usual = self._steps[family, start % bar % cycle, last_step, np.minimum(step, LONGEST_STEP)]
        habit = MOST_HABIT * evenness**EVEN_POWER  # running notes tend to run on
        usual = np.logaddexp(usual + np.log1p(-habit), np.log(habit * (step == last_step) + TINY))
        usual -= EMPTY_DOWNBEAT_COST * ((stop - 1) // bar > start // bar)
        together = -SPREAD_CHORD_COST if self._overlaps[moment] else -GRACE_NOTE_COST
        return np.where(step > 0, usual + self._accents[moment, self.place(metre, stop)], together)


def _syncopation_costs() -> Floats:
    """(phases, 1, steps): for a long note on a very weak place, which the table has seldom seen."""
    phase, step = np.ogrid[:DOTTED_QUARTER, : LONGEST_STEP + 1]
    costs = np.zeros((DOTTED_QUARTER, LONGEST_STEP + 1), np.float32)
    for size, cost in SYNCOPATION_COSTS.items():
        costs[(np.gcd(phase, QUARTER) == size) & (step > size)] = cost
    return costs[:, None]

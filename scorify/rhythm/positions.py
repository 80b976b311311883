"""The written position of each moment, once the beats are known.

Each beat is divided in one way only. A path through the moments weighs where each was played,
what the pulse network expects, and how hard each division is to read.
"""

from fractions import Fraction
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from scorify.core.arrays import Floats, Ints
from scorify.core.blocks import spans
from scorify.core.grid import beats_at
from scorify.core.viterbi import IMPOSSIBLE, viterbi
from scorify.rhythm.classes import LONGEST_STEP, PHASES
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.pulse import PulseListener

# What it costs to divide a beat into so many parts, by whether the beat is a dotted note.
DIVISION_COSTS = {
    False: {2: 0.0, 4: 0.3, 3: 1.0, 8: 2.0, 6: 2.0, 5: 3.0, 12: 5.0},
    True: {3: 0.0, 6: 0.4, 2: 3.0, 12: 2.0, 9: 4.0},
}
# The network's phases are twenty-fourths and hold no fifths, so a quintuplet has a fixed belief.
QUINTUPLET = 5
QUINTUPLET_BELIEF = 0.4
CHOICES = 26  # So many places are considered for each moment.
PHASE_WEIGHT = 0.7
STEP_WEIGHT = 0.5
LEAST_BELIEF = 0.004
TIMING_WEIGHT = 0.55  # The network has heard the timing too, so it must not count twice.
ONSET_ERROR_S = 0.022
STRICT_ERROR_BEATS = 0.025
FREE_ERROR_BEATS = 0.055
DEGREES_OF_FREEDOM = 6  # Timing errors follow Student's t, which forgives a few large ones.
NEARBY_BEATS = 7
BLOCK_MOMENTS = 200  # The moves of a long piece are too many to hold at once.


class _Lattice(NamedTuple):
    """The places of three beats in a row, so that a moment may be written in a neighbouring one."""

    place: Floats  # in beats from the middle one's start
    division: Ints  # 1 on a beat
    cost: Floats


def usual_beat_s(times_s: Floats, beats_s: Floats) -> Floats:
    """The length of the beats around each time, pauses aside."""
    lengths_s = median_filter(np.diff(beats_s), NEARBY_BEATS, mode="reflect")
    return np.interp(times_s, beats_s[:-1], lengths_s)


def place_moments(
    times_s: Floats,
    beats_s: Floats,
    beat_quarters: list[Fraction],
    listener: PulseListener,
    constraints: Constraints,
    *,
    strict: bool,
) -> list[Fraction]:
    """Each moment's position in beats. `beat_quarters` is each beat's written length."""
    beat_s = usual_beat_s(times_s, beats_s)
    pulse = listener.pulse(beat_s)
    ornament = pulse.phase[:, [PHASES]]  # the probability that the moment has no place of its own
    played = beats_at(times_s, beats_s)
    place, division, cost = _choices(played, beat_quarters, constraints)
    belief = np.take_along_axis(pulse.phase, (place * PHASES).round().astype(int) % PHASES, axis=1)
    belief = np.where(division == QUINTUPLET, QUINTUPLET_BELIEF, belief + ornament / 3)
    scores = PHASE_WEIGHT * np.log(belief + LEAST_BELIEF)
    timing_weight = np.where(division == QUINTUPLET, 1, TIMING_WEIGHT)
    scores -= timing_weight * _timing_costs(place, played, beat_s, strict=strict)
    scores[(place < 0) | (place >= len(beat_quarters))] = IMPOSSIBLE
    scores[0] -= cost[0]
    if constraints.pickup_beats is not None:
        miss = abs((place[0] + float(constraints.pickup_beats) + 0.5) % 1 - 0.5)
        scores[0, miss > 1e-6] += IMPOSSIBLE / 2
    blocks = (np.s_[span.start : span.stop + 1] for span in spans(len(place), BLOCK_MOMENTS))
    moves = chain.from_iterable(
        _moves(place[rows], division[rows], cost[rows], pulse.step[rows], ornament[rows, 0])
        for rows in blocks
    )
    path = viterbi(scores, moves)[0]
    chosen = (table[np.arange(len(path)), path].tolist() for table in (place, division))
    return [Fraction(round(at * parts), parts) for at, parts in zip(*chosen, strict=True)]


def _timing_costs(place: Floats, played: Floats, beat_s: Floats, *, strict: bool) -> Floats:
    """(moments, CHOICES): minus the log probability that a note at each place is played so."""
    grid_error = STRICT_ERROR_BEATS if strict else FREE_ERROR_BEATS
    error = np.hypot(ONSET_ERROR_S / beat_s[:, None], grid_error)
    surprise = ((place - played[:, None]) / error) ** 2 / DEGREES_OF_FREEDOM
    return (DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(surprise)


@cache
def _lattice(beat_quarters: Fraction, shortest_quarters: Fraction, tuplets: bool) -> _Lattice:
    rows = [(0.0, 1, 0.0)]
    for parts, cost in DIVISION_COSTS[beat_quarters.numerator % 3 == 0].items():
        length = beat_quarters / parts
        is_tuplet = length.denominator & (length.denominator - 1) > 0
        # A tuplet's notes are printed with the next longer plain value.
        printed = 2.0 ** np.ceil(np.log2(float(length))) if is_tuplet else length
        dotted = length.numerator == 3 and length / 3 < shortest_quarters
        if printed >= shortest_quarters and (tuplets or not is_tuplet) and not dotted:
            rows += [(part / parts, parts, cost) for part in range(1, parts)]
    place, division, costs = np.tile(np.array(rows).T, 3)
    return _Lattice(place + np.repeat((-1, 0, 1), len(rows)), division.astype(int), costs)


def places_in_beat(
    beat_quarters: Fraction, shortest_quarters: Fraction, tuplets: bool
) -> set[Fraction]:
    """The shares of a beat at which a note may be written."""
    place, division, _ = _lattice(beat_quarters, shortest_quarters, tuplets)
    pairs = zip(place.tolist(), division.tolist(), strict=True)
    return {Fraction(round(at * parts), parts) % 1 for at, parts in pairs}


def _choices(played: Floats, beat_quarters: list[Fraction], constraints: Constraints) -> _Lattice:
    """(moments, CHOICES): the places near each moment. Simple ones count as nearer."""
    beat = np.floor(played).clip(0, len(beat_quarters) - 1).astype(int)
    tables = np.empty((3, len(played), CHOICES))
    for length in set(beat_quarters):
        rows = np.array([other == length for other in beat_quarters])[beat]
        lattice = _lattice(length, constraints.shortest_quarters, constraints.tuplets)
        away = abs(lattice.place - (played - beat)[rows, None]) - 0.5 / lattice.division
        nearest = np.argsort(away, axis=1, kind="stable").take(range(CHOICES), axis=1, mode="clip")
        tables[:, rows] = np.array(lattice)[:, nearest]
    return _Lattice(tables[0] + beat[:, None], tables[1].astype(int), tables[2])


def _moves(place: Floats, division: Ints, cost: Floats, step: Floats, ornament: Floats) -> Floats:
    """(moments - 1, from, to): the score of each step from one moment's place to the next one's.

    The network says how likely the step's length is. A beat pays once for its division and cannot
    change it, and no step goes backwards.
    """
    before = np.s_[:-1, :, None]
    after = np.s_[1:, None, :]
    steps = (place[after] - place[before]).astype(np.float32)
    classes = (steps * PHASES).round().astype(int).clip(0, LONGEST_STEP)
    belief = step[1:][np.arange(len(steps))[:, None, None], classes]
    unsure = np.maximum(ornament[:-1], ornament[1:])[:, None, None]
    belief = (1 - unsure) * belief + unsure * np.where(classes == 0, 0.5, 0.2)
    in_five = (division[before] == QUINTUPLET) | (division[after] == QUINTUPLET)
    moves = STEP_WEIGHT * np.log(np.where(in_five, QUINTUPLET_BELIEF, belief) + LEAST_BELIEF)
    divided = (np.floor(place[before]) == np.floor(place[after])) & (division[before] > 1)
    moves -= np.where(divided, 0, cost[after]).astype(np.float32)
    moves[(steps < -1e-4) | (divided & (division[before] != division[after]))] = IMPOSSIBLE
    moves[in_five & (abs(steps - 1 / QUINTUPLET) > 1e-4)] = IMPOSSIBLE  # It is written only whole.
    return moves

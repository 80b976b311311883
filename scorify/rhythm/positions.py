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
    played = beats_at(times_s, beats_s)
    place, division, cost = _choices(played, beat_quarters, constraints)

    scores = _phase_scores(place, division, pulse.phase)
    timing_weight = np.where(division == QUINTUPLET, 1, TIMING_WEIGHT)
    scores -= timing_weight * _timing_costs(place, played, beat_s, strict=strict)
    is_outside = (place < 0) | (place >= len(beat_quarters))
    scores[is_outside] = IMPOSSIBLE
    scores[0] -= cost[0]
    if constraints.pickup_beats is not None:
        first_line = place[0] + float(constraints.pickup_beats)
        off_beat = abs((first_line + 0.5) % 1 - 0.5)
        scores[0, off_beat > 1e-6] += IMPOSSIBLE / 2

    ornament = pulse.phase[:, PHASES]  # the probability that the moment has no place of its own

    def moves_in(span: range) -> Floats:
        rows = slice(span.start, span.stop + 1)
        return _moves(place[rows], division[rows], cost[rows], pulse.step[rows], ornament[rows])

    moves = chain.from_iterable(map(moves_in, spans(len(place), BLOCK_MOMENTS)))
    path, _ = viterbi(scores, moves)
    moment = np.arange(len(path))
    return exact_places(place[moment, path], division[moment, path])


def exact_places(places: Floats, divisions: Ints) -> list[Fraction]:
    """Each place as the nearest fraction that has its division as the denominator."""
    pairs = zip(places.tolist(), divisions.tolist(), strict=True)
    return [Fraction(round(place * parts), parts) for place, parts in pairs]


def _phase_scores(place: Floats, division: Ints, phase: Floats) -> Floats:
    """(moments, CHOICES): the network's weighted log probability of each place in the beat."""
    classes = (place * PHASES).round().astype(int) % PHASES
    in_place = np.take_along_axis(phase, classes, axis=1)
    as_ornament = phase[:, [PHASES]] / 3
    belief = np.where(division == QUINTUPLET, QUINTUPLET_BELIEF, in_place + as_ornament)
    return PHASE_WEIGHT * np.log(belief + LEAST_BELIEF)


def _timing_costs(place: Floats, played: Floats, beat_s: Floats, *, strict: bool) -> Floats:
    """(moments, CHOICES): minus the log probability that a note at each place is played so."""
    grid_error = STRICT_ERROR_BEATS if strict else FREE_ERROR_BEATS
    error = np.hypot(ONSET_ERROR_S / beat_s[:, None], grid_error)
    surprise = ((place - played[:, None]) / error) ** 2 / DEGREES_OF_FREEDOM
    return (DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(surprise)


@cache
def _lattice(beat_quarters: Fraction, shortest_quarters: Fraction, tuplets: bool) -> _Lattice:
    """All places that the user allows, for beats of this written length."""
    is_dotted = beat_quarters.numerator % 3 == 0
    rows = [(0.0, 1, 0.0)]  # The beat itself costs nothing.
    for parts, cost in DIVISION_COSTS[is_dotted].items():
        if _is_allowed(beat_quarters / parts, shortest_quarters, tuplets):
            rows += [(part / parts, parts, cost) for part in range(1, parts)]
    place, division, costs = np.tile(np.array(rows).T, 3)
    beat = np.repeat((-1, 0, 1), len(rows))
    return _Lattice(place=place + beat, division=division.astype(int), cost=costs)


def _is_allowed(quarters: Fraction, shortest_quarters: Fraction, tuplets: bool) -> bool:
    """Whether notes of this length can be written within the user's limits."""
    if quarters.numerator == 3 and quarters / 3 < shortest_quarters:
        return False  # The dot would be shorter than the shortest value.
    is_plain = quarters.denominator.bit_count() == 1
    if is_plain:
        return quarters >= shortest_quarters
    # A tuplet's notes are printed with the next longer plain value.
    printed_quarters = 2.0 ** np.ceil(np.log2(float(quarters)))
    return tuplets and bool(printed_quarters >= shortest_quarters)


def places_in_beat(
    beat_quarters: Fraction, shortest_quarters: Fraction, tuplets: bool
) -> set[Fraction]:
    """The shares of a beat at which a note may be written."""
    lattice = _lattice(beat_quarters, shortest_quarters, tuplets)
    return {place % 1 for place in exact_places(lattice.place, lattice.division)}


def _choices(played: Floats, beat_quarters: list[Fraction], constraints: Constraints) -> _Lattice:
    """(moments, CHOICES): the places near each moment. Simple ones count as nearer."""
    beat = np.floor(played).clip(0, len(beat_quarters) - 1).astype(int)
    phase = played - beat
    tables = np.empty((3, len(played), CHOICES))
    for length in set(beat_quarters):
        has_length = np.array([other == length for other in beat_quarters])
        rows = has_length[beat]
        lattice = _lattice(length, constraints.shortest_quarters, constraints.tuplets)
        distance = abs(lattice.place - phase[rows, None]) - 0.5 / lattice.division
        by_distance = np.argsort(distance, axis=1, kind="stable")
        nearest = by_distance.take(range(CHOICES), axis=1, mode="clip")
        tables[:, rows] = np.array(lattice)[:, nearest]
    place, division, cost = tables
    return _Lattice(place=place + beat[:, None], division=division.astype(int), cost=cost)


def _moves(place: Floats, division: Ints, cost: Floats, step: Floats, ornament: Floats) -> Floats:
    """(moments - 1, from, to): the score of each step from one moment's place to the next one's.

    The network says how likely the step's length is. A beat pays once for its division and cannot
    change it, and no step goes backwards.
    """
    before = np.s_[:-1, :, None]
    after = np.s_[1:, None, :]
    step_beats = (place[after] - place[before]).astype(np.float32)
    in_quintuplet = (division[before] == QUINTUPLET) | (division[after] == QUINTUPLET)
    belief = np.where(in_quintuplet, QUINTUPLET_BELIEF, _step_belief(step_beats, step, ornament))
    moves = STEP_WEIGHT * np.log(belief + LEAST_BELIEF)

    in_same_beat = np.floor(place[before]) == np.floor(place[after])
    is_already_divided = in_same_beat & (division[before] > 1)
    moves -= np.where(is_already_divided, 0, cost[after]).astype(np.float32)

    goes_backwards = step_beats < -1e-4
    changes_division = is_already_divided & (division[before] != division[after])
    breaks_quintuplet = in_quintuplet & (abs(step_beats - 1 / QUINTUPLET) > 1e-4)
    moves[goes_backwards | changes_division | breaks_quintuplet] = IMPOSSIBLE
    return moves


def _step_belief(step_beats: Floats, step: Floats, ornament: Floats) -> Floats:
    """(moments - 1, from, to): the probability of each of `step_beats`, by the network's `step`.

    A step to or from an ornament may have any length, and most likely has none.
    """
    classes = (step_beats * PHASES).round().astype(int).clip(0, LONGEST_STEP)
    later_moment = np.arange(1, len(step))[:, None, None]
    by_network = step[later_moment, classes]
    beside_ornament = np.where(classes == 0, 0.5, 0.2)
    ornament_share = np.maximum(ornament[:-1], ornament[1:])[:, None, None]
    return (1 - ornament_share) * by_network + ornament_share * beside_ornament

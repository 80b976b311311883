"""Group a grid's beats into bars, and mend the grid where the bars show that it slipped.

The bar network names each beat's place in the bar. One path through those places then keeps the
metre unless the evidence for a change is strong. A player who waits adds beats to the grid that
are not in the music, so the path may also pass over a beat, or find one missing.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import TINY, Floats, Ints
from scorify.core.grid import beats_at
from scorify.core.models import label_steps
from scorify.core.viterbi import IMPOSSIBLE, viterbi
from scorify.rhythm.beat_cues import Accents, beat_cues
from scorify.rhythm.classes import (
    BAR_KINDS,
    EXTRA_BEAT,
    FIRST_PLACE,
    MISSED_BEAT,
    NO_FAULT,
    BarKind,
)
from scorify.rhythm.constraints import Constraints

COUNTED, BEFORE_MISSED, PASSED = range(3)  # The path takes each beat in one of these ways.
PLACE_WEIGHT = 0.8  # Neighbouring beats repeat each other's evidence.
PULSE_SHARE = 0.4  # The pulse network has this share in the opinion of a beat's place.
EARLY_BEATS = 0.1  # A moment this early still belongs to the next beat.
LEAST_BELIEF = 0.003  # Every place gets this much, so that no one beat can rule out a metre.
KIN_SHARE = 0.15  # A downbeat in any metre speaks this much for a downbeat in every other.
CHANGE_COST = 16.0  # for a new metre
ODD_BAR_COST = 7.0  # for one shorter bar
LONG_PICKUP_COST = 0.5
OPENING_BEATS = 48
LONG_PICKUPS = (0.2, 0.56)  # The first note lies between these shares of its bar.
TAP_WEIGHT = 1000.0  # This outweighs all that the networks can say.


class Barring(NamedTuple):
    """Whole bars. Beats before the first moment and after the last are filled in."""

    beats_s: Floats  # every beat, and the last bar's end
    kinds: list[BarKind]  # of each bar
    score: float  # the path's log probability per beat
    rightness: float  # the network's mean log odds that the grid's beats are the music's


class _State(NamedTuple):
    kind: BarKind
    beat: int


class GridOpinion(NamedTuple):
    """What the bar network says of each beat of a grid."""

    place: Floats  # (beats, places in all BAR_KINDS): probabilities
    fault: Floats  # (beats, faults): log probabilities
    rightness: float  # as in `Barring`


def judge_grid(accents: Accents, beats_s: Floats, constraints: Constraints) -> GridOpinion:
    """Runs the bar network, which is told the metre and the taps if the user gave them."""
    kind = constraints.as_heard(constraints.kinds[0]) if constraints.metre else None
    cues = beat_cues(accents, beats_s, kind, constraints.heard_taps_s)
    place, fault, right = label_steps("bars", cues)
    return GridOpinion(np.exp(place), fault, float(np.mean(right[:, 1] - right[:, 0])))


def with_second_opinion(
    opinion: GridOpinion, place: Floats, times_s: Floats, beats_s: Floats
) -> GridOpinion:
    """Adds the pulse network's `place` of each moment. It counts notes, so no pause misleads it."""
    beat = beats_at(times_s, beats_s) + EARLY_BEATS
    members = np.floor(beat).astype(int).clip(0, len(beats_s) - 2)
    summed = np.full(opinion.place.shape, TINY)
    np.add.at(summed, members, place)
    share = PULSE_SHARE * np.isin(np.arange(len(summed)), members)[:, None]
    second = summed / summed.sum(axis=1, keepdims=True)
    blend = (opinion.place + LEAST_BELIEF) ** (1 - share) * (second + LEAST_BELIEF) ** share
    return opinion._replace(place=blend / blend.sum(axis=1, keepdims=True))


def ruled_out(opinion: GridOpinion, beats_s: Floats, barring: Barring) -> GridOpinion:
    """The opinion without its belief in the places that this barring gives to the beats."""
    places: list[int] = []
    for kind in barring.kinds:
        if kind in BAR_KINDS:
            downbeat = FIRST_PLACE[BAR_KINDS.index(kind)]
            places.extend(range(downbeat, downbeat + kind.beats))
        else:
            places.extend([-1] * kind.beats)  # The network has no places for such a bar.
    barred_beats = np.interp(beats_s[:-1], barring.beats_s[:-1], range(len(places)))
    place_of_beat = np.array(places)[barred_beats.round().astype(int)]
    is_taken = place_of_beat[:, None] == np.arange(FIRST_PLACE[-1])
    return opinion._replace(place=np.where(is_taken, 0, opinion.place))


def find_bars(
    opinion: GridOpinion,
    beats_s: Floats,
    first_s: float,
    constraints: Constraints,
    *,
    strict: bool,
    steadiness: float = 1.0,
) -> Barring:
    """The likeliest bars for a grid. `first_s` is the first moment's time.

    A state is one beat of one kind of bar. The path goes through one state for each beat of the
    grid, in one of three ways: it counts the beat, counts it and a missed one after it, or passes
    over it. A `strict` grid has no such slips, unless taps show one. `steadiness` multiplies the
    costs of odd bars and of new metres.
    """
    states = [_State(kind, beat) for kind in constraints.kinds for beat in range(kind.beats)]
    counted = _place_scores(opinion, states, constraints)
    if likeness := constraints.likeness:
        alike = np.hstack([likeness.beat_scores(beats_s, kind.beats) for kind in constraints.kinds])
        counted += alike - alike.max(axis=1, keepdims=True)
    counted -= PLACE_WEIGHT * _long_pickup_costs(states, beats_s, first_s)
    demands = _demands(states, beats_s, first_s, constraints)
    has_taps = len(constraints.taps_s) > 0
    # Where a given pickup overrules the network, the path may not slip back to its opinion.
    overruled = demands[0, counted[0].argmax()] < 0 and not has_taps
    fault = opinion.fault
    moves = steadiness * _moves(states)
    if overruled or (strict and not has_taps):
        fault = np.full(fault.shape, IMPOSSIBLE)
        fault[:, NO_FAULT] = 0
    if overruled:
        moves[moves < 0] = IMPOSSIBLE
    path, total = viterbi(_scores_with_slips(counted + demands, fault), moves)
    ways, places = np.divmod(path, len(states))
    total -= TAP_WEIGHT * len(constraints.taps_s)
    whole = _whole_bars(beats_s, ways, [states[place] for place in places])
    return Barring(*whole, total / len(path), opinion.rightness)


def _place_scores(opinion: GridOpinion, states: list[_State], constraints: Constraints) -> Floats:
    """(beats, states): the network's weighted log probability of each."""
    as_heard = {kind: constraints.as_heard(kind) for kind in constraints.kinds}
    heard = [_State(as_heard[kind], beat % as_heard[kind].beats) for kind, beat in states]
    return PLACE_WEIGHT * np.log(opinion.place @ _pooling(heard) + LEAST_BELIEF)


def _scores_with_slips(counted: Floats, fault: Floats) -> Floats:
    """(beats, 3 * states): a block each for COUNTED, BEFORE_MISSED and PASSED."""
    best = counted.max(axis=1, keepdims=True)
    # A passed-over beat scores as its best state does, so that it cannot hide from the evidence.
    passed = np.tile(fault[:, [EXTRA_BEAT]] + best.clip(None, 0), counted.shape[1])
    is_tapped = best[:, 0] > 0  # Only a tap's reward makes a score positive.
    passed[0] = passed[is_tapped] = IMPOSSIBLE
    return np.hstack([counted + fault[:, [NO_FAULT]], counted + fault[:, [MISSED_BEAT]], passed])


def _pooling(states: list[_State]) -> Floats:
    """(the network's places, states). A metre that it never learned has only its kin to go by."""
    places = [(kind, beat) for kind in BAR_KINDS for beat in range(kind.beats)]
    pooling = np.zeros((FIRST_PLACE[-1], len(states)))
    for column, state in enumerate(states):
        is_downbeat = state.beat == 0
        kin_share = KIN_SHARE if is_downbeat else KIN_SHARE / (state.kind.beats - 1)
        for row, (kind, beat) in enumerate(places):
            if (kind, beat) == state:
                pooling[row, column] = 1
            elif (beat == 0) == is_downbeat and kind.compound == state.kind.compound:
                pooling[row, column] = kin_share
    return pooling


def _long_pickup_costs(states: list[_State], beats_s: Floats, first_s: float) -> Floats:
    """(beats, states): music seldom begins with a pickup of half a bar or more.

    The network's belief is repeated on every beat, so this is too, or it would count for nothing.
    """
    beat_in_bar, bar_beats = np.array([(state.beat, state.kind.beats) for state in states]).T
    elapsed = np.arange(len(beats_s) - 1)[:, None]
    first_phase = (first_s - beats_s[0]) / (beats_s[1] - beats_s[0])
    # If a beat has this state, the first note lies at this share of its own bar.
    first_share = ((beat_in_bar - elapsed) % bar_beats + first_phase) / bar_beats
    is_long_pickup = (LONG_PICKUPS[0] < first_share) & (first_share < LONG_PICKUPS[1])
    return np.where(is_long_pickup & (elapsed < OPENING_BEATS), LONG_PICKUP_COST, 0)


def _demands(
    states: list[_State], beats_s: Floats, first_s: float, constraints: Constraints
) -> Floats:
    """(beats, states): a tap is a downbeat, none lies between taps, and a pickup is as given."""
    beat_in_bar, bar_beats = np.array([(state.beat, state.kind.beats) for state in states]).T
    is_downbeat = beat_in_bar == 0
    demands = np.zeros((len(beats_s) - 1, len(states)))
    tapped = beats_at(constraints.taps_s, beats_s).round().astype(int)
    demands[tapped.clip(0, len(demands) - 1)] = np.where(is_downbeat, TAP_WEIGHT, 0)
    for start, end in beats_at(constraints.tapped_bars_s, beats_s).round().astype(int):
        demands[max(0, start + 1) : end, is_downbeat] = -TAP_WEIGHT
    if constraints.pickup_beats is not None:
        first_line = round(beats_at(np.array([first_s]), beats_s)[0] + constraints.pickup_beats)
        misses_first_line = (beat_in_bar + first_line) % bar_beats > 0
        demands[0, misses_first_line] = -TAP_WEIGHT
    return demands


def _moves(states: list[_State]) -> Floats:
    """(from, to), in the blocks of `_scores_with_slips`.

    A counted beat leads one step on, and a missed beat two. A passed-over one keeps the state.
    """
    step = _steps(states)
    stay = np.where(np.eye(len(states)), 0, IMPOSSIBLE)
    never = np.full_like(step, IMPOSSIBLE)
    plain = np.where(step == 0, 0, IMPOSSIBLE)
    skip = (plain[:, :, None] + plain).max(axis=1)
    return np.block([[step, step, stay], [skip, skip, never], [step, step, stay]])


def _steps(states: list[_State]) -> Floats:
    """(from, to) for the next beat. A whole bar may change the metre, and a bar may end early."""
    step = np.full((len(states), len(states)), IMPOSSIBLE)
    downbeats = {state.kind: column for column, state in enumerate(states) if state.beat == 0}
    may_end_early = len(downbeats) > 2  # With fewer, the user has settled the metre.
    for row, (kind, beat) in enumerate(states):
        if beat + 1 == kind.beats:
            step[row, list(downbeats.values())] = -CHANGE_COST
            step[row, downbeats[kind]] = 0
        else:
            step[row, row + 1] = 0
            if beat and may_end_early:
                step[row, downbeats[kind]] = -ODD_BAR_COST
    return step


def _whole_bars(beats_s: Floats, ways: Ints, states: list[_State]) -> tuple[Floats, list[BarKind]]:
    """The beat times and each bar's kind, with the first and the last bar filled up."""
    mended_s, counted = _without_slips(beats_s, ways, states)
    last_beats = [state for state, following in pairwise(counted) if following.beat == 0]
    kinds = [BarKind(last.beat + 1, last.kind.compound) for last in last_beats]
    kinds.append(counted[-1].kind)
    beat_count = sum(kind.beats for kind in kinds)
    numbers = np.arange(beat_count + 1.0) - counted[0].beat
    return _continued(numbers, mended_s), kinds


def _without_slips(
    beats_s: Floats, ways: Ints, states: list[_State]
) -> tuple[Floats, list[_State]]:
    """The beat times and their states, less the passed-over beats and with the missed ones."""
    times_s: list[float] = []
    counted: list[_State] = []
    for index, (way, state) in enumerate(zip(ways, states, strict=True)):
        if way != PASSED:
            times_s.append(beats_s[index])
            counted.append(state)
        if way == BEFORE_MISSED:
            halfway_s = (beats_s[index] + beats_s[index + 1]) / 2
            next_beat = (state.beat + 1) % state.kind.beats
            times_s.append(halfway_s)
            counted.append(state._replace(beat=next_beat))
    return np.array([*times_s, beats_s[-1]]), counted


def _continued(numbers: Floats, beats_s: Floats) -> Floats:
    """Beats beyond either end go on at the tempo of the nearest few."""
    lengths_s = np.diff(beats_s)
    inside = numbers.clip(0, len(beats_s) - 1)
    pace_s = np.where(numbers < 0, np.median(lengths_s[:5]), np.median(lengths_s[-3:]))
    return beats_s[inside.astype(int)] + (numbers - inside) * (pace_s + TINY)

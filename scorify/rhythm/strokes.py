"""Where each stroke of a drummer is written, once the beats are known.

Each beat is divided in one way. A second pass knows whether a machine plays, how far ahead of
the beat the drummer is, and which divisions the piece uses.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from scorify.core.arrays import Floats, Ints
from scorify.core.grid import BeatGrid, PlacedNote, beat_positions, beats_at
from scorify.core.metre import Metre
from scorify.core.performance import Note
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.positions import DEGREES_OF_FREEDOM, places_in_beat
from scorify.rhythm.swing import straightened

DIVISIONS = (1, 2, 4, 3, 6, 8, 12)
PLAIN_BEAT_COSTS = (0.0, 0.1, 1.0, 2.5, 5.0, 5.0, 9.0)
DOTTED_BEAT_COSTS = (0.0, 3.0, 7.0, 0.1, 1.0, 9.0, 5.0)
EARLY_BEATS = 0.07  # A stroke this early belongs to the next beat, whatever its division is.
USUAL_ERROR_S = 0.022
MACHINE_ERROR_S = 0.001
USUAL_VELOCITY = 80  # A softer stroke is played and heard less exactly.
NEARBY_STROKES = 41
SAME_PLACE_COST = 3.0  # One drum is not struck twice at one place.
HABIT_GAIN = 0.8  # A division costs this share less if all of the piece's divided beats have it.


class _Strokes(NamedTuple):
    played: Floats  # in beats
    keys: Ints
    beat_s: Floats  # the length of each one's beat


def placed_strokes(
    notes: Sequence[Note], grid: BeatGrid, constraints: Constraints
) -> tuple[PlacedNote, ...]:
    """The notes come in order of onset."""
    metres = [bar.metre for bar in grid.bars for _ in range(bar.metre.beats)]
    costs_in = {metre: _division_costs(metre, constraints) for metre in set(metres)}
    costs = np.array([costs_in[metre] for metre in metres])
    beats_s = np.array(grid.beats_s)
    onsets_s = np.array([note.onset_s for note in notes])
    played = beats_at(onsets_s, beats_s)
    beat_s = np.diff(beats_s).take(played.astype(int), mode="clip")
    strokes = _Strokes(played, np.array([note.midi for note in notes]), beat_s)

    velocities = np.array([note.velocity for note in notes])
    error_s = USUAL_ERROR_S * np.sqrt(USUAL_VELOCITY / velocities).clip(1, 2)
    places, divisions = _likeliest_places(strokes, costs, error_s)
    lead = median_filter(places - played, NEARBY_STROKES, mode="reflect")
    strokes = strokes._replace(played=played + lead)
    if np.median(abs(places - strokes.played) * beat_s) < MACHINE_ERROR_S / 2:
        error_s = np.full(len(notes), MACHINE_ERROR_S)
    places, divisions = _likeliest_places(strokes, costs * _unusualness(divisions), error_s)

    pairs = zip(places.tolist(), divisions.tolist(), strict=True)
    beats = [Fraction(round(place * parts), parts) for place, parts in pairs]
    if any("Swing" in bar.words for bar in grid.bars):
        beats = straightened(beats, swing=True) or beats
    starts = beat_positions(grid.bars).tolist()
    positions = (Fraction(starts[at // 1]) + at % 1 * metres[at // 1].beat_quarters for at in beats)
    return tuple(map(PlacedNote, positions, notes))


def _division_costs(metre: Metre, constraints: Constraints) -> Floats:
    """For each of DIVISIONS. What the user has ruled out is impossible."""
    places = places_in_beat(metre.beat_quarters, constraints.shortest_quarters, constraints.tuplets)
    is_allowed = [Fraction(1, parts) % 1 in places for parts in DIVISIONS]
    return np.where(is_allowed, DOTTED_BEAT_COSTS if metre.compound else PLAIN_BEAT_COSTS, np.inf)


def _unusualness(divisions: Ints) -> Floats:
    """For each of DIVISIONS, the share of its cost that is left in this piece."""
    counts = np.array([np.count_nonzero(divisions == parts) for parts in DIVISIONS])
    return 1 - HABIT_GAIN * counts / max(1, counts[1:].sum(), counts[0])


def _likeliest_places(strokes: _Strokes, costs: Floats, error_s: Floats) -> tuple[Floats, Ints]:
    """Each stroke's place in beats, and the division of its beat. `costs` has a row a beat."""
    count = len(costs)
    beat = np.floor(strokes.played + EARLY_BEATS).astype(int).clip(0, count - 1)
    by_drum = np.argsort(strokes.keys, kind="stable")
    is_same_drum = np.diff(strokes.keys[by_drum]) == 0
    choices = []
    totals = costs.copy()
    for column, parts in enumerate(DIVISIONS):
        places = (strokes.played * parts).round().clip(0, count * parts - 1) / parts
        surprise = ((places - strokes.played) * strokes.beat_s / error_s) ** 2
        misfit = (DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(surprise / DEGREES_OF_FREEDOM)
        is_double = is_same_drum & (np.diff(places[by_drum]) == 0)
        misfit[by_drum[1:][is_double]] += SAME_PLACE_COST
        totals[:, column] += np.bincount(beat, misfit, count)
        choices.append(places)
    chosen = totals.argmin(axis=1)[beat]
    return np.array(choices)[chosen, np.arange(len(beat))], np.array(DIVISIONS)[chosen]

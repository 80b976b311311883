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
from scorify.rhythm.positions import DEGREES_OF_FREEDOM, exact_places, places_in_beat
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
    """Each stroke with its written position. The notes come in order of onset."""
    metres = [bar.metre for bar in grid.bars for _ in range(bar.metre.beats)]
    costs_in = {metre: _division_costs(metre, constraints) for metre in set(metres)}
    costs = np.array([costs_in[metre] for metre in metres])
    places = _written_beats(notes, np.array(grid.beats_s), costs)
    if any("Swing" in bar.words for bar in grid.bars):
        places = straightened(places, swing=True) or places
    beat_starts = beat_positions(grid.bars).tolist()
    placed = []
    for place, note in zip(places, notes, strict=True):
        beat, phase = divmod(place, 1)
        position = Fraction(beat_starts[beat]) + phase * metres[beat].beat_quarters
        placed.append(PlacedNote(position, note))
    return tuple(placed)


def _written_beats(notes: Sequence[Note], beats_s: Floats, costs: Floats) -> list[Fraction]:
    """Each stroke's place in beats, after both passes. `costs` is (beats, DIVISIONS)."""
    onsets_s = np.array([note.onset_s for note in notes])
    keys = np.array([note.midi for note in notes])
    velocities = np.array([note.velocity for note in notes])
    played = beats_at(onsets_s, beats_s)
    beat_s = np.diff(beats_s).take(played.astype(int), mode="clip")
    strokes = _Strokes(played, keys, beat_s)
    error_s = USUAL_ERROR_S * np.sqrt(USUAL_VELOCITY / velocities).clip(1, 2)
    places, divisions = _likeliest_places(strokes, costs, error_s)

    lead_beats = median_filter(places - played, NEARBY_STROKES, mode="reflect")
    strokes = strokes._replace(played=played + lead_beats)
    misses_s = abs(places - strokes.played) * beat_s
    is_machine = np.median(misses_s) < MACHINE_ERROR_S / 2
    if is_machine:
        error_s = np.full(len(notes), MACHINE_ERROR_S)
    places, divisions = _likeliest_places(strokes, costs * _unusualness(divisions), error_s)
    return exact_places(places, divisions)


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
    beat_count = len(costs)
    beat = np.floor(strokes.played + EARLY_BEATS).astype(int).clip(0, beat_count - 1)
    by_drum = np.argsort(strokes.keys, kind="stable")
    is_same_drum = np.diff(strokes.keys[by_drum]) == 0
    places_by_division = []
    totals = costs.copy()
    for column, parts in enumerate(DIVISIONS):
        nearest_part = (strokes.played * parts).round().clip(0, beat_count * parts - 1)
        places = nearest_part / parts
        misses_s = (places - strokes.played) * strokes.beat_s
        surprise = (misses_s / error_s) ** 2
        misfit = (DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(surprise / DEGREES_OF_FREEDOM)
        is_same_place = np.diff(places[by_drum]) == 0
        doubles = by_drum[1:][is_same_drum & is_same_place]
        misfit[doubles] += SAME_PLACE_COST
        totals[:, column] += np.bincount(beat, misfit, beat_count)
        places_by_division.append(places)
    chosen = totals.argmin(axis=1)[beat]
    places = np.array(places_by_division)[chosen, np.arange(len(beat))]
    return places, np.array(DIVISIONS)[chosen]

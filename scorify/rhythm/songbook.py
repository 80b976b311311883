"""Where a songbook would print each note of a singer, on the accompaniment's beats.

A singer is early and late around the beat. The songbook network has seen printed tunes beside
loose singing of them, and gives each note's place and its distance from the note before. One
path through the notes weighs both against how hard each place is to read.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.grid import BeatGrid, PlacedNote, beat_positions, beats_at
from scorify.core.metre import Metre
from scorify.core.models import label_steps
from scorify.core.performance import Note
from scorify.core.viterbi import IMPOSSIBLE, viterbi
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.positions import places_in_beat, usual_beat_s
from scorify.rhythm.songbook_cues import LONGEST_STEP, OFFSETS, TWELFTHS, CountedTune, sung_cues

# What it costs to read a note on a half, a third, a quarter or a sixth of a beat.
PLAIN_BEAT_COSTS = {1: 0.0, 2: 0.0, 3: 1.5, 4: 0.8}
DOTTED_BEAT_COSTS = {1: 0.0, 3: 0.0, 2: 0.8, 6: 0.8}
SIXTEENTHS = (3, 9)  # in twelfths of a beat
SWUNG_SIXTEENTH_COST = 3.0  # A swung tune is printed in eighths, however loosely it is sung.
STEP_WEIGHT = 0.5  # A step says much the same as the places at its ends.
SAME_PLACE_COST = 4.0
LEAST_BELIEF = 0.001
SWUNG_PHASE = 0.63
SHORTEST_REST_S = 0.3
HELD_ON_BEATS = 0.15  # Singers let go of a note a little before its written end.


def songbook_notes(
    notes: Sequence[Note], grid: BeatGrid, constraints: Constraints
) -> list[PlacedNote]:
    """Each note with its start and its end. Of two at one place, the shorter is a grace note."""
    starts = sung_positions(notes, grid, constraints)
    mains: dict[Fraction, Note] = {}
    for start, note in zip(starts, notes, strict=True):
        mains[start] = max(mains.get(start, note), note, key=lambda n: n.offset_s - n.onset_s)
    released = grid.quarters(np.array([note.offset_s for note in mains.values()])).tolist()
    limits = [*list(mains)[1:], grid.bar_lines[-1]]
    ends = {
        start: _written_end(start, release, limit, grid)
        for start, release, limit in zip(mains, released, limits, strict=True)
    }
    return [
        PlacedNote(start, note, end=ends[start])
        if mains[start] is note
        else PlacedNote(start, note, grace=True)
        for start, note in zip(starts, notes, strict=True)
    ]


def _written_end(start: Fraction, release: float, limit: Fraction, grid: BeatGrid) -> Fraction:
    """A consonant or a quick breath is no rest. Before a real one, a note ends on a beat."""
    bar = grid.bar_at(start)
    beat = grid.bars[bar].metre.beat_quarters
    if float(limit) - release < SHORTEST_REST_S / grid.quarter_s:
        return limit
    bar_line = grid.bar_lines[bar]
    first_beat = (start - bar_line) // beat + 1
    beats = max(first_beat, round((release - bar_line) / beat + HELD_ON_BEATS))
    end = bar_line + beats * beat
    return limit if limit - end < beat / 2 else end


def sung_positions(
    notes: Sequence[Note], grid: BeatGrid, constraints: Constraints
) -> list[Fraction]:
    """The position of each note, in quarter notes. The notes come in order, one at a time."""
    metres = [bar.metre for bar in grid.bars for _ in range(bar.metre.beats)]
    line = sung_line(notes, grid)
    twelfths = likeliest_twelfths(line, metres, constraints, is_swung=_is_swung(grid))
    beats, rests = np.divmod(twelfths, TWELFTHS)
    starts = beat_positions(grid.bars)
    return [
        Fraction(starts[beat]) + Fraction(rest, TWELFTHS) * metres[beat].beat_quarters
        for beat, rest in zip(beats.tolist(), rests.tolist(), strict=True)
    ]


def _is_swung(grid: BeatGrid) -> bool:
    return any("Swing" in bar.words for bar in grid.bars)


def sung_line(notes: Sequence[Note], grid: BeatGrid) -> CountedTune:
    """The notes as they fall on the grid's beats and bars, with any swing made straight."""
    beats_s = np.array(grid.beats_s)
    times_s = np.array([(note.onset_s, note.offset_s) for note in notes])
    played = beats_at(times_s, beats_s)
    if _is_swung(grid):
        straight_phase = np.interp(played % 1, (0, SWUNG_PHASE, 1), (0, 0.5, 1))
        played = played // 1 + straight_phase
    places = [
        (beat, bar.metre.beats, bar.metre.compound)
        for bar in grid.bars
        for beat in range(bar.metre.beats)
    ]
    onsets, offsets = played.clip(0, len(places)).T
    nearest_beat = onsets.round().astype(int)
    beat_in_bar, bar_beats, is_compound = np.array(places).take(nearest_beat, axis=0, mode="wrap").T
    return CountedTune(
        onsets=onsets,
        offsets=offsets,
        midi=np.array([note.midi for note in notes], float),
        beat_s=usual_beat_s(times_s[:, 0], beats_s),
        beat_in_bar=beat_in_bar,
        bar_beats=bar_beats,
        is_compound=is_compound.astype(bool),
    )


def likeliest_twelfths(
    line: CountedTune, metres: list[Metre], constraints: Constraints, *, is_swung: bool
) -> Ints:
    """Each note's place in twelfths of a beat. `metres` has the metre of each beat."""
    offset_belief, step_belief = map(np.exp, label_steps("songbook", sung_cues(line)))
    nearest_beat = line.onsets.round().astype(int)
    places = TWELFTHS * nearest_beat[:, None] + OFFSETS  # (notes, OFFSETS)
    beat, twelfth = np.divmod(places, TWELFTHS)
    costs_by_beat = np.array([_reading_costs(metre, constraints) for metre in metres])
    costs = costs_by_beat[beat.clip(0, len(metres) - 1), twelfth]
    if is_swung:
        costs[np.isin(twelfth, SIXTEENTHS)] += SWUNG_SIXTEENTH_COST
    scores = np.log(offset_belief + LEAST_BELIEF) - costs
    is_outside = (beat < 0) | (beat >= len(metres))
    scores[is_outside] = IMPOSSIBLE
    is_compound = line.is_compound[1:].tolist()
    moves = map(_moves, places[:-1], places[1:], step_belief[1:], is_compound)
    path, _ = viterbi(scores, moves)
    return places[np.arange(len(places)), path]


def _reading_costs(metre: Metre, constraints: Constraints) -> Floats:
    return _costs_in(metre, constraints.shortest_quarters, constraints.tuplets)


@cache
def _costs_in(metre: Metre, shortest_quarters: Fraction, tuplets: bool) -> Floats:
    """For each twelfth of a beat. What the user has ruled out is impossible."""
    by_division = DOTTED_BEAT_COSTS if metre.compound else PLAIN_BEAT_COSTS
    allowed = places_in_beat(metre.beat_quarters, shortest_quarters, tuplets)
    costs = np.full(TWELFTHS, -IMPOSSIBLE)
    for place in allowed:
        if place.denominator in by_division:
            costs[int(place * TWELFTHS)] = by_division[place.denominator]
    return costs


def _moves(before: Ints, after: Ints, step: Floats, is_compound: bool) -> Floats:
    """(from, to). No step goes backwards, and a plain beat is not both halved and in thirds."""
    start = before[:, None]
    end = after[None, :]
    steps = end - start
    moves = STEP_WEIGHT * np.log(step[steps.clip(0, LONGEST_STEP)] + LEAST_BELIEF)
    moves[steps == 0] -= SAME_PLACE_COST
    moves[steps < 0] = IMPOSSIBLE
    if not is_compound:
        is_inside_beat = (start // TWELFTHS == end // TWELFTHS) & (start % TWELFTHS > 0)
        changes_division = (start % 3 == 0) != (end % 3 == 0)
        moves[is_inside_beat & changes_division] = IMPOSSIBLE
    return moves

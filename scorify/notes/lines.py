"""Share the notes of one channel among players who each play one note at a time.

A beam search follows the lines through the piece. A line keeps its register and its timbre,
moves by small steps, and seldom crosses another.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import nsmallest
from itertools import compress
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import TINY, Floats, Ints
from scorify.core.performance import Note

BEAM = 12
GRID_S = 0.02
LEAP_COST = 0.12  # for each semitone
WIDEST_LEAP = 14  # A wider one costs no more.
REGISTER_SPREAD = 6.0  # semitones
OVERLAP_COST = 7.0  # for a wholly overlapped note
CROSSING_COST = 2.0
TIMBRE_WEIGHT = 0.7
LEAST_LIKENESS = 0.02
# These are for leaving out a sure note. A doubtful one costs less.
DROP_COST = 1.5
DROP_COST_PER_S = 12.0
LEGATO_S = 0.08
DROPPED = -1


class _Guess(NamedTuple):
    cost: float
    last: tuple[Note | None, ...]  # of each line
    line: int  # that took the newest note
    before: "_Guess | None"


def sounding_counts(notes: Sequence[Note]) -> Floats:
    """How many notes sound together, at each time at which any does. Legato does not count."""
    times_s = np.array([(n.onset_s, max(n.onset_s, n.offset_s - LEGATO_S)) for n in notes])
    starts, stops = (times_s / GRID_S).astype(int).T
    counts = np.cumsum(np.bincount(starts, minlength=stops.max() + 1) - np.bincount(stops))
    return counts[counts > 0] if counts.any() else np.ones(1)


def split_lines(notes: Sequence[Note], timbres: Floats, count: int) -> list[list[Note]]:
    """`count` lines, from the top. `timbres` is (notes, timbres); the notes come by onset."""
    midi = np.array([note.midi for note in notes])
    quantiles = (np.arange(count)[::-1] + 0.5) / count
    misfits = _register_misfit(midi, np.quantile(midi, quantiles))
    first_guess = _search(notes, misfits.tolist())
    line_of = _search(notes, _misfits_by_members(first_guess, midi, timbres, count).tolist())
    lines = [list(compress(notes, line_of == line)) for line in range(count)]
    return [_without_overlaps(line) for line in lines if line]


def _misfits_by_members(line_of: Ints, midi: Floats, timbres: Floats, count: int) -> Floats:
    """(notes, lines): how unlike each note is to a line's other notes, in register and timbre."""
    members = np.where(line_of == np.arange(count)[:, None], 1, TINY)
    members /= members.sum(axis=1, keepdims=True)
    line_timbres = members @ timbres + LEAST_LIKENESS
    line_given_timbre = line_timbres / line_timbres.sum(axis=0)
    likeness = timbres @ line_given_timbre.T + LEAST_LIKENESS
    misfits = _register_misfit(midi, members @ midi) - TIMBRE_WEIGHT * np.log(likeness)
    return misfits - misfits.min(axis=1, keepdims=True)


def _register_misfit(midi: Floats, centres: Floats) -> Floats:
    return np.log1p(0.5 * ((midi[:, None] - centres) / REGISTER_SPREAD) ** 2)


def _search(notes: Sequence[Note], misfits: list[list[float]]) -> Ints:
    """Each note's line, or DROPPED. Of guesses whose lines end alike, only the cheapest is kept."""
    beam = [_Guess(0.0, (None,) * len(misfits[0]), DROPPED, None)]
    for note, misfit in zip(notes, misfits, strict=True):
        cheapest: dict[tuple[int, ...], _Guess] = {}
        for guess in beam:
            for option in _continuations(guess, note, misfit):
                ending = tuple(map(id, option.last))
                if ending not in cheapest or option.cost < cheapest[ending].cost:
                    cheapest[ending] = option
        beam = nsmallest(BEAM, cheapest.values(), key=lambda guess: guess.cost)
    lines = []
    best = beam[0]
    while best.before:
        lines.append(best.line)
        best = best.before
    return np.array(lines[::-1])


def _continuations(guess: _Guess, note: Note, misfits: list[float]) -> Iterator[_Guess]:
    """The note is left out, or goes to one of the lines."""
    length_s = note.offset_s - note.onset_s
    drop_cost = note.confidence**2 * (DROP_COST + DROP_COST_PER_S * length_s)
    yield _Guess(guess.cost + drop_cost, guess.last, DROPPED, guess)
    for line, misfit in enumerate(misfits):
        last = (*guess.last[:line], note, *guess.last[line + 1 :])
        yield _Guess(guess.cost + misfit + _step_cost(guess.last, line, note), last, line, guess)


def _step_cost(last: tuple[Note | None, ...], line: int, note: Note) -> float:
    """Of giving the note to this line, when the lines, from the top, have these `last` notes."""
    cost = 0.0
    if before := last[line]:
        overlap_s = min(before.offset_s, note.offset_s) - note.onset_s - LEGATO_S
        shorter_s = min(before.offset_s - before.onset_s, note.offset_s - note.onset_s)
        is_chord = note.onset_s - before.onset_s < LEGATO_S
        cost += OVERLAP_COST * (2 if is_chord else max(0, overlap_s / shorter_s))
        cost += LEAP_COST * min(abs(note.midi - before.midi), WIDEST_LEAP)
    for other_line, other in enumerate(last):
        if other and other.offset_s > note.onset_s + 2 * LEGATO_S:
            crosses = (other_line - line) * (other.midi - note.midi) > 0
            cost += CROSSING_COST if crosses else 0
    return cost


def _without_overlaps(line: list[Note]) -> list[Note]:
    ends_s = [*(note.onset_s for note in line[1:]), float("inf")]
    cut = (
        replace(note, offset_s=min(note.offset_s, end_s))
        for note, end_s in zip(line, ends_s, strict=True)
    )
    return [note for note in cut if note.offset_s > note.onset_s]

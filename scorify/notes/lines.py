"""Share the notes of one channel among players who each play one note at a time.

A beam search follows the lines through the piece. A line keeps its register and its timbre,
moves by small steps, and seldom crosses another.
"""

from collections.abc import Sequence
from dataclasses import replace
from heapq import nsmallest
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import TINY, Floats, Ints
from scorify.core.performance import Note

BEAM = 12
PASSES = 2
GRID_S = 0.02
LEAP_COST, WIDEST_LEAP = 0.12, 14  # A leap costs this for each semitone, up to the widest.
REGISTER_SPREAD = 6.0  # semitones
OVERLAP_COST, CROSSING_COST = 7.0, 2.0  # The first is for a wholly overlapped note.
TIMBRE_WEIGHT = 0.7
LEAST_LIKENESS = 0.02
# These are for leaving out a sure note. A doubtful one costs less.
DROP_COST, DROP_COST_PER_S = 1.5, 12.0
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
    shares = (np.arange(count)[::-1] + 0.5) / count
    misfit = _register_misfit(midi, np.quantile(midi, shares))
    for _ in range(PASSES):
        line_of = _search(notes, misfit.tolist())
        members = 1.0 * (line_of == np.arange(count)[:, None]) + TINY
        members /= members.sum(axis=1, keepdims=True)
        misfit = _register_misfit(midi, members @ midi)
        owners = members @ timbres + LEAST_LIKENESS
        misfit -= TIMBRE_WEIGHT * np.log(timbres @ (owners / owners.sum(axis=0)).T + LEAST_LIKENESS)
        misfit -= misfit.min(axis=1, keepdims=True)
    lines = [
        [note for note, own in zip(notes, line_of, strict=True) if own == line]
        for line in range(count)
    ]
    return [_without_overlaps(line) for line in lines if line]


def _register_misfit(midi: Floats, centres: Floats) -> Floats:
    return np.log1p(0.5 * ((midi[:, None] - centres) / REGISTER_SPREAD) ** 2)


def _search(notes: Sequence[Note], misfits: list[list[float]]) -> Ints:
    """Each note's line, or DROPPED. Of guesses whose lines end alike, only the cheapest is kept."""
    beam = [_Guess(0.0, (None,) * len(misfits[0]), DROPPED, None)]
    for note, misfit in zip(notes, misfits, strict=True):
        dropping = note.confidence**2 * (
            DROP_COST + DROP_COST_PER_S * (note.offset_s - note.onset_s)
        )
        guesses: dict[tuple[int, ...], _Guess] = {}
        for guess in beam:
            options = [_Guess(guess.cost + dropping, guess.last, DROPPED, guess)]
            for line, own in enumerate(misfit):
                last = (*guess.last[:line], note, *guess.last[line + 1 :])
                options.append(
                    _Guess(guess.cost + own + _step_cost(guess.last, line, note), last, line, guess)
                )
            for option in options:
                state = tuple(map(id, option.last))
                if state not in guesses or option.cost < guesses[state].cost:
                    guesses[state] = option
        beam = nsmallest(BEAM, guesses.values(), key=lambda guess: guess.cost)
    lines, best = [], beam[0]
    while best.before:
        lines.append(best.line)
        best = best.before
    return np.array(lines[::-1])


def _step_cost(last: tuple[Note | None, ...], line: int, note: Note) -> float:
    cost = 0.0
    if before := last[line]:
        overlap_s = min(before.offset_s, note.offset_s) - note.onset_s - LEGATO_S
        shorter_s = min(before.offset_s - before.onset_s, note.offset_s - note.onset_s)
        together = note.onset_s - before.onset_s < LEGATO_S
        cost += OVERLAP_COST * max(2.0 * together, overlap_s / shorter_s)
        cost += LEAP_COST * min(abs(note.midi - before.midi), WIDEST_LEAP)
    for number, other in enumerate(last):
        if other and other.offset_s > note.onset_s + 2 * LEGATO_S:
            cost += CROSSING_COST * ((number - line) * (other.midi - note.midi) > 0)
    return cost


def _without_overlaps(line: list[Note]) -> list[Note]:
    ends_s = [*(note.onset_s for note in line[1:]), float("inf")]
    cut = (
        replace(note, offset_s=min(note.offset_s, end_s))
        for note, end_s in zip(line, ends_s, strict=True)
    )
    return [note for note in cut if note.offset_s > note.onset_s]

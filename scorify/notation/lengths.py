"""How long each note is written: to its full value, unless the player rests or holds it on."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, log
from typing import NamedTuple

import numpy as np

from scorify.core.grid import BeatGrid, PlacedNote

TOUCH_RANGE = (0.35, 1.0)  # the share of its value for which a player usually holds a note
LENGTH_SPREAD = 0.15  # of the logarithm of played over written length
REST_COST = 2.0
OFF_BEAT_COST = 1.0
SHORTEST_REST_S = 0.25
HELD_OVER = 0.7  # of the next note's value: less is only legato
HELD_OVER_S = 0.15
SHORTEST_HELD = 0.85  # quarters: a shorter note is not worth a voice of its own
NEW_BAR_SHARE = 0.6  # a last note that is held on a little does not open another bar
FADED_S = 1.2  # a plucked or struck note heard this long has faded, and was not stopped
LEAST_LENGTH = 0.01  # quarters
EIGHTH = Fraction(1, 2)


@dataclass(frozen=True)
class Tone:
    placed: PlacedNote
    end: Fraction

    @property
    def start(self) -> Fraction:
        return self.placed.start

    @property
    def midi(self) -> int:
        return self.placed.note.midi


class _Played(NamedTuple):
    """One note's lengths, in quarter notes."""

    on_grid: float
    at_tempo: float  # differs where a breath stretches the grid, and not the note
    with_pedal: float


def written_tones(
    notes: Sequence[PlacedNote], grid: BeatGrid, *, decays: bool, shortest: Fraction
) -> list[Tone]:
    """For the notes of one staff. Each ends at an onset of the staff or on an eighth."""
    if not notes:
        return []
    onsets, lengths = sorted({placed.start for placed in notes}), _played_lengths(notes, grid)
    touch, tones = _usual_touch(notes, lengths, onsets), []
    for placed, played in zip(notes, lengths, strict=True):
        released = placed.start + played.on_grid
        later = onsets[bisect_right(onsets, placed.start) : bisect_left(onsets, released) + 2]
        if played.on_grid > SHORTEST_HELD and _held_over(released, later, grid):
            end = _held_end(placed.start, played.on_grid, later, grid)
        else:
            faded = decays and played.at_tempo * grid.quarter_s > FADED_S
            meant = max(played.on_grid / touch, played.at_tempo / touch, played.with_pedal)
            end = _released_end(placed, meant, later[0] if later else None, grid, faded, shortest)
        tones.append(Tone(placed, end))
    return tones


def _played_lengths(notes: Sequence[PlacedNote], grid: BeatGrid) -> list[_Played]:
    onset_s, offset_s, sustain_s = np.array(
        [(p.note.onset_s, p.note.offset_s, p.note.sustain_s) for p in notes]
    ).T
    start, end, damped = map(grid.quarters, (onset_s, offset_s, offset_s + sustain_s))
    rows = np.c_[end - start, (offset_s - onset_s) / grid.quarter_s, damped - start]
    return [_Played(*row) for row in rows.clip(LEAST_LENGTH).tolist()]


def _usual_touch(
    notes: Sequence[PlacedNote], lengths: list[_Played], onsets: list[Fraction]
) -> float:
    room = {start: following - start for start, following in pairwise(onsets)}
    pairs = zip(notes, lengths, strict=True)
    shares = [played.on_grid / room[p.start] for p, played in pairs if p.start in room]
    return float(np.clip(np.median(shares), *TOUCH_RANGE)) if len(room) > 1 else 1.0


def _held_over(end: float, later: list[Fraction], grid: BeatGrid) -> bool:
    if not later:
        return False
    value = min(1.0, float(later[1] - later[0])) if len(later) > 1 else 1
    return end - later[0] > max(HELD_OVER * value, HELD_OVER_S / grid.quarter_s)


def _multiples(size: Fraction, after: Fraction, up_to: float) -> list[Fraction]:
    return [size * count for count in range(floor(after / size) + 1, ceil(up_to / size) + 1)]


def _misfit(start: Fraction, end: Fraction, length: float, grid: BeatGrid) -> float:
    off_beat = end % grid.metre.beat_quarters != 0
    return 0.5 * (log(length / (end - start)) / LENGTH_SPREAD) ** 2 + OFF_BEAT_COST * off_beat


def _held_end(start: Fraction, played: float, later: list[Fraction], grid: BeatGrid) -> Fraction:
    ends = sorted({*later, *_multiples(grid.metre.beat_quarters, later[0], start + played)})
    scale = max(1.0, played / 2)  # a long note's end is no less exact than a half note's
    return min(
        ends, key=lambda end: _misfit(start, end, played, grid) + scale * abs(start + played - end)
    )


def _released_end(
    placed: PlacedNote,
    meant: float,
    following: Fraction | None,
    grid: BeatGrid,
    faded: bool,
    shortest: Fraction,
) -> Fraction:
    start, metre = placed.start, grid.metre
    bar_end = _multiples(metre.bar_quarters, start, start + meant * NEW_BAR_SHARE)[-1]
    full = bar_end if following is None else following
    if faded or placed.fermata:
        meant = max(meant, float(min(full, bar_end) - start))
    plain = (4 * start).denominator < 3 and (4 * full).denominator < 3 and shortest <= EIGHTH
    last = full - SHORTEST_REST_S / grid.quarter_s
    ends = _multiples(EIGHTH if plain else metre.beat_quarters, start, min(last, start + 2 * meant))
    costs = {end: REST_COST + _misfit(start, end, meant, grid) for end in ends if end <= last}
    costs[full] = 0.5 * (min(0, log(meant / (full - start))) / LENGTH_SPREAD) ** 2
    return min(costs, key=costs.__getitem__)

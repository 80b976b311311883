"""How long each note is written: to its full value, unless the player rests or holds it on."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, log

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


def written_tones(
    notes: Sequence[PlacedNote], grid: BeatGrid, *, decays: bool, shortest: Fraction
) -> list[Tone]:
    """For the notes of one staff. Each ends at an onset of the staff or on an eighth."""
    if not notes:
        return []
    onsets = sorted({placed.start for placed in notes})
    times_s = np.array(
        [(p.note.onset_s, p.note.offset_s, p.note.offset_s + p.note.sustain_s) for p in notes]
    )
    quarter_s = 60 / grid.bpm / float(grid.metre.beat_quarters)
    played, pedalled = (grid.quarters(times_s[:, 1:]) - grid.quarters(times_s[:, :1])).T
    steady = (
        times_s[:, 1] - times_s[:, 0]
    ) / quarter_s  # a breath stretches the grid, not the note
    following = [bisect_right(onsets, placed.start) for placed in notes]
    room = [
        float(onsets[i] - p.start) if i < len(onsets) else np.nan
        for p, i in zip(notes, following, strict=True)
    ]
    touch = float(np.clip(np.nanmedian(played / room), *TOUCH_RANGE)) if len(onsets) > 2 else 1.0
    tones = []
    for row, (placed, after) in enumerate(zip(notes, following, strict=True)):
        later = (
            onsets[after : bisect_left(onsets, placed.start + played[row]) + 2]
            or onsets[after : after + 1]
        )
        if played[row] > SHORTEST_HELD and _held_over(placed.start + played[row], later, quarter_s):
            end = _held_end(placed.start, played[row], later, grid)
        else:
            faded = decays and steady[row] * quarter_s > FADED_S
            meant = max(max(played[row], steady[row]) / touch, pedalled[row], 0.01)
            end = _released_end(placed, meant, later[0] if later else None, grid, faded, shortest)
        tones.append(Tone(placed, end))
    return tones


def _held_over(end: float, later: list[Fraction], quarter_s: float) -> bool:
    if not later:
        return False
    value = min(1.0, float(later[1] - later[0])) if len(later) > 1 else 1
    return end - later[0] > max(HELD_OVER * value, HELD_OVER_S / quarter_s)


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
    last = full - SHORTEST_REST_S * grid.bpm / 60 * float(metre.beat_quarters)
    ends = _multiples(EIGHTH if plain else metre.beat_quarters, start, min(last, start + 2 * meant))
    costs = {end: REST_COST + _misfit(start, end, meant, grid) for end in ends if end <= last}
    costs[full] = 0.5 * (min(0, log(meant / (full - start))) / LENGTH_SPREAD) ** 2
    return min(costs, key=costs.__getitem__)

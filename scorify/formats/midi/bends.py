"""A pitch bend that settles on another pitch is that note. A scoop, a fall or vibrato is none."""

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats
from scorify.formats.midi.key_presses import KeyPress

SHORTEST_S = 0.1
IN_TUNE = 0.25  # semitones
SETTLED_SHARE = 0.6  # A steady glide is in tune for only half of its way through a semitone.
DIVISIONS = (1, 2, 4, 3, 8)  # of a quarter note, the simplest first


class _Plateau(NamedTuple):
    semitones: int
    first_tick: int  # from here it is in tune
    last_tick: int


def unbent(
    press: KeyPress, seconds: Callable[[Floats], Floats], quarter_ticks: int
) -> list[KeyPress]:
    """A press for each pitch on which this one's bend settles. `seconds` converts ticks."""
    if not any(round(semitones) for _, semitones in press.bends):
        return [press]
    plateaus = _plateaus(press, seconds)
    pitches = [plateaus[0].semitones]
    starts = [press.event.tick]
    for before, after in pairwise(plateaus):
        if after.semitones != before.semitones:
            pitches.append(after.semitones)
            starts.append(_simplest_tick(before.last_tick, after.first_tick, quarter_ticks))
    ends = [*((tick, tick) for tick in starts[1:]), (press.released, press.damped)]
    patches = [press.patch._replace(semitones=press.patch.semitones + own) for own in pitches]
    return [
        replace(press, event=press.event._replace(tick=start), patch=patch, released=up, damped=end)
        for start, patch, (up, end) in zip(starts, patches, ends, strict=True)
    ]


def _plateaus(press: KeyPress, seconds: Callable[[Floats], Floats]) -> list[_Plateau]:
    """Where the bend rests on a semitone or wavers around it. There is at least one."""
    ticks = np.array([*(tick for tick, _ in press.bends), press.released])
    bends = np.array([semitones for _, semitones in press.bends])
    lengths_s = np.diff(seconds(ticks.astype(float)))
    plateaus = []
    for semitones, group in groupby(range(len(bends)), key=lambda step: round(bends[step])):
        steps = np.array(list(group))
        in_tune = steps[abs(bends[steps] - semitones) <= IN_TUNE]
        length_s = lengths_s[steps].sum()
        rests = lengths_s[in_tune].sum() > SETTLED_SHARE * length_s
        if length_s >= SHORTEST_S and len(in_tune) and (rests or _wavers(bends[steps])):
            start = ticks[in_tune[0]]
            end = ticks[in_tune[-1] + 1]
            plateaus.append(_Plateau(semitones, start, end))
    if plateaus:
        return plateaus
    usual = np.average(bends, weights=lengths_s) if lengths_s.any() else bends[-1]
    return [_Plateau(round(usual), ticks[0], ticks[-1])]


def _wavers(bends: Floats) -> bool:
    """Whether the bend goes both up and down."""
    moves = np.diff(bends)
    return bool((moves > 0).any() and (moves < 0).any())


def _simplest_tick(first: int, last: int, quarter_ticks: int) -> int:
    """The place in a glide at which the new note is easiest to read."""
    middle = (first + last) / 2
    steps = (abs(quarter_ticks) / parts for parts in DIVISIONS)
    places = (round(middle / step) * step for step in steps)
    return round(next((place for place in places if first <= place <= last), middle))

"""Grids from the beats that were heard in a band's sound, as far as the user's facts allow."""

from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.grid import extended
from scorify.rhythm.bars import LEAST_BELIEF, GridOpinion
from scorify.rhythm.classes import BAR_KINDS
from scorify.rhythm.constraints import Constraints

LEAST_CLARITY = 0.45
LEAST_CLARITY_WITH_DRUMS = 0.15  # Under drums, the notes are a poorer guide.
FEWEST_BEATS = 8
EARLY_BEATS = 0.1  # A first note this early still belongs to the next beat.
SAME_TEMPO = 0.12  # in logarithms
TAP_REACH_BEATS = 0.35
NOTES_SHARE = 0.4  # The notes have this share in the opinion of a beat's place in its bar.


class HeardGrid(NamedTuple):
    beats_s: Floats  # from the first moment's beat to the end of the last moment's
    downbeat: Floats  # for each beat, the probability that it begins a bar


def heard_grids(times_s: Floats, constraints: Constraints) -> list[HeardGrid]:
    """None if no clear beat was heard during these moments, or if the user counts another."""
    table = np.array(constraints.heard).reshape(-1, 4)
    beats_s, clarity, downbeat, drums = table.T
    is_during = (times_s[0] <= beats_s) & (beats_s <= times_s[-1])
    if is_during.sum() < FEWEST_BEATS:
        return []
    has_drums = drums[is_during].mean() > 0.5
    if clarity[is_during].mean() < (LEAST_CLARITY_WITH_DRUMS if has_drums else LEAST_CLARITY):
        return []
    as_heard = _counted(beats_s, downbeat, times_s, step=1, first=0)
    if not constraints.bpm and not len(constraints.taps_s):
        return [as_heard]
    doubled = _counted(beats_s, downbeat, times_s, step=0.5, first=0)
    halved = [_counted(beats_s, downbeat, times_s, step=2, first=first) for first in (0, 1)]
    reach_s = TAP_REACH_BEATS * float(np.median(np.diff(beats_s)))
    grids = (as_heard, doubled, *halved)
    allowed = [grid for grid in grids if _obeys(grid.beats_s, constraints, reach_s)]
    return [as_heard] if allowed and allowed[0] is as_heard else allowed


def _counted(
    beats_s: Floats, downbeat: Floats, times_s: Floats, *, step: float, first: int
) -> HeardGrid:
    """One beat for every `step` heard ones, counted from the heard beat `first`."""
    numbers = np.arange(len(beats_s), dtype=float)
    start, end = (extended(times_s[[0, -1]], beats_s, numbers) - first) / step + EARLY_BEATS
    wanted = first + step * np.arange(np.floor(start), np.floor(end) + 2)
    usual = float(downbeat.mean())
    beliefs = np.interp(wanted[:-1], numbers, downbeat, left=usual, right=usual)
    beliefs[wanted[:-1] % 1 > 0] = 0
    return HeardGrid(extended(wanted, numbers, beats_s), beliefs)


def _obeys(beats_s: Floats, constraints: Constraints, reach_s: float) -> bool:
    """Whether the tempo is the given one, each tap is on a beat, and tapped bars are whole."""
    beat_s = float(np.median(np.diff(beats_s)))
    if constraints.bpm and abs(np.log(beat_s * constraints.bpm / 60)) > SAME_TEMPO:
        return False
    numbers = np.arange(len(beats_s), dtype=float)
    tapped = extended(constraints.taps_s, beats_s, numbers)
    sizes = np.diff(extended(constraints.tapped_bars_s, beats_s, numbers).round())
    are_on_beats = np.all(abs(tapped - tapped.round()) * beat_s < reach_s)
    return bool(are_on_beats and np.isin(sizes, [k.beats for k in constraints.kinds]).all())


def with_heard_downbeats(opinion: GridOpinion, downbeat: Floats) -> GridOpinion:
    """Adds what the drums and the changes of harmony say of where the bars begin."""
    begins_bar = np.array([beat == 0 for kind in BAR_KINDS for beat in range(kind.beats)])
    heard = np.where(begins_bar, downbeat[:, None], 1 - downbeat[:, None])
    blend = (opinion.place + LEAST_BELIEF) ** NOTES_SHARE * (heard + LEAST_BELIEF)
    return opinion._replace(place=blend / blend.sum(axis=1, keepdims=True))

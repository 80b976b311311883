"""Notes from a pitch roll in which any number may sound together."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from scorify.core.arrays import Floats, runs
from scorify.core.performance import Note
from scorify.notes.spans import adjusted, notes_of, peaks
from scorify.pitch.roll import PitchRoll

ONSET = 0.55
SOUNDING = 0.3
SHORTEST_S = 0.05
LONGEST_GAP_S = 0.06


def chord_notes(roll: PitchRoll, *, sensitivity: float) -> list[Note]:
    """The notes of a roll, in order of onset, in its own seconds.

    Each pitch is read alone: a note begins at a peak of its onset and lasts while it sounds.
    `sensitivity`, from 0 to 1, moves every threshold.
    """
    stretches = []
    for pitch in np.flatnonzero(np.maximum(roll.onset, roll.sustain).any(axis=0)).tolist():
        onset = np.ascontiguousarray(roll.onset[:, pitch])
        sustain = np.ascontiguousarray(roll.sustain[:, pitch])
        stretches += [(pitch, *span) for span in _spans(onset, sustain, roll.hop_s, sensitivity)]
    return sorted(notes_of(roll, stretches))


def _spans(
    onset: Floats, sustain: Floats, hop_s: float, sensitivity: float
) -> Iterator[tuple[int, int]]:
    """The first frame of each note of one pitch, and the frame after its last."""
    struck = peaks(onset, adjusted(ONSET, sensitivity), hop_s)
    sounds = struck | (sustain > adjusted(SOUNDING, sensitivity))
    for first, stop in _bridged(runs(sounds), hop_s):
        starts = first + np.flatnonzero(struck[first:stop])
        for start, end in pairwise([*starts.tolist(), stop]):
            if (end - start) * hop_s >= SHORTEST_S:
                yield start, end


def _bridged(spans: list[tuple[int, int]], hop_s: float) -> list[tuple[int, int]]:
    """Spans with only a short gap between them become one."""
    joined = spans[:1]
    for start, stop in spans[1:]:
        if (start - joined[-1][1]) * hop_s <= LONGEST_GAP_S:
            joined[-1] = joined[-1][0], stop
        else:
            joined.append((start, stop))
    return joined

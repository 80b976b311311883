"""Notes from a pitch roll in which any number may sound together."""

from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from scorify.core.arrays import Floats, runs
from scorify.core.performance import Note
from scorify.core.pitches import OVERTONES
from scorify.notes.spans import adjusted, notes_of, peaks
from scorify.pitch.roll import PitchRoll

ONSET = 0.55
REPEAT = 0.65  # A pitch that already sounds needs a clearer onset.
SOUNDING = 0.3
CLEARLY_SOUNDING, FAINT_ONSET = 0.65, 0.25  # So clear a sound needs only so faint an onset.
OVERTONE_CONFIDENCE = 0.75
SHORTEST_S = 0.05
SHORTEST_UNANNOUNCED_S = 0.2
LONGEST_GAP_S = 0.06
LEAD_S = 0.06  # An onset may come this long before its sound.


def chord_notes(roll: PitchRoll, *, sensitivity: float) -> list[Note]:
    """The notes of a roll, in order of onset, in its own seconds.

    Each pitch is read alone: a note begins at a peak of its onset and lasts while it sounds.
    `sensitivity`, from 0 to 1, moves every threshold.
    """
    stretches = []
    for pitch in np.flatnonzero(np.maximum(roll.onset, roll.sustain).any(axis=0)).tolist():
        onset, sustain = roll.onset[:, pitch].copy(), roll.sustain[:, pitch].copy()
        stretches += [(pitch, *span) for span in _spans(onset, sustain, roll.hop_s, sensitivity)]
    notes = sorted(notes_of(roll, stretches))
    if not roll.has_overtones:
        return notes
    return _without_overtones(notes, adjusted(OVERTONE_CONFIDENCE, sensitivity))


def _without_overtones(notes: list[Note], least_confidence: float) -> list[Note]:
    """A doubtful note that starts with a lower one, on one of its partials, is that partial."""
    onsets_s = [note.onset_s for note in notes]

    def is_overtone(note: Note) -> bool:
        first, stop = (bisect(onsets_s, note.onset_s + side * LEAD_S) for side in (-1, 1))
        return any(note.midi - other.midi in OVERTONES for other in notes[first:stop])

    return [note for note in notes if note.confidence >= least_confidence or not is_overtone(note)]


def _spans(
    onset: Floats, sustain: Floats, hop_s: float, sensitivity: float
) -> Iterator[tuple[int, int]]:
    """The first frame of each note of one pitch, and the frame after its last.

    A stretch of sound is cut at its onsets. A long and clear one may begin with only a faint onset.
    """
    struck = peaks(onset, adjusted(ONSET, sensitivity), hop_s)
    lead, repeat = round(LEAD_S / hop_s) + 1, adjusted(REPEAT, sensitivity)
    is_clear = sustain > adjusted(CLEARLY_SOUNDING, sensitivity)
    for first, stop in _bridged(runs((sustain > adjusted(SOUNDING, sensitivity)) | struck), hop_s):
        starts = [
            int(frame)
            for frame in first + np.flatnonzero(struck[first:stop])
            if frame < first + lead or onset[frame] > repeat
        ]
        unannounced = is_clear[first : starts[0] if starts else stop]
        hint = onset[first : first + 2 * lead]
        if unannounced.sum() * hop_s >= SHORTEST_UNANNOUNCED_S and hint.max() >= FAINT_ONSET:
            starts.insert(0, first + int(hint.argmax()))
        for start, end in pairwise([*starts, stop]):
            if (end - start) * hop_s >= SHORTEST_S:
                yield start, end


def _bridged(spans: list[tuple[int, int]], hop_s: float) -> list[tuple[int, int]]:
    joined = spans[:1]
    for start, stop in spans[1:]:
        if (start - joined[-1][1]) * hop_s <= LONGEST_GAP_S:
            joined[-1] = joined[-1][0], stop
        else:
            joined.append((start, stop))
    return joined

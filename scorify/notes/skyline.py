"""The tune of music that has chords: its top line."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from scorify.core.performance import EITHER_HAND, LEFT_HAND, Note

CHORD_S = 0.05
LEGATO_S, LEGATO_SHARE = 0.12, 0.4  # A note may overlap the next by this, or this share of it.
FAR_BELOW, TUNE_MEMORY_S = 12, 1.5  # In the tune's rest, a note this far below it is accompaniment.


def top_line(notes: Sequence[Note]) -> tuple[Note, ...]:
    """The highest note of each chord, unless the tune is still sounding above it.

    The notes come in order of onset. In the result, none overlaps the next.
    """
    upper = [note for note in notes if note.hand != LEFT_HAND] or list(notes)
    line: list[Note] = []
    for index, note in enumerate(upper):
        if line and note.onset_s - line[-1].onset_s < CHORD_S:
            line[-1] = max(line[-1], note, key=lambda own: own.midi)
        elif not line or not _lies_under(note, line[-1], upper[max(0, index - 6) : index]):
            line.append(note)
    return as_line(line)


def as_line(line: Sequence[Note]) -> tuple[Note, ...]:
    """Notes in order of onset, each cut off where the next begins, and without hands or pedal."""
    ends_s = [*(following.onset_s for _, following in pairwise(line)), float("inf")]
    return tuple(
        replace(note, offset_s=min(note.offset_s, end_s), sustain_s=0.0, hand=EITHER_HAND)
        for note, end_s in zip(line, ends_s, strict=False)
    )


def _lies_under(note: Note, tune: Note, recent: Sequence[Note]) -> bool:
    overlap_s = tune.offset_s - note.onset_s
    held_over = overlap_s > max(LEGATO_S, LEGATO_SHARE * (note.offset_s - note.onset_s))
    left_out = [other.midi for other in recent if other.midi < tune.midi - FAR_BELOW / 2]
    goes_on = len(left_out) > len(recent) / 3 and note.midi <= max(left_out) + 2
    dropped = goes_on and tune.midi - note.midi >= FAR_BELOW and -overlap_s < TUNE_MEMORY_S
    return note.midi < tune.midi and (held_over or dropped)

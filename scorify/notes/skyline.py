"""The tune of music that has chords: its top line."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from scorify.core.performance import EITHER_HAND, LEFT_HAND, Note

CHORD_S = 0.05
# A note may overlap the next by this time, or by this share of that note.
LEGATO_S = 0.12
LEGATO_SHARE = 0.4
# In a rest of the tune that is shorter than this time, a note so far below it is accompaniment.
TUNE_MEMORY_S = 1.5
FAR_BELOW = 12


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
    """Whether the note accompanies the tune's last one. `recent` are the few notes before it."""
    if note.midi >= tune.midi:
        return False
    overlap_s = tune.offset_s - note.onset_s
    if overlap_s > max(LEGATO_S, LEGATO_SHARE * (note.offset_s - note.onset_s)):
        return True
    is_in_short_rest = -overlap_s < TUNE_MEMORY_S
    low = [other.midi for other in recent if other.midi < tune.midi - FAR_BELOW / 2]
    continues_low_figure = len(low) > len(recent) / 3 and note.midi <= max(low) + 2
    return is_in_short_rest and continues_low_figure and tune.midi - note.midi >= FAR_BELOW

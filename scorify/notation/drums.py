"""A drum part: the hands are the upper voice, and the feet are the lower.

A stroke has no length of its own. It is written up to the next one of its voice, or to the end of
its beat, so the part has no ties.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from scorify.core.draft import DraftNote
from scorify.core.drums import drum_of
from scorify.core.grid import BeatGrid, PlacedNote
from scorify.core.keys import Key
from scorify.notation.spelling import spell
from scorify.notation.values import in_ticks

HANDS = 0
FEET = 1


def drafted_strokes(part: int, heard: Sequence[PlacedNote], grid: BeatGrid) -> list[DraftNote]:
    """A drum that is struck twice at one place is written once."""
    together = defaultdict(list)
    for placed in heard:
        together[placed.start, placed.note.midi].append(placed)
    pitches = {key: spell([key], Key(0))[0] for key in {key for _, key in together}}
    notes = [
        DraftNote(own[0].note.id, part, start, start, pitches[key], tuple(own))
        for (start, key), own in together.items()
    ]
    return in_drum_voices(notes, grid)


def in_drum_voices(notes: Sequence[DraftNote], grid: BeatGrid) -> list[DraftNote]:
    """Each stroke with its voice and its written length."""
    voices = [FEET if drum_of(note.pitch.midi).is_foot else HANDS for note in notes]
    starts: list[dict[int, Fraction]] = [{}, {}]
    for note, voice in zip(notes, voices, strict=True):
        starts[voice][in_ticks(note.start)] = note.start
    ends = [_ends(own, grid) for own in starts]
    written = []
    for note, voice in zip(notes, voices, strict=True):
        end = ends[voice][in_ticks(note.start)]
        is_right = note.voice == voice and note.end == end
        written.append(note if is_right else replace(note, voice=voice, end=end))
    return written


def _ends(starts: dict[int, Fraction], grid: BeatGrid) -> dict[int, Fraction]:
    """Of the chords of one voice. Both tables go by the start in ticks."""
    ends = {}
    following = grid.bar_lines[-1]
    for tick, start in sorted(starts.items(), reverse=True):
        bar = max(0, grid.bar_at(start))
        beat = grid.bars[bar].metre.beat_quarters
        beat_end = start + beat - (start - grid.bar_lines[bar]) % beat
        ends[tick] = min(beat_end, following)
        following = start
    return ends

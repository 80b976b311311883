"""A fingerpicked bass is its own voice: each note of the thumb lasts under the fingers' notes."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from scorify.core.grid import BeatGrid, PlacedNote

HIGHEST_THUMB_MIDI = 52  # The thumb plays the three lowest strings, near the nut.
LEAST_GAP = 5  # The fingers' notes lie at least so many semitones over the thumb's.
MOST_FINGERS = 3  # A fuller chord is a strum, and is written in one voice with its bass.
RINGING_S = 0.1


def thumb_ends(notes: Sequence[PlacedNote], grid: BeatGrid) -> dict[int, Fraction]:
    """Where each of the thumb's notes ends, by its index. The notes come by position and pitch."""
    chords = [list(own) for _, own in groupby(range(len(notes)), key=lambda n: notes[n].start)]
    starts = [notes[chord[0]].start for chord in chords]
    ends = {}
    for number, chord in enumerate(chords):
        bass = notes[chord[0]]
        bar = grid.bar_at(bass.start)
        bar_end = grid.bar_lines[bar + 1]
        beat = grid.bars[bar].metre.beat_quarters
        is_on_beat = (bar_end - bass.start) % beat == 0
        if bass.note.midi > HIGHEST_THUMB_MIDI or not is_on_beat:
            continue
        later = chords[number + 1 : bisect_right(starts, bar_end)]
        picked = [[notes[n] for n in own] for own in later if notes[own[0]].start < bar_end]
        end = next((own[0].start for own in picked if not _are_fingers(own, bass)), bar_end)
        end -= (end - bass.start) % beat
        rings_on = bool(picked) and bass.note.offset_s > picked[0][0].note.onset_s + RINGING_S
        if (
            rings_on
            and picked[0][0].start < end
            and _are_fingers([notes[n] for n in chord[1:]], bass)
        ):
            ends[chord[0]] = end
    return ends


def _are_fingers(chord: Sequence[PlacedNote], bass: PlacedNote) -> bool:
    are_above = all(placed.note.midi >= bass.note.midi + LEAST_GAP for placed in chord)
    return are_above and len(chord) <= MOST_FINGERS

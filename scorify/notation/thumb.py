"""A fingerpicked bass is its own voice: each note of the thumb lasts under the fingers' notes."""

from bisect import bisect_left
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
    runs = groupby(notes, key=lambda placed: placed.start)
    chords = [list(run) for _, run in runs]
    starts = [chord[0].start for chord in chords]
    ends = {}
    bass_index = 0
    for number, chord in enumerate(chords):
        bass = chord[0]
        bar = grid.bar_at(bass.start)
        bar_end = grid.bar_lines[bar + 1]
        beat = grid.bars[bar].metre.beat_quarters
        is_on_beat = (bar_end - bass.start) % beat == 0
        if is_on_beat and bass.note.midi <= HIGHEST_THUMB_MIDI and _are_fingers(chord[1:], bass):
            later_in_bar = chords[number + 1 : bisect_left(starts, bar_end)]
            end = _end_under_fingers(bass, later_in_bar, bar_end, beat)
            if end is not None:
                ends[bass_index] = end
        bass_index += len(chord)
    return ends


def _end_under_fingers(
    bass: PlacedNote, later: list[list[PlacedNote]], bar_end: Fraction, beat: Fraction
) -> Fraction | None:
    """The last beat up to which only fingers play the `later` chords of the bar.

    It is None unless the bass rings on under at least one of them.
    """
    if not later:
        return None
    end = next((chord[0].start for chord in later if not _are_fingers(chord, bass)), bar_end)
    end -= (end - bass.start) % beat
    following = later[0][0]
    rings_on = bass.note.offset_s > following.note.onset_s + RINGING_S
    return end if rings_on and following.start < end else None


def _are_fingers(chord: Sequence[PlacedNote], bass: PlacedNote) -> bool:
    are_above = all(placed.note.midi >= bass.note.midi + LEAST_GAP for placed in chord)
    return are_above and len(chord) <= MOST_FINGERS

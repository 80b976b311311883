"""Notes from what the network heard, one passage at a time.

So a long recording needs no more memory than a short one, and a lesson may have a scale in one
place and chords in another.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scorify.core.performance import Note
from scorify.core.progress import report
from scorify.notes.chords import chord_notes
from scorify.notes.melody import melody_notes
from scorify.notes.texture import is_melody
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing

CLEARLY_STRUCK = 0.85
SAME_ONSET_S = 0.12
LONGEST_PASSAGE_S = 45.0
# A passage is read with these margins, so that no note is cut.
BEFORE_S = 2.0
AFTER_S = 12.0
Decoder = Callable[[Hearing, range], list[Note]]  # The notes' times count from the range's start.


def line_passages(hearing: Hearing) -> list[bool]:
    """Whether each passage is one line."""
    return [is_melody(hearing.roll(span)) for span in _spans(hearing)]


def stated_notes(
    hearing: Hearing, family: str | None, sensitivity: float, *, is_line: bool
) -> list[Note]:
    """The notes of one `family` of sounds, or of all, as one line or as chords throughout."""
    decode = melody_notes if is_line else chord_notes

    def decoder(passage: Hearing, frames: range) -> list[Note]:
        return decode(passage.roll(frames, family), sensitivity=sensitivity)

    return _decoded(hearing, [decoder] * len(_spans(hearing)))


def guessed_notes(hearing: Hearing, are_lines: Sequence[bool], sensitivity: float) -> list[Note]:
    """All notes. `line_passages` is only a guess, so a clear note beside a line is kept."""

    def chords(passage: Hearing, frames: range) -> list[Note]:
        return chord_notes(passage.roll(frames), sensitivity=sensitivity)

    def line(passage: Hearing, frames: range) -> list[Note]:
        tune = melody_notes(passage.roll(frames), sensitivity=sensitivity)
        struck = chord_notes(passage.roll(frames, "struck"), sensitivity=sensitivity)
        return sorted(tune + _missed(struck, tune))

    return _decoded(hearing, [line if is_line else chords for is_line in are_lines])


def _decoded(hearing: Hearing, decoders: Sequence[Decoder]) -> list[Note]:
    """The notes that begin in each passage, found by that passage's decoder."""
    notes = []
    for done, (span, decoder) in enumerate(zip(_spans(hearing), decoders, strict=True)):
        report("Joining the notes", done / len(decoders))
        first = max(0, span.start - round(BEFORE_S / HOP_S))
        stop = min(hearing.frame_count, span.stop + round(AFTER_S / HOP_S))
        found = decoder(hearing, range(first, stop))
        moved = (_later(note, first * HOP_S) for note in found)
        # The border lies between two frames, where no onset can be rounded to both sides.
        start_s = (span.start - 0.51) * HOP_S
        stop_s = (span.stop - 0.51) * HOP_S
        notes += [note for note in moved if start_s <= note.onset_s < stop_s]
    return notes


def _missed(struck: list[Note], line: list[Note]) -> list[Note]:
    """The clearly struck notes beside the line. It has judged its own repeated notes already."""
    onsets_s = np.array([note.onset_s for note in line])
    offsets_s = np.array([note.offset_s for note in line])
    midi = np.array([note.midi for note in line])

    def is_in_line(note: Note) -> bool:
        sounds = (onsets_s - SAME_ONSET_S < note.onset_s) & (note.onset_s < offsets_s)
        return bool(np.any(sounds & (midi == note.midi)))

    return [note for note in struck if note.confidence > CLEARLY_STRUCK and not is_in_line(note)]


def _spans(hearing: Hearing) -> list[range]:
    """The frames of each passage. They are all about as long."""
    count = int(np.ceil(hearing.frame_count * HOP_S / LONGEST_PASSAGE_S))
    cuts = np.linspace(0, hearing.frame_count, count + 1).astype(int).tolist()
    return [range(*pair) for pair in pairwise(cuts)]


def _later(note: Note, seconds: float) -> Note:
    return replace(note, onset_s=note.onset_s + seconds, offset_s=note.offset_s + seconds)

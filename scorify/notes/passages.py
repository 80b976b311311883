"""Notes from what the network heard, one passage at a time.

So a long recording needs no more memory than a short one, and a lesson may have a scale in one
place and chords in another.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scorify.core.performance import Note
from scorify.core.progress import report
from scorify.notes.chords import chord_notes
from scorify.notes.instrument import SUNG_SHARE
from scorify.notes.melody import melody_notes
from scorify.notes.texture import is_melody
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing

CLEARLY_STRUCK = 0.85
SAME_ONSET_S = 0.12
LONGEST_PASSAGE_S = 45.0
BEFORE_S, AFTER_S = 2.0, 12.0  # A passage is read with these margins, so that no note is cut.


class _Passage(NamedTuple):
    hearing: Hearing  # of this passage and its margins alone
    span: range
    is_line: bool
    is_guess: bool  # Nobody said that it is a line, so a clear note beside the line stays.


def melodic_passages(hearing: Hearing) -> list[bool]:
    """Whether each passage is one line."""
    return [is_melody(hearing.roll(span)) for span in _spans(hearing)]


def heard_notes(
    hearing: Hearing, family: str | None, melody: bool | list[bool], sensitivity: float
) -> list[Note]:
    """The notes of one `family` of sounds, or of all. `melody` may be guessed for each passage."""
    spans, sung = _spans(hearing), bool(np.any(melody)) and _is_sung(hearing)
    is_guess = isinstance(melody, list)
    passages = [
        _Passage(hearing.during(_with_margins(span, hearing)), span, bool(is_line), is_guess)
        for span, is_line in zip(spans, np.broadcast_to(melody, len(spans)), strict=True)
    ]
    notes = []
    for done, passage in enumerate(passages):
        report("Joining the notes", done / len(passages))
        notes += _notes_in(passage, family=family, sensitivity=sensitivity, sung=sung)
    return notes


def _notes_in(
    passage: _Passage, *, family: str | None, sensitivity: float, sung: bool
) -> list[Note]:
    wider = _with_margins(passage.span, passage.hearing)
    roll = passage.hearing.roll(wider, family)
    if passage.is_line:
        found = melody_notes(roll, sensitivity=sensitivity, sung=sung)
        if passage.is_guess:
            struck = chord_notes(passage.hearing.roll(wider, "struck"), sensitivity=sensitivity)
            found = sorted(found + _missed(struck, found))
    else:
        found = chord_notes(roll, sensitivity=sensitivity)
    moved = (_later(note, wider.start * HOP_S) for note in found)
    # The border lies between two frames, where no onset can be rounded to both sides.
    start_s, stop_s = ((frame - 0.51) * HOP_S for frame in (passage.span.start, passage.span.stop))
    return [note for note in moved if start_s <= note.onset_s < stop_s]


def _missed(struck: list[Note], line: list[Note]) -> list[Note]:
    """The clearly struck notes beside the line. It has judged its own repeated notes already."""
    onsets_s = np.array([note.onset_s for note in line])
    offsets_s = np.array([note.offset_s for note in line])
    midi = np.array([note.midi for note in line])

    def is_in_line(note: Note) -> bool:
        sounds = (onsets_s - SAME_ONSET_S < note.onset_s) & (note.onset_s < offsets_s)
        return bool(np.any(sounds & (midi == note.midi)))

    return [note for note in struck if note.confidence > CLEARLY_STRUCK and not is_in_line(note)]


def _with_margins(span: range, hearing: Hearing) -> range:
    first = max(0, span.start - round(BEFORE_S / HOP_S))
    return range(first, min(hearing.frame_count, span.stop + round(AFTER_S / HOP_S)))


def _is_sung(hearing: Hearing) -> bool:
    held = hearing.plane("tone") ** 2
    return bool(held @ hearing.timbre("voice") > SUNG_SHARE * held.sum())


def _spans(hearing: Hearing) -> list[range]:
    count = int(np.ceil(hearing.frame_count * HOP_S / LONGEST_PASSAGE_S))
    cuts = np.linspace(0, hearing.frame_count, count + 1).astype(int).tolist()
    return [range(*pair) for pair in pairwise(cuts)]


def _later(note: Note, seconds: float) -> Note:
    return replace(note, onset_s=note.onset_s + seconds, offset_s=note.offset_s + seconds)

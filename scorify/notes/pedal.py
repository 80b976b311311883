"""Where a pianist lets each key go, though the pedal holds its sound."""

from dataclasses import replace

import numpy as np

from scorify.core.arrays import joined_ranges
from scorify.core.blocks import spans
from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing
from scorify.pitch.timbres import PLANES

SHORTEST_PRESS_S = 0.06
SHORTEST_SUSTAIN_S = 0.1
DOWN_SHARE = 0.5  # A key counts as down if that is this likely, given that the note sounds.
BLOCK_NOTES = 2000  # The frames of all notes of a long piece would need much memory.
KEY_DOWN = PLANES.index("key down")
STRUCK = PLANES.index("struck")


def with_releases(notes: list[Note], hearing: Hearing) -> list[Note]:
    """Each note ends where its key comes up, and the rest of its sound is its `sustain_s`."""
    released: list[Note] = []
    for span in spans(len(notes), BLOCK_NOTES):
        block = notes[span.start : span.stop]
        released.extend(map(_released, block, _releases_s(block, hearing)))
    return released


def _releases_s(notes: list[Note], hearing: Hearing) -> list[float]:
    """For each note, the time up to which the evidence that its key is down adds up to most."""
    onset_s = np.array([note.onset_s for note in notes])
    offset_s = np.array([note.offset_s for note in notes])
    pitch = np.array([note.midi - LOWEST_MIDI for note in notes], int)
    first_frame = ((onset_s + SHORTEST_PRESS_S) / HOP_S).round().astype(int)
    stop_frame = (offset_s / HOP_S).round().astype(int)
    sizes = (stop_frame - first_frame).clip(0)
    frames, starts = joined_ranges(first_frame, sizes)
    cells = hearing.cells.at(frames, np.repeat(pitch, sizes))
    evidence = cells[:, KEY_DOWN] - DOWN_SHARE * cells[:, STRUCK]
    so_far = np.append(0, evidence).cumsum()
    pressed_frames = [
        so_far[start : start + size + 1].argmax() for start, size in zip(starts, sizes, strict=True)
    ]
    return ((first_frame + pressed_frames) * HOP_S).tolist()


def _released(note: Note, release_s: float) -> Note:
    if note.offset_s - release_s <= SHORTEST_SUSTAIN_S:
        return note
    return replace(note, offset_s=release_s, sustain_s=note.offset_s - release_s)

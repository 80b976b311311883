"""Where a pianist lets each key go, though the pedal holds its sound."""

from dataclasses import replace

import numpy as np

from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing
from scorify.pitch.timbres import PLANES

SHORTEST_PRESS_S, SHORTEST_SUSTAIN_S = 0.06, 0.1
DOWN_SHARE = 0.5  # A key counts as down if that is this likely, given that the note sounds.
KEY_DOWN, STRUCK = PLANES.index("key down"), PLANES.index("struck")


def with_releases(notes: list[Note], hearing: Hearing) -> list[Note]:
    """Each note ends where its key comes up, and the rest of its sound is its `sustain_s`."""
    return [_released(note, hearing) for note in notes]


def _released(note: Note, hearing: Hearing) -> Note:
    first = round((note.onset_s + SHORTEST_PRESS_S) / HOP_S)
    values = hearing.cells.at(
        np.arange(first, round(note.offset_s / HOP_S)), note.midi - LOWEST_MIDI
    )
    evidence = np.append(0, values[:, KEY_DOWN] - DOWN_SHARE * values[:, STRUCK])
    release_s = (first + int(evidence.cumsum().argmax())) * HOP_S
    if note.offset_s - release_s <= SHORTEST_SUSTAIN_S:
        return note
    return replace(note, offset_s=release_s, sustain_s=note.offset_s - release_s)

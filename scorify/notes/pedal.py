"""Where a pianist lets each key go, though the pedal holds its sound."""

from dataclasses import replace

import numpy as np

from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI
from scorify.pitch.network import Hearing

SHORTEST_PRESS_S, SHORTEST_SUSTAIN_S = 0.06, 0.1
DOWN_SHARE = 0.5  # of the probability that the note sounds at all


def with_releases(notes: list[Note], hearing: Hearing) -> list[Note]:
    """Each note ends where its key comes up, and the rest of its sound is its `sustain_s`."""
    hop_s, result = hearing.roll.hop_s, []
    down = hearing.plane("key down") - DOWN_SHARE * hearing.plane("struck")
    for note in notes:
        first = round((note.onset_s + SHORTEST_PRESS_S) / hop_s)
        evidence = down[first : round(note.offset_s / hop_s), note.midi - LOWEST_MIDI]
        release_s = (first + int(np.r_[0, evidence.cumsum()].argmax())) * hop_s
        held = note.offset_s - release_s > SHORTEST_SUSTAIN_S
        result.append(
            replace(note, offset_s=release_s, sustain_s=note.offset_s - release_s) if held else note
        )
    return result

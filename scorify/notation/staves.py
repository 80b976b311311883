"""Which notes of a part go on which staff, and which are grace notes."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from scorify.core.grid import PlacedNote
from scorify.core.instruments import instrument_named
from scorify.core.performance import Part

LOW_MIDI, HIGH_MIDI = 55, 64  # G3 and E4: past these, the other clef needs ledger lines
SHARE = 0.04
POLYPHONIC_SHARE = 0.2
OVERLAP_S = 0.1
GRACE_OVERLAP_S = 0.02


def needs_grand_staff(part: Part, *, named: bool) -> bool:
    """`named` means that the user, and not a guess, gave the instrument."""
    if not instrument_named(part.instrument).grand_staff:
        return False
    midi = np.array([note.midi for note in part.notes])
    wide = min(np.mean(midi < LOW_MIDI), np.mean(midi > HIGH_MIDI)) > SHARE
    overlaps = sum(a.offset_s > b.onset_s + OVERLAP_S for a, b in pairwise(part.notes))
    polyphonic = overlaps > POLYPHONIC_SHARE * len(midi)
    return bool(named or wide or polyphonic) if part.instrument else bool(wide and polyphonic)


def split_graces(notes: Sequence[PlacedNote]) -> dict[PlacedNote, list[PlacedNote]]:
    """Each main note, with the notes at its position that were over before it began."""
    result: dict[PlacedNote, list[PlacedNote]] = {}
    for _, group in groupby(notes, key=lambda placed: placed.start):
        together = list(group)
        last_s = together[-1].note.onset_s
        graces = [
            p
            for p in together
            if p.note.onset_s + GRACE_OVERLAP_S < last_s > p.note.offset_s - GRACE_OVERLAP_S
        ]
        mains = {p.note.midi: p for p in together if p not in graces}  # a pitch is written once
        result |= {main: graces if main is together[-1] else [] for main in mains.values()}
    return result

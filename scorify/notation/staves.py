"""Which notes of a part go on which staff, and which are grace notes."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from scorify.core.grid import PlacedNote
from scorify.core.instruments import instrument_named
from scorify.core.performance import Note, Part

LOW_MIDI, HIGH_MIDI = 55, 64  # G3 and E4: past these, the other clef needs ledger lines
SHARE = 0.04
POLYPHONIC_SHARE = 0.2
OVERLAP_S = 0.1
GRACE_OVERLAP_S = 0.02
LEAP_LEAD_S = 0.08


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
    """Each main note, with the notes at its position that lead into it."""
    result: dict[PlacedNote, list[PlacedNote]] = {}
    for _, group in groupby(sorted(notes, key=lambda p: (p.start, p.note)), key=lambda p: p.start):
        mains: dict[int, PlacedNote] = {}  # a pitch is written once
        for placed in reversed(list(group)):
            if later := [main for main in mains.values() if _leads_into(placed.note, main.note)]:
                result[min(later, key=lambda m: abs(m.note.midi - placed.note.midi))].insert(
                    0, placed
                )
            elif placed.note.midi not in mains:
                mains[placed.note.midi], result[placed] = placed, []
    return dict(sorted(result.items(), key=lambda item: (item[0].start, item[0].note)))


def _leads_into(first: Note, second: Note) -> bool:
    """As opposed to a short note of a spread chord."""
    lead_s = second.onset_s - first.onset_s
    by_step = abs(first.midi - second.midi) <= 2
    return first.offset_s < second.onset_s + GRACE_OVERLAP_S and lead_s > (
        GRACE_OVERLAP_S if by_step else LEAP_LEAD_S
    )

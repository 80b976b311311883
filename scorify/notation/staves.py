"""How many staves a part needs, and whether it is one line."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from scorify.core.grid import PlacedNote
from scorify.core.instruments import instrument_named
from scorify.core.performance import EITHER_HAND, Note, Part

LOW_MIDI = 55  # Under G3, a treble clef needs ledger lines.
HIGH_MIDI = 64  # Over E4, a bass clef does.
WIDE_SHARE = 0.04
POLYPHONIC_SHARE = 0.12
LEGATO_SHARE = 0.6  # A legato may overlap this share of the next note.
CHORD_S = 0.03  # Closer onsets are a chord.


def is_line(notes: Sequence[Note]) -> bool:
    """Whether notes follow one another, though a legato may let each run into the next."""
    overlaps = sum(
        a.offset_s - b.onset_s > LEGATO_SHARE * (b.offset_s - b.onset_s)
        or b.onset_s - a.onset_s < CHORD_S
        for a, b in pairwise(notes)
    )
    return overlaps <= POLYPHONIC_SHARE * len(notes)


def needs_grand_staff(part: Part, *, named: bool) -> bool:
    """`named` means that the user, and not a guess, gave the instrument."""
    if not instrument_named(part.instrument).grand_staff:
        return False
    if len({note.hand for note in part.notes} - {EITHER_HAND}) > 1:
        return True
    midi = np.array([note.midi for note in part.notes])
    wide = min(np.mean(midi < LOW_MIDI), np.mean(midi > HIGH_MIDI)) > WIDE_SHARE
    chordal = not is_line(part.notes)
    return bool(named or wide or chordal) if part.instrument else bool(wide and chordal)


def split_graces(notes: Sequence[PlacedNote]) -> dict[PlacedNote, list[PlacedNote]]:
    """Each main note, by position and pitch, with the grace notes that lead into it."""
    result: dict[PlacedNote, list[PlacedNote]] = {}
    for _, group in groupby(sorted(notes, key=lambda p: (p.start, p.note)), key=lambda p: p.start):
        together = list(group)
        mains = {placed.note.midi: placed for placed in together if not placed.grace}
        graces: dict[int, list[PlacedNote]] = {midi: [] for midi in sorted(mains)}
        for small in (placed for placed in together if placed.grace):
            graces[min(mains, key=lambda midi: abs(midi - small.note.midi))].append(small)
        result |= {mains[midi]: before for midi, before in graces.items()}
    return result

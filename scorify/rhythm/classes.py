"""What the two rhythm networks can answer. Training shares these lists and their order."""

from typing import NamedTuple

import numpy as np

# The pulse network gives each moment a tempo, a place in its beat and bar, and a step.
# The tempo is the beat's length in typical steps, because that has the same peaks at any speed.
STEPS_PER_BEAT = np.geomspace(0.45, 17, 52)
PHASES = 24  # Equal parts of a beat. One more class is for an ornament, which has no place.
LONGEST_STEP = 2 * PHASES + 1  # Longer steps share this class.


class BarKind(NamedTuple):
    beats: int
    compound: bool  # Its beats divide in three.


# The bar network gives each beat a place in one of these bars, and one of the faults below.
BAR_KINDS = (
    *(BarKind(beats, False) for beats in (2, 3, 4, 5, 7)),
    *(BarKind(beats, True) for beats in (1, 2, 3, 4)),
)
FIRST_PLACE = np.cumsum([0, *(kind.beats for kind in BAR_KINDS)])
NO_FAULT, EXTRA_BEAT, MISSED_BEAT = range(3)  # A missed beat lies between this one and the next.

"""Positions in the bar, in ticks, and the classes by which the learned tables know them."""

from functools import cache

import numpy as np

from scorify.core.arrays import Bools, Ints
from scorify.core.grid import Metre

QUARTER = 24  # ticks: the least that holds both 32nds and triplet 16ths
EIGHTH = QUARTER // 2
DOTTED_QUARTER = 3 * EIGHTH
METRES = tuple(map(Metre.parse, ("2/4", "3/4", "4/4", "2/2", "3/8", "6/8", "9/8", "12/8")))
LONGEST_STEP = 4 * QUARTER + 1  # longer steps share the table's last column
LONGEST_CONTEXT = 2 * QUARTER

# Within a beat, in twelfths. Any other place is the last class.
SIMPLE_PHASES = (0, 6, 3, 9, 4, 8)
COMPOUND_PHASES = (0, 4, 8, 2, 6, 10)
PHASE_CLASSES = len(SIMPLE_PHASES) + 1
FIRST_CLASS = PHASE_CLASSES * np.cumsum([0, *(metre.beats for metre in METRES)])


def bar_ticks(metre: Metre) -> int:
    return int(metre.bar_quarters * QUARTER)


def beat_ticks(metre: Metre) -> int:
    return int(metre.beat_quarters * QUARTER)


def cycle_ticks(metre: Metre) -> int:
    """The span within which the table of steps tells positions apart."""
    return DOTTED_QUARTER if beat_ticks(metre) == DOTTED_QUARTER else QUARTER


@cache
def bar_classes(metre: Metre) -> Ints:
    """For each tick of the bar: its beat times PHASE_CLASSES, plus its phase in the beat."""
    beat, phase = np.divmod(np.arange(bar_ticks(metre)), beat_ticks(metre))
    known = np.array(COMPOUND_PHASES if metre.compound else SIMPLE_PHASES) * beat_ticks(metre) / 12
    matches = np.c_[phase[:, None] == known, np.ones(len(phase), bool)]
    return np.asarray(beat * PHASE_CLASSES + matches.argmax(axis=1))


def writable(start: Ints, stop: Ints) -> Bools:
    """Whether notation can show both: an eighth is split in twos or in threes, never in both."""
    binary, ternary = ((start % n == 0, stop % n == 0) for n in (3, 4))
    alike = (binary[0] & binary[1]) | (ternary[0] & ternary[1])
    return np.asarray((binary[1] | ternary[1]) & (alike | (start // EIGHTH != stop // EIGHTH)))

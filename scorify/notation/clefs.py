"""A clef for each bar: few ledger lines, and few changes."""

from collections.abc import Sequence

import numpy as np

MIDDLE_LINE = {"treble": 71, "treble_8": 59, "alto": 60, "tenor": 57, "bass": 50, "bass_8": 38}
COMFORTABLE = 11  # semitones from the middle line: one ledger line and its space
SEMITONES_PER_LEDGER_LINE = 3.5
CHANGE_COST = 6.0
SECOND_CHOICE_COST = 0.4  # a bar
FOREIGN_COST = 3.0  # a bar, for a clef that the instrument does not read
FALLBACKS = ("treble", "bass")


def choose_clefs(
    bars: Sequence[Sequence[int]], usual: Sequence[str], *, equal: bool = False
) -> list[str]:
    """`bars` holds each bar's written MIDI numbers.

    `usual` is in order of preference, unless `equal`.
    """
    clefs = list(dict.fromkeys([*usual, *FALLBACKS]))
    liking = np.array(
        [FOREIGN_COST if c not in usual else SECOND_CHOICE_COST * (c != usual[0]) for c in clefs]
    )
    middles, totals, sources = np.array([[MIDDLE_LINE[c]] for c in clefs]), np.zeros(len(clefs)), []
    for midis in bars:
        options = totals + CHANGE_COST * (1 - np.eye(len(clefs)))
        sources.append(options.argmin(axis=1))
        outside = (
            np.maximum(abs(np.array(midis, int) - middles) - COMFORTABLE, 0)
            / SEMITONES_PER_LEDGER_LINE
        )
        ledger_cost = outside.sum(axis=1) / max(1, len(midis)) ** 0.7
        totals = options.min(axis=1) + ledger_cost + liking * (0.01 if equal else 1)
    chosen = [int(totals.argmin())]
    for source in reversed(sources[1:]):
        chosen.append(int(source[chosen[-1]]))
    return [clefs[index] for index in reversed(chosen)]

"""A clef for each bar, with an octave line where that helps: few ledger lines, and few changes."""

from collections.abc import Sequence

import numpy as np

from scorify.core.paths import viterbi

MIDDLE_LINE = {"treble": 71, "treble_8": 59, "alto": 60, "tenor": 57, "bass": 50, "bass_8": 38}
OCTAVE_LINES = (("treble", 1), ("bass", -1))
COMFORTABLE = 11  # semitones from the middle line: one ledger line and its space
SEMITONES_PER_LEDGER_LINE = 3.5
CHANGE_COST, OCTAVE_LINE_COST = 6.0, 1.5
# These are for each bar: in the second clef, in one that the instrument does not read, and under
# an octave line.
SECOND_CHOICE_COST, FOREIGN_COST, OCTAVE_COST = 0.4, 3.0, 1.6
FALLBACKS = ("treble", "bass")


def choose_clefs(
    bars: Sequence[Sequence[int]], usual: Sequence[str], *, equal: bool, octave_lines: bool
) -> list[tuple[str, int]]:
    """Each bar's clef and octave shift. `bars` holds each bar's written MIDI numbers.

    `usual` is in order of preference, unless `equal`.
    """
    options = [(clef, 0) for clef in dict.fromkeys([*usual, *FALLBACKS])]
    options += OCTAVE_LINES if octave_lines else ()
    clefs, octaves = map(np.array, zip(*options, strict=True))
    dislike = np.where(
        np.isin(clefs, usual), SECOND_CHOICE_COST * (clefs != usual[0]), FOREIGN_COST
    )
    dislike = dislike * (0.01 if equal else 1) + OCTAVE_COST * abs(octaves)
    middles = np.array([[MIDDLE_LINE[clef] + 12 * octave] for clef, octave in options])
    costs = np.array([dislike + _ledger_lines(midis, middles) for midis in bars])
    moves = CHANGE_COST * (clefs[:, None] != clefs) + OCTAVE_LINE_COST * (
        octaves[:, None] != octaves
    )
    chosen = [options[index] for index in viterbi(-costs, -moves)[0]]
    return [
        (clef, octave if midis else 0) for (clef, octave), midis in zip(chosen, bars, strict=True)
    ]


def _ledger_lines(midis: Sequence[int], middles: np.ndarray) -> np.ndarray:
    """A full bar costs more than a sparse one, but not in proportion."""
    outside = np.maximum(abs(np.array(midis, int) - middles) - COMFORTABLE, 0)
    return outside.sum(axis=1) / SEMITONES_PER_LEDGER_LINE / max(1, len(midis)) ** 0.7

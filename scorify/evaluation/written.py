"""How well a written score agrees with the printed one. Each figure is an F-measure of notes."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.metre import Metre
from scorify.evaluation.alignment import best_pairs, paired
from scorify.formats.musicxml.sheet import Sheet, WrittenNote

START, MIDI, LENGTH, BEGINS_BAR, STAFF, ON_BEAT = range(6)  # the columns of a table of notes
# A score in other note values is as right as the printed one.
BEAT_UNITS = np.array([1, 2, 1 / 2, 4, 1 / 4, 3 / 2, 2 / 3, 3, 1 / 3])
TOLERANCE = 0.01  # quarter notes
SAME_PITCH = 1000  # This outweighs any number of right rhythms, which only break ties.
FIGURES = ("rhythm", "exact", "bars", "beats", "hands")


def note_table(notes: Sequence[WrittenNote], sheet: Sheet) -> Floats:
    """Positions and lengths are in quarter notes."""
    starts = np.array([float(bar.start) for bar in sheet.bars])
    rows = []
    for note in notes:
        index = int(np.searchsorted(starts, float(note.start), "right")) - 1
        bar = sheet.bars[index]
        metre = Metre(*bar.metre) if bar.metre and all(bar.metre) else Metre(4, 4)
        is_pickup = index == 0 and len(sheet.bars) > 1
        missing = max(metre.bar_quarters - bar.length, Fraction(0)) * is_pickup
        offset = note.start - bar.start + missing
        places = offset == 0, note.staff, offset % metre.beat_quarters == 0
        rows.append((note.start, note.midi, note.length, *places))
    return np.array(rows, float).reshape(-1, ON_BEAT + 1)


def f_measure(right: float, true: float, found: float) -> float:
    return float(2 * right / (true + found)) if right else 0.0


def written_figures(true: Floats, found: Floats) -> dict[str, float]:
    """The FIGURES for two tables of notes, in the beat unit that gives the best rhythm.

    A note has the right *rhythm* if the next notes follow it at the right distance, and is *exact*
    if its own length is right too. *Bars* and *beats* are of the notes that begin one, and *hands*
    of the notes on the right staff.
    """
    if not len(true) or not len(found):
        return dict.fromkeys(FIGURES, 0.0)
    true, found = (
        t[np.lexsort((t[:, LENGTH], t[:, MIDI], t[:, START].round(3)))] for t in (true, found)
    )
    return max((_figures(true, found, unit) for unit in BEAT_UNITS), key=lambda own: own["rhythm"])


def _distances(table: Floats) -> Floats:
    """From each note to the next onset. The last notes get 0, which no other has."""
    onsets, index = np.unique(table[:, START].round(3), return_inverse=True)
    return np.diff(onsets, append=onsets[-1])[index]


def _figures(true: Floats, found: Floats, unit: float) -> dict[str, float]:
    """With the found lengths times `unit`. The notes are paired in order, by their pitch."""
    distances = _distances(true)
    lengths = true[:, LENGTH]
    found_distances = unit * _distances(found)
    found_lengths = unit * found[:, LENGTH]

    def agreement(row: Ints | int, column: Ints | slice) -> tuple[Bools, Bools]:
        """Whether these true and found notes agree in rhythm, and whether also in length."""
        in_rhythm = abs(distances[row] - found_distances[column]) <= TOLERANCE
        as_long = abs(lengths[row] - found_lengths[column]) <= TOLERANCE
        # The player holds the last chord for as long as they like.
        is_last = distances[row] == 0
        return in_rhythm, in_rhythm & (as_long | is_last)

    def worth() -> Iterator[Ints]:
        """For each true note, what it is worth to pair it with each found note."""
        for row, midi in enumerate(true[:, MIDI]):
            agreements = np.count_nonzero(agreement(row, slice(None)), axis=0)
            yield np.where(found[:, MIDI] == midi, SAME_PITCH + agreements, 0)

    rows, columns = paired(best_pairs(worth(), len(found)))
    in_rhythm, exact = agreement(rows, columns)

    def of_all(right: Bools) -> float:
        return f_measure(right.sum(), len(true), len(found))

    def of_marked(mark: int) -> float:
        both = true[rows, mark] @ found[columns, mark]
        return f_measure(both, true[:, mark].sum(), found[:, mark].sum())

    return {
        "rhythm": of_all(in_rhythm),
        "exact": of_all(exact),
        "bars": of_marked(BEGINS_BAR),
        "beats": of_marked(ON_BEAT),
        "hands": of_all(true[rows, STAFF] == found[columns, STAFF]),
    }

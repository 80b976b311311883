"""Signs that make a page simpler, used sparingly: staccato dots, pedal marks and dynamics."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from scorify.core.grid import BeatGrid, PlacedNote
from scorify.core.performance import Note
from scorify.core.viterbi import viterbi
from scorify.notation.lengths import SHORTEST_SUSTAIN_S
from scorify.notation.voices import Chord

STACCATO_SHARE = 0.5  # of the written length
LONGEST_STACCATO_S = 0.3
SHORTEST_DOTTED_S = 0.19  # A quicker note is short however it is played.
# A lone short note gets no dot: this share of so many chords around it must be short.
STACCATO_COMPANY = 0.4
COMPANY_CHORDS = 5
SHORTEST_PEDAL_S = 0.6
FEWEST_PEDALLED_CHORDS = 2
DYNAMICS = {"p": -1.0, "mf": 0.0, "f": 1.0}
DYNAMIC_STEP = 0.3  # This is the logarithm of the ratio of velocities from one sign to the next.
DYNAMIC_CHANGE_COST = 2.5
USUAL_VELOCITY = 72


class PedalPress(NamedTuple):
    down_s: float
    lift_s: float


def staccato_chords(voice: list[Chord], grid: BeatGrid) -> list[Chord]:
    """The chords that are played far shorter than they are written, among others that are."""
    if not voice:
        return []
    start_s, end_s = grid.seconds(np.array([(float(c.start), float(c.end)) for c in voice])).T
    sounding = (
        max(
            t.placed.note.offset_s - t.placed.note.onset_s + t.placed.note.sustain_s
            for t in c.notes
        )
        for c in voice
    )
    held_s = np.fromiter(sounding, float)
    written_s = end_s - start_s
    plain = np.array([c.end - c.start <= 1 and not c.notes[0].placed.end for c in voice])
    short = plain & (held_s < np.minimum(STACCATO_SHARE * written_s, LONGEST_STACCATO_S))
    short &= written_s > SHORTEST_DOTTED_S
    dotted = short & (uniform_filter1d(1.0 * short, COMPANY_CHORDS) >= STACCATO_COMPANY)
    return [chord for chord, dot in zip(voice, dotted, strict=True) if dot]


def pedal_presses(notes: Sequence[PlacedNote]) -> list[PedalPress]:
    """The stretches in which the pedal holds notes on."""
    stretches: list[list[Note]] = []  # The pedal lifts where the first of each stops sounding.
    for note in sorted((p.note for p in notes), key=lambda note: note.offset_s):
        if note.sustain_s > SHORTEST_SUSTAIN_S:
            if not stretches or note.offset_s >= _damped_s(stretches[-1][0]):
                stretches.append([])
            stretches[-1].append(note)
    # One note that rings on may only be a partial of the next.
    chords = (held for held in stretches if len(held) > 1)
    return [PedalPress(min(note.onset_s for note in held), _damped_s(held[0])) for held in chords]


def pedalled_chords(presses: list[PedalPress], bass: list[Chord]) -> list[tuple[Chord, Chord]]:
    """The first and last chord of `bass` in each press that is worth a mark."""
    bass = sorted(bass, key=lambda chord: chord.start)
    onsets_s = np.maximum.accumulate([0.0, *(c.notes[0].placed.note.onset_s for c in bass)])[1:]
    spans = []
    free = 0
    for down_s, lift_s in presses:
        # A pianist lifts the pedal just after the next chord has sounded.
        first, stop = np.searchsorted(onsets_s, (down_s - 0.05, lift_s - 2 * SHORTEST_SUSTAIN_S))
        first = max(first, free)
        if stop - first >= FEWEST_PEDALLED_CHORDS and lift_s - down_s > SHORTEST_PEDAL_S:
            spans.append((bass[first], bass[stop - 1]))
            free = stop
    return spans


def _damped_s(note: Note) -> float:
    return note.offset_s + note.sustain_s


def dynamics(notes: Sequence[PlacedNote], grid: BeatGrid) -> dict[int, str]:
    """The sign of each bar in which the level clearly changes; none if it never does."""
    bar_of_note = [grid.bar_at(placed.start) for placed in notes]
    bars, row_of_note = np.unique(bar_of_note, return_inverse=True)
    note_levels = np.log([placed.note.velocity for placed in notes])
    levels = np.bincount(row_of_note, note_levels) / np.bincount(row_of_note)

    # A recording's gain is unknown, so its levels count mostly against each other.
    soft, loud = np.percentile(levels, (10, 90))
    middle = (soft + loud + np.log(USUAL_VELOCITY)) / 3
    steps = ((levels - middle) / DYNAMIC_STEP).clip(-1, 1)
    misfits = abs(steps[:, None] - list(DYNAMICS.values()))
    moves = -DYNAMIC_CHANGE_COST * (1 - np.eye(len(DYNAMICS)))
    path = viterbi(-misfits, moves)[0]

    changes = np.flatnonzero(np.diff(path, prepend=-1))
    if len(changes) <= 1:
        return {}
    signs = list(DYNAMICS)
    return {int(bars[row]): signs[path[row]] for row in changes}

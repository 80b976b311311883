"""Which string plays each note.

A network that learned from GuitarSet's players scores each note's strings. A search then takes
one playable shape for each chord, so that the hand shifts little.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.errors import warn
from scorify.core.grid import PlacedNote
from scorify.core.instruments import GUITAR_STRINGS
from scorify.core.models import label_steps
from scorify.core.performance import Note
from scorify.core.pitches import note_name
from scorify.core.score import Fretboard
from scorify.core.viterbi import IMPOSSIBLE, viterbi
from scorify.notation.shapes import LAST_FRET, NO_STRING, shapes_of, strings_for

STRING_CUE_COUNT = 98
WINDOWS_S = (0.06, 0.6, 2.0, 6.0)
CHORD_S, CHORD_INTERVALS, TAKE_INTERVALS = 0.3, np.arange(-19, 20), np.arange(-7, 8)
SHAPES_PER_CHORD = 16
LEAST_BELIEF = 0.01
STRETCH_COST, SHIFT_COST, STOLEN_STRING_COST = 0.7, 0.15, 1.5  # The second is for each fret.
FRET_COST = 0.1  # When the network is unsure, most players prefer the lower position.
COMFORTABLE_SPAN, SHIFT_TIME_S, RINGING_S = 3, 0.6, 0.1
FEWEST_CHORD_NOTES = 3
MOST_NAMED = 6  # A warning lists no more pitches.


def string_cues(notes: Floats) -> Floats:
    """(notes, STRING_CUE_COUNT), from rows of (onset_s, offset_s, midi) on a standard guitar."""
    onset_s, offset_s, midi = notes.T
    frets = midi - np.array(GUITAR_STRINGS)[:, None]
    near = (np.arange(len(midi))[:, None] + np.arange(-24, 25)).clip(0, len(midi) - 1)
    apart_s, rise = onset_s[near] - onset_s[:, None], (midi[near] - midi[:, None]) / 12
    columns = [
        (midi - 57) / 10,
        *(frets / 8 - 1).clip(-1.2, 1.5) * (frets >= 0),
        *(frets < 0),
        *(frets == 0),
    ]
    for inside in (abs(apart_s) < window_s for window_s in WINDOWS_S):
        columns += [pick(rise, axis=1, where=inside, initial=0) for pick in (np.max, np.min)]
        columns.append(2 * rise.mean(axis=1, where=inside))
    together_s = np.minimum(offset_s[near], offset_s[:, None]) - np.maximum(
        onset_s[near], onset_s[:, None]
    )
    for side in (rise > 0, rise < 0):
        sounding = side & (together_s > 0.05)
        columns += [sounding.sum(axis=1) / 2, abs(rise).min(axis=1, where=sounding, initial=1.5)]
    step = np.diff(midi, prepend=midi[0])
    columns += [np.tanh(step / 5), *(abs(step) == size for size in range(5))]
    columns += [
        np.log(gap_s.clip(0.02, 2) / 0.2)
        for gap_s in (np.diff(onset_s, prepend=-9), offset_s - onset_s)
    ]
    columns.append(np.full(len(midi), (np.percentile(midi, 90) - 64) / 6))
    return np.array([*columns, *_voicing(midi, near, apart_s)], np.float32).T


def _voicing(midi: Floats, near: Ints, apart_s: Floats) -> list[Floats]:
    """The intervals in a note's chord tell its shape, and those in its take tell the position."""
    rise = np.where(abs(apart_s) < CHORD_S, midi[near] - midi[:, None], np.inf)
    counts = np.bincount(midi.astype(int).clip(0), minlength=128) / len(midi)
    places = (midi.astype(int) + TAKE_INTERVALS[:, None]).clip(0, 127)
    return [*(rise == CHORD_INTERVALS[:, None, None]).any(axis=2), *3 * np.sqrt(counts[places])]


def choose_strings(notes: Sequence[PlacedNote], board: Fretboard) -> list[int]:
    """Each note's string, or NO_STRING. The notes come by position and then from the bass up."""
    table = np.array([(p.note.onset_s, p.note.offset_s, p.note.midi) for p in notes])
    chords = np.split(
        np.arange(len(notes)), 1 + np.flatnonzero(np.diff([float(p.start) for p in notes]))
    )
    strings = best_strings(table, chords, board)
    _report([p.note for p, string in zip(notes, strings, strict=True) if not string], board)
    return strings


def _report(lost: list[Note], board: Fretboard) -> None:
    if off_neck := [note.midi for note in lost if not strings_for(note.midi, board)]:
        names = ", ".join(map(note_name, sorted(set(off_neck))[:MOST_NAMED]))
        warn(
            f"{len(off_neck)} note(s) are on the staff but not in the tablature, as no string "
            f"reaches them ({names}); check the tuning and the capo."
        )
    if crowded := [note for note in lost if strings_for(note.midi, board)]:
        warn(
            f"{len(crowded)} note(s) are on the staff but not in the tablature, as one hand cannot "
            f"hold their whole chord; the first is at {crowded[0].onset_s:.0f} s."
        )


def best_strings(table: Floats, chords: Sequence[Ints], board: Fretboard) -> list[int]:
    """`table` has rows of (onset_s, offset_s, midi), and `chords` the rows that sound together."""
    belief = _same_for_same_chords(_beliefs(table, board), table, chords)
    shapes, scores, places = zip(
        *(_candidates(table[rows, 2], belief[rows], board) for rows in chords), strict=True
    )
    moves = [
        _moves(table[chords[n]], table[chords[n + 1][0], 0], shapes[n : n + 2], places[n : n + 2])
        for n in range(len(chords) - 1)
    ]
    path = viterbi(
        np.array(scores), np.array(moves).reshape(-1, SHAPES_PER_CHORD, SHAPES_PER_CHORD)
    )[0]
    return [int(string) for own, index in zip(shapes, path, strict=True) for string in own[index]]


def _beliefs(table: Floats, board: Fretboard) -> Floats:
    """(notes, 1 + strings). Another instrument counts as the guitar strings most like its own."""
    guitar, own = np.array(GUITAR_STRINGS), np.array(board.strings) + board.capo
    matches = [np.minimum(first + np.arange(len(own)), 5) for first in range(max(1, 7 - len(own)))]
    shifts = [np.median(guitar[match] - own) // 1 for match in matches]
    misfits = [
        ((guitar[m] - own - shift) % 12 > 0).sum() for m, shift in zip(matches, shifts, strict=True)
    ]
    best = int(np.argmin(misfits))
    belief = label_steps("strings", string_cues(np.add(table, (0, 0, shifts[best]))))[0]
    return np.log(np.pad(np.exp(belief[:, matches[best]]), ((0, 0), (1, 0))) + LEAST_BELIEF)


def _same_for_same_chords(belief: Floats, table: Floats, chords: Sequence[Ints]) -> Floats:
    repeats: dict[bytes, list[Ints]] = defaultdict(list)
    for rows in chords:
        repeats[table[rows, 2].tobytes()] += [rows] * (len(rows) >= FEWEST_CHORD_NOTES)
    for rows in map(np.array, filter(None, repeats.values())):
        belief[rows] = belief[rows].mean(axis=0)
    return belief


def _candidates(midi: Floats, belief: Floats, board: Fretboard) -> tuple[Ints, Floats, Floats]:
    """A chord's best shapes, their scores, and the hand's fret in each (NaN on open strings)."""
    shapes = np.array(shapes_of(tuple(midi.astype(int).tolist()), board))
    frets = (midi - np.array((0, *board.strings))[shapes] - board.capo) * (shapes != NO_STRING)
    low, high = frets.min(axis=1, where=frets > 0, initial=LAST_FRET), frets.max(axis=1)
    scores = belief[np.arange(len(midi)), shapes].sum(axis=1) - STRETCH_COST * (
        high - low > COMFORTABLE_SPAN
    )
    scores -= FRET_COST * frets.sum(axis=1)
    scores -= (shapes[:, [0, -1]] == NO_STRING).sum(axis=1)  # The bass and the tune go last.
    best = np.argsort(-scores, kind="stable").take(range(SHAPES_PER_CHORD), mode="clip")
    padding = IMPOSSIBLE * (np.arange(SHAPES_PER_CHORD) >= len(shapes))
    return shapes[best], scores[best] + padding, np.where(high > 0, (low + high) / 2, np.nan)[best]


def _moves(
    before: Floats, onset_s: float, shapes: tuple[Ints, ...], places: tuple[Floats, ...]
) -> Floats:
    hurry = min(1.0, SHIFT_TIME_S / max(onset_s - before[0, 0], 0.01))
    shifts = (np.nan_to_num(abs(places[0][:, None] - places[1])) - COMFORTABLE_SPAN / 2).clip(0)
    ringing = shapes[0][:, before[:, 1] > onset_s + RINGING_S]
    stolen = (ringing[:, None, :, None] == shapes[1][:, None]).any(axis=3).sum(axis=2)
    return -SHIFT_COST * hurry * shifts - STOLEN_STRING_COST * stolen

"""Which string plays each note.

A network that learned from GuitarSet's players scores each note's strings. They favour the middle
of the neck, so music that was made for the open strings follows a teacher's rule instead: the
lowest fret. A search then takes one playable shape for each chord, so that the hand shifts little
and each note can ring on its string.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.errors import warn
from scorify.core.grid import PlacedNote
from scorify.core.instruments import GUITAR_STRINGS
from scorify.core.models import label_steps
from scorify.core.performance import Note
from scorify.core.pitches import note_name
from scorify.core.score import Fretboard
from scorify.notation.shapes import LAST_FRET, NO_STRING, WIDEST_SPAN, shapes_of, strings_for
from scorify.notation.string_cues import string_cues

LEAST_BELIEF = 0.01
TEACHERS_FRET_COST = 0.5
FRET_COST = 0.1  # When the network is unsure, most players prefer the lower position.
POSITIONS = np.arange(1, LAST_FRET - 2)  # the fret of the first finger
SHAPES_PER_POSITION = 2
COMFORTABLE_SPAN = 3
STRETCH_COST = 0.5
SHIFT_COST = 0.25  # for each fret
SHIFT_TIME_S = 0.6  # With more time than this, a shift is easier.
STOLEN_STRING_COST = 3.0
RINGING_S = 0.1
FEWEST_CHORD_NOTES = 3
MOST_NAMED = 6  # A warning lists no more pitches.


class Style(NamedTuple):
    """What tells a printed study from a jazz or rock player's take."""

    open_share: float  # of the notes, which have an open string's pitch
    strummed_share: float
    leaping_share: float  # of the steps in the bass
    octaves: float


# `training.strings.validation` fits these.
STUDY_WEIGHTS = Style(open_share=13.7, strummed_share=-2.3, leaping_share=6.5, octaves=3.1)
LEAST_STUDY_SCORE = 15.2


class _Grips(NamedTuple):
    """Ways to play one chord. The hand has a position even on open strings."""

    shapes: Ints  # (grips, notes): each note's string
    positions: Ints
    scores: Floats


def choose_strings(notes: Sequence[PlacedNote], board: Fretboard) -> list[int]:
    """Each note's string, or NO_STRING. The notes come by position and then from the bass up."""
    played = [placed.note for placed in notes]
    table = np.array([(note.onset_s, note.offset_s, note.midi) for note in played])
    starts = [float(placed.start) for placed in notes]
    chord_firsts = 1 + np.flatnonzero(np.diff(starts))
    chords = np.split(np.arange(len(notes)), chord_firsts)
    strings = best_strings(table, chords, board)
    lost = [note for note, string in zip(played, strings, strict=True) if string == NO_STRING]
    _report(lost, board)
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
    if _suits_open_strings(table[:, 2], chords, board):
        belief = _teachers_beliefs(table[:, 2], board)
    else:
        belief = _players_beliefs(table, board)
    belief = _same_for_same_chords(belief, table, chords)
    grips = [_grips(table[rows, 2], belief[rows], board) for rows in chords]
    path = _easiest_path(grips, [table[rows] for rows in chords], len(board.strings))
    shapes = [choices.shapes[chosen] for choices, chosen in zip(grips, path, strict=True)]
    return [int(string) for shape in shapes for string in shape]


def style_of(midi: Floats, chords: Sequence[Ints], board: Fretboard) -> Style:
    """The style of a whole take. `chords` holds the indices of the notes that sound together."""
    open_pitches = np.add(board.strings, board.capo)
    is_open = np.isin(midi, open_pitches)
    strummed_notes = sum(len(rows) for rows in chords if len(rows) > 2)
    bass = np.array([midi[rows].min() for rows in chords])
    is_leap = abs(np.diff(bass, prepend=bass[0])) > 2
    low_midi, high_midi = np.percentile(midi, (5, 95))
    return Style(
        open_share=float(is_open.mean()),
        strummed_share=strummed_notes / len(midi),
        leaping_share=float(is_leap.mean()),
        octaves=float(high_midi - low_midi) / 12,
    )


def _suits_open_strings(midi: Floats, chords: Sequence[Ints], board: Fretboard) -> bool:
    """A fingerpicked study does, and so does a plain tune within the first four frets."""
    style = style_of(midi, chords, board)
    highest_midi = max(board.strings) + board.capo + WIDEST_SPAN
    is_first_tune = len(chords) == len(midi) and midi.max() <= highest_midi
    return is_first_tune or bool(np.dot(style, STUDY_WEIGHTS) > LEAST_STUDY_SCORE)


def _frets(midi: Floats, strings: Ints, board: Fretboard) -> Floats:
    """Counted from the capo. A note without a string has fret 0."""
    frets = midi - np.array((0, *board.strings))[strings] - board.capo
    return np.where(strings == NO_STRING, 0, frets)


def _teachers_beliefs(midi: Floats, board: Fretboard) -> Floats:
    """(notes, 1 + strings), as logarithms."""
    belief = -TEACHERS_FRET_COST * _frets(midi[:, None], np.arange(len(board.strings) + 1), board)
    belief[:, NO_STRING] = np.log(LEAST_BELIEF)
    return belief


def _players_beliefs(table: Floats, board: Fretboard) -> Floats:
    """(notes, 1 + strings): the network's beliefs, as logarithms."""
    guitar_strings, semitones = _as_guitar(board)
    transposed = np.add(table, (0, 0, semitones))
    log_belief = label_steps("strings", string_cues(transposed))[0]
    belief = np.exp(log_belief[:, guitar_strings])
    with_no_string = np.pad(belief, ((0, 0), (1, 0)))
    return np.log(with_no_string + LEAST_BELIEF)


def _as_guitar(board: Fretboard) -> tuple[Ints, float]:
    """The guitar's strings that are tuned most like these, and how many semitones higher."""
    guitar = np.array(GUITAR_STRINGS)
    open_pitches = np.array(board.strings) + board.capo
    spare_strings = max(0, len(guitar) - len(open_pitches))
    choices = []
    misfits = []
    for first in range(spare_strings + 1):
        strings = np.minimum(first + np.arange(len(open_pitches)), len(guitar) - 1)
        intervals = guitar[strings] - open_pitches
        semitones = np.floor(np.median(intervals))
        choices.append((strings, semitones))
        misfits.append(np.count_nonzero((intervals - semitones) % 12))
    return choices[int(np.argmin(misfits))]


def _same_for_same_chords(belief: Floats, table: Floats, chords: Sequence[Ints]) -> Floats:
    """`belief`, averaged in place over all the times that each full chord is played."""
    repeats: dict[bytes, list[Ints]] = defaultdict(list)
    for rows in chords:
        if len(rows) >= FEWEST_CHORD_NOTES:
            pitches = table[rows, 2].tobytes()
            repeats[pitches].append(rows)
    for same_chords in repeats.values():
        rows = np.array(same_chords)
        belief[rows] = belief[rows].mean(axis=0)
    return belief


def _grips(midi: Floats, belief: Floats, board: Fretboard) -> _Grips:
    """The best few shapes of a chord in each position from which the hand reaches them."""
    shapes = np.array(shapes_of(tuple(midi.astype(int).tolist()), board))
    frets = _frets(midi, shapes, board)
    shape_beliefs = belief[np.arange(len(midi)), shapes].sum(axis=1)
    scores = shape_beliefs - FRET_COST * frets.sum(axis=1)
    # The bass and the tune are the last notes to be left out.
    lost_outer_notes = (shapes[:, [0, -1]] == NO_STRING).sum(axis=1)
    scores -= lost_outer_notes

    # From here on, the arrays are (positions, shapes).
    lowest_fret = frets.min(axis=1, where=frets > 0, initial=LAST_FRET)
    spans = frets.max(axis=1) - POSITIONS[:, None]
    in_reach = (POSITIONS[:, None] <= lowest_fret) & (spans <= WIDEST_SPAN)
    stretch_costs = np.where(spans > COMFORTABLE_SPAN, STRETCH_COST, 0)
    scores = np.where(in_reach, scores - stretch_costs, -np.inf)

    best = np.argsort(-scores, axis=1, kind="stable")[:, :SHAPES_PER_POSITION]
    position, rank = np.nonzero(np.take_along_axis(in_reach, best, axis=1))
    shape = best[position, rank]
    return _Grips(shapes[shape], POSITIONS[position], scores[position, shape])


def _easiest_path(grips: list[_Grips], chords: list[Floats], string_count: int) -> list[int]:
    """One grip for each chord (Viterbi). Each path remembers until when its strings ring."""
    totals = np.zeros(len(POSITIONS))
    positions: Ints = POSITIONS
    rings_until_s = np.zeros((len(POSITIONS), 1 + string_count))
    before_s = -np.inf
    origins = []
    for own, chord in zip(grips, chords, strict=True):
        onset_s = chord[0, 0]
        hurry = SHIFT_TIME_S / max(onset_s - before_s, SHIFT_TIME_S)
        shifts = abs(positions[:, None] - own.positions)
        stolen = (rings_until_s > onset_s + RINGING_S)[:, own.shapes].sum(axis=2)
        options = totals[:, None] - SHIFT_COST * hurry * shifts - STOLEN_STRING_COST * stolen
        origins.append(options.argmax(axis=0))
        totals = options.max(axis=0) + own.scores
        rings_until_s = rings_until_s[origins[-1]]
        np.put_along_axis(rings_until_s, own.shapes, chord[:, 1], axis=1)
        rings_until_s[:, NO_STRING] = 0
        positions = own.positions
        before_s = onset_s
    path = [int(totals.argmax())]
    for origin in origins[:0:-1]:
        path.append(int(origin[path[-1]]))
    return path[::-1]

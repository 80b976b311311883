"""The draft of one player's notes: hands, lengths, voices, spelling, strings and signs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import numpy as np

from scorify.core.draft import GRACE, DraftNote, Dynamic, PartSetup, Pedal
from scorify.core.grid import BeatGrid, PlacedNote
from scorify.core.keys import Key, Pitch
from scorify.core.score import ARPEGGIO, FERMATA, STACCATO, TRILL
from scorify.notation.drums import drafted_strokes
from scorify.notation.editor_network import Editor
from scorify.notation.hands import split_hands
from scorify.notation.key import transposed
from scorify.notation.lengths import WrittenNote, writable, written_notes
from scorify.notation.signs import dynamics, pedal_presses, pedalled_chords, staccato_chords
from scorify.notation.spelling import spell
from scorify.notation.staves import split_graces
from scorify.notation.tablature import choose_strings
from scorify.notation.voices import Chord, into_voices

Graces = dict[PlacedNote, list[PlacedNote]]  # each main note, with its grace notes


class PartDraft(NamedTuple):
    notes: list[DraftNote]
    dynamics: list[Dynamic]
    pedals: list[Pedal]


def draft_part(
    part: tuple[int, PartSetup, Sequence[PlacedNote]],
    *,
    grid: BeatGrid,
    sounding: Sequence[Key],
    shortest: Fraction,
) -> PartDraft:
    """`part` begins with its number, and `sounding` is the key of each bar."""
    number, setup, heard = part
    if setup.is_kit:
        return PartDraft(drafted_strokes(number, heard, grid), [], [])
    graces = split_graces(heard)
    graces_of = {id(main): small for main, small in graces.items()}
    pitch_of = _spelling(graces, grid, sounding, setup.transposition)
    string_of = _strings(list(graces), setup)
    staves = [
        into_voices(writable(own, grid)) for own in _written_notes(setup, graces, grid, shortest)
    ]

    def drafted(placed: PlacedNote, chord: Chord, staff: int, signs: frozenset[str]) -> DraftNote:
        return DraftNote(
            placed.note.id,
            number,
            chord.start,
            chord.end,
            pitch_of[id(placed)],
            (placed,),
            staff,
            chord.voice,
            string_of.get(id(placed), 0),
            signs,
        )

    notes = []
    for staff, voices in enumerate(staves):
        for voice in voices:
            for chord, signs in zip(voice, _signs(voice, grid), strict=True):
                for note in chord.notes:
                    small = graces_of[id(note.placed)]
                    notes += [drafted(own, chord, staff, frozenset({GRACE})) for own in small]
                    notes.append(drafted(note.placed, chord, staff, signs))
    marks = dynamics(heard, grid).items()
    return PartDraft(
        _with_doubles(notes, heard),
        [Dynamic(number, grid.bar_lines[bar], sign) for bar, sign in marks],
        _pedals(number, heard, staves[1]) if setup.staves == 2 else [],
    )


def _written_notes(
    setup: PartSetup, notes: Graces, grid: BeatGrid, shortest: Fraction
) -> list[list[WrittenNote]]:
    editor = Editor(list(notes), grid, setup.family)
    staff = split_hands(editor) if setup.staves == 2 else np.zeros(len(notes), int)
    return written_notes(editor, staff, is_line=setup.is_line, shortest=shortest)


def _strings(notes: list[PlacedNote], setup: PartSetup) -> dict[int, int]:
    """By the identity of each main note."""
    if setup.fretboard is None:
        return {}
    return dict(zip(map(id, notes), choose_strings(notes, setup.fretboard), strict=True))


def _spelling(
    notes: Graces, grid: BeatGrid, sounding: Sequence[Key], transposition: int
) -> dict[int, Pitch]:
    """By the identity of each note. It is spelled as the player reads it, and then moved back."""
    every = [placed for main, graces in notes.items() for placed in (*graces, main)]
    spelling: dict[int, Pitch] = {}
    for key, group in groupby(every, key=lambda placed: sounding[grid.bar_at(placed.start)]):
        run = list(group)
        written_key = transposed(key, transposition)
        written = spell([placed.note.midi - transposition for placed in run], written_key)
        for placed, pitch in zip(run, written, strict=True):
            fifths = pitch.fifths + key.fifths - written_key.fifths
            spelling[id(placed)] = Pitch(placed.note.midi, fifths)
    return spelling


def _signs(voice: list[Chord], grid: BeatGrid) -> list[frozenset[str]]:
    dotted = set(map(id, staccato_chords(voice, grid)))
    signs = []
    for chord in voice:
        placed = [note.placed for note in chord.notes]
        wanted = {
            FERMATA: any(note.fermata for note in placed),
            TRILL: any(note.trill for note in placed),
            ARPEGGIO: len(placed) > 1 and any(note.rolled for note in placed),
            STACCATO: id(chord) in dotted,
        }
        signs.append(frozenset(sign for sign, is_wanted in wanted.items() if is_wanted))
    return signs


def _pedals(part: int, heard: Sequence[PlacedNote], bass: Sequence[list[Chord]]) -> list[Pedal]:
    chords = [chord for voice in bass for chord in voice]
    spans = pedalled_chords(pedal_presses(heard), chords)
    return [Pedal(part, first.start, last.start) for first, last in spans]


def _with_doubles(notes: list[DraftNote], heard: Sequence[PlacedNote]) -> list[DraftNote]:
    """A pitch that was heard twice at one place is written once, and that note stands for both."""
    if len(notes) == len(heard):
        return notes
    written = {id(note.heard[0]) for note in notes}
    rows_of = defaultdict(list)
    for row, note in enumerate(notes):
        rows_of[note.pitch.midi].append(row)
    for double in (placed for placed in heard if id(placed) not in written):
        rows = rows_of[double.note.midi] or range(len(notes))
        row = min(rows, key=lambda other: abs(notes[other].start - double.start))
        notes[row] = replace(notes[row], heard=(*notes[row].heard, double))
    return notes

"""One player's notes as finished bars, on one staff or two."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

import numpy as np

from scorify.core.errors import warn
from scorify.core.grid import BeatGrid, PlacedNote
from scorify.core.instruments import Instrument
from scorify.core.keys import Key, Pitch
from scorify.core.score import (
    ARPEGGIO,
    FERMATA,
    PEDAL_DOWN,
    PEDAL_UP,
    STACCATO,
    TRILL,
    Event,
    Fretboard,
    Voice,
)
from scorify.notation.bars import BarSpan, staff_bars
from scorify.notation.editor import Editor
from scorify.notation.hands import split_hands
from scorify.notation.lengths import written_tones
from scorify.notation.signs import pedalled_chords, staccato_chords
from scorify.notation.spelling import spell
from scorify.notation.staves import split_graces
from scorify.notation.tablature import choose_strings
from scorify.notation.voices import Chord, into_voices

WRITABLE_MIDI = range(14, 128)
StaffChords = tuple[list[Chord], list[Chord]]  # the upper voice and the lower


@dataclass(frozen=True)
class Player:
    instrument: Instrument
    staves: int
    transposition: int
    is_line: bool
    fretboard: Fretboard | None

    @property
    def family(self) -> str:
        """As the editor network knows it."""
        return "keyboard" if self.staves == 2 else "plucked" if self.instrument.decays else "held"


def player_bars(
    player: Player,
    notes: Sequence[PlacedNote],
    grid: BeatGrid,
    bars: Sequence[BarSpan],
    keys: Sequence[Key],
    shortest: Fraction,
) -> list[list[tuple[Voice, ...]]]:
    """The voices of each bar of each staff. `keys` are the written ones of each bar."""
    graces = split_graces(notes)
    staves = _chords(player, list(graces), grid, shortest) if notes else [([], [])] * player.staves
    spelling = _spelling(graces, grid, keys, player.transposition)
    signs = _signs(staves, notes, grid)

    chosen = choose_strings(list(graces), player.fretboard) if player.fretboard and notes else ()
    strings = dict(zip(map(id, graces), chosen, strict=False))

    def heads(chord: Chord) -> Event:
        placed = [tone.placed for tone in chord.tones]
        return Event(
            chord.end - chord.start,
            tuple(spelling[id(note)] for note in placed),
            tuple(note.played[0] for note in placed),
            graces=tuple(spelling[id(small)] for note in placed for small in before[id(note)]),
            signs=frozenset(signs[id(chord)]),
            strings=tuple(strings[id(note)] for note in placed) if strings else (),
        )

    before = {id(main): small for main, small in graces.items()}
    return [list(staff_bars(voices, bars, heads)) for voices in staves]


def _chords(
    player: Player, notes: list[PlacedNote], grid: BeatGrid, shortest: Fraction
) -> list[StaffChords]:
    editor = Editor(notes, grid, player.family)
    staff = split_hands(editor) if player.staves == 2 else np.zeros(len(notes), int)
    tones = written_tones(editor, staff, is_line=player.is_line, shortest=shortest)
    return list(map(into_voices, tones[: player.staves]))


def _signs(
    staves: list[StaffChords], notes: Sequence[PlacedNote], grid: BeatGrid
) -> dict[int, set[str]]:
    """By the identity of each chord."""
    signs: dict[int, set[str]] = defaultdict(set)
    for voice in (voice for staff in staves for voice in staff):
        for chord in voice:
            placed = [tone.placed for tone in chord.tones]
            wanted = {
                FERMATA: any(note.fermata for note in placed),
                TRILL: any(note.trill for note in placed),
                ARPEGGIO: len(placed) > 1 and any(note.rolled for note in placed),
            }
            signs[id(chord)] = {sign for sign, is_wanted in wanted.items() if is_wanted}
        for chord in staccato_chords(voice, grid):
            signs[id(chord)].add(STACCATO)
    if len(staves) == 2:
        for first, last in pedalled_chords(notes, [*staves[1][0], *staves[1][1]]):
            signs[id(first)].add(PEDAL_DOWN)
            signs[id(last)].add(PEDAL_UP)
    return signs


def _spelling(
    notes: dict[PlacedNote, list[PlacedNote]],
    grid: BeatGrid,
    keys: Sequence[Key],
    transposition: int,
) -> dict[int, Pitch]:
    """By the identity of each note."""
    every = [placed for main, graces in notes.items() for placed in (*graces, main)]
    spelling: dict[int, Pitch] = {}
    for key, group in groupby(every, key=lambda placed: keys[grid.bar_at(placed.start)]):
        own = list(group)
        pitches = spell([_writable(placed.note.midi - transposition) for placed in own], key)
        spelling |= dict(zip(map(id, own), pitches, strict=True))
    return spelling


def _writable(midi: int) -> int:
    """MusicXML has octaves 0 to 9. MIDI files use lower keys as switches."""
    if midi in WRITABLE_MIDI:
        return midi
    warn("Notes beyond any staff are written in the nearest octave; --lowest leaves them out.")
    return min(WRITABLE_MIDI[(midi - WRITABLE_MIDI[0]) % 12 :: 12], key=lambda m: abs(m - midi))

"""One player's notes as finished bars: what its staves decide together, and then each staff."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import groupby

import numpy as np

from scorify.core.errors import warn
from scorify.core.grid import BeatGrid, PlacedNote
from scorify.core.instruments import Instrument
from scorify.core.keys import Key, Pitch
from scorify.core.processes import Item, Result, map_jobs
from scorify.core.score import Bar, Fretboard
from scorify.notation.bars import BarSpan
from scorify.notation.editor_network import Editor
from scorify.notation.hands import split_hands
from scorify.notation.key import transposed
from scorify.notation.lengths import Tone, written_tones
from scorify.notation.signs import Press, dynamics, pedal_presses
from scorify.notation.spelling import spell
from scorify.notation.staff import Head, Staff, finished_bars
from scorify.notation.staves import split_graces
from scorify.notation.tablature import choose_strings

WRITABLE_MIDI = range(14, 128)
GRAND_STAFF_CLEFS = (("treble", "bass"), ("bass", "treble"))
MOST_SHARED_NOTES = 30_000  # A helper would keep a second copy of a longer score in memory.
Graces = dict[PlacedNote, list[PlacedNote]]  # each main note, with its grace notes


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


def map_written(work: Callable[[Item], Result], items: Sequence[Item], notes: int) -> list[Result]:
    """`map` over parts or staves that hold so many `notes`, in the helpers unless they are many."""
    if notes > MOST_SHARED_NOTES:
        return list(map(work, items))
    return map_jobs(work, items, "Writing the score")


def player_bars(
    part: tuple[Player, Sequence[PlacedNote]],
    *,
    grid: BeatGrid,
    bars: Sequence[BarSpan],
    sounding: Sequence[Key],
    shortest: Fraction,
) -> list[list[Bar]]:
    """The bars of each of a player's staves. `sounding` is the key of each bar."""
    player, notes = part
    keys = [transposed(key, player.transposition) for key in sounding]
    finish = partial(finished_bars, grid=grid, bars=bars, keys=keys)
    staves = map_written(finish, _staves(player, notes, grid, keys, shortest), len(notes))
    for number, sign in dynamics(notes, grid).items() if notes else ():
        staves[0][number] = replace(staves[0][number], dynamic=sign)
    return staves


def _staves(
    player: Player, notes: Sequence[PlacedNote], grid: BeatGrid, keys: list[Key], shortest: Fraction
) -> list[Staff]:
    graces, keyboard = split_graces(notes), player.instrument.grand_staff
    tones = _tones(player, list(graces), grid, shortest) if notes else [[], []]
    head_of = _heads(player, graces, grid, keys)
    heads = [[head_of[id(tone.placed)] for tone in own] for own in tones]
    if player.staves == 1:
        return [Staff(tones[0], heads[0], [], player.instrument.clefs, keyboard, alone=True)]
    presses = list[Press](), pedal_presses(notes)  # The marks stand under the lower staff.
    return [
        Staff(*own, keyboard, alone=False)
        for own in zip(tones, heads, presses, GRAND_STAFF_CLEFS, strict=True)
    ]


def _tones(
    player: Player, notes: list[PlacedNote], grid: BeatGrid, shortest: Fraction
) -> list[list[Tone]]:
    editor = Editor(notes, grid, player.family)
    staff = split_hands(editor) if player.staves == 2 else np.zeros(len(notes), int)
    return written_tones(editor, staff, is_line=player.is_line, shortest=shortest)


def _heads(player: Player, notes: Graces, grid: BeatGrid, keys: list[Key]) -> dict[int, Head]:
    """By the identity of each main note."""
    spelling = _spelling(notes, grid, keys, player.transposition)
    strings: Sequence[int | None] = [None] * len(notes)
    if player.fretboard and notes:
        strings = choose_strings(list(notes), player.fretboard)
    return {
        id(main): Head(spelling[id(main)], tuple(spelling[id(small)] for small in graces), string)
        for (main, graces), string in zip(notes.items(), strings, strict=True)
    }


def _spelling(
    notes: Graces, grid: BeatGrid, keys: Sequence[Key], transposition: int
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

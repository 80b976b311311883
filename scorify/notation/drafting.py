"""Decide how each note is written. This sees what was heard, and never an edit."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from scorify.core.draft import Clock, DraftNote, DraftPiece, PartSetup
from scorify.core.grid import Reading, beat_positions
from scorify.core.instruments import instrument_named
from scorify.core.keys import Key
from scorify.core.performance import Part
from scorify.core.processes import NO_HELPERS, Helpers
from scorify.core.score import ChordSymbol, Fretboard
from scorify.core.settings import Settings
from scorify.notation.harmony import spelled_in
from scorify.notation.parts import draft_part
from scorify.notation.retuning import likely_strings
from scorify.notation.staves import is_line, needs_grand_staff

MOST_SHARED_NOTES = 30_000  # A helper would keep a second copy of a longer score in memory.


def setups_for(parts: dict[int, Part], named: set[int], settings: Settings) -> dict[int, PartSetup]:
    """The user gave the instruments of the parts in `named`."""
    fretted = sum(bool(instrument_named(part.instrument).strings) for part in parts.values())
    return {n: _setup(part, n in named, fretted, settings) for n, part in parts.items()}


def _setup(part: Part, is_named: bool, fretted: int, settings: Settings) -> PartSetup:
    instrument = instrument_named(part.instrument)
    if instrument.is_kit:
        return PartSetup(instrument, 1, 0, False, None)
    staves = 2 if not settings.lead_sheet and needs_grand_staff(part, named=is_named) else 1
    is_melody = settings.lead_sheet or settings.texture == "melody"
    line = is_melody or (settings.texture is None and staves == 1 and is_line(part.notes))
    board = _fretboard(part, fretted, settings)
    return PartSetup(instrument, staves, instrument.transposition if is_named else 0, line, board)


def _fretboard(part: Part, fretted: int, settings: Settings) -> Fretboard | None:
    """Another tuning is meant for the part that has as many strings, or the only fretted one."""
    usual = instrument_named(part.instrument).strings
    if not (usual and settings.wants_tablature):
        return None
    if settings.strings and (len(settings.strings) == len(usual) or fretted == 1):
        strings = settings.strings
    elif settings.capo or settings.transpose:
        strings = usual
    else:
        strings = likely_strings(usual, [note.midi for note in part.notes])
    return Fretboard(strings, settings.capo, strings != usual)


def draft_reading(
    reading: Reading,
    setups: dict[int, PartSetup],
    keys: Sequence[Key],
    chords: Sequence[Sequence[ChordSymbol]],
    shortest: Fraction,
    helpers: Helpers,
) -> DraftPiece:
    """A network chooses hands, lengths and voices as publishers do, and rules add the signs.

    `keys` holds the sounding key of each bar, and `chords` its chord symbols, if there are any.
    """
    grid = reading.grid
    draft = partial(draft_part, grid=grid, sounding=keys, shortest=shortest)
    played = [(number, setups[number], notes) for number, notes in reading.parts.items()]
    if sum(map(len, reading.parts.values())) > MOST_SHARED_NOTES:
        helpers = NO_HELPERS
    parts = helpers.map(draft, played, "Writing the score")
    symbols = (
        symbol._replace(offset=line + symbol.offset)
        for line, in_bar in zip(grid.bar_lines, chords, strict=False)
        for symbol in in_bar
    )
    piece = DraftPiece(
        bars=tuple(replace(bar, key=key) for bar, key in zip(grid.bars, keys, strict=True)),
        clock=Clock(tuple(beat_positions(grid.bars).tolist()), grid.beats_s),
        notes=tuple(note for part in parts for note in part.notes),
        symbols=tuple(symbols),
        dynamics=tuple(dynamic for part in parts for dynamic in part.dynamics),
        pedals=tuple(pedal for part in parts for pedal in part.pedals),
        is_stated=reading.stated,
    )
    kits = {number for number, setup in setups.items() if setup.is_kit}
    return _spelled_by_chords(piece, kits) if piece.symbols else piece


def _spelled_by_chords(piece: DraftPiece, kits: set[int]) -> DraftPiece:
    """An accidental agrees with the chord symbol above it, unless that needs a double sign."""
    offsets = [symbol.offset for symbol in piece.symbols]

    def spelled(note: DraftNote) -> DraftNote:
        latest = bisect_right(offsets, note.start) - 1
        is_in_key = -1 <= note.pitch.fifths - piece.key_at(note.start).fifths <= 5
        if latest < 0 or is_in_key or note.part in kits:
            return note
        pitch = spelled_in(piece.symbols[latest], note.pitch.midi)
        return replace(note, pitch=pitch) if pitch and abs(pitch.alter) < 2 else note

    return replace(piece, notes=tuple(map(spelled, piece.notes)))

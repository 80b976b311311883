"""Every note with its place, length, hand, voice and string, before it is cut into symbols.

Scorify decides a draft from what it heard. Bar tools, edits and arrangements are functions from
one draft to the next. Positions are in quarter notes from the first bar line of their piece.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from scorify.core.grid import BeatGrid, PlacedNote, beat_positions, extended, grid_on
from scorify.core.instruments import Instrument
from scorify.core.keys import Key, Pitch
from scorify.core.lyrics import Syllable
from scorify.core.performance import TIME_DECIMALS, Note, Part
from scorify.core.repeats import Repeat, printed_bars
from scorify.core.score import ChordSymbol, Fretboard
from scorify.core.timeline import GridBar

ANY_VOICE = -1  # An edit has moved the note, and it goes where there is room.
GRACE = "grace"  # This is a sign of a draft only: the note is written small, before its chord.
TOUCH = 0.95  # A note with a new length sounds for this share of it.
SHORTEST_PLAYED_S = 0.01
Item = TypeVar("Item")


@dataclass(frozen=True)
class PartSetup:
    """How one part is written."""

    instrument: Instrument
    staves: int
    transposition: int
    is_line: bool
    fretboard: Fretboard | None
    clef: str | None = None  # The top staff keeps this one throughout.
    is_in_choir: bool = False

    @property
    def is_kit(self) -> bool:
        return self.instrument.is_kit

    @property
    def family(self) -> str:
        """As the editor network knows it."""
        return "keyboard" if self.staves == 2 else "plucked" if self.instrument.decays else "held"


@dataclass(frozen=True)
class DraftNote:
    id: int
    part: int
    start: Fraction
    end: Fraction
    pitch: Pitch  # as it sounds
    heard: tuple[PlacedNote, ...]  # the note itself, and then any that were heard as its double
    staff: int = 0
    voice: int = 0
    string: int = 0  # It counts from 1, and is 0 for none.
    signs: frozenset[str] = frozenset()
    is_edited: bool = False  # Its pitch, place, length, staff or voice is not the decided one.
    last_edit: int = 0  # Of two edited notes that want one string, the later gives way.
    is_squeezed: bool = False  # No voice had room for it as it was asked for.
    syllables: tuple[Syllable, ...] = ()

    @cached_property
    def length(self) -> Fraction:
        return self.end - self.start

    @property
    def is_grace(self) -> bool:
        return GRACE in self.signs

    @property
    def played(self) -> tuple[Note, ...]:
        return tuple(note for placed in self.heard for note in placed.played)

    def moved(self, semitones: int, fifths: int = 0) -> "DraftNote":
        """Higher by an interval, as it is written and as it is played."""

        def higher(note: Note) -> Note:
            return replace(note, midi=min(max(note.midi + semitones, 0), 127))

        heard = (
            replace(placed, note=higher(placed.note), trill=tuple(map(higher, placed.trill)))
            for placed in self.heard
        )
        pitch = Pitch(self.pitch.midi + semitones, self.pitch.fifths + fifths)
        return replace(self, pitch=pitch, heard=tuple(heard))


class Dynamic(NamedTuple):
    part: int
    position: Fraction  # It stands under the first note of the bar that holds this.
    sign: str


class Pedal(NamedTuple):
    part: int
    first: Fraction  # These are the starts of the first and the last chord that it holds.
    last: Fraction


@dataclass(frozen=True)
class Clock:
    """The time of each position. Bar tools leave it true, so an edit can name a place by it."""

    quarters: tuple[float, ...]
    times_s: tuple[float, ...]

    def seconds(self, position: Fraction | float) -> float:
        return _on_line(float(position), self.quarters, self.times_s)

    def position(self, time_s: float) -> float:
        return _on_line(time_s, self.times_s, self.quarters)

    @cached_property
    def usual_quarter_s(self) -> float:
        return float(np.median(np.diff(self.times_s) / np.diff(self.quarters)))


def _on_line(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """As `extended`, which is slow for one number."""
    step = min(max(bisect_left(xs, x), 1), len(xs) - 1)
    slope = (ys[step] - ys[step - 1]) / (xs[step] - xs[step - 1])
    return ys[step] + (x - xs[step]) * slope


@dataclass(frozen=True)
class DraftPiece:
    """One piece of a take."""

    bars: tuple[GridBar, ...]  # Each has its key, at sounding pitch.
    clock: Clock
    notes: tuple[DraftNote, ...]
    symbols: tuple[ChordSymbol, ...] = ()  # They are at sounding pitch, and offsets are positions.
    dynamics: tuple[Dynamic, ...] = ()
    pedals: tuple[Pedal, ...] = ()
    opening: Fraction = Fraction(0)  # The music begins here, as Scorify decided it.
    start_s: float = 0.0  # The piece before it ends here.
    title: str | None = None
    tune: int = 0  # Two unrelated tunes sound at the same time, and are written in turn.
    is_stated: bool = False  # The bars are those of the input file.
    scale: Fraction = Fraction(1)  # Its note values are this many times the decided ones.
    is_rebarred: bool = False
    semitones: int = 0  # Its notes are this much higher than they were played.
    played_keys: tuple[Key, ...] = ()  # Each bar was played in this key, if it is transposed.
    hidden: tuple[DraftNote, ...] = ()  # Other parts play these, and the bars are theirs too.
    repeats: tuple[Repeat, ...] = ()
    passes: tuple[DraftNote, ...] = ()  # These were its notes before the repeats were folded.
    echoes: tuple[DraftNote, ...] = ()  # The later passes play these. Each has its written id.

    @property
    def sounding(self) -> tuple[DraftNote, ...]:
        """With the repeats taken."""
        return self.notes + self.echoes

    @cached_property
    def printed_bars(self) -> list[int]:
        """For each of its bars, the index of the printed one that stands for it."""
        return printed_bars(self.repeats, len(self.bars))

    def printed(self, of_bars: Sequence[Item]) -> list[Item]:
        """Of something that each bar has, that of the printed bars."""
        echoed = {bar for repeat in self.repeats for bar in repeat.echoed}
        return [item for bar, item in enumerate(of_bars) if bar not in echoed]

    @cached_property
    def grid(self) -> BeatGrid:
        quarters, times_s = np.array(self.clock.quarters), np.array(self.clock.times_s)
        return grid_on(self.bars, extended(beat_positions(self.bars), quarters, times_s))

    @cached_property
    def keys(self) -> tuple[Key, ...]:
        return tuple(bar.key or Key(0) for bar in self.bars)

    def key_at(self, position: Fraction) -> Key:
        return self.keys[max(0, self.grid.bar_at(position))]

    def fifths_moved(self, position: Fraction) -> int:
        """How far the transposition has moved the names at this place."""
        bar = max(0, self.grid.bar_at(position))
        bar = min(bar, len(self.played_keys) - 1)  # An edit may have added bars since.
        return self.keys[bar].fifths - self.played_keys[bar].fifths if self.played_keys else 0

    def with_span(self, note: DraftNote, start: Fraction, end: Fraction) -> DraftNote:
        """The note at this place, played as it is written. If it stays, so does its onset."""
        played = note.heard[0].note
        onset_s = played.onset_s if start == note.start else max(0.0, self.clock.seconds(start))
        length_s = max(TOUCH * (self.clock.seconds(end) - onset_s), SHORTEST_PLAYED_S)
        on_s, off_s = (round(at_s, TIME_DECIMALS) for at_s in (onset_s, onset_s + length_s))
        played = replace(played, onset_s=on_s, offset_s=off_s, sustain_s=0.0, id=note.id)
        is_edited = note.is_edited or start != note.start
        heard = (PlacedNote(start, played),)
        return replace(note, start=start, end=end, heard=heard, is_edited=is_edited)

    def with_notes(self, notes: Sequence[DraftNote]) -> "DraftPiece":
        return replace(self, notes=tuple(notes))


@dataclass(frozen=True)
class Draft:
    """Parts keep the numbers that they have in the project, even if some are left out."""

    parts: dict[int, Part]
    setups: dict[int, PartSetup]
    pieces: tuple[DraftPiece, ...]
    parts_of_score: tuple[int, ...] = ()  # It is one part alone, from a score of these.

    @cached_property
    def notes(self) -> dict[int, tuple[int, DraftNote]]:
        """Each note and the index of its piece, by the note's id."""
        return {
            note.id: (index, note)
            for index, piece in enumerate(self.pieces)
            for note in piece.notes
        }

    @cached_property
    def shown_parts(self) -> list[int]:
        """Those that have notes, from the top down."""
        return sorted({note.part for piece in self.pieces for note in piece.notes})

    @cached_property
    def kits(self) -> frozenset[int]:
        """The parts that are drums."""
        return frozenset(part for part, setup in self.setups.items() if setup.is_kit)

    @property
    def printed_bars(self) -> list[int]:
        """For each bar of each piece in turn, its index in the score."""
        indices: list[int] = []
        for piece in self.pieces:
            first = max(indices, default=-1) + 1
            indices += [first + index for index in piece.printed_bars]
        return indices

    @property
    def with_hidden(self) -> "Draft":
        """With the other parts' notes again."""
        if not self.parts_of_score:
            return self
        pieces = [replace(own, notes=own.notes + own.hidden, hidden=()) for own in self.pieces]
        return replace(self, pieces=tuple(pieces), parts_of_score=())

    def top_part(self, piece: DraftPiece) -> int:
        """The chord symbols stand over it."""
        together = (other for other in self.pieces if other.tune == piece.tune)
        return min(note.part for other in together for note in other.notes)

    def piece_at(self, time_s: float, part: int | None = None) -> int:
        """The index of the piece that plays at this time. The part tells unrelated tunes apart."""
        tunes = (piece.tune for piece in self.pieces if any(n.part == part for n in piece.notes))
        tune = next(tunes, self.pieces[0].tune)
        indices = [index for index, piece in enumerate(self.pieces) if piece.tune == tune]
        begun = [index for index in indices if self.pieces[index].start_s <= time_s]
        return begun[-1] if begun else indices[0]

    def with_pieces(self, pieces: Sequence[DraftPiece]) -> "Draft":
        return replace(self, pieces=tuple(pieces))

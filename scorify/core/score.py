"""What is written. Lengths are in quarter notes; pitches and keys are as the player reads them."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from scorify.core.grid import Metre
from scorify.core.keys import Key, Pitch
from scorify.core.performance import Note


@dataclass(frozen=True)
class Event:
    """One notehead or chord, or with no pitches a rest."""

    length: Fraction
    pitches: tuple[Pitch, ...] = ()
    notes: tuple[Note, ...] = ()  # the played note behind each pitch
    tied_from: bool = False
    tied_to: bool = False
    triplet: str | None = None  # "start", "continue" or "stop"
    triplet_unit: Fraction = Fraction(0)  # the value of each of the triplet's three parts
    beams: tuple[str, ...] = ()  # from the outer in: "start", "continue", "stop", "left", "right"
    graces: tuple[Pitch, ...] = ()  # small notes before this one
    fermata: bool = False
    hidden: bool = False  # a rest that only fills a second voice

    @property
    def value(self) -> Fraction:
        """The length that the symbol has outside a triplet."""
        return self.length * 3 / 2 if self.triplet else self.length


Voice = tuple[Event, ...]


@dataclass(frozen=True)
class Bar:
    """One bar of one staff. Every voice fills it; with no voice it is a bar's rest."""

    voices: tuple[Voice, ...]
    clef: str
    key: Key

    def timed_events(self) -> list[tuple[Fraction, int, Event]]:
        """(offset in the bar, voice, event), in the order in which they are read."""
        timed = [
            (offset, number, event)
            for number, voice in enumerate(self.voices)
            for offset, event in zip(
                accumulate((e.length for e in voice), initial=Fraction(0)), voice, strict=False
            )
        ]
        return sorted(timed, key=lambda item: item[:2])


@dataclass(frozen=True)
class BarTime:
    """What all staves share in one bar."""

    metre: Metre
    length: Fraction  # under the metre's in a pickup
    bpm: float | None = None  # where a tempo is marked


@dataclass(frozen=True)
class WrittenPart:
    name: str
    staves: tuple[tuple[Bar, ...], ...]
    instrument: str | None = None
    transposition: int = 0  # semitones from written to sounding


@dataclass(frozen=True)
class Score:
    title: str
    times: tuple[BarTime, ...]
    parts: tuple[WrittenPart, ...]
    note_names: str | None = None  # "letters" or "solfege", to print under the notes

    def bar_number(self, index: int) -> int:
        """A pickup is bar 0."""
        return index + (self.times[0].length == self.times[0].metre.bar_quarters)

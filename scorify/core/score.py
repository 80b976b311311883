"""What is written. Lengths are in quarter notes; pitches and keys are as the player reads them."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from scorify.core.keys import Key, Pitch
from scorify.core.layout import Layout
from scorify.core.lyrics import Lyric
from scorify.core.metre import Metre
from scorify.core.performance import Note
from scorify.core.repeats import FormSigns

# The signs that an event may carry.
FERMATA = "fermata"
STACCATO = "staccato"
TRILL = "trill"
ARPEGGIO = "arpeggio"
PEDAL_DOWN = "pedal down"
PEDAL_UP = "pedal up"  # The pedal comes up at the event's end.
SLUR_START = "slur start"
SLUR_STOP = "slur stop"
NO_CHORD = "none"  # This kind of chord symbol is printed as N.C.


class Tuplet(NamedTuple):
    """An event's place in a group of `actual` notes of value `unit`, in the time of `normal`."""

    actual: int
    normal: int
    unit: Fraction
    place: str  # "start", "continue" or "stop"


@dataclass(frozen=True)
class Event:
    """One notehead or chord, or with no pitches a rest."""

    length: Fraction
    pitches: tuple[Pitch, ...] = ()
    notes: tuple[Note, ...] = ()  # the played note behind each pitch
    tied_from: bool = False
    tied_to: bool = False
    tuplet: Tuplet | None = None
    beams: tuple[str, ...] = ()  # from the outer in: "start", "continue", "stop", "left", "right"
    graces: tuple[Pitch, ...] = ()  # small notes before this one
    signs: frozenset[str] = frozenset()
    hidden: bool = False  # a rest that only fills a second voice
    strings: tuple[int, ...] = ()  # for a tablature: each pitch's string from 1, or 0 for none
    octave: int = 0  # 1 under an 8va line, and -1 over an 8vb line
    clef: str | None = None  # This new clef stands before it, within the bar.
    grace_notes: tuple[Note, ...] = ()  # the played note behind each small one
    lyrics: tuple[Lyric, ...] = ()  # by verse

    @property
    def value(self) -> Fraction:
        """The length that the symbol has outside a tuplet."""
        return self.length * self.tuplet.actual / self.tuplet.normal if self.tuplet else self.length


Voice = tuple[Event, ...]


class Degree(NamedTuple):
    """A note that a chord symbol adds or alters, as in add9 or b5."""

    number: int
    alter: int


class ChordSymbol(NamedTuple):
    offset: Fraction  # in the bar
    root: Pitch
    kind: str  # as MusicXML names it
    bass: Pitch | None = None
    degrees: tuple[Degree, ...] = ()


@dataclass(frozen=True)
class Bar:
    """One bar of one staff. Every voice fills it; with no voice it is a bar's rest."""

    voices: tuple[Voice, ...]
    clef: str  # at its start
    key: Key
    dynamic: str | None = None  # It stands under the bar's first note.
    chord_symbols: tuple[ChordSymbol, ...] = ()

    @property
    def is_of_kit(self) -> bool:
        return self.clef == "percussion"

    @property
    def last_clef(self) -> str:
        """The clef that holds at the bar's end."""
        changes = [event.clef for voice in self.voices for event in voice if event.clef]
        return changes[-1] if changes else self.clef

    def timed_events(self) -> list[tuple[Fraction, int, Event]]:
        """(offset in the bar, voice, event), in the order in which they are read."""
        timed = [
            (offset, number, event)
            for number, voice in enumerate(self.voices)
            for offset, event in zip(
                accumulate((e.length for e in voice), initial=Fraction(0)), voice, strict=False
            )
        ]
        return sorted(timed, key=lambda item: item[:2]) if len(self.voices) > 1 else timed


@dataclass(frozen=True)
class BarTime:
    """What all staves share in one bar."""

    metre: Metre
    length: Fraction  # under the metre's in a pickup
    bpm: float | None = None  # where a tempo is marked
    words: tuple[str, ...] = ()
    opens: bool = False  # Another piece begins here.
    title: str = ""  # of the piece that begins here
    starts_line: bool = False
    form: FormSigns = FormSigns()


class Fretboard(NamedTuple):
    strings: tuple[int, ...]  # the open strings' MIDI numbers, from the first string on
    capo: int = 0
    is_retuned: bool = False  # The page then names the strings.


@dataclass(frozen=True)
class WrittenPart:
    name: str
    staves: tuple[tuple[Bar, ...], ...]
    program: int = 0  # General MIDI, from 0
    transposition: int = 0  # semitones from written to sounding
    fretboard: Fretboard | None = None  # With one, a tablature repeats the staff.
    is_in_choir: bool = False  # A bracket joins such parts.
    verses: int = 0  # Note names stand under so many rows of lyrics.
    # A drum part has these General MIDI keys. Its pitches are places on a treble staff.
    drums: tuple[int, ...] = ()


@dataclass(frozen=True)
class Score:
    title: str
    times: tuple[BarTime, ...]
    parts: tuple[WrittenPart, ...]
    note_names: str | None = None  # "letters", "solfege" or "numbers", to print under the notes
    composer: str = ""
    layout: Layout = Layout()

    def bar_number(self, index: int) -> int:
        """A pickup is bar 0."""
        return index + (self.times[0].length == self.times[0].metre.bar_quarters)

"""What was played, in the seconds of the recording."""

from dataclasses import dataclass
from typing import NamedTuple

from scorify.core.pitches import STANDARD_TUNING_HZ
from scorify.core.timeline import Timeline

EITHER_HAND, RIGHT_HAND, LEFT_HAND = range(3)


@dataclass(frozen=True, order=True)
class Note:
    """One played note. `sustain_s` is how long a pedal holds it after `offset_s`."""

    onset_s: float
    offset_s: float
    midi: int
    velocity: int = 80  # 1 to 127
    confidence: float = 1.0  # 0 to 1
    sustain_s: float = 0.0
    hand: int = EITHER_HAND  # A file or the user may know this; otherwise notation decides.


@dataclass(frozen=True)
class Part:
    """One player's notes, in order of onset. `instrument` is None when it is not known."""

    notes: tuple[Note, ...]
    instrument: str | None = None
    name: str | None = None  # The input file may give one.
    program: int | None = None  # Likewise for General MIDI's sound, from 0.
    source: int = 0  # If a recording was separated, 0 is its left source and 1 its right.


class Correction(NamedTuple):
    """The user's change to one note. It names notes by time and pitch, so any bars may follow."""

    part: int
    old: Note | None  # None adds a note.
    new: Note | None  # None deletes one.
    to_part: int | None = None  # None leaves it in its part.


class HeardBeat(NamedTuple):
    """A beat that was heard in the sound itself, and not found from the notes."""

    time_s: float
    clarity: float  # 0 to 1
    downbeat: float  # the probability that it begins a bar
    drums: float  # the probability that drums play during it


@dataclass(frozen=True)
class Performance:
    parts: tuple[Part, ...]
    tuning_hz: float = STANDARD_TUNING_HZ  # of A4
    timeline: Timeline | None = None  # A MIDI or MusicXML file has its own.
    beats: tuple[HeardBeat, ...] = ()  # A recording of a band has them.

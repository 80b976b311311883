"""What was played, in the seconds of the recording."""

from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from scorify.core.instruments import DRUMS
from scorify.core.lyrics import TimedSyllable
from scorify.core.pitches import STANDARD_TUNING_HZ
from scorify.core.timeline import Timeline

EITHER_HAND, RIGHT_HAND, LEFT_HAND = range(3)
TIME_DECIMALS = 4  # The notes CSV has as many, so its notes give the same score again.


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
    id: int = field(default=0, compare=False, repr=False)  # A project gives each one, from 1.


@dataclass(frozen=True)
class Part:
    """One player's notes, in order of onset. `instrument` is None when it is not known."""

    notes: tuple[Note, ...]
    instrument: str | None = None
    name: str | None = None  # The input file may give one.
    program: int | None = None  # Likewise for General MIDI's sound, from 0.
    source: int = 0  # If a recording was separated, 0 is its left source and 1 its right.
    lyrics: tuple[TimedSyllable, ...] = ()  # The input file may give them.

    @property
    def is_kit(self) -> bool:
        """Whether its notes are drums, each with its General MIDI key in place of a pitch."""
        return self.instrument == DRUMS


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


def numbered(performance: Performance) -> Performance:
    """With an id for each note, unless each has its own already."""
    given = [note.id for part in performance.parts for note in part.notes]
    if all(given) and len(set(given)) == len(given):
        return performance
    ids = count(1)
    parts = (
        replace(part, notes=tuple(replace(note, id=next(ids)) for note in part.notes))
        for part in performance.parts
    )
    return replace(performance, parts=tuple(parts))

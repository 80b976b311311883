"""The drums of a kit: their General MIDI keys, and how each is printed."""

from functools import cache
from typing import NamedTuple

from scorify.core.keys import LETTERS_BY_FIFTHS, Pitch
from scorify.core.pitches import parse_note

KICK = 36
SIDE_STICK = 37
SNARE = 38
CLOSED_HAT = 42
FLOOR_TOM = 43
PEDAL_HAT = 44
OPEN_HAT = 46
MIDDLE_TOM = 47
CRASH = 49
HIGH_TOM = 50
RIDE = 51
STROKE_S = 0.08  # A stroke has no length of its own, so its note is given this one.


class Drum(NamedTuple):
    name: str
    place: str  # This note stands on the same line or space in the treble clef.
    notehead: str = "normal"  # as MusicXML names it
    is_foot: bool = False

    @property
    def staff_pitch(self) -> Pitch:
        return _natural(self.place)


@cache
def _natural(name: str) -> Pitch:
    return Pitch(parse_note(name), LETTERS_BY_FIFTHS.index(name[0]) - 1)


# These are the drums that Scorify hears, from the bottom of the staff up.
KIT = {
    PEDAL_HAT: Drum("Pedal Hi-Hat", "D4", "x", is_foot=True),
    KICK: Drum("Bass Drum", "F4", is_foot=True),
    FLOOR_TOM: Drum("Floor Tom", "A4"),
    SNARE: Drum("Snare", "C5"),
    SIDE_STICK: Drum("Side Stick", "C5", "x"),
    MIDDLE_TOM: Drum("Middle Tom", "D5"),
    HIGH_TOM: Drum("High Tom", "E5"),
    RIDE: Drum("Ride Cymbal", "F5", "x"),
    CLOSED_HAT: Drum("Closed Hi-Hat", "G5", "x"),
    OPEN_HAT: Drum("Open Hi-Hat", "G5", "circle-x"),
    CRASH: Drum("Crash Cymbal", "A5", "x"),
}
# A file may have these too.
OTHER_DRUMS = {
    35: Drum("Bass Drum 2", "E4", is_foot=True),
    39: Drum("Hand Clap", "B4", "x"),
    40: Drum("Snare 2", "C5"),
    41: Drum("Low Floor Tom", "G4"),
    45: Drum("Low Tom", "B4"),
    48: Drum("High Middle Tom", "E5"),
    52: Drum("China Cymbal", "B5", "circle-x"),
    53: Drum("Ride Bell", "F5", "diamond"),
    54: Drum("Tambourine", "D5", "diamond"),
    55: Drum("Splash Cymbal", "C6", "x"),
    56: Drum("Cowbell", "E5", "triangle"),
    57: Drum("Crash Cymbal 2", "B5", "x"),
    59: Drum("Ride Cymbal 2", "E5", "x"),
    60: Drum("High Bongo", "D5", "triangle"),
    61: Drum("Low Bongo", "C5", "triangle"),
    62: Drum("Muted Conga", "A4", "x"),
    63: Drum("High Conga", "A4", "triangle"),
    64: Drum("Low Conga", "G4", "triangle"),
    69: Drum("Cabasa", "A5", "triangle"),
    70: Drum("Maracas", "G5", "triangle"),
    75: Drum("Claves", "D5", "x"),
    76: Drum("High Wood Block", "C5", "diamond"),
    77: Drum("Low Wood Block", "A4", "diamond"),
    81: Drum("Triangle", "B5", "triangle"),
    82: Drum("Shaker", "F5", "triangle"),
}
# MuseScore's keys for entering drums are the same.
DRUMS_BY_LETTER = {
    "A": SNARE,
    "B": KICK,
    "C": CRASH,
    "D": RIDE,
    "E": HIGH_TOM,
    "F": PEDAL_HAT,
    "G": CLOSED_HAT,
}


def drum_of(key: int) -> Drum:
    return KIT.get(key) or OTHER_DRUMS.get(key) or Drum(f"Percussion {key}", "B4", "diamond")


def drum_at(place: str, notehead: str) -> int:
    """The key of the drum that is printed nearest to this, for a score that names none."""

    def distance(key: int) -> tuple[bool, int]:
        drum = KIT[key]
        return drum.notehead != notehead, abs(parse_note(drum.place) - parse_note(place))

    return min(KIT, key=distance)


def nearest_in_kit(key: int) -> int:
    drum = drum_of(key)
    return key if key in KIT else drum_at(drum.place, drum.notehead)


def next_drum(key: int, steps: int) -> int:
    """The drum of the kit that lies so many places higher on the staff, or else the outermost."""
    if not steps:
        return key
    keys = list(KIT)
    index = keys.index(nearest_in_kit(key))
    return keys[min(max(index + steps, 0), len(keys) - 1)]

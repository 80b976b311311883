"""The instruments that a part can be written for."""

from collections.abc import Sequence
from dataclasses import dataclass

from scorify.core.errors import ScorifyError


@dataclass(frozen=True)
class Instrument:
    program: int  # General MIDI, from 0
    clefs: tuple[str, ...] = ("treble",)  # the usual one first
    transposition: int = 0  # semitones from written to sounding
    decays: bool = False
    grand_staff: bool = False
    strings: tuple[int, ...] = ()  # of a fretted instrument, as MIDI numbers from the first string


GUITAR_STRINGS = (64, 59, 55, 50, 45, 40)
INSTRUMENTS = {
    "piano": Instrument(0, ("treble", "bass"), decays=True, grand_staff=True),
    "guitar": Instrument(24, ("treble_8",), decays=True, strings=GUITAR_STRINGS),
    "bass": Instrument(33, ("bass_8",), decays=True, strings=(43, 38, 33, 28)),
    "ukulele": Instrument(24, decays=True, strings=(69, 64, 60, 67)),
    "violin": Instrument(40),
    "viola": Instrument(41, ("alto", "treble")),
    "cello": Instrument(42, ("bass", "tenor", "treble")),
    "double bass": Instrument(43, ("bass_8",)),
    "flute": Instrument(73),
    "piccolo": Instrument(72, transposition=12),
    "recorder": Instrument(74),
    "oboe": Instrument(68),
    "clarinet": Instrument(71, transposition=-2),
    "bassoon": Instrument(70, ("bass", "tenor")),
    "saxophone": Instrument(65, ("treble", "treble_8", "bass")),
    "soprano saxophone": Instrument(64, transposition=-2),
    "alto saxophone": Instrument(65, transposition=-9),
    "tenor saxophone": Instrument(66, transposition=-14),
    "baritone saxophone": Instrument(67, transposition=-21),
    "trumpet": Instrument(56, transposition=-2),
    "horn": Instrument(60, ("treble", "bass"), transposition=-7),
    "trombone": Instrument(57, ("bass", "tenor")),
    "tuba": Instrument(58, ("bass",)),
    "voice": Instrument(53, ("treble", "treble_8", "bass")),
}
UNKNOWN = Instrument(0, ("treble", "bass"), grand_staff=True)
AUTOMATIC = "auto"
VOICES = frozenset({"soprano", "mezzo soprano", "alto", "tenor", "baritone", "bass", "vocals"})
FAMILY_PROGRAMS = {
    "piano": range(8),
    "guitar": range(24, 32),
    "bass": range(32, 40),
    "voice": range(52, 55),
}


def instrument_named(name: str | None) -> Instrument:
    return INSTRUMENTS.get(name or "", UNKNOWN)


def parse_instrument(text: str) -> str:
    """The name as INSTRUMENTS has it, from 'Alto-Sax' and the like."""
    name = _plain(text)
    if name != AUTOMATIC and name not in INSTRUMENTS:
        raise ScorifyError(f"'{text}' is not a known instrument; use {', '.join(INSTRUMENTS)}.")
    return name


def instrument_of_part(name: str, program: int | None, names: Sequence[str]) -> str | None:
    """From what a file says of one part; `names` are those of all its parts.

    The General MIDI program beats a guess from the name, except that 0 is also what a file has
    when nobody chose a sound.
    """
    word = _plain(name)
    if word == "part":  # Scorify gives this name to an instrument that it does not know.
        return None
    sung = word in VOICES and (word != "bass" or len(VOICES.intersection(map(_plain, names))) > 1)
    named = "voice" if sung else word if word in INSTRUMENTS else None
    if named and (not program or INSTRUMENTS[named].program == program):
        return named
    exact = (
        name for name, instrument in INSTRUMENTS.items() if instrument.program == (program or 0)
    )
    return next(
        exact, next((name for name, own in FAMILY_PROGRAMS.items() if (program or 0) in own), None)
    )


def _plain(name: str) -> str:
    words = name.lower().replace("-", " ").replace("_", " ").rstrip("0123456789 ").split()
    return " ".join("saxophone" if word == "sax" else word for word in words)

"""The instruments that a part can be written for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from scorify.core.errors import ScorifyError

DRUMS = "drums"


@dataclass(frozen=True)
class Instrument:
    program: int  # General MIDI, from 0
    clefs: tuple[str, ...] = ("treble",)  # the usual one first
    transposition: int = 0  # semitones from written to sounding
    decays: bool = False
    grand_staff: bool = False
    strings: tuple[int, ...] = ()  # of a fretted instrument, as MIDI numbers from the first string
    is_kit: bool = False  # Its notes are General MIDI's drum keys, and not pitches.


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
    DRUMS: Instrument(0, ("percussion",), is_kit=True),
}
UNKNOWN = Instrument(0, ("treble", "bass"), grand_staff=True)
AUTOMATIC = "auto"
CHOIR = "choir"  # This one name stands for four parts, each with its clef.
CHOIR_CLEFS = {"Soprano": "treble", "Alto": "treble", "Tenor": "treble_8", "Bass": "bass"}
VOICES = frozenset({"soprano", "mezzo soprano", "alto", "tenor", "baritone", "bass", "vocals"})
FAMILY_PROGRAMS = {
    "piano": range(8),
    "guitar": range(24, 32),
    "bass": range(32, 40),
    "voice": range(52, 55),
}
# Scores name their parts in Italian, German, French and Spanish too.
OTHER_NAMES = {
    "piano": ("pianoforte", "grand piano", "klavier"),
    "guitar": ("classical guitar", "acoustic guitar", "electric guitar", "gitarre", "guitarra"),
    "bass": ("bass guitar", "electric bass"),
    "violin": ("violins", "violino", "violine", "violon", "violín", "fiddle"),
    "viola": ("violas", "bratsche"),
    "cello": ("cellos", "violoncello", "violoncellos", "violoncelle", "violonchelo"),
    "double bass": ("contrabass", "string bass", "contrabbasso", "kontrabass", "contrebasse"),
    "flute": ("flutes", "flauto", "flöte", "flûte", "flauta"),
    "oboe": ("oboes", "hautbois"),
    "clarinet": ("clarinets", "clarinetto", "klarinette", "clarinette", "clarinete"),
    "bassoon": ("bassoons", "fagotto", "fagott", "basson", "fagot"),
    "trumpet": ("trumpets", "tromba", "trompete", "trompette", "trompeta"),
    "horn": ("horns", "french horn", "corno", "cor", "trompa"),
    "trombone": ("trombones", "posaune", "trombón"),
    "voice": ("voce", "singstimme", "voix", "voz"),
}
# A part's name may also give the player's number or the instrument's key.
NOT_OF_A_NAME = re.compile(r"i{1,3}|iv|\d+(st|nd|rd|th)?|first|second|solo|in|[a-g][b♭]?|flat")


def instrument_named(name: str | None) -> Instrument:
    return INSTRUMENTS.get(name or "", UNKNOWN)


def parse_instrument(text: str) -> str:
    """The name as INSTRUMENTS has it, from 'Alto-Sax' and the like."""
    name = _plain(text)
    if name not in (AUTOMATIC, CHOIR, *INSTRUMENTS):
        known = ", ".join((*INSTRUMENTS, CHOIR))
        raise ScorifyError(f"'{text}' is not a known instrument; use {known}.")
    return name


def instrument_of_part(name: str, program: int | None, names: Sequence[str]) -> str | None:
    """From what a file says of one part; `names` are those of all its parts.

    The General MIDI program beats a guess from the name, except that 0 is also what a file has
    when nobody chose a sound.
    """
    word = bare_name(name)
    if word == "part":  # Scorify gives this name to an instrument that it does not know.
        return None
    named = instrument_by_name(name, names)
    if named and (not program or INSTRUMENTS[named].program == program):
        return named
    return _instrument_of_program(program or 0)


def instrument_by_name(name: str, names: Sequence[str]) -> str | None:
    """The instrument that a part's name tells, if any. A "Bass" among voices is a singer."""
    word = bare_name(name)
    if word == "bass":
        has_other_voices = len(VOICES.intersection(map(bare_name, names))) > 1
        return "voice" if has_other_voices else "bass"
    if word in VOICES:
        return "voice"
    if word in INSTRUMENTS:
        return word
    return next((usual for usual, others in OTHER_NAMES.items() if word in others), None)


def bare_name(name: str) -> str:
    """'violin' from 'Violin II' or '1st Violin', and 'clarinet' from 'Clarinet (B♭) 2'."""
    words = _plain(re.sub(r"[.,()&]", " ", name)).split()
    return " ".join(word for word in words if not NOT_OF_A_NAME.fullmatch(word))


def _instrument_of_program(program: int) -> str | None:
    for name, instrument in INSTRUMENTS.items():
        if instrument.program == program:
            return name
    return next((name for name, family in FAMILY_PROGRAMS.items() if program in family), None)


def _plain(name: str) -> str:
    words = name.lower().replace("-", " ").replace("_", " ").rstrip("0123456789 ").split()
    return " ".join("saxophone" if word == "sax" else word for word in words)

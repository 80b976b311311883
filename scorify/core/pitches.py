"""MIDI numbers, frequencies and note names. Middle C is 60 and C4."""

import re

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.errors import ScorifyError

STANDARD_TUNING_HZ = 440.0
A4_MIDI = 69
LOWEST_MIDI = 21  # A0
HIGHEST_MIDI = 108  # C8
PITCH_COUNT = HIGHEST_MIDI - LOWEST_MIDI + 1
OVERTONES = (12, 19, 24, 28, 31, 34, 36)  # semitones above the fundamental
LETTER_SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}

_SOLFEGE = {"do": "C", "re": "D", "mi": "E", "fa": "F", "sol": "G", "la": "A", "si": "B"}
_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_PITCH_CLASS = r"(do|re|mi|fa|sol|la|si|[a-g])\s*([#♯b♭]?)"


def midi_to_hz(midi: Floats | float, tuning_hz: float = STANDARD_TUNING_HZ) -> Floats:
    return tuning_hz * np.exp2((np.asarray(midi) - A4_MIDI) / 12)


def hz_to_midi(hz: Floats | float, tuning_hz: float = STANDARD_TUNING_HZ) -> Floats:
    return A4_MIDI + 12 * np.log2(np.asarray(hz) / tuning_hz)


def note_name(midi: int) -> str:
    return f"{_NAMES[midi % 12]}{midi // 12 - 1}"


def split_pitch_class(text: str) -> tuple[str, int, str] | None:
    """'bb3' or 'Sib3' -> ('B', -1, '3'): the letter, its alteration and the rest of the text."""
    match = re.fullmatch(_PITCH_CLASS + r"\s*(.*)", text.strip().lower())
    if match is None:
        return None
    name, sign, rest = match.groups()
    alter = 0 if not sign else 1 if sign in "#♯" else -1
    return _SOLFEGE.get(name, name.upper()), alter, rest


def parse_note(text: str) -> int:
    """The MIDI number of a note typed as C4, c#4, Bb3, Do4 or 60."""
    if text.strip().isdecimal():
        return int(text)
    parts = split_pitch_class(text)
    if parts is None or not re.fullmatch(r"-1|\d", parts[2]):
        raise ScorifyError(f"'{text}' is not a note; write it like C4, F#3, Bb2 or Do4.")
    letter, alter, octave = parts
    return 12 * (int(octave) + 1) + LETTER_SEMITONES[letter] + alter

"""Keys and spelled pitches, as places on the line of fifths: F is -1, C 0, G 1, F sharp 6."""

from dataclasses import dataclass

from scorify.core.errors import ScorifyError
from scorify.core.pitches import LETTER_SEMITONES, split_pitch_class

LETTERS_BY_FIFTHS = "FCGDAEB"
MINOR_TONIC = 3  # A lies three fifths above C
MOST_ACCIDENTALS = 7


@dataclass(frozen=True)
class Pitch:
    midi: int
    fifths: int

    @property
    def letter(self) -> str:
        return LETTERS_BY_FIFTHS[(self.fifths + 1) % 7]

    @property
    def alter(self) -> int:
        return (self.fifths + 1) // 7

    @property
    def octave(self) -> int:
        return (self.midi - self.alter - LETTER_SEMITONES[self.letter]) // 12 - 1

    @property
    def name(self) -> str:
        return self.letter + "#" * self.alter + "b" * -self.alter


@dataclass(frozen=True)
class Key:
    fifths: int  # sharps, or minus flats
    minor: bool = False

    @staticmethod
    def parse(text: str) -> "Key":
        """From 'Bb', 'F#m', 'g minor' or 'Re major'."""
        parts = split_pitch_class(text)
        if parts is None or parts[2] not in ("", "maj", "major", "m", "min", "minor"):
            raise ScorifyError(f"'{text}' is not a key; write it like G, Bb, F#m or 'D minor'.")
        letter, alter, mode = parts
        minor = mode in ("m", "min", "minor")
        fifths = LETTERS_BY_FIFTHS.index(letter) - 1 + 7 * alter - MINOR_TONIC * minor
        if abs(fifths) > MOST_ACCIDENTALS:
            usual = Key((fifths + 6) % 12 - 6, minor)
            raise ScorifyError(f"The key '{text}' has no signature; use {usual} instead.")
        return Key(fifths, minor)

    @property
    def tonic_fifths(self) -> int:
        return self.fifths + MINOR_TONIC * self.minor

    def __str__(self) -> str:
        return f"{Pitch(0, self.tonic_fifths).name} {'minor' if self.minor else 'major'}"

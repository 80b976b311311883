"""Keys and spelled pitches, as places on the line of fifths: F is -1, C 0, G 1, F sharp 6."""

import re
from dataclasses import dataclass, replace

from scorify.core.errors import ScorifyError
from scorify.core.pitches import LETTER_SEMITONES, split_pitch_class

LETTERS_BY_FIFTHS = "FCGDAEB"
MINOR_TONIC = 3  # A lies three fifths above C
MOST_ACCIDENTALS = 7
# A mode has the signature of its own notes, and a blues that of its tonic's major key.
MODE_TONICS = {"dorian": 2, "mixolydian": 1, "blues": 0}
SIGN_WORDS = re.compile(r"[\s-]*(flat|sharp|bemol|sostenido)\b", re.IGNORECASE)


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
    mode: str | None = None  # a name from MODE_TONICS, for music that is neither major nor minor

    @staticmethod
    def parse(text: str) -> "Key":
        """From 'Bb', 'B flat', 'F#m', 'g minor', 'Re major' or 'D dorian'."""
        signed = SIGN_WORDS.sub(lambda word: "#" if word[1][0] in "sS" else "b", text)
        parts = split_pitch_class(signed.replace("-", " "))
        if parts is None or parts[2] not in ("", "maj", "major", "m", "min", "minor", *MODE_TONICS):
            raise ScorifyError(f"'{text}' is not a key; write it like G, Bb, F#m or 'D minor'.")
        letter, alter, mode = parts
        plain = Key(0, mode in ("m", "min", "minor"), mode if mode in MODE_TONICS else None)
        fifths = LETTERS_BY_FIFTHS.index(letter) - 1 + 7 * alter - plain.tonic_fifths
        if abs(fifths) > MOST_ACCIDENTALS:
            usual = replace(plain, fifths=(fifths + 6) % 12 - 6)
            raise ScorifyError(f"The key '{text}' has no signature; use {usual} instead.")
        return replace(plain, fifths=fifths)

    @property
    def tonic_fifths(self) -> int:
        return self.fifths + (MODE_TONICS[self.mode] if self.mode else MINOR_TONIC * self.minor)

    def __str__(self) -> str:
        mode = self.mode or ("minor" if self.minor else "major")
        return f"{Pitch(0, self.tonic_fifths).name} {mode}"

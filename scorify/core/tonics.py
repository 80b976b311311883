"""The note to which music is transposed."""

import re
from dataclasses import dataclass

from scorify.core.errors import ScorifyError
from scorify.core.keys import LETTERS_BY_FIFTHS, SIGN_WORDS, Pitch
from scorify.core.pitches import split_pitch_class

MOST_SEMITONES = 24
MODES = {"": None, "maj": "major", "major": "major", "m": "minor", "min": "minor", "minor": "minor"}
SEMITONES = re.compile(r"[+-]?[0-9]{1,2}")


@dataclass(frozen=True)
class Tonic:
    fifths: int
    mode: str | None = None  # The user may add "major" or "minor", and the music must be so.

    def __str__(self) -> str:
        return f"{Pitch(0, self.fifths).name} {self.mode or ''}".strip()


def parse_transposition(value: object) -> int | Tonic:
    """Semitones from '-2' or '+3', or a tonic from 'F', 'B flat' or 'Am'."""
    text = str(value).strip().replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    if SEMITONES.fullmatch(text) and abs(int(text)) <= MOST_SEMITONES:
        return int(text)
    signed = SIGN_WORDS.sub(lambda word: "#" if word[1][0] in "sS" else "b", text)
    parts = split_pitch_class(signed)
    if parts is None or parts[2] not in MODES or abs(parts[1]) > 1:
        raise ScorifyError(
            f"'{value}' is neither semitones from -{MOST_SEMITONES} to {MOST_SEMITONES} nor a key; "
            "write it like -2, 3, F or Bb."
        )
    letter, alter, mode = parts
    return Tonic(LETTERS_BY_FIFTHS.index(letter) - 1 + 7 * alter, MODES[mode])

"""A piece of the corpus as tables, and the file that holds them all."""

import pickle
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorify.core.arrays import Floats

# The columns of Piece.notes, Piece.bars and Piece.played.
QUARTER, LENGTH, MIDI, PART, STAFF, VOICE, MARKS = range(7)
BAR_START, BAR_LENGTH, NUMERATOR, DENOMINATOR, FIFTHS = range(5)
ONSET_S, RELEASE_S, DAMPED_S, VELOCITY = range(4)
MARK_BITS = {"fermata": 1, "staccato": 2, "trill-mark": 4, "arpeggiate": 8}
ONE_VALIDATION_WORK_IN = 12
# GuitarSet has so few lead sheets that chance might choose none.
VALIDATION_GUITAR_WORKS = ("BN3-119-G", "Funk3-98-A", "SS2-88-F")


@dataclass(frozen=True)
class Piece:
    """Positions are in quarter notes. A grace note has no length, and part 0 is the highest."""

    name: str
    kind: str
    work: str  # Takes and movements of one work share this, so they are never split up.
    notes: Floats
    bars: Floats
    quarter_bpm: float | None = None
    played: Floats | None = None  # A real performance has one row for each note.
    clock: Floats | None = None  # It also has rows of (quarter, seconds) for its beats.

    @property
    def for_validation(self) -> bool:
        by_chance = zlib.crc32(self.work.encode()) % ONE_VALIDATION_WORK_IN == 0
        return by_chance or self.work in VALIDATION_GUITAR_WORKS


def marked(notes: Floats, mark: str) -> Floats:
    return notes[:, MARKS].astype(int) & MARK_BITS[mark] > 0


def in_order(rows: list[tuple[float, ...]]) -> Floats:
    """By position and then by pitch. Grace notes come first, in the order in which they came."""
    table = np.array(rows, float).reshape(-1, MARKS + 1)
    return table[np.lexsort((table[:, MIDI] * (table[:, LENGTH] > 0), table[:, QUARTER].round(4)))]


def whole_bars(rows: list[tuple[float, ...]]) -> Floats:
    """Joins the halves of a bar that a repeat sign cut in two."""
    bars: list[list[float]] = []
    for row in rows:
        full = 4 * row[NUMERATOR] / row[DENOMINATOR]
        if len(bars) > 1 and np.isclose(bars[-1][BAR_LENGTH] + row[BAR_LENGTH], full):
            bars[-1][BAR_LENGTH] = full
        elif row[BAR_LENGTH] > 0:
            bars.append(list(row))
    return np.array(bars, float).reshape(-1, FIFTHS + 1)


def save(pieces: list[Piece], path: Path) -> None:
    path.write_bytes(pickle.dumps(pieces))


def load(folder: Path, *, validation: bool) -> list[Piece]:
    """From a folder that `training.corpus.build` wrote on this machine."""
    pieces = (
        p for path in sorted(folder.glob("*.pickle")) for p in pickle.loads(path.read_bytes())
    )
    return [piece for piece in pieces if piece.for_validation == validation]


def by_kind(pieces: list[Piece]) -> dict[str, list[Piece]]:
    return {
        kind: [p for p in pieces if p.kind == kind] for kind in sorted({p.kind for p in pieces})
    }

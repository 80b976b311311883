"""What was decided, in plain words, with the flags that override it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from scorify.core.grid import Reading
from scorify.core.piece import Piece

BEAT_NAMES = {
    "1/2": "eighth",
    "1": "quarter",
    "3/2": "dotted quarter",
    "2": "half",
    "3": "dotted half",
    "6": "dotted whole",
}


class Decision(NamedTuple):
    topic: str
    outcome: str
    flags: str = ""


def decisions(piece: Piece) -> Iterator[Decision]:
    names, heard = [part.name for part in piece.score.parts], piece.heard
    if heard:
        yield Decision("Sources", "two, separated" if len(names) == 2 else "one", "--sources")
    for index, part in enumerate(piece.performance.parts):
        texture = (
            "" if heard is None else ", a melody" if heard.melodies[index] else ", with chords"
        )
        flags = "--instrument, --texture" if heard else "--instrument"
        yield Decision(
            f"Part {index + 1}",
            f"{part.instrument or 'unknown instrument'}, {len(part.notes)} notes{texture}",
            flags,
        )
    if heard:
        yield Decision("Tuning", f"A4 = {piece.performance.tuning_hz:.0f} Hz", "--tuning")
    if apart := len(piece.readings) > 1:
        yield Decision("Timing", "two unrelated tunes, written in turn", "--tempo")
    for reading, key in zip(piece.readings, piece.keys, strict=True):
        whose, grid = f" {min(reading.parts) + 1}" if apart else "", reading.grid
        yield Decision(
            f"Tempo{whose}",
            f"{grid.bpm:.0f} {BEAT_NAMES[str(grid.metre.beat_quarters)]} notes a minute",
            "--tempo",
        )
        yield Decision(f"Metre{whose}", f"{grid.metre}, {_pickup(reading)}", "--time, --pickup")
        yield Decision(f"Key{whose}", str(key), "--key")


def _pickup(reading: Reading) -> str:
    metre, first = reading.grid.metre, min(p.start for part in reading.parts.values() for p in part)
    beats: Fraction = -first % metre.bar_quarters / metre.beat_quarters
    return f"pickup of {beats} beat{'s' * (beats > 1)}" if beats else "no pickup"

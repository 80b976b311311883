"""The user's corrections, applied to notes that have their written positions.

The bars are found before this, so mending one note never moves a bar line.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from scorify.core.errors import ScorifyError
from scorify.core.grid import BeatGrid, PlacedNote, Reading, beat_positions
from scorify.core.limits import check_bar_count
from scorify.core.performance import Correction, Note
from scorify.core.timeline import GridBar

SAME_ONSET_S = 0.06  # Another sensitivity may hear a note this much earlier or later.
STEP = Fraction(1, 4)  # A note that joins no chord is written on the nearest sixteenth.
Parts = dict[int, list[PlacedNote]]


def mended(readings: tuple[Reading, ...], corrections: Sequence[Correction]) -> tuple[Reading, ...]:
    """The readings with each correction made in turn. Parts that lose all notes are left out.

    A note that the user put in is there whether or not the note that it replaces is still heard.
    """
    parts = {index: list(own) for reading in readings for index, own in reading.parts.items()}
    reading_of = {index: reading for reading in readings for index in reading.parts}
    for part, old, new, to_part in corrections:
        source = min(part, max(parts))
        source, placed = _taken(parts, source, old) if old else (source, None)
        if new:
            target = source if to_part is None else min(to_part, max(parts))
            if old and placed and reading_of[source] is reading_of[target]:
                added = _changed(placed, old, new)
            else:
                added = _new(new, reading_of[target])
            _taken({target: parts[target]}, target, new)
            parts[target].append(added)
    refitted = [_refitted(reading, parts) for reading in readings]
    if not any(refitted):
        raise ScorifyError("That would leave no notes; a score needs at least one.")
    return tuple(filter(None, refitted))


def _taken(parts: Parts, likeliest: int, wanted: Note) -> tuple[int, PlacedNote | None]:
    """Removes a note from the part that has it. With another count of parts, that may be any."""
    for index in sorted(parts, key=lambda own: own != likeliest):
        alike = [
            (abs(note.onset_s - wanted.onset_s), row)
            for row, placed in enumerate(parts[index])
            for note in (placed.note, *placed.trill)
            if note.midi == wanted.midi and abs(note.onset_s - wanted.onset_s) < SAME_ONSET_S
        ]
        if alike:
            return index, parts[index].pop(min(alike)[1])
    return likeliest, None


def _changed(placed: PlacedNote, old: Note, new: Note) -> PlacedNote:
    """A trill moves as a whole."""
    semitones = new.midi - old.midi

    def moved(note: Note) -> Note:
        midi = min(max(note.midi + semitones, 0), 127)
        return replace(note, midi=midi, hand=new.hand, confidence=new.confidence)

    return replace(placed, note=moved(placed.note), trill=tuple(map(moved, placed.trill)))


def _new(note: Note, reading: Reading) -> PlacedNote:
    others = (placed for own in reading.parts.values() for placed in own)
    nearest = min(others, key=lambda placed: abs(placed.note.onset_s - note.onset_s))
    if abs(nearest.note.onset_s - note.onset_s) < SAME_ONSET_S:
        return PlacedNote(nearest.start, note)
    quarters = reading.grid.quarters(np.array([note.onset_s]))[0]
    return PlacedNote(round(quarters / STEP) * STEP, note)


def _refitted(reading: Reading, parts: Parts) -> Reading | None:
    """With bars from the first note to the last."""
    own = {index: _without_lone_graces(parts[index]) for index in reading.parts if parts[index]}
    if not own:
        return None
    starts = [placed.start for notes in own.values() for placed in notes]
    was_last = max(placed.start for notes in reading.parts.values() for placed in notes)
    grid, shift = _from_bar_of(reading.grid, min(starts))
    last = max(starts) - shift
    if max(starts) != was_last:
        ends = (
            placed.end - shift - STEP / 8
            for notes in own.values()
            for placed in notes
            if placed.end
        )
        grid = _to_bar_of(grid, max(last, *ends, last))

    def moved(placed: PlacedNote) -> PlacedNote:
        end = None if placed.end is None else placed.end - shift
        return replace(placed, start=placed.start - shift, end=end)

    return replace(reading, grid=grid, parts={n: tuple(map(moved, own[n])) for n in own})


def _without_lone_graces(notes: list[PlacedNote]) -> list[PlacedNote]:
    mains = {placed.start for placed in notes if not placed.grace}
    notes = [p if p.start in mains else replace(p, grace=False) for p in notes]
    return sorted(notes, key=lambda placed: (placed.start, placed.note))


def _from_bar_of(grid: BeatGrid, position: Fraction) -> tuple[BeatGrid, Fraction]:
    """The grid from the bar that holds this position, and where that bar began before."""
    first = grid.bars[0]
    if position < 0:
        count = -(position // first.metre.bar_quarters)
        check_bar_count(len(grid.bars) + count)
        bars = (first, *[_plain(first)] * count, *grid.bars[1:])
        shift = -count * first.metre.bar_quarters
    else:
        index = grid.bar_at(position)
        bpm = next((bar.bpm for bar in reversed(grid.bars[: index + 1]) if bar.bpm), None)
        opening = replace(grid.bars[index], bpm=bpm, words=first.words, opens=False)
        bars, shift = (opening, *grid.bars[index + 1 :]), grid.bar_lines[index]
    return _with_bars(grid, bars, shift), shift


def _to_bar_of(grid: BeatGrid, position: Fraction) -> BeatGrid:
    last = grid.bars[-1]
    added = max(0, (position - grid.bar_lines[-1]) // last.metre.bar_quarters + 1)
    check_bar_count(len(grid.bars) + added)
    bars = (*grid.bars[: grid.bar_at(position) + 1], *[_plain(last)] * added)
    return _with_bars(grid, bars, Fraction(0))


def _plain(bar: GridBar) -> GridBar:
    return GridBar(bar.metre, key=bar.key)


def _with_bars(grid: BeatGrid, bars: tuple[GridBar, ...], shift: Fraction) -> BeatGrid:
    beats_s = grid.seconds(beat_positions(bars) + float(shift))
    return replace(grid, bars=bars, beats_s=tuple(beats_s.tolist()))

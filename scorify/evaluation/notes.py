"""Any file of notes, in the one shape that is compared."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.errors import ScorifyError
from scorify.core.performance import Note
from scorify.evaluation import written
from scorify.formats.musicxml.sheet import Sheet, WrittenNote, read_sheet
from scorify.formats.registry import SCORE_EXTENSIONS, read_performance
from scorify.formats.text.notes_csv import read_note_rows
from scorify.rhythm.moments import group_moments, note_table

# A note that sounds for this share of the time to the next one counts as filling it.
FILLED_SHARE = 0.6
BAR_LINE_SLACK_S = 0.03
NO_BAR = -1


@dataclass(frozen=True)
class PartNotes:
    """One part, chord by chord and from the bass up."""

    midi: Ints
    starts: Floats  # in quarter notes, or in seconds if there are times
    lengths: Floats  # likewise
    bars: Ints
    times_s: Floats | None = None  # rows of (onset, offset)
    written: Floats | None = None  # A score has the table that written.py compares.


def read_lines(path: Path) -> list[PartNotes]:
    """The notes of each pitched part of a file, with their bar numbers where it has them."""
    if path.suffix.lower() in SCORE_EXTENSIONS:
        sheet = read_sheet(path)
        lines = [_written(part.notes, sheet) for part in sheet.parts]
    else:
        lines = _played_lines(path)
    if not lines:
        raise ScorifyError(
            f"{path} holds only drums, and they are not compared; give another file."
        )
    return lines


def _played_lines(path: Path) -> list[PartNotes]:
    performance = read_performance(path)
    parts = [part for part in performance.parts if not part.is_kit]
    bars = defaultdict[Note, int](lambda: NO_BAR)
    if path.suffix.lower() == ".csv":
        bars |= {
            note: int(row["bar"])
            for note, row in read_note_rows(path)
            if row.get("bar", "").isdecimal()
        }
    elif performance.timeline:
        lines_s = performance.timeline.bar_lines_s().tolist()
        bars |= {
            n: bisect_right(lines_s, n.onset_s + BAR_LINE_SLACK_S)
            for part in parts
            for n in part.notes
        }
    return [_timed(part.notes, [bars[note] for note in part.notes]) for part in parts]


def _written(notes: tuple[WrittenNote, ...], sheet: Sheet) -> PartNotes:
    table = written.note_table(notes, sheet)
    bars = np.array([note.bar for note in notes])
    starts, midi, lengths = table[:, [written.START, written.MIDI, written.LENGTH]].T
    return PartNotes(midi.astype(int), starts, lengths, bars, None, table)


def _timed(notes: tuple[Note, ...], bars: list[int]) -> PartNotes:
    """Played notes, chord by chord. One that ends near the next chord counts as lasting to it."""
    table = note_table(notes)
    onsets_s, offsets_s, midi = table[:, :3].T
    moments = group_moments(table)
    room_s = np.diff(moments.times_s, append=np.inf)[moments.of_note]
    held_s = offsets_s - onsets_s
    fills_room = (held_s > FILLED_SHARE * room_s) & (held_s < room_s / FILLED_SHARE)
    lengths_s = np.where(fills_room, room_s, held_s)
    order = np.lexsort((midi, moments.of_note))
    return PartNotes(
        midi=midi[order].astype(int),
        starts=onsets_s[order],
        lengths=lengths_s[order],
        bars=np.array(bars)[order],
        times_s=table[order, :2],
    )

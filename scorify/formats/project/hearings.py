"""What the networks said of each source, as members of the project file."""

import io
import zipfile
import zlib
from functools import lru_cache
from typing import BinaryIO

import numpy as np

from scorify.core.limits import LONGEST_S, RINGING_S
from scorify.core.pitches import HIGHEST_MIDI, LOWEST_MIDI, PITCH_COUNT
from scorify.formats.project.archive import (
    Room,
    member_bytes,
)
from scorify.formats.project.choices import (
    Json,
    whole,
    within,
)
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Cells, Hearing
from scorify.pitch.timbres import PLANES, TIMBRES
from scorify.singer.line import COLUMNS, Line, line_of

MOST_SOURCES = 2
REMEMBERED_HEARINGS = 8
LONGEST_HEARD_S = LONGEST_S + RINGING_S
LARGEST_IN_LINE = 200  # It holds probabilities, pitches and levels in decibels.
HEARING_ROOM = Room(always_bytes=64_000_000, most_bytes=1_000_000_000)


@lru_cache(REMEMBERED_HEARINGS)  # A project that is being mended is saved after each change.
def packed_hearing(hearing: Hearing) -> bytes:
    buffer = io.BytesIO()
    for numbers, values in (hearing.cells, hearing.timbres):
        # Small steps, and columns that are stored one after another, pack far better.
        np.save(buffer, np.diff(numbers, prepend=0).astype("<i4"))
        np.save(buffer, np.asfortranarray(values))
    return zlib.compress(buffer.getvalue())


@lru_cache(REMEMBERED_HEARINGS)
def packed_line(line: Line) -> bytes:
    return zlib.compress(line.table().astype("<f2").tobytes(order="F"))


def read_hearings(
    archive: zipfile.ZipFile, frame_counts: Json, file_bytes: int
) -> tuple[Hearing, ...]:
    within(len(frame_counts), 0, MOST_SOURCES)
    return tuple(
        _hearing(_unpacked(archive, f"hearing-{number}.z", file_bytes), frame_count)
        for number, frame_count in enumerate(frame_counts, 1)
    )


def read_lines(
    archive: zipfile.ZipFile, has_lines: Json, hearings: tuple[Hearing, ...], file_bytes: int
) -> tuple[Line | None, ...]:
    within(len(has_lines), 0, len(hearings))
    return tuple(
        _line(_unpacked(archive, f"line-{number}.z", file_bytes)) if has_line else None
        for number, has_line in enumerate(has_lines, 1)
    )


def _line(content: bytes) -> Line:
    table = np.frombuffer(content, "<f2").reshape(COLUMNS, -1).T
    within(len(table), 1, LONGEST_HEARD_S / HOP_S)
    within(float(abs(table).max()), 0, LARGEST_IN_LINE)
    line = line_of(table)
    within(float(line.midi.min()), LOWEST_MIDI, 127)
    within(float(line.midi.max()), LOWEST_MIDI, HIGHEST_MIDI)
    within(float(line.bends.min()), 0, 1)
    return line


def _unpacked(archive: zipfile.ZipFile, name: str, file_bytes: int) -> bytes:
    most_bytes = HEARING_ROOM.bytes_for(file_bytes)
    return zlib.decompressobj().decompress(member_bytes(archive, name, most_bytes), most_bytes)


def _hearing(content: bytes, frame_count: int) -> Hearing:
    frame_count = whole(frame_count, 1, round(LONGEST_HEARD_S / HOP_S))
    buffer = io.BytesIO(content)

    cells = _next_cells(buffer, frame_count, columns=len(PLANES) + 1)
    timbres = _next_cells(buffer, frame_count, columns=len(TIMBRES))
    return Hearing(frame_count, cells, timbres)


def _next_cells(buffer: BinaryIO, frame_count: int, columns: int) -> Cells:
    """From two arrays: the step from each cell's number to the next, and (cells, columns) bytes."""
    steps = np.load(buffer, allow_pickle=False)
    values = np.load(buffer, allow_pickle=False)
    if values.dtype != np.uint8 or values.shape != (len(steps), columns):
        raise ValueError(values.shape)
    # The numbers must never fall, and the last must lie inside the hearing.
    within(steps.min(initial=0), 0, 0)
    within(steps.sum(dtype=int), 0, frame_count * PITCH_COUNT - 1)
    return Cells(steps.cumsum(dtype=np.int32), np.ascontiguousarray(values))

"""The project file: a ZIP archive of JSON and plain arrays. docs/formats.md describes it."""

import io
import json
import os
import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from scorify.band.beats import SHORTEST_HEARD_BEAT_S
from scorify.band.section import RhythmSection
from scorify.core.errors import ScorifyError, warn
from scorify.core.instruments import parse_instrument
from scorify.core.keys import Key
from scorify.core.limits import LONGEST_S, MOST_BARS, MOST_PARTS, RINGING_S
from scorify.core.metre import Metre
from scorify.core.performance import LEFT_HAND, HeardBeat, Note, Part, Performance
from scorify.core.pitches import HIGHEST_MIDI, LOWEST_MIDI, PITCH_COUNT
from scorify.core.settings import Settings, given_values, updated
from scorify.core.timeline import DENOMINATORS, GridBar, Timeline
from scorify.formats.digests import has_content
from scorify.formats.files import open_input
from scorify.formats.project_choices import (
    LARGEST_ID,
    Json,
    choices_json,
    whole,
    with_choices,
    within,
)
from scorify.formats.project_words import timed_syllables, transcript_of
from scorify.formats.text.notes_csv import LATEST_S
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Cells, Hearing
from scorify.pitch.timbres import PLANES, TIMBRES
from scorify.project.state import Correction, Project, Recording
from scorify.singer.line import COLUMNS, Line, line_of

PROJECT_EXTENSION = ".scorify"
VERSION = 2
MAIN_MEMBER = "project.json"
MOST_SOURCES = 2
PACKING_LEVEL = 1  # The page saves after each change, so this must be quick.
REMEMBERED_HEARINGS = 8
LONGEST_HEARD_S = LONGEST_S + RINGING_S
LARGEST_IN_LINE = 200  # It holds probabilities, pitches and levels in decibels.
MOST_PACKING = 30  # Notes and hearings of real music pack far less than this many times.
DAMAGE = (
    *(LookupError, TypeError, ValueError, AttributeError, ArithmeticError),
    *(EOFError, RuntimeError, OSError, zipfile.BadZipFile, zlib.error),
)


class Room(NamedTuple):
    """How large a member may be when it is unpacked. A small file must not fill the memory."""

    always_bytes: int  # So much is allowed however well it packs, since made-up music packs well.
    most_bytes: int

    def bytes_for(self, file_bytes: int) -> int:
        return min(max(self.always_bytes, MOST_PACKING * file_bytes), self.most_bytes)


DOCUMENT_ROOM = Room(always_bytes=16_000_000, most_bytes=100_000_000)
HEARING_ROOM = Room(always_bytes=64_000_000, most_bytes=1_000_000_000)


def is_project(path: Path) -> bool:
    return path.suffix.lower() == PROJECT_EXTENSION


def project_file(project: Project, folder: Path) -> bytes:
    """The project as the bytes of a file.

    `folder` is where the file will lie. Paths are kept relative to it, so that it can move.
    """
    performance = project.performance
    document = {
        "format": "scorify project",
        "version": VERSION,
        "settings": settings_json(project.settings, folder),
        "recording": project.recording and _recording_json(project.recording, folder),
        "tuning_hz": performance.tuning_hz,
        "parts": [
            vars(part) | {"notes": list(map(_row, part.notes))} for part in performance.parts
        ],
        "timeline": performance.timeline and _timeline_json(performance.timeline),
        **choices_json(project),
        "unheard": [[part, _row(note)] for part, note in project.unheard],
        "hearings": [hearing.frame_count for hearing in project.hearings],
        "lines": [line is not None for line in project.lines],
        "beats": performance.beats,
        "transcript": project.transcript,
        "section": _section_json(project.section),
    }
    if project.corrections:
        document["corrections"] = [
            {"part": part, "old": old and _row(old), "new": new and _row(new), "to_part": to_part}
            for part, old, new, to_part in project.corrections
        ]
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        write_json(archive, MAIN_MEMBER, document)
        for number, hearing in enumerate(project.hearings, 1):
            archive.writestr(zipfile.ZipInfo(f"hearing-{number}.z"), _packed(hearing))
        for number, line in enumerate(project.lines, 1):
            if line:
                archive.writestr(zipfile.ZipInfo(f"line-{number}.z"), _packed_line(line))
    return buffer.getvalue()


def write_json(archive: zipfile.ZipFile, name: str, content: Json) -> None:
    text = json.dumps(content, default=lambda number: number.item())  # It may be one of NumPy's.
    archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, PACKING_LEVEL)


def settings_json(settings: Settings, folder: Path) -> Json:
    model = {"model": _relative(settings.model, folder)} if settings.model else {}
    return given_values(settings) | model


def settings_of(values: Json, home: Path | None) -> Settings:
    settings = updated(Settings(), values)
    if settings.model:
        return replace(settings, model=home.parent / settings.model if home else Path())
    return settings


def _row(note: Note) -> list[float]:
    return list(vars(note).values())


def _section_json(section: RhythmSection) -> Json:
    notes = {"bass": list(map(_row, section.bass)), "strokes": list(map(_row, section.strokes))}
    return vars(section) | notes


def _relative(path: Path, folder: Path) -> str:
    with suppress(ValueError):  # Windows has no relative path from one drive to another.
        return Path(os.path.relpath(path, folder)).as_posix()
    return str(path)


def _recording_json(recording: Recording, folder: Path) -> Json:
    facts = vars(recording).copy()
    path = recording.place
    del facts["place"], facts["is_lost"]
    return {"paths": [_relative(path, folder), str(path)] if isinstance(path, Path) else []} | facts


def _timeline_json(timeline: Timeline) -> Json:
    bars = [
        vars(bar) | {"metre": str(bar.metre), "key": bar.key and vars(bar.key)}
        for bar in timeline.bars
    ]
    return vars(timeline) | {"bars": bars, "first_line": str(timeline.first_line)}


@lru_cache(REMEMBERED_HEARINGS)  # A project that is being mended is saved after each change.
def _packed(hearing: Hearing) -> bytes:
    buffer = io.BytesIO()
    for numbers, values in (hearing.cells, hearing.timbres):
        # Small steps, and columns that are stored one after another, pack far better.
        np.save(buffer, np.diff(numbers, prepend=0).astype("<i4"))
        np.save(buffer, np.asfortranarray(values))
    return zlib.compress(buffer.getvalue())


@lru_cache(REMEMBERED_HEARINGS)
def _packed_line(line: Line) -> bytes:
    return zlib.compress(line.table().astype("<f2").tobytes(order="F"))


def read_project(path: Path, *, alone: bool = False) -> Project:
    """The project in a file.

    One that came `alone`, as an upload does, may name no other file on this computer.
    """
    try:
        with open_input(path) as file:
            project = project_in(file, path, alone=alone)
    except DAMAGE:
        raise ScorifyError(
            f"{path} is damaged, or is not a Scorify project; transcribe the recording again."
        ) from None
    if (recording := project.recording) and recording.is_lost:
        name = f" {recording.place}" if recording.place else ""
        how = ", and name the project after `scorify serve`," if alone else ""
        warn(
            f"The recording{name} was not found, so the project has no sound; put it beside the "
            f"project{how} to hear it."
        )
    return project


def project_in(file: BinaryIO, path: Path, *, alone: bool = False) -> Project:
    """`path` is where the file lies. Damage raises one of DAMAGE."""
    file_bytes = file.seek(0, os.SEEK_END)
    with zipfile.ZipFile(file) as archive:
        document = read_json(archive, MAIN_MEMBER, file_bytes)
        if document["version"] not in range(1, VERSION + 1):
            raise ScorifyError(
                f"{path} has format {int(document['version'])}, and this Scorify reads "
                f"{VERSION}; upgrade Scorify."
            )
        hearings = _hearings(archive, document["hearings"], file_bytes)
        lines = _lines(archive, document.get("lines", []), hearings, file_bytes)
    return replace(_project(document, hearings, None if alone else path.absolute()), lines=lines)


def project_title(path: Path) -> str | None:
    """None if it cannot be read."""
    with suppress(*DAMAGE), zipfile.ZipFile(path) as archive:
        return str(read_json(archive, MAIN_MEMBER, path.stat().st_size)["settings"]["title"])
    return None


def read_json(archive: zipfile.ZipFile, name: str, file_bytes: int) -> Json:
    return json.loads(member_bytes(archive, name, DOCUMENT_ROOM.bytes_for(file_bytes)))


def _hearings(archive: zipfile.ZipFile, frame_counts: Json, file_bytes: int) -> tuple[Hearing, ...]:
    within(len(frame_counts), 0, MOST_SOURCES)
    return tuple(
        _hearing(_unpacked(archive, f"hearing-{number}.z", file_bytes), frame_count)
        for number, frame_count in enumerate(frame_counts, 1)
    )


def _lines(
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


def member_bytes(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    """The stated size may be untrue, so no more than that is unpacked."""
    member = archive.getinfo(name)
    within(member.file_size, 0, most_bytes)
    # With any other method, zipfile unpacks more than it is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(member.compress_type)
    with archive.open(member) as file:
        return file.read(member.file_size)


def _project(document: Json, hearings: tuple[Hearing, ...], home: Path | None) -> Project:
    """`home` is the project file's path, or None if it may name no other file."""
    settings = settings_of(document["settings"], home)
    recording = _recording(document["recording"], home) if document["recording"] else None
    performance = _performance(document, sources=recording.sources if recording else 1)
    corrections = tuple(map(_correction, document.get("corrections", [])))
    project = Project(performance, settings, recording, hearings, corrections=corrections)
    if document["version"] == 1:
        return project
    project = replace(project, transcript=transcript_of(document.get("transcript")))
    if document.get("section"):
        project = replace(project, section=_section(document["section"]))
    unheard = tuple((whole(part, 0, MOST_PARTS), _note(row)) for part, row in document["unheard"])
    notes = [note for part in performance.parts for note in part.notes]
    notes += [note for _, note in unheard]
    _check_ids(notes)
    return with_choices(replace(project, unheard=unheard), document)


def _performance(document: Json, sources: int) -> Performance:
    parts = tuple(_part(entry, sources) for entry in document["parts"])
    fewest_notes = min(len(part.notes) for part in parts)
    within(fewest_notes, 1, np.inf)
    timeline = _timeline(document["timeline"]) if document["timeline"] else None
    return Performance(
        parts=parts,
        tuning_hz=within(document["tuning_hz"], 300, 600),
        timeline=timeline,
        beats=_beats(document.get("beats", [])),
    )


def _section(entry: Json) -> RhythmSection:
    return RhythmSection(
        bass=_notes(entry["bass"]),
        strokes=_notes(entry["strokes"]),
        has_others=bool(entry["has_others"]),
    )


def _check_ids(notes: list[Note]) -> None:
    """Each note must have an id that no other has. An id of 0 is none."""
    ids = {note.id for note in notes} - {0}
    within(len(ids), len(notes), len(notes))


def _notes(rows: Json) -> tuple[Note, ...]:
    return tuple(sorted(map(_note, rows)))


def _note(row: Json) -> Note:
    onset_s, offset_s, midi, velocity, confidence, sustain_s, hand, *ids = row
    (number,) = ids or [0]  # Format 1 has no ids.
    return Note(
        onset_s=within(onset_s, 0, LATEST_S),
        offset_s=within(offset_s, onset_s, np.finfo(np.float32).max.item()),
        midi=whole(midi, 0, 127),
        velocity=whole(velocity, 1, 127),
        confidence=within(confidence, 0, 1),
        sustain_s=within(sustain_s, 0, LATEST_S),
        hand=whole(hand, 0, LEFT_HAND),
        id=whole(number, 0, LARGEST_ID),
    )


def _part(entry: Json, sources: int) -> Part:
    """A stored part, which must come from one of so many sources."""
    notes = _notes(entry["notes"])
    instrument = parse_instrument(entry["instrument"]) if entry["instrument"] else None
    name = entry["name"]
    program = entry["program"]
    return Part(
        notes=notes,
        instrument=instrument,
        name=name and str(name),
        program=program and whole(program, 0, 127),
        source=whole(entry["source"], 0, sources - 1),
        lyrics=timed_syllables(entry.get("lyrics", [])),
    )


def _beats(rows: Json) -> tuple[HeardBeat, ...]:
    beats = tuple(
        HeardBeat(within(time_s, 0, LATEST_S), *(within(belief, 0, 1) for belief in beliefs))
        for time_s, *beliefs in rows
    )
    for beat, following in pairwise(beats):
        within(following.time_s - beat.time_s, SHORTEST_HEARD_BEAT_S, np.inf)
    return beats


def _correction(entry: Json) -> Correction:
    old, new = (_note(entry[name]) if entry[name] else None for name in ("old", "new"))
    to_part = entry["to_part"] and whole(entry["to_part"], 0, MOST_PARTS)
    return Correction(whole(entry["part"], 0, MOST_PARTS), old, new, to_part)


def _recording(entry: Json, home: Path | None) -> Recording:
    """It is looked for at its paths, and beside the project under its name or the project's."""
    named = []
    beside = []
    if home:
        named = [Path(os.path.normpath(home.parent / text)) for text in entry["paths"]]
        if named:
            beside = [home.parent / named[0].name, home.with_suffix(named[0].suffix)]
    size_bytes = int(entry["size_bytes"])
    sha256 = str(entry["sha256"]) if entry.get("sha256") else None
    matches = (path for path in named + beside if has_content(path, size_bytes, sha256))
    found = next(matches, None)
    first_named = named[0] if named else None
    return Recording(
        place=found or first_named,
        size_bytes=size_bytes,
        start_s=within(entry["start_s"], 0, np.inf),
        duration_s=within(entry["duration_s"], 0, LONGEST_HEARD_S),
        reaches_end=bool(entry["reaches_end"]),
        channels=int(entry["channels"]),
        sources=whole(entry["sources"], 1, MOST_SOURCES),
        is_lost=found is None,
        sha256=sha256,
    )


def _timeline(entry: Json) -> Timeline:
    tempi = tuple((float(quarter), within(bpm, 1e-3, 1e8)) for quarter, bpm in entry["tempi"])
    within(len(tempi), 1, np.inf)
    within(len(entry["bars"]), 1, MOST_BARS)
    return Timeline(
        tempi=tempi,
        bars=tuple(map(_bar, entry["bars"])),
        first_line=_fraction(entry["first_line"]),
        is_score=bool(entry["is_score"]),
    )


def _fraction(text: str) -> Fraction:
    # Fraction would also read an exponent, and work out a number of any length.
    numerator, _, denominator = text.partition("/")
    return Fraction(int(numerator), int(denominator or 1))


def _bar(bar: Json) -> GridBar:
    numerator, denominator = map(int, bar["metre"].split("/"))
    metre = Metre(whole(numerator, 1, 255), DENOMINATORS[DENOMINATORS.index(denominator)])
    key = Key.parse(str(Key(**bar["key"]))) if bar["key"] else None
    bpm = bar["bpm"] and within(bar["bpm"], 1e-3, 1e8)
    words = tuple(map(str, bar["words"]))
    return GridBar(metre, bpm=bpm, words=words, opens=bool(bar["opens"]), key=key)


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

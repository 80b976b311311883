"""A project from its file, of any format version. Every stored value is checked."""

import os
import zipfile
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np

from scorify.band.beats import SHORTEST_HEARD_BEAT_S
from scorify.band.section import RhythmSection
from scorify.core.errors import ScorifyError, warn
from scorify.core.instruments import parse_instrument
from scorify.core.keys import Key
from scorify.core.limits import MOST_BARS, MOST_PARTS
from scorify.core.metre import Metre
from scorify.core.performance import LEFT_HAND, HeardBeat, Note, Part, Performance
from scorify.core.settings import Settings, updated
from scorify.core.timeline import DENOMINATORS, GridBar, Timeline
from scorify.formats.digests import has_content
from scorify.formats.files import open_input
from scorify.formats.project.archive import DAMAGE, MAIN_MEMBER, VERSION, read_json
from scorify.formats.project.choices import (
    LARGEST_ID,
    Json,
    whole,
    with_choices,
    within,
)
from scorify.formats.project.hearings import (
    LONGEST_HEARD_S,
    MOST_SOURCES,
    read_hearings,
    read_lines,
)
from scorify.formats.project.words import timed_syllables, transcript_of
from scorify.formats.text.notes_csv import LATEST_S
from scorify.pitch.hearing import Hearing
from scorify.project.state import Correction, Project, Recording


def settings_of(values: Json, home: Path | None) -> Settings:
    settings = updated(Settings(), values)
    if settings.model:
        return replace(settings, model=home.parent / settings.model if home else Path())
    return settings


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
        hearings = read_hearings(archive, document["hearings"], file_bytes)
        lines = read_lines(archive, document.get("lines", []), hearings, file_bytes)
    return replace(_project(document, hearings, None if alone else path.absolute()), lines=lines)


def project_title(path: Path) -> str | None:
    """None if it cannot be read."""
    with suppress(*DAMAGE), zipfile.ZipFile(path) as archive:
        return str(read_json(archive, MAIN_MEMBER, path.stat().st_size)["settings"]["title"])
    return None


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

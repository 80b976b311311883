"""A project as the bytes of its file."""

import io
import os
import zipfile
from contextlib import suppress
from pathlib import Path

from scorify.band.section import RhythmSection
from scorify.core.performance import Note
from scorify.core.settings import Settings, given_values
from scorify.core.timeline import Timeline
from scorify.formats.project.archive import (
    MAIN_MEMBER,
    VERSION,
    write_json,
)
from scorify.formats.project.choices import (
    Json,
    choices_json,
)
from scorify.formats.project.hearings import (
    packed_hearing,
    packed_line,
)
from scorify.project.state import Project, Recording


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
            archive.writestr(zipfile.ZipInfo(f"hearing-{number}.z"), packed_hearing(hearing))
        for number, line in enumerate(project.lines, 1):
            if line:
                archive.writestr(zipfile.ZipInfo(f"line-{number}.z"), packed_line(line))
    return buffer.getvalue()


def settings_json(settings: Settings, folder: Path) -> Json:
    model = {"model": _relative(settings.model, folder)} if settings.model else {}
    return given_values(settings) | model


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

"""What the server tells the page about an open take."""

import zlib
from itertools import islice

from scorify.arrangement import with_instruments
from scorify.core.errors import collected_warnings
from scorify.core.instruments import INSTRUMENTS
from scorify.core.settings import given_values
from scorify.display.summary import described_grid
from scorify.project import Project
from scorify.projects import piece_of
from scorify.rhythm.alternatives import are_alike, other_grids
from scorify.server.changes import PAGE_SETTINGS, as_read, opening_taps_s
from scorify.server.history import Mended
from scorify.server.take import Take
from scorify.web.page_data import Json, grid_view, origin_s, sound_names, view_of

MOST_READINGS, MOST_TRIED = 3, 5
DOWNLOADS = {
    "pdf": "PDF, to print",
    "musicxml": "MusicXML, for MuseScore",
    "mxl": "MusicXML, compressed",
    "mid": "MIDI",
    "png": "PNG pictures",
    "svg": "SVG pictures",
    "html": "This page, to listen to",
    "csv": "The notes, as CSV",
    "txt": "The notes, as a table",
    "scorify": "The project",
}


def take_view(take: Take, now: Mended, take_id: str, layout: str, in_sight: int | None) -> Json:
    """The review page's data, with what mending needs. Addresses are relative to the page."""
    project, piece = now.project, now.piece
    home = f"takes/{take_id}"
    version = sound_version(project)
    grid, settings = piece.readings[0].grid, given_values(project.settings)
    settings["tab"] = project.settings.wants_tablature
    sounds = [
        {"name": name, "url": f"{home}/sounds/{n}?{version}"}
        for n, name in sound_names(piece).items()
    ]
    downloads = [
        {"name": name, "extension": extension, "url": f"{home}/files/{extension}"}
        for extension, name in DOWNLOADS.items()
    ]
    if piece.playable and take.source != take.path:
        own = {"extension": take.source.suffix[1:], "url": f"{home}/source"}
        downloads.append({"name": "The recording"} | own)
    named = with_instruments(project.performance, project.settings).parts
    if now.is_engraved:
        view = view_of(piece, (layout,), in_sight)
    else:
        view = view_of(piece, ()) | {"scores": {layout: []}}
    return view | {
        "sounds": sounds,
        "spectrogram": f"{home}/spectrogram?{version}" if piece.playable else None,
        "downloads": downloads,
        "warnings": now.warnings,
        "settings": {name: value for name, value in settings.items() if name in PAGE_SETTINGS},
        "decided": {
            "time": str(grid.metre),
            "key": str(piece.keys[0][0]),
            "swing": any("Swing" in bar.words for bar in grid.bars),
            "parts": len(project.performance.parts),
            "instruments": [part.instrument for part in named],
        },
        "instruments": list(INSTRUMENTS),
        "hasOwnBars": not settings.keys().isdisjoint(("bars", "time", "tempo", "pickup")),
        "wasHeard": project.recording is not None,
        "canUndo": bool(now.history.past),
        "canRedo": bool(now.history.future),
    }


def sound_version(project: Project) -> int:
    """It changes when the project, changed from outside, has other sound than the page plays."""
    settings, recording = project.settings, project.recording
    file = recording and (recording.size_bytes, recording.sha256)
    facts = (file, settings.start, settings.end, settings.denoise, settings.remove_drums)
    return zlib.crc32(repr(facts).encode())


def other_readings(take: Take, now: Mended) -> list[Json]:
    """Each is worked out in full, so that its metronome is what choosing it would give."""
    project, piece = now.project, now.piece
    seen, readings = [piece.readings[0].grid], list[Json]()
    for opening in islice(other_grids(piece.readings[0]), MOST_TRIED):
        choice = str(opening.metre), opening_taps_s(opening, piece)
        with collected_warnings():
            reading = piece_of(as_read(project, *choice), take.read_rhythm).readings[0]
        if not any(are_alike(reading.grid, other) for other in seen):
            seen.append(reading.grid)
            grid = grid_view([reading.grid], origin_s(piece))
            readings.append(
                {
                    "text": described_grid(reading),
                    "grid": grid,
                    "time": choice[0],
                    "tapsS": choice[1],
                }
            )
        if len(readings) == MOST_READINGS:
            break
    return readings

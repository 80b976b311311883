"""What the server tells the page about an open take."""

import zlib
from dataclasses import replace
from functools import lru_cache
from itertools import islice, pairwise

from scorify.core.draft import Draft, DraftPiece
from scorify.core.errors import collected_warnings
from scorify.core.grid import BeatGrid, Reading
from scorify.core.instruments import INSTRUMENTS
from scorify.core.joining import joined_readings
from scorify.core.parsers import SHORTEST_BAR_S
from scorify.core.pitches import note_name
from scorify.core.settings import given_values
from scorify.display.summary import described_grid
from scorify.formats.musicxml.swing import SWUNG_VALUES
from scorify.notation.writing import part_names
from scorify.pipeline import draft_of
from scorify.project.bar_tools import TAP_ERROR_S, choose_bars, has_own_bars
from scorify.project.pieces import PIECE_SETTINGS, OtherBars, plan_index
from scorify.project.state import Project
from scorify.rhythm.alternatives import are_alike, other_grids
from scorify.server.changes import PAGE_SETTINGS
from scorify.server.handout_data import handout_view, part_downloads
from scorify.server.mended import Mended
from scorify.server.take import Take
from scorify.server.words import words_view
from scorify.singer.line import Line
from scorify.singer.talk import spoken_frames
from scorify.web.page_data import Json, grid_view, origin_s, sound_names, view_of

MOST_READINGS = 3
MOST_TRIED = 5
FIXING_LINES = 4  # So many bar lines fix a reading.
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
    project = now.project
    manuscript = now.manuscript
    draft = manuscript.draft
    home = f"takes/{take_id}"
    version = sound_version(project)
    sounds = [
        {"name": name, "url": f"{home}/sounds/{number}?{version}"}
        for number, name in sound_names(manuscript).items()
    ]
    is_melody = all(draft.setups[part].is_line for part in draft.shown_parts)
    if now.is_engraved:
        view = view_of(manuscript, (layout,), in_sight)
    else:
        view = view_of(manuscript, ()) | {"scores": {layout: []}}
    return view | {
        "sounds": sounds,
        "spectrogram": f"{home}/spectrogram?{version}" if manuscript.playable else None,
        "downloads": _downloads(take, now, home),
        "printedUrl": f"{home}/pages",
        "warnings": now.warnings,
        "settings": _page_settings(project),
        "decided": {
            "parts": len(project.performance.parts),
            "instruments": [part.instrument for part in draft.parts.values() if not part.is_kit],
            "texture": "melody" if is_melody else "chords",
        },
        "pieces": [_piece_view(project, piece) for piece in draft.pieces],
        "instruments": [name for name, instrument in INSTRUMENTS.items() if not instrument.is_kit],
        "handout": handout_view(draft, project.settings),
        "otherParts": _other_parts(project, draft),
        "words": words_view(now),
        "hasEdits": bool(project.edits),
        "hasTalk": any(_has_talk(line) for line in project.lines if line),
        "wasHeard": project.recording is not None,
        "canUndo": bool(now.history.past),
        "canRedo": bool(now.history.future),
    }


def _page_settings(project: Project) -> Json:
    """The values of the settings that the page can change."""
    values = given_values(project.settings)
    values |= {"tab": project.settings.wants_tablature, "triplets": project.settings.triplets}
    if "strings" in values:
        values["strings"] = " ".join(map(note_name, values["strings"]))
    return {name: value for name, value in values.items() if name in PAGE_SETTINGS}


def _downloads(take: Take, now: Mended, home: str) -> list[Json]:
    """The files that the page offers. The single parts come second, and the recording last."""
    first, *others = (
        {"name": name, "extension": extension, "url": f"{home}/files/{extension}"}
        for extension, name in DOWNLOADS.items()
    )
    parts = part_downloads(now.manuscript.draft, f"{home}/files/pdf")
    downloads = [first, *parts, *others]
    if now.manuscript.playable and take.source != take.path:
        extension = take.source.suffix.removeprefix(".")
        downloads.append({"name": "The recording", "extension": extension, "url": f"{home}/source"})
    return downloads


def _other_parts(project: Project, draft: Draft) -> list[Json]:
    """The parts to which a note may be moved."""
    if project.settings.lead_sheet or project.settings.easy_piano or draft.parts_of_score:
        return []
    names = part_names(list(draft.parts.values()))
    return [
        {"number": number, "name": name}
        for number, name in zip(draft.parts, names, strict=True)
        if number not in draft.kits
    ]


@lru_cache(maxsize=4)
def _has_talk(line: Line) -> bool:
    return bool(spoken_frames(line).any())


def _piece_view(project: Project, piece: DraftPiece) -> Json:
    """What the user has stated about a piece, and what Scorify has decided."""
    plan = project.pieces[plan_index(project.pieces, piece)]
    settings = replace(plan.over(project.settings), title=piece.title)
    stated = given_values(settings)
    if "time" in stated:  # Halving may have made another metre of it.
        stated["time"] = str(piece.grid.metre)
    if "tempo" in stated:
        bpm = stated["tempo"] if piece.scale == 1 else piece.grid.bpm
        stated["tempo"] = f"{bpm:g}"
    start_s = min(note.heard[0].note.onset_s for note in piece.notes + piece.hidden)
    played_key = (piece.played_keys or piece.keys)[0]
    is_swung = any(words in SWUNG_VALUES for bar in piece.bars for words in bar.words)
    return {
        "startS": start_s,
        "stated": {name: stated[name] for name in PIECE_SETTINGS if name in stated},
        "decided": {
            "time": str(piece.grid.metre),
            "tempo": round(piece.grid.bpm),
            "key": str(played_key),
            "swing": is_swung,
        },
        "hasOwnBars": has_own_bars(project, plan),
    }


def sound_version(project: Project) -> int:
    """It changes when the project, changed from outside, has other sound than the page plays."""
    settings, recording = project.settings, project.recording
    file = recording and (recording.size_bytes, recording.sha256)
    facts = (file, settings.start, settings.end, settings.denoise, settings.remove_drums)
    return zlib.crc32(repr(facts).encode())


def other_readings(take: Take, now: Mended, index: int) -> list[Json]:
    """Of one piece. Each is worked out in full, so that its metronome is what choosing it gives."""
    draft = now.manuscript.draft
    shown = _reading_of(draft, index)
    first_s = min(placed.note.onset_s for own in shown.parts.values() for placed in own)
    seen = [shown.grid]
    readings: list[Json] = []
    for opening in islice(other_grids(shown), MOST_TRIED):
        if (bars := _other_bars(opening, first_s)) is None:
            continue
        with collected_warnings():
            other = draft_of(choose_bars(now.project, draft, index, bars), take.stages)
        reading = _reading_of(other, min(index, len(other.pieces) - 1))
        if not any(are_alike(reading.grid, grid) for grid in seen):
            seen.append(reading.grid)
            grids = [own.grid for own in joined_readings(other)[0]]
            readings.append(
                {
                    "text": described_grid(reading),
                    "grid": grid_view(grids, origin_s(now.manuscript)),
                    "time": str(bars.metre),
                    "linesS": bars.lines_s,
                }
            )
        if len(readings) == MOST_READINGS:
            break
    return readings


def _reading_of(draft: Draft, index: int) -> Reading:
    (reading,), _ = joined_readings(draft.with_pieces([draft.pieces[index]]).with_hidden)
    return reading


def _other_bars(grid: BeatGrid, first_s: float) -> OtherBars | None:
    """By its first few bar lines within the music. None if its bars are too short to be stated."""
    inside_s = (at_s for at_s in grid.bar_lines_s.tolist() if at_s > first_s - TAP_ERROR_S)
    lines_s = [round(max(0.0, at_s), 3) for at_s in islice(inside_s, FIXING_LINES)] or [first_s]
    if any(later - earlier < SHORTEST_BAR_S for earlier, later in pairwise(lines_s)):
        return None
    return OtherBars(grid.metre, tuple(lines_s))

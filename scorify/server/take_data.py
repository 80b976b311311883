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
from scorify.core.pitches import note_name
from scorify.core.settings import SHORTEST_BAR_S, given_values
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
    project, piece = now.project, now.manuscript
    home = f"takes/{take_id}"
    version = sound_version(project)
    draft = piece.draft
    settings = given_values(project.settings)
    settings |= {"tab": project.settings.wants_tablature, "triplets": project.settings.triplets}
    if "strings" in settings:
        settings["strings"] = " ".join(map(note_name, settings["strings"]))
    sounds = [
        {"name": name, "url": f"{home}/sounds/{n}?{version}"}
        for n, name in sound_names(piece).items()
    ]
    downloads = [
        {"name": name, "extension": extension, "url": f"{home}/files/{extension}"}
        for extension, name in DOWNLOADS.items()
    ]
    downloads[1:1] = part_downloads(draft, f"{home}/files/pdf")
    if piece.playable and take.source != take.path:
        own = {"extension": take.source.suffix[1:], "url": f"{home}/source"}
        downloads.append({"name": "The recording"} | own)
    names = zip(draft.parts, part_names(list(draft.parts.values())), strict=True)
    is_melody = all(draft.setups[part].is_line for part in draft.shown_parts)
    if now.is_engraved:
        view = view_of(piece, (layout,), in_sight)
    else:
        view = view_of(piece, ()) | {"scores": {layout: []}}
    return view | {
        "sounds": sounds,
        "spectrogram": f"{home}/spectrogram?{version}" if piece.playable else None,
        "downloads": downloads,
        "printedUrl": f"{home}/pages",
        "warnings": now.warnings,
        "settings": {name: value for name, value in settings.items() if name in PAGE_SETTINGS},
        "decided": {
            "parts": len(project.performance.parts),
            "instruments": [part.instrument for part in draft.parts.values() if not part.is_kit],
            "texture": "melody" if is_melody else "chords",
        },
        "pieces": [_piece_view(project, own) for own in draft.pieces],
        "instruments": [name for name, own in INSTRUMENTS.items() if not own.is_kit],
        "handout": handout_view(draft, project.settings),
        "otherParts": []
        if project.settings.lead_sheet or project.settings.easy_piano or draft.parts_of_score
        else [{"number": n, "name": name} for n, name in names if n not in draft.kits],
        "words": words_view(now),
        "hasEdits": bool(project.edits),
        "hasTalk": any(map(_has_talk, filter(None, project.lines))),
        "wasHeard": project.recording is not None,
        "canUndo": bool(now.history.past),
        "canRedo": bool(now.history.future),
    }


@lru_cache(maxsize=4)
def _has_talk(line: Line) -> bool:
    return bool(spoken_frames(line).any())


def _piece_view(project: Project, piece: DraftPiece) -> Json:
    plan = project.pieces[plan_index(project.pieces, piece)]
    stated = given_values(replace(plan.over(project.settings), title=piece.title))
    if "time" in stated:  # Halving may have made another metre of it.
        stated["time"] = str(piece.grid.metre)
    if "tempo" in stated:
        stated["tempo"] = f"{piece.grid.bpm if piece.scale != 1 else stated['tempo']:g}"
    return {
        "startS": min(note.heard[0].note.onset_s for note in piece.notes + piece.hidden),
        "stated": {name: stated[name] for name in PIECE_SETTINGS if name in stated},
        "decided": {
            "time": str(piece.grid.metre),
            "tempo": round(piece.grid.bpm),
            "key": str((piece.played_keys or piece.keys)[0]),
            "swing": any(words in SWUNG_VALUES for bar in piece.bars for words in bar.words),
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

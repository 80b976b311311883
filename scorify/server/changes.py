"""What the page can ask for, each as a function from the take as it is to a new project."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scorify.core.errors import ScorifyError
from scorify.core.grid import BeatGrid
from scorify.core.metre import Metre
from scorify.core.performance import LEFT_HAND, RIGHT_HAND, Correction, Note
from scorify.core.piece import Piece
from scorify.core.settings import SHORTEST_BAR_S, updated
from scorify.project import Project
from scorify.projects import with_settings
from scorify.server.history import History, Mended
from scorify.web.page_data import listed_notes, origin_s

# No setting that names a file is among these.
PAGE_SETTINGS = (
    *("time", "key", "swing", "instrument", "parts", "sensitivity"),
    *("title", "tab", "capo", "chord_symbols", "lead_sheet"),
)
TAPPED_LINES = 4  # So many bar lines fix a reading, and leave later ones free to be mended.
SAME_BAR_RATIO, SAME_NOTE_S, TAP_ERROR_S = 1.3, 0.002, 0.15
SHORTEST_NOTE_S = 0.1
Request = Mapping[str, Any]


def _set(project: Project, **values: object) -> Project:
    settings = updated(project.settings, values)
    settings.check()
    return with_settings(project, settings)


def _settings(now: Mended, request: Request) -> Project:
    values = dict(request["values"])
    if unknown := sorted(values.keys() - set(PAGE_SETTINGS)):
        raise ScorifyError(f"The page cannot set '{unknown[0]}'; use `scorify transcribe` for it.")
    if "time" in values:  # These two count the beats of the metre that is going.
        values |= {"tempo": "auto", "pickup": "auto"}
    if "parts" in values:  # Other parts have other players.
        values["instrument"] = []
    return _set(now.project, **values)


def _with_bars(project: Project, runs: list[list[float]], **values: object) -> Project:
    return _set(project, **{"bars": runs, "tempo": "auto", "pickup": "auto"} | values)


def _tap(now: Mended, request: Request) -> Project:
    """New taps replace the earlier ones that they contradict."""
    taps_s = _spaced(sorted(origin_s(now.piece) + float(at) for at in request["timesS"]))
    grid = now.piece.readings[0].grid
    bar_s = float(np.median(np.diff(taps_s if len(taps_s) > 1 else grid.bar_lines_s)))

    def agrees(run: tuple[float, ...]) -> bool:
        apart = run[-1] < taps_s[0] - 2 * bar_s or run[0] > taps_s[-1] + 2 * bar_s
        ratio = np.median(np.diff(run)) / bar_s if len(run) > 1 else 1
        return bool(apart and 1 / SAME_BAR_RATIO < ratio < SAME_BAR_RATIO)

    kept = [list(run) for run in now.project.settings.bars if agrees(run)]
    if len(taps_s) > 1:
        return _with_bars(now.project, [*kept, taps_s])
    # One tap says only where a bar begins, so the metre stays as it is.
    return _with_bars(now.project, [*kept, taps_s], time=_settable(grid.metre))


def _spaced(times_s: list[float]) -> list[float]:
    """Without a tap that follows another too soon to begin a bar, as when a key bounces."""
    kept = [round(max(0.0, times_s[0]), 3)]
    for time_s in times_s[1:]:
        kept += [round(time_s, 3)] * (time_s - kept[-1] > SHORTEST_BAR_S + 0.001)
    return kept


def _settable(metre: Metre) -> str | None:
    """A file may state a metre that the setting does not take."""
    try:
        return str(Metre.parse(str(metre)))
    except ScorifyError:
        return None


def _forget_bars(now: Mended, _: Request) -> Project:
    return _with_bars(now.project, [], time="auto")


def opening_taps_s(grid: BeatGrid, piece: Piece) -> list[float]:
    """The first few bar lines within the music."""
    first_s = min(part.notes[0].onset_s for part in piece.performance.parts)
    lines_s = grid.bar_lines_s
    return _spaced((lines_s[lines_s > first_s - TAP_ERROR_S][:TAPPED_LINES]).tolist() or [first_s])


def as_read(project: Project, metre: str, taps_s: list[float]) -> Project:
    return _with_bars(project, [taps_s], time=metre)


def _choose_reading(now: Mended, request: Request) -> Project:
    return as_read(now.project, request["time"], list(request["tapsS"]))


def _scale_values(now: Mended, request: Request) -> Project:
    """Halve or double the note values.

    A tempo that was heard twice too fast or slow in duple time gave bars of the wrong length
    too, so the metre stays. Bars that were tapped, or that are in three, keep their bar lines.
    """
    grid, runs, doubles = now.piece.readings[0].grid, now.project.settings.bars, request["doubles"]
    top, bottom = grid.metre.numerator, grid.metre.denominator
    if top in (2, 4) and not runs:
        bpm = round(grid.bpm * (2 if doubles else 0.5), 1)
        return _with_bars(now.project, [], time=str(grid.metre), tempo=bpm)
    if top == (2 if doubles else 4):
        metre = Metre(4 if doubles else 2, bottom)
    else:
        metre = Metre(top, bottom // 2 if doubles else bottom * 2)
    if not _settable(metre):
        how = "longer" if doubles else "shorter"
        raise ScorifyError(f"The notes of {grid.metre} cannot be any {how}; choose another metre.")
    taps_s = list(map(list, runs)) or [opening_taps_s(grid, now.piece)]
    return _with_bars(now.project, taps_s, time=str(metre))


def _chosen(piece: Piece, request: Request) -> tuple[Note, int]:
    """The page names a note by what it is, so that a second tab cannot change the wrong one."""
    wanted, start_s = request["note"], origin_s(piece)
    for note, part in listed_notes(piece):
        on_time = abs(note.onset_s - start_s - wanted["onS"]) < SAME_NOTE_S
        if on_time and (note.midi, part) == (wanted["midi"], wanted["part"]):
            return note, part
    raise ScorifyError("That note is no longer there; reload the page.")


def _corrected(now: Mended, correction: Correction) -> Project:
    if correction.new and not 0 <= correction.new.midi <= 127:
        raise ScorifyError("The note cannot go any further.")
    return replace(now.project, corrections=(*now.project.corrections, correction))


def _part_number(now: Mended, shown: int) -> int:
    """A shown part's index in the project. A lead sheet leaves parts out, as may deleting."""
    if not 0 <= shown < len(now.piece.part_numbers):
        raise ScorifyError("That part is no longer there; reload the page.")
    return now.piece.part_numbers[shown]


def _change_note(now: Mended, request: Request) -> Project:
    old, part = _chosen(now.piece, request)
    new = replace(old, midi=old.midi + int(request.get("semitones", 0)), confidence=1.0)
    if "staff" in request:
        new = replace(new, hand=LEFT_HAND if request["staff"] else RIGHT_HAND)
    to_part = _part_number(now, int(request["part"])) if "part" in request else None
    return _corrected(now, Correction(_part_number(now, part), old, new, to_part))


def _delete_note(now: Mended, request: Request) -> Project:
    old, part = _chosen(now.piece, request)
    return _corrected(now, Correction(_part_number(now, part), old, None))


def _add_note(now: Mended, request: Request) -> Project:
    """It goes to the part that plays nearest to it."""
    notes, start_s, midi = listed_notes(now.piece), origin_s(now.piece), int(request["midi"])
    end_s = max(note.offset_s for note, _ in notes)
    end_s = start_s + now.piece.sound.duration_s if now.piece.sound else end_s
    onset_s, offset_s = (round(start_s + float(request[name]), 3) for name in ("onS", "offS"))
    if not start_s <= onset_s <= end_s:
        raise ScorifyError("That place lies outside the music; click within it.")
    offset_s = max(min(offset_s, end_s), onset_s + SHORTEST_NOTE_S)
    near, part = min(notes, key=lambda p: abs(p[0].midi - midi) + 4 * abs(p[0].onset_s - onset_s))
    new = Note(onset_s, offset_s, midi, near.velocity)
    return _corrected(now, Correction(_part_number(now, part), None, new))


CHANGES: dict[str, Callable[[Mended, Request], Project]] = {
    "settings": _settings,
    "tap": _tap,
    "forget bars": _forget_bars,
    "choose reading": _choose_reading,
    "scale values": _scale_values,
    "change note": _change_note,
    "delete note": _delete_note,
    "add note": _add_note,
}


def changed(now: Mended, request: Request) -> History:
    """The take's history after a request that `shapes.py` has checked."""
    if request["action"] == "undo":
        return now.history.undone()
    if request["action"] == "redo":
        return now.history.redone()
    return now.history.changed_to(CHANGES[request["action"]](now, request))

"""Only the notes in the chosen passage and range."""

from collections.abc import Collection
from dataclasses import replace

from scorify.core.draft import Draft
from scorify.core.errors import ScorifyError
from scorify.core.performance import TIME_DECIMALS, Note, Performance
from scorify.core.settings import Settings
from scorify.notes.skyline import top_line


def is_selected(note: Note, settings: Settings) -> bool:
    start_s = round(settings.start or 0, TIME_DECIMALS)
    is_in_time = start_s <= note.onset_s < (settings.end or float("inf"))
    return is_in_time and settings.lowest <= note.midi <= settings.highest


def selected(performance: Performance, settings: Settings) -> Performance:
    """With the texture "melody", only the top ones. A part that has none is left out."""
    parts = [
        replace(part, notes=tuple(note for note in part.notes if is_selected(note, settings)))
        for part in performance.parts
    ]
    if settings.texture == "melody":
        parts = [replace(part, notes=top_line(part.notes)) for part in parts]
    if not any(part.notes for part in parts):
        raise ScorifyError("No note lies in the chosen passage and range; widen them.")
    return replace(performance, parts=tuple(part for part in parts if part.notes))


def in_passage(draft: Draft, settings: Settings, checked: Collection[int]) -> Draft:
    """An edit may have put a note outside. Only the notes with these ids are checked."""
    return draft.with_pieces(
        [
            piece.with_notes(
                [
                    n
                    for n in piece.notes
                    if n.id not in checked or is_selected(n.played[0], settings)
                ]
            )
            for piece in draft.pieces
        ]
    )

"""Only the notes in the chosen passage and range."""

from collections.abc import Collection
from dataclasses import replace

from scorify.core.draft import Draft, DraftNote
from scorify.core.errors import ScorifyError
from scorify.core.performance import TIME_DECIMALS, Note, Part, Performance
from scorify.core.settings import Settings
from scorify.notes.skyline import top_line


def is_selected(note: Note, part: Part, settings: Settings) -> bool:
    """A range of pitches does not concern the drums."""
    start_s = round(settings.start or 0, TIME_DECIMALS)
    is_in_time = start_s <= note.onset_s < (settings.end or float("inf"))
    return is_in_time and (part.is_kit or settings.lowest <= note.midi <= settings.highest)


def selected(performance: Performance, settings: Settings) -> Performance:
    """With the texture "melody", only the top ones. A part that has none is left out."""
    parts = [
        replace(part, notes=tuple(n for n in part.notes if is_selected(n, part, settings)))
        for part in performance.parts
    ]
    if settings.texture == "melody":
        parts = [own if own.is_kit else replace(own, notes=top_line(own.notes)) for own in parts]
    if not any(part.notes for part in parts):
        raise ScorifyError("No note lies in the chosen passage and range; widen them.")
    return replace(performance, parts=tuple(part for part in parts if part.notes))


def in_passage(draft: Draft, settings: Settings, checked: Collection[int]) -> Draft:
    """An edit may have put a note outside. Only the notes with these ids are checked."""

    def is_inside(note: DraftNote) -> bool:
        return note.id not in checked or is_selected(
            note.played[0], draft.parts[note.part], settings
        )

    pieces = [piece.with_notes(list(filter(is_inside, piece.notes))) for piece in draft.pieces]
    return draft.with_pieces(pieces)

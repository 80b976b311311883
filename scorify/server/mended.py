"""A take at one point of its history, and what a change makes of it."""

from dataclasses import dataclass
from typing import NamedTuple

from scorify.core.errors import ScorifyError
from scorify.core.manuscript import Manuscript
from scorify.project.history import History
from scorify.project.state import Project


@dataclass(frozen=True)
class Mended:
    history: History
    manuscript: Manuscript
    warnings: tuple[str, ...]
    is_engraved: bool = True  # Without its score, the page still plays and downloads the notes.

    @property
    def project(self) -> Project:
        return self.history.project


class Outcome(NamedTuple):
    history: History
    selects: list[int] | None = None  # These notes are selected afterwards.
    is_edit: bool = False
    idle_remark: str | None = None  # The user is told this if the score stays the same.

    def check(self, before: Manuscript, after: Manuscript) -> None:
        """An edit is refused unless it can be written just as it was asked for."""
        if not self.is_edit:
            return
        ids_to_select = set(self.selects or ())
        shown_ids = after.draft.notes.keys()
        if ids_to_select - shown_ids:
            raise ScorifyError(
                "That would hide the note, since it would leave the passage, the range or the "
                "tune that is shown."
            )
        if _squeezed_ids(after) - _squeezed_ids(before):
            raise ScorifyError(
                "The staff has no room for that rhythm; change the notes around it first."
            )


def _squeezed_ids(manuscript: Manuscript) -> set[int]:
    """The notes that found no free voice, and so are not written where they belong."""
    notes = (note for piece in manuscript.draft.pieces for note in piece.notes)
    return {note.id for note in notes if note.is_squeezed}

"""A take's project, with the steps that lead back and forward from it."""

from dataclasses import dataclass

from scorify.core.piece import Piece
from scorify.project import Project


@dataclass(frozen=True)
class History:
    project: Project
    past: tuple[Project, ...] = ()
    future: tuple[Project, ...] = ()

    def changed_to(self, project: Project) -> "History":
        if project == self.project:
            return self
        return History(project, (*self.past, self.project))

    def undone(self) -> "History":
        if not self.past:
            return self
        return History(self.past[-1], self.past[:-1], (*self.future, self.project))

    def redone(self) -> "History":
        if not self.future:
            return self
        return History(self.future[-1], (*self.past, self.project), self.future[:-1])


@dataclass(frozen=True)
class Mended:
    """A take at one point of its history, with its score."""

    history: History
    piece: Piece
    warnings: tuple[str, ...]
    is_engraved: bool = True  # Without its score, the page still plays and downloads the notes.

    @property
    def project(self) -> Project:
        return self.history.project

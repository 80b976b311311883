"""One take while it is open: its first listening, its changes, and their undoing."""

import threading
import traceback
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from scorify.core.errors import ScorifyError, collected_warnings
from scorify.core.piece import Piece
from scorify.core.progress import reporting
from scorify.core.settings import Settings
from scorify.formats.files import replace_file
from scorify.formats.project import is_project, project_file, read_project
from scorify.project import Project
from scorify.projects import piece_of, start_project
from scorify.rhythm.reading import read_rhythm

REMEMBERED_READINGS = 8
FAULT = "Scorify has a fault and could not do that; its terminal shows where."


class Mended(NamedTuple):
    """A take at one point of its history."""

    project: Project
    piece: Piece
    warnings: list[str]


class _CancelledError(Exception):
    """The user no longer wants this take."""


class Take:
    """`source` is what the user brought, under the name `name`. `path` is its project."""

    def __init__(
        self, path: Path, source: Path, name: str, discard: Callable[[], object] = lambda: None
    ) -> None:
        self.path, self.source, self.name, self._discard = path, source, name, discard
        self.is_new = not path.exists()
        self.lock = threading.Lock()
        self.read_rhythm = lru_cache(REMEMBERED_READINGS)(read_rhythm)
        self.stage, self.share = "Starting", 0.0
        self.error: str | None = None
        self.past, self.future = list[Project](), list[Project]()
        self._now: Mended | None = None
        self._is_cancelled = False
        self._thread = threading.Thread(target=self._open, daemon=True)
        self._thread.start()

    @property
    def is_ready(self) -> bool:
        return self._now is not None

    @property
    def now(self) -> Mended:
        if self._now is None:
            raise ScorifyError(self.error or "The take is not ready yet; wait for it.")
        return self._now

    def cancel(self) -> None:
        """Stops all work on the take, and waits until nothing more can be saved."""
        self._is_cancelled = True
        self._thread.join()
        with self.lock:
            self._now, self.error = None, "The take was deleted."

    def change(self, project: Project, warnings: list[str]) -> None:
        """A project whose score cannot be written leaves the take as it was."""
        before = self.now.project
        self._become(lambda: project)
        self.now.warnings.extend(warnings)
        if project != before:
            self.past, self.future = [*self.past, before], []

    def step(self, *, back: bool) -> None:
        """Undo, or redo."""
        source, target = (self.past, self.future) if back else (self.future, self.past)
        if source:
            before = self.now.project
            self._become(lambda: source[-1])
            source.pop()
            target.append(before)

    def _become(self, made: Callable[[], Project], *, saves: bool = True) -> None:
        with collected_warnings() as warnings, reporting(self._report):
            project = made()
            piece = piece_of(project, self.read_rhythm)
        if saves:
            replace_file(self.path, project_file(project, self.path.parent))
        self._now = Mended(project, piece, list(map(self.in_own_name, warnings)))

    def _report(self, stage: str, share: float) -> None:
        if self._is_cancelled:
            raise _CancelledError
        self.stage, self.share = stage, share

    def _open(self) -> None:
        try:
            made = self._first_project if self.is_new else self._stored_project
            self._become(made, saves=self.is_new)
        except _CancelledError:
            return
        except ScorifyError as error:
            if self.is_new:
                self._discard()
            self.error = self.in_own_name(str(error))
        except MemoryError:
            self.error = "Out of memory; use a shorter recording."
        except Exception:
            traceback.print_exc()
            self.error = FAULT

    def _stored_project(self) -> Project:
        return read_project(self.path)

    def _first_project(self) -> Project:
        if is_project(self.source):
            return read_project(self.source, alone=True)
        return start_project(self.source, Settings(title=title_of(self.name)))

    def in_own_name(self, message: str) -> str:
        """A message about the stored copy, with the name that the user knows."""
        return message.replace(str(self.source), self.name)


def title_of(name: str) -> str:
    return name.rpartition(".")[0] or name

"""One take while it is open: its first listening, its changes, and its project file."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from scorify.core.errors import ScorifyError, collected_warnings
from scorify.core.processes import NO_HELPERS, Helpers
from scorify.core.progress import reporting
from scorify.core.settings import Settings
from scorify.display.fonts import check_fonts
from scorify.formats.backups import backup_name
from scorify.formats.digests import digest_of
from scorify.formats.files import NO_ROOM, read_bytes, replace_file
from scorify.formats.locks import sole_writer
from scorify.formats.project.archive import is_project
from scorify.formats.project.history import history_file, read_history
from scorify.formats.project.reader import read_project
from scorify.pipeline import Stages, manuscript_of, upgraded
from scorify.project.history import History
from scorify.recordings import start_project
from scorify.server.fallbacks import simpler_projects
from scorify.server.faults import report_fault
from scorify.server.mended import Mended, Outcome
from scorify.server.wording import in_page_words
from scorify.web.page_data import Json

QUEUE_POLL_S = 0.1
CANCELLED = "You cancelled the listening."
DELETED = "The take was deleted."
CHANGED_OUTSIDE = "Another Scorify changed this take. You see it as it is now; Undo begins here."
Show = Callable[[Mended], Json]
_listeners: deque["Take"] = deque()  # Listening takes much memory, so only the first may listen.


class _CancelledError(Exception):
    """The user no longer wants the work that is being done."""


class Take:
    """`source` is what the user brought, under the name `name`. `path` is its project.

    On a retry, a project that cannot be opened is kept as a backup, and the source is heard again.
    """

    def __init__(
        self,
        path: Path,
        source: Path,
        name: str,
        helpers: Helpers = NO_HELPERS,
        *,
        is_retry: bool = False,
    ) -> None:
        self.path = path
        self.source = source
        self.name = name
        self.is_new = not path.exists()
        self.stages = Stages.remembering(helpers)
        self.stage = "Starting"
        self.share = 0.0
        self.error: str | None = None
        self.revision: str | None = None  # This is the digest of the file that `now` came from.
        self._now: Mended | None = None
        self._needs_backup = False  # The file holds work that `now` lacks.
        self._lock = threading.RLock()
        self._cancelled = threading.Event()
        self._opening = threading.Thread(target=self._open, args=(is_retry,), daemon=True)
        self._opening.start()

    @property
    def is_ready(self) -> bool:
        return self._now is not None

    @property
    def is_opening(self) -> bool:
        return self._opening.is_alive()

    @property
    def now(self) -> Mended:
        if not self.is_new:  # A tab may ask for a take that was released, and opens again.
            self._opening.join()
        if self._now is None:
            raise ScorifyError(self.error or "The take is not ready yet; wait for it.")
        return self._now

    def stop_listening(self) -> None:
        self._cancelled.set()
        self._opening.join()
        self._cancelled.clear()

    def close(self) -> None:
        """Stops all work on the take, and waits until nothing more can be saved."""
        self._cancelled.set()
        self._opening.join()
        with self._lock:
            self._now = None
            self.error = DELETED

    @contextmanager
    def current(self) -> Iterator[Mended]:
        """The take as its file has it. No other request changes it in the meantime."""
        with self._lock:
            now = self.now
            if digest_of(self.path) not in (None, self.revision):
                now = self._follow_file()
            yield now

    def view(self, show: Show) -> Json:
        """What `show` makes of the take, or else of the nearest thing to it that can be shown."""
        with self.current() as now:
            try:
                return show(now)
            except Exception as error:
                reason = self._explained(error)
            # A change to a long score is saved once the bars in sight have been engraved.
            if now.history.past:
                with suppress(Exception):
                    told = f"The last change was undone, because it cannot be shown. {reason}"
                    return self.change(lambda own: Outcome(own.history.undone()), show, told)
            for simpler in self._fallbacks(now.history, now.warnings):
                with suppress(Exception):
                    view = show(simpler)
                    self._now = simpler
                    self._needs_backup = True
                    return view
            warnings = (*now.warnings, f"The score cannot be drawn. {reason}")
            return show(replace(now, warnings=warnings, is_engraved=False))

    def change(self, make: Callable[[Mended], Outcome], show: Show, *told: str) -> Json:
        """A change that cannot be shown, or cannot be saved, leaves the take as it was."""
        known = self.now
        with self._lock, sole_writer(self.path), self.current() as before:
            if before is not known and CHANGED_OUTSIDE in before.warnings:
                told = (*before.warnings, *told)
            with collected_warnings() as warnings, reporting(self._report):
                outcome = make(before)
            after = self._mended(outcome.history, *warnings, *told)
            outcome.check(before.manuscript, after.manuscript)
            view = show(after) | {"selects": outcome.selects}
            if outcome.idle_remark and after.manuscript.score == before.manuscript.score:
                view["remarks"] = [outcome.idle_remark]
            if outcome.history is not before.history:
                self._save(after)
            return view

    def _mended(self, history: History, *told: str) -> Mended:
        with collected_warnings() as warnings, reporting(self._report):
            if history.project.corrections:
                history = History(upgraded(history.project, self.stages))
            manuscript = manuscript_of(history.project, self.stages)
            check_fonts(manuscript.score)
        return Mended(history, manuscript, tuple(map(self._in_own_name, (*told, *warnings))))

    def _fallbacks(self, history: History, told: tuple[str, ...]) -> Iterator[Mended]:
        for project, lacking in simpler_projects(history.project):
            warning = (
                f"The take cannot be shown as it was saved, so you see it without {lacking}. Your "
                f"next change keeps the saved one as {backup_name(self.path)}."
            )
            try:
                mended = self._mended(History(project), *told, warning)
            except _CancelledError:
                raise
            except Exception:
                continue
            yield mended

    def _save(self, mended: Mended) -> None:
        content = history_file(mended.history, self.path.parent)
        try:
            if self._needs_backup and self.path.exists():
                replace_file(backup_name(self.path), read_bytes(self.path))
            self._needs_backup = False
            replace_file(self.path, content)
        except ScorifyError as error:
            raise ScorifyError(_why_not_saved(error, self.path)) from None
        self.revision = digest_of(self.path)
        self._now = mended

    def _load(self, *told: str, has_steps: bool = True) -> Mended:
        # The digest comes first, so that a change during the reading is noticed later.
        revision = digest_of(self.path)
        with collected_warnings() as warnings:
            project = read_project(self.path)
        history = read_history(self.path, project) if has_steps else History(project)
        try:
            mended = self._mended(history, *told, *warnings)
            self._needs_backup = False
        except _CancelledError:
            raise
        except Exception as error:
            reason = self._explained(error)
            simpler = next(self._fallbacks(history, (*told, *warnings)), None)
            if simpler is None:
                raise ScorifyError(reason) from None
            mended = simpler
            self._needs_backup = True
        self.revision = revision
        self._now = mended
        return mended

    def _follow_file(self) -> Mended:
        """The history goes, since a step back in it would drop the other writer's work."""
        try:
            return self._load(CHANGED_OUTSIDE, has_steps=False)
        except ScorifyError as error:
            self._now = None
            self.error = str(error)
            raise

    def _open(self, is_retry: bool) -> None:
        try:
            if not self.is_new:
                try:
                    self._load()
                    return
                except ScorifyError:
                    if not is_retry or self.source == self.path:
                        raise
                    self._needs_backup = True
            self._listen()
        except Exception as error:
            self.error = self._explained(error)

    def _listen(self) -> None:
        with self._turn(), collected_warnings() as warnings, reporting(self._report):
            if is_project(self.source):
                project = read_project(self.source, alone=True)
            else:
                project = start_project(self.source, Settings(title=title_of(self.name)))
        if self._needs_backup:
            warnings.append(f"The project that did not open is kept as {backup_name(self.path)}.")
        mended = self._mended(History(project), *warnings)
        with sole_writer(self.path):
            if self.is_new and self.path.exists():  # Another server was quicker.
                self._load()
            else:
                self._save(mended)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        _listeners.append(self)
        try:
            while _listeners[0] is not self:
                self._report("Waiting for another take", 0)
                self._cancelled.wait(QUEUE_POLL_S)
            yield
        finally:
            _listeners.remove(self)

    def _report(self, stage: str, share: float) -> None:
        if self._cancelled.is_set():
            raise _CancelledError
        self.stage = stage
        self.share = share

    def _explained(self, error: Exception) -> str:
        """A sentence for the page."""
        if isinstance(error, _CancelledError):
            return CANCELLED
        if isinstance(error, ScorifyError):
            return self._in_own_name(str(error))
        if isinstance(error, MemoryError):
            return "Out of memory; use a shorter recording."
        return report_fault(error)

    def _in_own_name(self, message: str) -> str:
        """A message about the stored copy, with the name and the controls that the user knows."""
        return in_page_words(message).replace(str(self.source), self.name)


def _why_not_saved(error: ScorifyError, path: Path) -> str:
    """The usual advice is to choose another place, which the page does not offer."""
    cause = error.__context__
    if not isinstance(cause, OSError):
        return f"That could not be saved. {error}"
    advice = "free some disk space" if cause.errno in NO_ROOM else f"check {path.parent}"
    return f"That could not be saved ({cause.strerror}); {advice}, and try again."


def title_of(name: str) -> str:
    return name.rpartition(".")[0] or name

"""The user's takes. Each is a folder with a copy of what was brought, its name, and its project.

Requests name a take only by its id, and every file name in its folder is made here.
"""

import hashlib
import os
import re
import secrets
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO, NamedTuple

from scorify.core.errors import ScorifyError
from scorify.core.processes import Helpers
from scorify.core.text import printable
from scorify.formats.files import open_input, replace_file
from scorify.formats.locks import BusyError, sole_writer
from scorify.formats.project.archive import PROJECT_EXTENSION, is_project
from scorify.formats.project.reader import project_title
from scorify.server.take import Take, title_of

ID_DIGITS = 16
ID = re.compile(f"[0-9a-f]{{{ID_DIGITS}}}")
PLAIN_EXTENSION = re.compile(r"\.[a-z0-9]{1,9}\Z")
PROJECT = f"take{PROJECT_EXTENSION}"
NAME = "name.txt"
SOURCE = "source"
LONGEST_NAME = 200
MOST_OPEN = 4  # Each holds its score, what was heard, and its steps of undoing.
REMEMBERED_TITLES = 4096


class UnknownTakeError(ScorifyError):
    def __init__(self) -> None:
        super().__init__("There is no such take; it may have been deleted.")


class Entry(NamedTuple):
    id: str
    title: str
    name: str  # of the file that was brought
    changed_s: float  # since 1970
    is_own: bool  # The user's own project file is never deleted from here.
    has_project: bool
    stage: str | None  # It has one only while it is listened to.
    failure: str | None


class Library:
    """`on_release` is given the id of each take that is no longer open."""

    def __init__(self, folder: Path, on_release: Callable[[str], object], helpers: Helpers) -> None:
        self.folder = folder
        self._helpers = helpers
        self._on_release = on_release
        self._named_projects: dict[str, Path] = {}  # These are mended where they lie.
        self._open: dict[str, Take] = {}  # The one that was used last comes last.
        self._arriving: set[str] = set()
        self._lock = threading.Lock()

    def entries(self) -> list[Entry]:
        """The latest first."""
        entries = [
            self._entry(take_id, path, path.name, changed_s=0.0)
            for take_id, path in self._named_projects.items()
        ]
        for name in self.folder.glob(f"*/{NAME}"):
            folder = name.parent
            with suppress(OSError):
                changed_s = folder.stat().st_mtime
                entries.append(
                    self._entry(folder.name, folder / PROJECT, _name_in(folder), changed_s)
                )
        return sorted(entries, key=lambda entry: (entry.is_own, -entry.changed_s))

    def _entry(self, take_id: str, project: Path, name: str, changed_s: float) -> Entry:
        take = self._open.get(take_id)
        # This is asked first, so that a take that is just finishing is not taken for an idle one.
        stage = take.stage if take and take.is_opening else None
        return Entry(
            take_id,
            _title_in(project) or title_of(name),
            name,
            changed_s,
            is_own=take_id not in self._named_projects,
            has_project=project.exists(),
            stage=stage,
            failure=take.error if take else None,
        )

    def has(self, take_id: str) -> bool:
        return bool(ID.fullmatch(take_id)) and os.path.lexists(self.folder / take_id / NAME)

    @contextmanager
    def adding(self, name: str, take_id: str | None = None) -> Iterator[tuple[str, BinaryIO]]:
        """A new take's id, and the file to fill. If filling it fails, nothing is left."""
        name = printable(name)[-LONGEST_NAME:] or "Untitled"
        take_id = take_id or secrets.token_hex(ID_DIGITS // 2)
        if not ID.fullmatch(take_id):
            raise UnknownTakeError
        folder = self.folder / take_id
        extension = PLAIN_EXTENSION.search(name.lower())
        source = folder / (SOURCE + (extension[0] if extension else ""))
        with sole_writer(folder, waits=False):
            # All uploads share one thread, so the lock does not keep them apart.
            if take_id in self._arriving or self.has(take_id):
                raise ScorifyError(f"{name} is being copied already; wait for it.")
            self._arriving.add(take_id)
            try:
                folder.mkdir(0o700, parents=True, exist_ok=True)
                with source.open("wb") as file:
                    yield take_id, file
                    file.flush()
                    os.fsync(file.fileno())  # The browser is about to drop its own copy.
                # The name comes last, and so marks a take that arrived whole.
                replace_file(folder / NAME, name.encode())
            except OSError as error:
                raise ScorifyError(
                    f"Cannot keep {name} in {self.folder} ({error.strerror}); free some disk "
                    "space, and try again."
                ) from None
            finally:
                self._arriving.remove(take_id)
                if not self.has(take_id):
                    shutil.rmtree(folder, ignore_errors=True)

    def remove_partial_uploads(self) -> None:
        """A server that is killed cannot remove its own."""
        for folder in self.folder.glob("*"):
            if ID.fullmatch(folder.name) and _is_partial(folder):
                with suppress(BusyError), sole_writer(folder, waits=False):
                    if _is_partial(folder):  # Another server may have finished it just now.
                        shutil.rmtree(folder, ignore_errors=True)

    def add_file(self, path: Path) -> str:
        """A project is mended where it lies. Any other file is copied, unless it was before."""
        with open_input(path) as file:
            if is_project(path):
                take_id = secrets.token_hex(ID_DIGITS // 2)
                self._named_projects[take_id] = path.resolve()
                return take_id
            take_id = hashlib.file_digest(file, "sha256").hexdigest()[:ID_DIGITS]  # type: ignore[call-overload]
            if not self.has(take_id):
                file.seek(0)
                with self.adding(path.name, take_id) as (_, copy):
                    shutil.copyfileobj(file, copy)
        return take_id

    def take(self, take_id: str, *, retries: bool = False) -> Take:
        """It begins to open when it is first asked for. One that failed stays so until a retry."""
        with self._lock:
            project, source, name = self._files_of(take_id)
            take = self._open.get(take_id)
            if take is None or (retries and take.error):
                take = Take(project, source, name, self._helpers, is_retry=retries)
            self._open.pop(take_id, None)
            self._open[take_id] = take
            return take

    def release_idle_takes(self) -> None:
        """All but those that were used last. They are saved, and open again when asked for."""
        with self._lock:
            ready = [take_id for take_id, take in self._open.items() if take.is_ready]
            for take_id in ready[:-MOST_OPEN]:
                del self._open[take_id]
                self._on_release(take_id)

    def source_of(self, take_id: str) -> Path:
        """What the user brought. Asking for it does not start a listening."""
        _, source, _ = self._files_of(take_id)
        return source

    def delete(self, take_id: str) -> None:
        """This also cancels its first listening."""
        if not self.has(take_id):
            return
        folder = self.folder / take_id
        try:
            (folder / NAME).unlink(missing_ok=True)  # From here on, no request can open it again.
        except OSError as error:
            raise ScorifyError(f"Cannot delete {folder} ({error.strerror}); try again.") from None
        with self._lock:
            take = self._open.pop(take_id, None)
        if take:
            take.close()
        # Windows keeps a file that is being read. The next start removes it as a partial upload.
        shutil.rmtree(folder, ignore_errors=True)
        self._on_release(take_id)

    def _files_of(self, take_id: str) -> tuple[Path, Path, str]:
        """The take's project, its source, and the name of that."""
        if project := self._named_projects.get(take_id):
            return project, project, project.name
        if not self.has(take_id):
            raise UnknownTakeError
        folder = self.folder / take_id
        source = next(folder.glob(f"{SOURCE}*"), folder / SOURCE)
        return folder / PROJECT, source, _name_in(folder)


def _is_partial(folder: Path) -> bool:
    return not any(os.path.lexists(folder / name) for name in (NAME, PROJECT))


def _name_in(folder: Path) -> str:
    return (folder / NAME).read_text("utf-8", "replace")


def _title_in(project: Path) -> str | None:
    try:
        facts = project.stat()
    except OSError:
        return None
    return _known_title(project, facts.st_ino, facts.st_mtime_ns, facts.st_size)


@lru_cache(REMEMBERED_TITLES)
def _known_title(project: Path, *_version: int) -> str | None:
    """The page asks for the list again and again while it waits for a take."""
    return project_title(project)

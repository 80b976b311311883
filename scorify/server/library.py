"""The user's takes. Each is a folder with a copy of what was brought, its name, and its project.

Requests name a take only by its id, and every file name in its folder is made here.
"""

import hashlib
import os
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from scorify.core.errors import ScorifyError
from scorify.core.text import printable
from scorify.formats.files import explaining_writes, open_input
from scorify.formats.project import PROJECT_EXTENSION, is_project, project_title
from scorify.server.take import Take, title_of

ID_DIGITS = 16
ID = re.compile(f"[0-9a-f]{{{ID_DIGITS}}}")
PLAIN_EXTENSION = re.compile(r"\.[a-z0-9]{1,9}\Z")
PROJECT, NAME, SOURCE = f"take{PROJECT_EXTENSION}", "name.txt", "source"
LONGEST_NAME = 200


class UnknownTakeError(ScorifyError):
    def __init__(self) -> None:
        super().__init__("There is no such take; it may have been deleted.")


class Entry(NamedTuple):
    id: str
    title: str
    changed_s: float  # since 1970
    is_own: bool  # The user's own project file is never deleted from here.


class Library:
    def __init__(self, folder: Path) -> None:
        self.folder, self._open, self._lock = folder, dict[str, Take](), threading.Lock()

    def entries(self) -> list[Entry]:
        """The latest first."""
        entries = {
            take_id: Entry(take_id, project_title(take.path) or take.name, 0.0, False)
            for take_id, take in list(self._open.items())
            if not take.path.is_relative_to(self.folder)
        }
        for name in self.folder.glob(f"*/{NAME}"):
            with suppress(OSError):
                title = project_title(name.with_name(PROJECT)) or title_of(_name_in(name.parent))
                take_id = name.parent.name
                entries[take_id] = Entry(take_id, title, name.parent.stat().st_mtime, True)
        return sorted(entries.values(), key=lambda entry: (entry.is_own, -entry.changed_s))

    @contextmanager
    def adding(self, name: str, take_id: str | None = None) -> Iterator[tuple[str, BinaryIO]]:
        """A new take's id, and the file to fill. If filling it fails, nothing is left."""
        name = printable(name)[-LONGEST_NAME:]
        take_id = take_id or secrets.token_hex(ID_DIGITS // 2)
        folder, extension = self.folder / take_id, PLAIN_EXTENSION.search(name.lower())
        try:
            with explaining_writes(self.folder):
                folder.mkdir(0o700, parents=True, exist_ok=True)
                with (folder / (SOURCE + (extension[0] if extension else ""))).open("wb") as file:
                    yield take_id, file
                # The name comes last, and so marks a take that arrived whole.
                (folder / NAME).write_text(name or "Untitled", "utf-8")
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise

    def add_file(self, path: Path) -> str:
        """A project is mended where it lies. Any other file is copied, unless it was before."""
        with open_input(path) as file:
            if is_project(path):
                take_id = secrets.token_hex(ID_DIGITS // 2)
                self._open[take_id] = Take(path.resolve(), path.resolve(), path.name)
                return take_id
            take_id = hashlib.file_digest(file, "sha256").hexdigest()[:ID_DIGITS]  # type: ignore[call-overload]
            if not (self.folder / take_id / NAME).exists():
                file.seek(0)
                with self.adding(path.name, take_id) as (_, copy):
                    shutil.copyfileobj(file, copy)
        return take_id

    def take(self, take_id: str) -> Take:
        """It begins to open when it is first asked for."""
        with self._lock:
            if take_id not in self._open:
                folder = self._folder_of(take_id)
                source = next(folder.glob(f"{SOURCE}*"), folder / SOURCE)
                self._open[take_id] = Take(
                    folder / PROJECT, source, _name_in(folder), lambda: shutil.rmtree(folder, True)
                )
            return self._open[take_id]

    def delete(self, take_id: str) -> None:
        """This also cancels its first listening."""
        if take := self._open.get(take_id):
            take.cancel()
        with suppress(UnknownTakeError), explaining_writes(self.folder):
            shutil.rmtree(self._folder_of(take_id))
        self._open.pop(take_id, None)

    def _folder_of(self, take_id: str) -> Path:
        if not ID.fullmatch(take_id) or not os.path.lexists(self.folder / take_id / NAME):
            raise UnknownTakeError
        return self.folder / take_id


def _name_in(folder: Path) -> str:
    return (folder / NAME).read_text("utf-8", "replace")

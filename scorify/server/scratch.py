"""Sounds and pictures that are made for the browser, and kept while their take is open."""

import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from filelock import FileLock

from scorify.formats.files import replace_file

PREFIX = "scorify-serve-"
IN_USE = "in-use.lock"


class Scratch:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def file(self, take_id: str, name: str, made: Callable[[], bytes]) -> Path:
        """It is made when it is first asked for."""
        path = self._folder / f"{take_id}-{name}"
        with _lock_of(path):
            if not path.exists():
                replace_file(path, made())
        return path

    def forget(self, take_id: str) -> None:
        for path in self._folder.glob(f"{take_id}-*"):
            # Windows keeps a sound that is playing. That one goes with the whole folder.
            with suppress(OSError):
                path.unlink()


@lru_cache
def _lock_of(_: Path) -> threading.Lock:
    return threading.Lock()


@contextmanager
def temporary_scratch() -> Iterator[Scratch]:
    """A server that is killed cannot remove its folder, so the next one does."""
    for lock in Path(tempfile.gettempdir()).glob(f"{PREFIX}*/{IN_USE}"):
        with suppress(OSError):  # The lock of a running server times out, which is one of these.
            FileLock(lock).acquire(timeout=0).lock.release()
            shutil.rmtree(lock.parent)
    with (
        tempfile.TemporaryDirectory(prefix=PREFIX, ignore_cleanup_errors=True) as folder,
        FileLock(Path(folder, IN_USE)),
    ):
        yield Scratch(Path(folder))

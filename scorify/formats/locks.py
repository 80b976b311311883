"""One writer at a time for a project, among all programs of this user.

The lock files lie in the user's cache folder, so that none is left beside a project. The system
frees a lock when its program ends, however it ends.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from scorify.core.errors import ScorifyError
from scorify.formats.project.archive import is_project

WAIT_S = 5.0  # This outlasts an ordinary change on the page.


class BusyError(ScorifyError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"Another Scorify is changing {path}; try again when it has finished.")


@contextmanager
def sole_writer(path: Path, *, waits: bool = True) -> Iterator[None]:
    """Keeps other threads and programs out. The thread that has the lock may take it again."""
    # On Windows and macOS, names that differ only in case are one file.
    name = hashlib.sha256(os.fsencode(os.path.realpath(path).casefold())).hexdigest()
    folder = user_cache_path("scorify") / "locks"
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = FileLock(folder / name, is_singleton=True)
            held.enter_context(lock.acquire(timeout=WAIT_S if waits else 0))
        except Timeout:
            raise BusyError(path) from None
        except (OSError, NotImplementedError):
            # A cache that cannot hold a lock must not stop all saving. Each writer still looks
            # whether the file has changed.
            pass
        yield


@contextmanager
def sole_writer_of_projects(paths: Iterable[Path]) -> Iterator[None]:
    """For those of the paths that are projects."""
    with ExitStack() as held:
        for path in sorted(filter(is_project, paths)):
            held.enter_context(sole_writer(path))
        yield

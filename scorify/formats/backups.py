"""Tells a file that Scorify wrote from one that somebody has edited or made.

A digest of each output is kept in the user's cache folder. If that record is lost, the only
cost is a backup that was not needed.
"""

import hashlib
import os
from contextlib import suppress
from itertools import count
from pathlib import Path

from platformdirs import user_cache_path


def _record(path: Path) -> Path:
    return user_cache_path("scorify") / "written" / hashlib.sha256(os.fsencode(path)).hexdigest()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def remember(path: Path) -> None:
    with suppress(OSError):
        _record(path).parent.mkdir(parents=True, exist_ok=True)
        _record(path).write_text(_digest(path))


def forget(path: Path) -> None:
    """From now on the file counts as somebody's work, whoever wrote it."""
    with suppress(OSError):
        _record(path).unlink()


def holds_work(path: Path, replacement: Path) -> bool:
    """Whether anything would be lost if `path` were replaced."""
    with suppress(OSError):
        digest = _digest(path)
        if not path.stat().st_size or digest == _digest(replacement):
            return False
        return digest.encode() != _record(path).read_bytes()
    return True


def backup_name(path: Path) -> Path:
    """score.backup.pdf, or else score.backup-2.pdf and so on. It opens as the original did."""
    names = (path.with_stem(f"{path.stem}.backup" + f"-{n}" * (n > 1)) for n in count(1))
    return next(name for name in names if not os.path.lexists(name))

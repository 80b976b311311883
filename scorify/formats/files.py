"""Reading and writing files, with errors that a user can act on."""

import errno
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from scorify.core.errors import ScorifyError, warn
from scorify.formats.backups import backup_name, holds_work, remember
from scorify.formats.held_files import check_not_held, move_file
from scorify.formats.old_pages import FirstPage, record_pages, remove_old_pages

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
Writer = Callable[[BinaryIO], object]


def open_input(path: Path) -> BinaryIO:
    try:
        if path.is_file() and not path.stat().st_size:
            raise ScorifyError(f"{path} is empty; check that it was saved or copied whole.")
        return path.open("rb")
    except FileNotFoundError:
        raise ScorifyError(f"{path} does not exist; check the name and the folder.") from None
    except OSError as error:
        raise ScorifyError(f"Cannot read {path} ({error.strerror}); give another file.") from None


def read_bytes(path: Path) -> bytes:
    with open_input(path) as file:
        return file.read()


def same_file(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first.samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Fail now, rather than after the work, if an output cannot or must not be written."""
    inputs = list(inputs)
    for path in outputs:
        if any(same_file(path, source) for source in inputs):
            raise ScorifyError(f"{path} is an input; choose another name for the output.")
        with explaining_writes(path):
            nearest = next(p for p in (path, *path.absolute().parents) if p.exists())
            if not (nearest.is_file() if nearest == path else nearest.is_dir()):
                kind = "file" if nearest == path else "folder"
                raise OSError(0, f"{nearest.name} is not a {kind}")
            if not os.access(nearest, os.W_OK):
                raise OSError(0, "no permission")
            if nearest == path:
                check_not_held(path)


def write_files(writers: dict[Path, Writer]) -> None:
    """Write all of the files whole, or leave all of them as they were.

    A file in the way that is not as Scorify wrote it is kept as a backup, with a warning.
    """
    check_outputs(writers, ())
    drafts: dict[Path, Path] = {}
    with ExitStack() as cleanup:
        for path, write in writers.items():
            target = path.resolve()  # A link stays a link.
            drafts[target] = draft = _hidden_beside(target)
            cleanup.callback(_remove, draft)
            with explaining_writes(path):
                target.parent.mkdir(parents=True, exist_ok=True)
                with draft.open("xb") as file:
                    write(file)
                if target.exists():
                    shutil.copymode(target, draft)
        kept = {
            t: backup_name(t) for t, draft in drafts.items() if t.exists() and holds_work(t, draft)
        }
        _put_in_place(drafts, kept)
    for target in drafts:
        remember(target)
    for target, backup in kept.items():
        warn(f"{target.name} was edited, or made by something else; it is kept as {backup}.")
    for path, write in writers.items():
        if isinstance(write, FirstPage):
            remove_old_pages(path, writers)
            record_pages(path, write.further)


def replace_file(path: Path, content: bytes) -> None:
    """Save work in progress, whole or not at all.

    It is not recorded as Scorify's own output, so a later output of its name keeps it as a backup.
    """
    draft = _hidden_beside(path)
    try:
        with explaining_writes(path):
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            move_file(draft, path, shown=path)
    finally:
        _remove(draft)


def _put_in_place(drafts: dict[Path, Path], kept: dict[Path, Path]) -> None:
    """Old files are only moved aside until every new one is in place, so a failure can undo all."""
    unwanted = []
    with ExitStack() as undo:
        for target, draft in drafts.items():
            with explaining_writes(target):
                if not target.exists():
                    undo.callback(_remove, target)
                elif target in kept or len(drafts) > 1:
                    aside = kept.get(target) or _hidden_beside(target)
                    move_file(target, aside, shown=target)
                    undo.callback(move_file, aside, target, shown=target)
                    unwanted += [] if target in kept else [aside]
                move_file(draft, target, shown=target)
        undo.pop_all()
    for aside in unwanted:
        _remove(aside)


def _hidden_beside(target: Path) -> Path:
    return target.with_name(f".scorify-{secrets.token_hex(6)}.part")


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def writing(content: bytes) -> Writer:
    return lambda file: file.write(content)


@contextmanager
def explaining_writes(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = "free some disk space" if error.errno in NO_ROOM else "choose another place"
        raise ScorifyError(f"Cannot write {path} ({error.strerror}); {advice}.") from None

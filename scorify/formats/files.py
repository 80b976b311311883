"""Reading and writing files, with errors that a user can act on."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from scorify.core.errors import ScorifyError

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
        with _explaining(path):
            nearest = next(p for p in (path, *path.absolute().parents) if p.exists())
            if not (nearest.is_file() if nearest == path else nearest.is_dir()):
                kind = "file" if nearest == path else "folder"
                raise OSError(0, f"{nearest.name} is not a {kind}")
            if not os.access(nearest, os.W_OK):
                raise OSError(0, "no permission")


def write_files(writers: dict[Path, Writer]) -> None:
    """Write all of the files whole, or leave all of them as they were."""
    check_outputs(writers, ())
    drafts: list[tuple[Path, Path]] = []
    try:
        for path, write in writers.items():
            target = path.resolve()  # a link stays a link
            draft = target.with_name(f".scorify-{secrets.token_hex(6)}.part")
            with _explaining(path):
                target.parent.mkdir(parents=True, exist_ok=True)
                drafts.append((draft, target))
                with draft.open("xb") as file:
                    write(file)
                if target.exists():
                    shutil.copymode(target, draft)
        for draft, target in drafts:
            with _explaining(target):
                draft.replace(target)
    finally:
        for draft, _ in drafts:
            with suppress(OSError):
                draft.unlink()


def writing(content: bytes) -> Writer:
    return lambda file: file.write(content)


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ScorifyError(
            f"Cannot write {path} ({error.strerror}); choose another place."
        ) from None

"""Removes the last pages of a longer score when a shorter one takes its name.

A name proves nothing: take-2.svg may be the score of take-2.wav. So the further pages of each
score are recorded in the user's cache folder. If that record is lost, old pages stay.
"""

import hashlib
import json
import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_cache_path

from scorify.core.errors import warn
from scorify.formats.digests import digest_of


@dataclass(frozen=True)
class FirstPage:
    """A writer that knows which further pages belong to its file."""

    content: bytes
    further: tuple[Path, ...]

    def __call__(self, file: BinaryIO) -> None:
        file.write(self.content)


def remove_old_pages(first: Path, written: Collection[Path]) -> None:
    """Those that followed `first` before, and are not among the files just `written`."""
    new = {path.absolute() for path in written}
    for name, digest in _recorded_pages(first).items():
        page = first.with_name(name)
        if page.absolute() in new or not page.is_file():
            continue
        if digest_of(page) != digest:
            warn(f"{page} is not a page of the new score; it is kept, because it was changed.")
            continue
        try:
            page.unlink()
        except OSError:
            warn(f"{page} is a page of the earlier score and cannot be removed; delete it.")


def record_pages(first: Path, further: Collection[Path]) -> None:
    record = _record(first)
    with suppress(OSError):
        if further:
            record.parent.mkdir(parents=True, exist_ok=True)
            record.write_text(json.dumps({page.name: digest_of(page) for page in further}))
        else:
            record.unlink()


def _recorded_pages(first: Path) -> dict[str, str]:
    """The digest of each, by its name."""
    try:
        return json.loads(_record(first).read_bytes())
    except (OSError, ValueError):
        return {}


def _record(first: Path) -> Path:
    name = hashlib.sha256(os.fsencode(first.parent.resolve() / first.name)).hexdigest()
    return user_cache_path("scorify") / "pages" / name

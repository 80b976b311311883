"""The project file: a ZIP archive of JSON and plain arrays. docs/project-file.md describes it."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from scorify.formats.project.choices import (
    Json,
    within,
)

PROJECT_EXTENSION = ".scorify"
VERSION = 2
MAIN_MEMBER = "project.json"
PACKING_LEVEL = 1  # The page saves after each change, so this must be quick.
MOST_PACKING = 30  # Notes and hearings of real music pack far less than this many times.
DAMAGE = (
    *(LookupError, TypeError, ValueError, AttributeError, ArithmeticError),
    *(EOFError, RuntimeError, OSError, zipfile.BadZipFile, zlib.error),
)


class Room(NamedTuple):
    """How large a member may be when it is unpacked. A small file must not fill the memory."""

    always_bytes: int  # So much is allowed however well it packs, since made-up music packs well.
    most_bytes: int

    def bytes_for(self, file_bytes: int) -> int:
        return min(max(self.always_bytes, MOST_PACKING * file_bytes), self.most_bytes)


DOCUMENT_ROOM = Room(always_bytes=16_000_000, most_bytes=100_000_000)


def is_project(path: Path) -> bool:
    return path.suffix.lower() == PROJECT_EXTENSION


def write_json(archive: zipfile.ZipFile, name: str, content: Json) -> None:
    text = json.dumps(content, default=lambda number: number.item())  # It may be one of NumPy's.
    archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, PACKING_LEVEL)


def read_json(archive: zipfile.ZipFile, name: str, file_bytes: int) -> Json:
    return json.loads(member_bytes(archive, name, DOCUMENT_ROOM.bytes_for(file_bytes)))


def member_bytes(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    """The stated size may be untrue, so no more than that is unpacked."""
    member = archive.getinfo(name)
    within(member.file_size, 0, most_bytes)
    # With any other method, zipfile unpacks more than it is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(member.compress_type)
    with archive.open(member) as file:
        return file.read(member.file_size)

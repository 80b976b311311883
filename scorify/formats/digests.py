"""Tells a file from another that has taken its name, by its content."""

import hashlib
from functools import lru_cache
from pathlib import Path


def digest_of(path: Path) -> str | None:
    """The file's SHA-256 in hex digits, or None if there is no such file to read."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def has_content(path: Path, size_bytes: int, sha256: str | None) -> bool:
    """Without a digest, only the size is compared."""
    try:
        facts = path.stat()
    except OSError:
        return False
    if facts.st_size != size_bytes or not path.is_file():
        return False
    if sha256 is None:
        return True
    return _known_digest(path, facts.st_ino, facts.st_mtime_ns, facts.st_ctime_ns) == sha256


@lru_cache
def _known_digest(path: Path, *_version: int) -> str | None:
    """A recording may have gigabytes, so it is read again only after it has changed."""
    return digest_of(path)

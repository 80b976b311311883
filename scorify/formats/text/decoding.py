"""Text files as people save them: with a byte-order mark, in UTF-16, or in an old code page."""

import codecs
from pathlib import Path

from scorify.core.errors import ScorifyError
from scorify.formats.files import read_bytes

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unicode_encoding(content: bytes) -> str:
    """Which form of Unicode this would be. Our formats all begin with a Latin character."""
    if marked := next((name for mark, name in MARKS if content.startswith(mark)), None):
        return marked
    return (
        "utf-16-be"
        if content[:1] == b"\0"
        else "utf-16-le"
        if content[1:2] == b"\0"
        else "utf-8-sig"
    )


def read_text(path: Path, *, only_ascii_matters: bool = False) -> str:
    """An unmarked code page cannot be told from another, so it is refused if it would matter."""
    content = read_bytes(path)
    try:
        text = content.decode(
            unicode_encoding(content), "replace" if only_ascii_matters else "strict"
        )
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise ScorifyError(
            f"Line {line} of {path} is not Unicode text; save the file as UTF-8."
        ) from None
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")

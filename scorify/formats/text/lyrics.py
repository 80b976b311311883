"""A file of typed words, in whatever encoding it was saved."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from scorify.core.errors import ScorifyError
from scorify.core.instruments import AUTOMATIC
from scorify.core.parsers import NO_LYRICS
from scorify.formats.files import read_bytes
from scorify.formats.text.decoding import MARKS

CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("koi8-r", "iso8859-2", "mac-roman", "cp932", "euc-jp", "gb18030", "big5", "cp949"),
    *("utf-16-le", "utf-16-be"),
)
# Text in another code page, read as the Western one, has signs or rare letters inside its words.
WESTERN = re.compile(
    "(?:[\t-\r -~\xa0]|[àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÄÅÆÇÈÉÑÓÖØÜ]{1,2}(?![À-ÿ])"
    "|[\u2018\u2019“”„«»\u2013—…]|(?<!\\w)[¿¡])*+"
)
CZECH_AS_WESTERN = re.compile("[áí].*[øìè]|[øì].*[áí]", re.DOTALL)
DOCUMENT_MARKS = (b"PK\x03\x04", b"%PDF", b"{\\rtf", b"\xd0\xcf\x11\xe0")
FILE_NAME = re.compile(r".*\.[A-Za-z]{2,4}")
LARGEST_BYTES = 1_000_000


def lyrics_file(value: object, folder: Path = Path()) -> Path | None:
    """The file that a value of the setting names, or None if the value is not a file's name."""
    if not isinstance(value, str | os.PathLike) or str(value).lower() in (AUTOMATIC, NO_LYRICS, ""):
        return None
    path = folder / os.path.expanduser(value)  # noqa: PTH111 - Path's own raises on "~words".
    # Path.is_file raises an error on a long text.
    is_name = not isinstance(value, str) or FILE_NAME.fullmatch(value) or os.path.isfile(path)  # noqa: PTH113
    return path if is_name else None


def with_lyrics_read(values: Mapping[str, object]) -> dict[str, object]:
    """A setting holds the words themselves, so that a project does not depend on their file."""
    path = lyrics_file(values.get("lyrics"))
    return {**values, "lyrics": read_lyrics(path)} if path else dict(values)


def read_lyrics(path: Path) -> str:
    content = read_bytes(path)
    is_text = len(content) <= LARGEST_BYTES and not content.startswith(DOCUMENT_MARKS)
    text = content.decode(guessed_encoding(content), "replace") if is_text else ""
    if not is_text or re.search("[\0-\x08]", text.rstrip("\0")):
        raise ScorifyError(f"{path} is not plain text; save the words as a .txt file.")
    if not re.search(r"\w", text):
        raise ScorifyError(f"{path} holds no words; type a line for each sung line.")
    return "\n".join(text.splitlines())


def guessed_encoding(content: bytes) -> str:
    """A song is too short for statistics to tell Western code pages apart, so rules come first."""
    if marked := next((name for mark, name in MARKS if content.startswith(mark)), None):
        return marked
    if content.count(0) < len(content) / 10:
        with suppress(UnicodeDecodeError):
            content.decode()
            return "utf-8-sig"
    western = content.decode("cp1252", "replace")
    if WESTERN.fullmatch(western) and not CZECH_AS_WESTERN.search(western):
        return "cp1252"
    import chardet

    return chardet.detect(content, include_encodings=CODE_PAGES)["encoding"] or "cp1252"

"""Users' text, made safe to write."""

import re
import textwrap
import unicodedata

# XML cannot hold control characters, and an undecodable file name holds lone surrogates.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
TITLE_LETTERS = 50  # One line of a title holds so many.


def printable(text: str) -> str:
    return _UNWRITABLE.sub(" ", text).strip()


def title_lines(title: str, zoom: float = 1.0) -> list[str]:
    """Neither MuseScore nor Verovio breaks a long title by itself."""
    wide = sum(unicodedata.east_asian_width(letter) == "W" for letter in title) / max(1, len(title))
    return textwrap.wrap(title, round(TITLE_LETTERS / max(1.0, zoom) / (1 + wide)))

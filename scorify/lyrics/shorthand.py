"""Syllables as text. Under one note, "twin-" goes on in the next, and "_" holds the last one."""

import re
from collections.abc import Iterable, Sequence

from scorify.core.lyrics import Syllable
from scorify.core.text import printable

HELD = "_"
LONGEST_SHORTHAND = 2000


def shorthand_of(syllables: Sequence[Syllable]) -> str:
    """Of one note in one verse. A line break follows a syllable that ends a line."""
    sung = [syllable for syllable in syllables if syllable.text]
    if syllables and not sung:
        return HELD
    texts = (own.text + ("-" if own.joins_next else "\n" if own.ends_line else " ") for own in sung)
    return "".join(texts).rstrip(" ")


def parse_shorthand(text: str, verse: int) -> tuple[Syllable, ...]:
    if text.strip() in (HELD, "-"):
        return (Syllable("", verse=verse),)
    pieces = re.findall(r"([^\s-]+)(-*)(\s*)", text)
    return tuple(
        Syllable(printable(letters), bool(hyphen), "\n" in space, verse)
        for letters, hyphen, space in pieces
        if printable(letters)
    )


def running_text(syllables: Iterable[Syllable]) -> str:
    """Whole words, with a line for each sung line."""
    texts = (
        own.text + ("" if own.joins_next else "\n" if own.ends_line else " ")
        for own in syllables
        if own.text
    )
    return "".join(texts).strip()

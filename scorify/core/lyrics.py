"""The types of a song's words, from what was heard to what is printed."""

from typing import NamedTuple

MOST_VERSES = 20


class Syllable(NamedTuple):
    """With no text, it says that the syllable before it is held over this note too."""

    text: str
    joins_next: bool = False  # Its word goes on.
    ends_line: bool = False
    verse: int = 0


class TimedSyllable(NamedTuple):
    time_s: float  # Its note begins here.
    syllable: Syllable


class HeardWord(NamedTuple):
    text: str
    start_s: float
    end_s: float
    ends_line: bool


class Transcript(NamedTuple):
    """What the speech recogniser heard, in the seconds of the recording."""

    words: tuple[HeardWord, ...]
    language: str
    is_detected: bool  # Nobody gave the language.


class Lyric(NamedTuple):
    """What one verse prints under one note."""

    verse: int
    texts: tuple[str, ...]  # Several words may share a note. With none, an extender line ends.
    joins_last: bool
    joins_next: bool
    has_extender: bool  # A line follows it, as far as its melisma lasts.

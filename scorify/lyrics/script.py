"""All syllables of a song in a row, each with the kind of boundary that comes before it."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from scorify.core.lyrics import Syllable, Transcript
from scorify.lyrics.syllables import syllables_of
from scorify.lyrics.text import SungLine

PAUSE = re.compile(r"[,.;:!?…—\u2013、。\uff0c\uff01\uff1f]\W*$")


class Boundary(IntEnum):
    LINE = 0
    PAUSE = 1  # after a comma or the like
    WORD = 2
    SYLLABLE = 3
    HELD = 4  # The note goes on with the syllable before it.


class Script(NamedTuple):
    syllables: tuple[Syllable, ...]
    boundaries: tuple[Boundary, ...]
    stanza_starts: frozenset[int]
    language: str


class HeardSyllable(NamedTuple):
    syllable: Syllable
    word_start_s: float
    word_end_s: float
    number: int  # in its word, from 0
    of: int


def typed_script(lines: Sequence[SungLine], language: str) -> Script:
    syllables: list[Syllable] = []
    stanza_starts = set()
    for line in lines:
        if line.begins_stanza:
            stanza_starts.add(len(syllables))
        syllables += _ended([own for word in line.words for own in syllables_of(word, language)])
    return script_of(syllables, language)._replace(stanza_starts=frozenset(stanza_starts))


def heard_syllables(transcript: Transcript) -> Iterator[HeardSyllable]:
    """Whisper's hyphens join words, and say nothing of their syllables."""
    for word in transcript.words:
        if not re.search(r"[^\W_]", word.text):
            continue
        pieces = word.text.split("-")
        own = [one for piece in pieces for one in syllables_of(piece, transcript.language)]
        for number, syllable in enumerate(_ended(own) if word.ends_line else own):
            yield HeardSyllable(syllable, word.start_s, word.end_s, number, len(own))


def _ended(line: list[Syllable]) -> list[Syllable]:
    last = max((index for index, syllable in enumerate(line) if syllable.text), default=None)
    return [own._replace(ends_line=index == last) for index, own in enumerate(line)]


def script_of(syllables: Sequence[Syllable], language: str) -> Script:
    boundaries = []
    before = Syllable("", ends_line=True)
    for syllable in syllables:
        boundaries.append(_boundary_after(before) if syllable.text else Boundary.HELD)
        before = syllable if syllable.text else before
    return Script(tuple(syllables), tuple(boundaries), frozenset(), language)


def _boundary_after(syllable: Syllable) -> Boundary:
    if syllable.joins_next:
        return Boundary.SYLLABLE
    if syllable.ends_line:
        return Boundary.LINE
    return Boundary.PAUSE if PAUSE.search(syllable.text) else Boundary.WORD

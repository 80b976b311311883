"""The lyrics of one part of a MusicXML score."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from scorify.core.lyrics import MOST_VERSES, Syllable
from scorify.core.text import printable

NOTE_NAME = re.compile("([A-G]|do|re|mi|fa|sol|la|si)[♯♭]*")
DEGREE = re.compile(r"[♯♭]*[1-7]\W*")
LETTERS = dict(zip(("do", "re", "mi", "fa", "sol", "la", "si"), "CDEFGAB", strict=True))


class Underlay(NamedTuple):
    """One <lyric> element."""

    position: Fraction
    row: str
    syllables: tuple[Syllable, ...]
    is_extended: bool
    is_note_name: bool


def read_underlay(note: Element, position: Fraction, measure: Element) -> Iterator[Underlay]:
    for lyric in note.iterfind("lyric"):
        syllables = tuple(_syllables(lyric))
        extend = lyric.find("extend")
        is_extended = extend is not None and extend.get("type") != "stop"
        is_name = bool(syllables) and _is_note_name(syllables[0].text, measure)
        if lyric.get("print-object") != "no":
            yield Underlay(position, lyric.get("number", "1"), syllables, is_extended, is_name)


def _is_note_name(text: str, measure: Element) -> bool:
    """A sung "la" is told from a name by bars that have no such note."""
    if name := NOTE_NAME.fullmatch(text):
        steps = (step.text for step in measure.iterfind("note/pitch/step"))
        return LETTERS.get(name[1], name[1]) in steps
    return bool(DEGREE.fullmatch(text))


def _syllables(lyric: Element) -> Iterator[Syllable]:
    """A change of font begins another <text>, but only an elision begins another syllable."""
    text, joins_next = "", False
    for child in (*lyric, Element("elision")):
        if child.tag == "syllabic":
            joins_next = (child.text or "").strip() in ("begin", "middle")
        elif child.tag == "text":
            text += child.text or ""
        elif child.tag == "elision":
            if letters := " ".join(printable(text).split()).strip("-_ "):
                yield Syllable(letters, joins_next or text.endswith("-"))
            text, joins_next = "", False


def verses_of(
    underlay: Iterable[Underlay], spans: Sequence[tuple[Fraction, Fraction]]
) -> list[tuple[Fraction, Syllable]]:
    """Each syllable with its position, and a mark at each later note of a melisma.

    `spans` are the starts and ends of the part's notes. Rows of note names are no verses.
    """
    rows: dict[str, dict[Fraction, Underlay]] = defaultdict(dict)
    for lyric in underlay:
        rows[lyric.row].setdefault(lyric.position, lyric)
    verses = [
        rows[name]
        for name in sorted(rows, key=lambda name: (len(name), name))
        if any(own.syllables and not own.is_note_name for own in rows[name].values())
    ]
    ends = dict(sorted(spans))
    worded = {at for verse in verses for at, own in verse.items() if own.syllables}
    found = []
    for number, verse in enumerate(verses[:MOST_VERSES]):
        for position, lyric in verse.items():
            found += [(position, own._replace(verse=number)) for own in lyric.syllables]
            if lyric.syllables and (lyric.is_extended or lyric.syllables[-1].joins_next):
                held = _melisma(position, verse, ends, worded)
                found += [(at, Syllable("", verse=number)) for at in held]
    return sorted(found, key=lambda pair: pair[0])


def _melisma(
    position: Fraction,
    verse: dict[Fraction, Underlay],
    ends: dict[Fraction, Fraction],
    worded: set[Fraction],
) -> list[Fraction]:
    """It lasts until its verse says more. If a rest comes first, until any verse does."""
    held: list[Fraction] = []
    start = position
    while (position := ends.get(position, start)) in ends and position > start:
        if position in verse and verse[position].syllables:
            return held
        held.append(position)
        if position in verse and not verse[position].is_extended:
            return held
    stop = next((index for index, at in enumerate(held) if at in worded), None)
    return held[:stop]

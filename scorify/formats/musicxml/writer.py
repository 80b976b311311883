"""MusicXML, plain and compressed. The same score always gives the same bytes."""

import io
import re
import textwrap
import unicodedata
import zipfile
from functools import lru_cache
from itertools import count, repeat
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from music21.chord import Chord
from music21.musicxml.m21ToXml import ScoreExporter

from scorify.core.piece import Piece
from scorify.core.score import Score
from scorify.formats.musicxml.stretches import stretches
from scorify.formats.musicxml.tablature import add_tablature
from scorify.formats.musicxml.to_music21 import to_music21

PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
CONTAINER = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<container><rootfiles>'
    '<rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>'
    "</rootfiles></container>\n"
)
HEAD = re.compile('<note id="head"')
REMEMBERED_STRETCHES = 32  # When one note is mended, the other stretches stay as they are.
TITLE_LETTERS = 50  # One line of a title holds so many.
MIME_TYPE = "application/vnd.recordare.musicxml"


def musicxml(score: Score, *, numbered: bool = False) -> bytes:
    """The score as the bytes of a MusicXML 4.0 file.

    If `numbered`, the noteheads get the ids "head-0" and so on, in the order of the file.
    """
    own = list(stretches(score))
    exported = [
        _exported(stretch, score.bar_number(first), opens=not first, closes=first == own[-1][0])
        for first, stretch in own
    ]
    lines = [PROLOGUE + exported[0].opening]
    for index in range(len(score.parts)):
        bars = (stretch.parts[index] for stretch in exported)
        lines += [f'  <part id="P{index + 1}">', *bars, "  </part>"]
    ids = (f'<note id="head-{number}"' for number in count()) if numbered else repeat("<note")
    return HEAD.sub(lambda _: next(ids), "\n".join([*lines, "</score-partwise>\n"])).encode()


class _Exported(NamedTuple):
    opening: str  # This is all that stands before the first part.
    parts: tuple[str, ...]  # the bars of each


@lru_cache(maxsize=REMEMBERED_STRETCHES)
def _exported(score: Score, first_number: int, *, opens: bool, closes: bool) -> _Exported:
    root, texts = _tree(score), []
    _wrap_title(root, score.title)
    _renumber(root)
    _drop_defaults(root)
    for element, part in zip(root.findall("part"), score.parts, strict=True):
        for head in element.iterfind("measure/note[pitch]"):
            if head.find("grace") is None:
                head.attrib = {"id": "head"} | head.attrib
        if part.fretboard:
            add_tablature(element, part, part.fretboard, declared=not opens)
        texts.append(_bars_text(element.findall("measure"), first_number, opens, closes))
    root[:] = root[: list(root).index(root.findall("part-list")[0]) + 1]
    ElementTree.indent(root)
    opening = ElementTree.tostring(root, encoding="unicode").rpartition("\n")[0]
    return _Exported(opening, tuple(texts))


def _tree(score: Score) -> Element:
    stream = to_music21(score)
    # The exporter makes a sorted copy of each chord and throws it away, at a fifth of its time.
    for chord in stream[Chord]:
        chord.sortAscending = lambda: None  # type: ignore[method-assign, assignment, misc]
    # It also searches each staff twice for pitches to transpose, and ours are already as written.
    for own in (stream, *stream.parts):
        own.toWrittenPitch = lambda **_: None  # type: ignore[method-assign]
    root: Element = ScoreExporter(stream, makeNotation=False).parse()
    return root


def _bars_text(measures: list[Element], first_number: int, opens: bool, closes: bool) -> str:
    """Only the score's own first bar has its signatures, and only its last a final bar line."""
    if not opens:
        measures[0][:] = [child for child in measures[0] if child.tag != "attributes"]
    if not closes:
        measures[-1][:] = [child for child in measures[-1] if child.tag != "barline"]
    for number, measure in enumerate(measures, first_number):
        measure.set("number", str(number))
        ElementTree.indent(measure, level=2)
    return "\n".join("    " + ElementTree.tostring(m, encoding="unicode") for m in measures)


def musicxml_file(piece: Piece) -> bytes:
    return musicxml(piece.score)


def mxl_file(piece: Piece) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("mimetype"), MIME_TYPE)  # first, and uncompressed
        archive.writestr(zipfile.ZipInfo("META-INF/container.xml"), CONTAINER, zipfile.ZIP_DEFLATED)
        archive.writestr(
            zipfile.ZipInfo("score.musicxml"), musicxml(piece.score), zipfile.ZIP_DEFLATED
        )
    return buffer.getvalue()


def title_lines(title: str) -> list[str]:
    """Neither MuseScore nor Verovio breaks a long title by itself."""
    wide = sum(unicodedata.east_asian_width(letter) == "W" for letter in title) / max(1, len(title))
    return textwrap.wrap(title, round(TITLE_LETTERS / (1 + wide)))


def _wrap_title(root: Element, title: str) -> None:
    if len(lines := title_lines(title)) > 1:
        root.findall("work/work-title")[0].text = "\n".join(lines)


def _renumber(root: Element) -> None:
    """Replace music21's random ids."""
    for number, listed in enumerate(root.iter("score-part"), 1):
        listed.set("id", f"P{number}")
        for instrument in listed.findall("*[@id]"):
            instrument.set("id", f"P{number}-I1")


def _drop_defaults(root: Element) -> None:
    """Remove today's date, the title's double, and music21 as the composer."""
    for parent, tag in (
        (".", "movement-title"),
        ("identification", "creator"),
        (".//encoding", "encoding-date"),
    ):
        for holder in root.findall(parent):
            for child in holder.findall(tag):
                holder.remove(child)
    for software in root.iter("software"):
        software.text = "Scorify"

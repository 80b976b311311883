"""MusicXML, plain and compressed. The same score always gives the same bytes."""

import io
import textwrap
import unicodedata
import zipfile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from music21.musicxml.m21ToXml import ScoreExporter

from scorify.core.piece import Piece
from scorify.core.score import Score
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
TITLE_LETTERS = 50  # in one line
MIME_TYPE = "application/vnd.recordare.musicxml"


def musicxml(score: Score, *, numbered: bool = False) -> bytes:
    """If `numbered`, each notehead has an id, so that a page can find it."""
    root = ScoreExporter(to_music21(score, numbered=numbered), makeNotation=False).parse()
    for element, part in zip(root.iterfind("part"), score.parts, strict=True):
        if part.fretboard:
            add_tablature(element, part, part.fretboard)
    _wrap_title(root, score.title)
    _renumber(root)
    _drop_defaults(root)
    ElementTree.indent(root)
    return (PROLOGUE + ElementTree.tostring(root, encoding="unicode") + "\n").encode()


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
    for number, (listed, part) in enumerate(
        zip(root.iter("score-part"), root.iter("part"), strict=True), 1
    ):
        listed.set("id", f"P{number}")
        part.set("id", f"P{number}")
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

"""The sounding notes of a MusicXML file, plain or compressed."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree
from music21 import harmony, stream, tempo
from music21.exceptions21 import Music21Exception
from music21.musicxml.xmlToM21 import MusicXMLImporter

from scorify.core.errors import ScorifyError
from scorify.core.instruments import instrument_of_program
from scorify.core.performance import Note, Part, Performance
from scorify.formats.files import read_bytes
from scorify.formats.text import unicode_encoding

LARGEST_UNPACKED_BYTES = 200_000_000  # twice what four hours of piano need
DEFAULT_QUARTER_BPM = 120.0


@dataclass(frozen=True, order=True)
class WrittenNote:
    """Ties are merged, the pitch is as it sounds, and times are in quarter notes."""

    start: Fraction
    midi: int
    length: Fraction
    bar: int


@dataclass(frozen=True)
class Sheet:
    parts: tuple[tuple[WrittenNote, ...], ...]
    instruments: tuple[str | None, ...]
    tempi: tuple[tuple[float, float], ...]  # (quarter, quarters a minute), from quarter 0 on


def read_musicxml(path: Path) -> Sheet:
    content = read_bytes(path)
    root = _parsed(_unpacked(content, path) if content[:2] == b"PK" else content, path)
    if root.tag != "score-partwise":
        raise ScorifyError(f"{path} is not a partwise MusicXML score; export it again as MusicXML.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            importer = MusicXMLImporter()
            importer.xmlRootToScore(root, importer.stream)  # a grand staff goes only into its own
            sheet = _sheet(importer.stream, _transpositions(root))
    except (
        Music21Exception,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
    ) as error:
        raise ScorifyError(f"{path} is a damaged score ({error}); export it again.") from None
    if not sheet.parts:
        raise ScorifyError(f"{path} holds no pitched notes; give another file.")
    return sheet


def read_as_played(path: Path) -> Performance:
    """The score at its own tempo marks. Repeats are not taken."""
    sheet = read_musicxml(path)
    marks = np.array([at for at, _ in sheet.tempi])
    quarter_s = np.array([60 / bpm for _, bpm in sheet.tempi])
    marks_s = np.r_[0, np.cumsum(np.diff(marks) * quarter_s[:-1])]

    def seconds(quarter: Fraction) -> float:
        index = np.searchsorted(marks, float(quarter), side="right") - 1
        return float(marks_s[index] + (quarter - marks[index]) * quarter_s[index])

    played = [
        tuple(Note(seconds(n.start), seconds(n.start + n.length), n.midi) for n in part)
        for part in sheet.parts
    ]
    return Performance(tuple(map(Part, played, sheet.instruments)))


def _unpacked(content: bytes, path: Path) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            listed = _parsed(_member(archive, "META-INF/container.xml", path), path).find(
                ".//{*}rootfile"
            )
            return _member(archive, "" if listed is None else listed.get("full-path", ""), path)
    except (zipfile.BadZipFile, KeyError, EOFError, RuntimeError, zlib.error):
        raise ScorifyError(f"{path} is not a whole .mxl archive; export it again.") from None


def _member(archive: zipfile.ZipFile, name: str, path: Path) -> bytes:
    info = archive.getinfo(name)
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # the standard allows no other, and they unpack without a bound
    if info.file_size > LARGEST_UNPACKED_BYTES:
        raise ScorifyError(
            f"{path} unpacks to over {LARGEST_UNPACKED_BYTES // 10**6} MB, which no score does."
        )
    with archive.open(info) as member:
        return member.read(info.file_size)


def _parsed(content: bytes, path: Path) -> Element:
    """Editors often change the encoding and leave the declaration. Only ASCII matters here."""
    text = content.decode(unicode_encoding(content), "replace").strip("\ufeff\x1a\0 \t\r\n")
    try:
        return ElementTree.fromstring(re.sub(r"^<\?xml.*?\?>", "", text))
    except DefusedXmlException:
        raise ScorifyError(
            f"{path} declares XML entities, which are not read; export it again."
        ) from None
    except ParseError as error:
        raise ScorifyError(f"{path} is not valid XML ({error}); export it again.") from None


def _transpositions(root: Element) -> list[int]:
    """In semitones, for each part. music21 would assume one from a name such as Clarinet."""
    return [
        round(float(part.findtext(".//transpose/chromatic", "0")))
        + 12 * int(part.findtext(".//transpose/octave-change", "0"))
        for part in root.iterfind("part")
    ]


def _sheet(score: stream.Score, transpositions: list[int]) -> Sheet:
    parts: dict[str, list[WrittenNote]] = {}
    instruments: dict[str, str | None] = {}
    for index, staff in enumerate(score.parts):
        name = (
            str(staff.id).rpartition("-Staff")[0]
            if isinstance(staff, stream.PartStaff)
            else str(index)
        )
        player = staff.getInstrument()
        notes = parts.setdefault(name, [])
        notes += _merged(_heads(staff, transpositions[list(parts).index(name)]))
        instruments[name] = instrument_of_program(player.midiProgram or 0) if player else None
    marks = {
        float(m.getOffsetInHierarchy(score)): m.getQuarterBPM() for m in score[tempo.MetronomeMark]
    }
    tempi = {0.0: DEFAULT_QUARTER_BPM} | {
        at: float(bpm) for at, bpm in marks.items() if bpm and bpm > 0
    }
    sounding = [name for name in parts if parts[name]]
    return Sheet(
        tuple(tuple(sorted(parts[n])) for n in sounding),
        tuple(map(instruments.__getitem__, sounding)),
        tuple(sorted(tempi.items())),
    )


def _heads(staff: stream.Part, shift: int) -> Iterator[tuple[WrittenNote, bool]]:
    """Each notehead, and whether it is tied from the one before."""
    for measure in staff.getElementsByClass(stream.Measure):
        for symbol in measure.flatten().notes:
            if symbol.quarterLength and symbol.pitches and not isinstance(symbol, harmony.Harmony):
                start = Fraction(measure.offset) + Fraction(symbol.offset)
                for head in getattr(symbol, "notes", [symbol]):
                    tied = head.tie is not None and head.tie.type in ("stop", "continue")
                    yield (
                        WrittenNote(
                            start,
                            round(head.pitch.ps) + shift,
                            Fraction(symbol.quarterLength),
                            measure.number,
                        ),
                        tied,
                    )


def _merged(heads: Iterator[tuple[WrittenNote, bool]]) -> list[WrittenNote]:
    notes: list[WrittenNote] = []
    ending: dict[tuple[int, Fraction], int] = {}
    for head, tied in heads:
        if tied and (index := ending.pop((head.midi, head.start), None)) is not None:
            notes[index] = replace(notes[index], length=notes[index].length + head.length)
        else:
            index = len(notes)
            notes.append(head)
        ending[head.midi, head.start + head.length] = index
    return notes

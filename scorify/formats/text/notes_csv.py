"""The notes CSV: one row for each note. docs/formats.md describes the columns."""

import csv
import io
import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from scorify.core.errors import ScorifyError, warn
from scorify.core.instruments import AUTOMATIC, parse_instrument
from scorify.core.manuscript import Manuscript
from scorify.core.performance import Note, Part, Performance
from scorify.core.pitches import parse_note
from scorify.formats.text.decoding import read_text

REQUIRED = ("onset_s", "offset_s", "midi")
COLUMNS = (*REQUIRED, "part", "velocity", "confidence", "sustain_s", "instrument", "bar")
DELIMITERS = ",;\t|"
LATEST_S = 24 * 3600.0
Row = dict[str, str]


def notes_csv(manuscript: Manuscript) -> bytes:
    """No cell holds a user's text or starts with a sign, so none can be a spreadsheet formula."""
    rows = [
        (
            f"{n.onset_s:.4f}",
            f"{n.offset_s:.4f}",
            n.midi,
            index + 1,
            n.velocity,
            f"{n.confidence:.2f}",
            f"{n.sustain_s:.4g}",
            manuscript.performance.parts[index].instrument or "",
            bar,
        )
        for n, index, bar in sorted(manuscript.notes_with_bars())
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([COLUMNS, *rows])
    return text.getvalue().encode()


def read_notes_csv(path: Path) -> Performance:
    notes: dict[int, list[Note]] = defaultdict(list)
    instruments: dict[int, str] = {}
    for note, row in read_note_rows(path):
        part = int(_number(row, "part", 1))
        notes[part].append(note)
        if row.get("instrument", "").lower() not in ("", AUTOMATIC):
            instruments.setdefault(part, row["instrument"])
    return Performance(tuple(_part(notes[n], instruments.get(n), path) for n in sorted(notes)))


def _part(notes: list[Note], instrument: str | None, path: Path) -> Part:
    try:
        return Part(tuple(sorted(notes)), instrument and parse_instrument(instrument))
    except ScorifyError:
        warn(
            f"{path} names the instrument '{instrument}', which is not known; the part keeps that "
            "name, and --instrument chooses its clef and sound."
        )
        return Part(tuple(sorted(notes)), name=instrument)


def read_note_rows(path: Path) -> list[tuple[Note, Row]]:
    """Each note, with the checked cells that it came from."""
    notes = []
    for line, row in _rows(path):
        try:
            _within(row, "part", 1, 0, 999)
            notes.append((note_of_row(row), row))
        except ScorifyError as error:
            raise ScorifyError(f"Line {line} of {path}: {error}") from None
    if not notes:
        raise ScorifyError(f"{path} holds no notes; add a row under the header.")
    return notes


def _names(line: str, delimiter: str) -> list[str]:
    cells = (cell.strip().strip('"').lower().replace("-", " ") for cell in line.split(delimiter))
    return ["_".join(cell.split()) for cell in cells]


def _rows(path: Path) -> Iterator[tuple[int, Row]]:
    """The rows under the header, wherever the header is."""
    lines = read_text(path, only_ascii_matters=True).split("\n")
    headers = (
        (n, d)
        for n, line in enumerate(lines)
        for d in DELIMITERS
        if {*REQUIRED} <= {*_names(line, d)}
    )
    if (header := next(headers, None)) is None:
        raise ScorifyError(f"{path} has no header row with {', '.join(REQUIRED)}; add one.")
    first, delimiter = header
    names = _names(lines[first], delimiter)
    if twice := next((name for name in COLUMNS if names.count(name) > 1), None):
        raise ScorifyError(f"{path} has two columns named {twice}; keep one.")
    reader = csv.reader(
        (line + "\n" for line in lines[first:]), delimiter=delimiter, skipinitialspace=True
    )
    try:
        (_, header_cells), *rows = (
            (first + reader.line_num, [c.strip() for c in row]) for row in reader
        )
    except csv.Error as error:
        raise ScorifyError(f"{path} is not a table ({error}); save it again as CSV.") from None
    for number, cells in rows:
        if not any(cells) or cells == header_cells or cells[0].startswith("# "):
            continue
        if any(cells[len(names) :]):
            raise ScorifyError(
                f"Line {number} of {path} has more cells than the header; check its separators."
            )
        if any("\n" in cell and delimiter in cell for cell in cells):
            raise ScorifyError(f"A quote before line {number} of {path} is not closed; close it.")
        yield number, dict(zip(names, cells, strict=False))


def _number(row: Row, name: str, default: float | None) -> float:
    if not row.get(name) and default is not None:
        return default
    try:
        return float(row.get(name, "").replace(",", "."))
    except ValueError:
        return math.nan


def _within(row: Row, name: str, default: float | None, low: float, high: float) -> float:
    if not low <= (number := _number(row, name, default)) <= high:
        raise ScorifyError(
            f"{name} is '{row.get(name, '')}'; it must be a number from {low:g} to {high:g}."
        )
    return number


def note_of_row(row: Row) -> Note:
    """A checked note. Its pitch may be a MIDI number or a name."""
    onset_s, offset_s = (_within(row, name, None, 0, LATEST_S) for name in REQUIRED[:2])
    if offset_s <= onset_s:
        raise ScorifyError("offset_s must be later than onset_s.")
    if row.get("midi", "")[:1].isalpha():
        row["midi"] = str(parse_note(row["midi"]))
    midi = round(_within(row, "midi", None, 0, 127))
    velocity = round(_within(row, "velocity", 80, 1, 127))
    return Note(
        onset_s,
        offset_s,
        midi,
        velocity,
        _within(row, "confidence", 1, 0, 1),
        _within(row, "sustain_s", 0, 0, LATEST_S),
    )

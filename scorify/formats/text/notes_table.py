"""The plain table of notes and rests with their times, as in Legaria Peña (2021). A rest is -1."""

from pathlib import Path

from scorify.core.drums import drum_of
from scorify.core.errors import ScorifyError
from scorify.core.instruments import DRUMS
from scorify.core.manuscript import Manuscript
from scorify.core.performance import Note, Part, Performance
from scorify.core.pitches import note_name
from scorify.formats.text.decoding import read_text
from scorify.formats.text.notes_csv import note_of_row

HEADER = ("part", "midi", "onset_s", "offset_s", "name")
REST = -1
SHORTEST_REST_S = 0.0005


def notes_table(manuscript: Manuscript) -> bytes:
    """The notes and rests of each part as plain text, in aligned columns."""
    rows: list[tuple[object, ...]] = [HEADER]
    for number, part in enumerate(manuscript.performance.parts, 1):
        silent_from_s = manuscript.sound.start_s if manuscript.sound else 0.0
        for note in part.notes:
            if note.onset_s - silent_from_s > SHORTEST_REST_S:
                rows.append((number, REST, f"{silent_from_s:.3f}", f"{note.onset_s:.3f}", "rest"))
            rows.append(
                (
                    number,
                    note.midi,
                    f"{note.onset_s:.3f}",
                    f"{note.offset_s:.3f}",
                    _drum_name(note.midi) if part.is_kit else note_name(note.midi),
                )
            )
            silent_from_s = max(silent_from_s, note.offset_s)
    return "".join("{:>4} {:>5} {:>10} {:>10}  {}\n".format(*row) for row in rows).encode()


def _drum_name(key: int) -> str:
    """As one word."""
    return drum_of(key).name.lower().replace(" ", "-")


def read_notes_table(path: Path) -> Performance:
    """The notes under the header. A part whose every note has a drum's name is a kit."""
    text = read_text(path, only_ascii_matters=True)
    lines = [line.lower().split() for line in text.split("\n")]
    if list(HEADER) not in lines:
        raise ScorifyError(
            f"{path} is neither a recording nor a table of notes; give one of those."
        )
    notes_by_part: dict[str, list[Note]] = {}
    pitched_parts = set()
    first = lines.index(list(HEADER)) + 1
    for number, cells in enumerate(lines[first:], first + 1):
        row = dict(zip(HEADER, cells, strict=False))
        if not row or row.get("midi") == str(REST):
            continue
        try:
            note = note_of_row(row)
        except ScorifyError as error:
            raise ScorifyError(f"Line {number} of {path}: {error}") from None
        notes_by_part.setdefault(row["part"], []).append(note)
        if cells[-1] != _drum_name(note.midi):
            pitched_parts.add(row["part"])
    if not notes_by_part:
        raise ScorifyError(f"{path} holds no notes; add a row under the header.")
    parts = []
    for name, notes in notes_by_part.items():
        instrument = None if name in pitched_parts else DRUMS
        parts.append(Part(tuple(sorted(notes)), instrument))
    return Performance(tuple(parts))

"""Which extension means which format of notes. Slow imports wait until they are needed."""

from collections.abc import Callable
from pathlib import Path

from scorify.core.errors import ScorifyError
from scorify.core.manuscript import Manuscript
from scorify.core.performance import Performance
from scorify.formats.audio.reader import is_recording
from scorify.formats.midi.reader import is_midi, read_midi

SCORE_EXTENSIONS = (".musicxml", ".xml", ".mxl")
MIDI_EXTENSIONS = (".mid", ".midi")
NOTE_EXTENSIONS = (*SCORE_EXTENSIONS, *MIDI_EXTENSIONS, ".csv", ".txt")


def holds_notes(path: Path) -> bool:
    return path.suffix.lower() in NOTE_EXTENSIONS


def notes_in(path: Path) -> Performance | None:
    """The notes, if this is a file of notes and not a recording under a misleading name."""
    if holds_notes(path):
        return None if is_recording(path) else read_performance(path)
    return read_midi(path) if is_midi(path) else None


def read_performance(path: Path) -> Performance:
    """The notes of a file, in the format that its extension names."""
    extension = path.suffix.lower()
    if extension in SCORE_EXTENSIONS:
        from scorify.formats.musicxml.reader import read_as_played

        return read_as_played(path)
    if extension in MIDI_EXTENSIONS:
        return read_midi(path)
    if extension == ".csv":
        from scorify.formats.text.notes_csv import read_notes_csv

        return read_notes_csv(path)
    if extension == ".txt":
        from scorify.formats.text.notes_table import read_notes_table

        return read_notes_table(path)
    raise ScorifyError(f"{path} is not a file of notes; give one of {', '.join(NOTE_EXTENSIONS)}.")


def notes_writer(extension: str) -> Callable[[Manuscript], bytes]:
    """The function that writes a manuscript with one of NOTE_EXTENSIONS."""
    if extension in SCORE_EXTENSIONS:
        from scorify.formats.musicxml.writer import musicxml_file, mxl_file

        return mxl_file if extension == ".mxl" else musicxml_file
    if extension in MIDI_EXTENSIONS:
        from scorify.formats.midi.writer import midi_file

        return midi_file
    from scorify.formats.text.notes_csv import notes_csv
    from scorify.formats.text.notes_table import notes_table

    return notes_csv if extension == ".csv" else notes_table

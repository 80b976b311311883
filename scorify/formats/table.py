"""Which extension means which format. Each writer is imported only when it is needed."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from scorify.core.errors import ScorifyError
from scorify.core.performance import Performance
from scorify.core.piece import Piece
from scorify.formats.files import Writer, writing

# Extension -> (writer of a piece, reader of a performance), as module.function.
FORMATS = {
    ".musicxml": ("musicxml_writer.musicxml_file", "musicxml_reader.read_as_played"),
    ".xml": ("musicxml_writer.musicxml_file", "musicxml_reader.read_as_played"),
    ".mxl": ("musicxml_writer.mxl_file", "musicxml_reader.read_as_played"),
    ".mid": ("midi_writer.midi_file", "midi_reader.read_midi"),
    ".midi": ("midi_writer.midi_file", "midi_reader.read_midi"),
    ".csv": ("notes_csv.notes_csv", "notes_csv.read_notes_csv"),
    ".txt": ("notes_table.notes_table", "notes_table.read_notes_table"),
    ".pdf": ("pages.pdf_file", ""),
    ".svg": ("pages.svg_files", ""),
    ".png": ("pages.png_files", ""),
    ".html": ("review.review_page", ""),
}
SCORE_EXTENSIONS = (".musicxml", ".xml", ".mxl")
PAGED_EXTENSIONS = (".svg", ".png")


def check_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise ScorifyError(
            f"Cannot tell the format of {path.name}; end the name with one of {', '.join(FORMATS)}."
        )


def piece_writers(piece: Piece, path: Path) -> dict[Path, Writer]:
    """One file; or, for a format of single pages, score.png, score-2.png and so on."""
    check_format(path)
    write: Callable[[Piece], bytes | list[bytes]] = _function(FORMATS[path.suffix.lower()][0])
    content = write(piece)
    pages = [content] if isinstance(content, bytes) else content
    return {
        path.with_stem(f"{path.stem}-{n}") if n > 1 else path: writing(page)
        for n, page in enumerate(pages, 1)
    }


def holds_notes(path: Path) -> bool:
    return bool(FORMATS.get(path.suffix.lower(), ("", ""))[1])


def read_performance(path: Path) -> Performance:
    if not holds_notes(path):
        readable = ", ".join(extension for extension, (_, reader) in FORMATS.items() if reader)
        raise ScorifyError(f"{path} is not a file of notes; give one of {readable}.")
    read: Callable[[Path], Performance] = _function(FORMATS[path.suffix.lower()][1])
    return read(path)


def _function(dotted: str) -> Any:
    module, name = dotted.split(".")
    return getattr(import_module(f"scorify.formats.{module}"), name)

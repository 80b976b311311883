"""Every kind of file that a piece can be saved as: notes, printed pages and the review page."""

from pathlib import Path

from scorify.core.errors import ScorifyError
from scorify.core.piece import Piece
from scorify.formats.files import Writer, writing
from scorify.formats.registry import NOTE_EXTENSIONS, notes_writer

PAGED_EXTENSIONS = (".svg", ".png")
EXTENSIONS = (*NOTE_EXTENSIONS, ".pdf", *PAGED_EXTENSIONS, ".html")


def check_format(path: Path) -> None:
    if path.suffix.lower() not in EXTENSIONS:
        raise ScorifyError(
            f"Cannot tell the format of {path.name}; end the name with one of "
            f"{', '.join(EXTENSIONS)}."
        )


def piece_writers(piece: Piece, path: Path) -> dict[Path, Writer]:
    """One file; or, for a format of single pages, score.png, score-2.png and so on."""
    check_format(path)
    return {
        path.with_stem(f"{path.stem}-{number}") if number > 1 else path: writing(content)
        for number, content in enumerate(_contents(piece, path.suffix.lower()), 1)
    }


def _contents(piece: Piece, extension: str) -> list[bytes]:
    if extension in NOTE_EXTENSIONS:
        return [notes_writer(extension)(piece)]
    if extension == ".html":
        from scorify.web.review import review_page

        return [review_page(piece)]
    from scorify.display.pages import pdf_file, png_files, svg_files

    if extension == ".pdf":
        return [pdf_file(piece)]
    return svg_files(piece) if extension == ".svg" else png_files(piece)

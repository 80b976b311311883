"""What a manuscript can be saved as: notes, pages, the review page or a project."""

from pathlib import Path

from scorify.core.errors import ScorifyError
from scorify.core.manuscript import Manuscript
from scorify.formats.files import Writer, writing
from scorify.formats.old_pages import FirstPage
from scorify.formats.project.archive import PROJECT_EXTENSION, is_project
from scorify.formats.project.writer import project_file
from scorify.formats.registry import NOTE_EXTENSIONS, notes_writer
from scorify.project.state import Project

PAGED_EXTENSIONS = (".svg", ".png")
EXTENSIONS = (*NOTE_EXTENSIONS, ".pdf", *PAGED_EXTENSIONS, ".html", PROJECT_EXTENSION)


def check_format(path: Path) -> None:
    if path.suffix.lower() not in EXTENSIONS:
        raise ScorifyError(
            f"Cannot tell the format of {path.name}; end the name with one of "
            f"{', '.join(EXTENSIONS)}."
        )


def writers_for(project: Project, manuscript: Manuscript, path: Path) -> dict[Path, Writer]:
    """One file; or, for a format of single pages, score.png, score-2.png and so on."""
    check_format(path)
    first, *others = file_contents(project, manuscript, path)
    if path.suffix.lower() not in PAGED_EXTENSIONS:
        return {path: writing(first)}
    further = {
        path.with_stem(f"{path.stem}-{number}"): writing(content)
        for number, content in enumerate(others, 2)
    }
    return {path: FirstPage(first, tuple(further)), **further}


def file_contents(project: Project, manuscript: Manuscript, path: Path) -> list[bytes]:
    """The bytes of each page, or of the one file, in the format that `path` names."""
    extension = path.suffix.lower()
    if is_project(path):
        return [project_file(project, path.absolute().parent)]
    if extension in NOTE_EXTENSIONS:
        return [notes_writer(extension)(manuscript)]
    if extension == ".html":
        from scorify.web.review import review_page

        return [review_page(manuscript)]
    from scorify.display.pages import pdf_file, png_files, svg_files

    if extension == ".pdf":
        return [pdf_file(manuscript)]
    return svg_files(manuscript) if extension == ".svg" else png_files(manuscript)

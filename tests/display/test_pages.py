"""Pages are engraved wherever Scorify is installed."""

import io
import locale
import shutil

import pypdf
import pytest
import verovio
from helpers import TUNE, notated, played

from scorify import ScorifyError
from scorify.display import file_names, pages
from scorify.formats.musicxml.writer import musicxml


@pytest.fixture(scope="module")
def document():
    return musicxml(notated(played(TUNE)).score)


def test_windows_reads_a_path_with_accents_as_utf8(document, tmp_path, monkeypatch):
    """This stands in for Windows, where C++ finds such a path only under a UTF-8 locale."""
    locales = ["English_United States.1252"]

    def setlocale(category, name=None):
        assert category == locale.LC_CTYPE
        locales.extend([name] if name else [])
        return locales[-1]

    class WindowsToolkit(verovio.toolkit):
        def setResourcePath(self, path):
            return locales[-1] == ".UTF-8" and super().setResourcePath(path)

        def renderToSVG(self, page):
            return super().renderToSVG(page) if locales[-1] == ".UTF-8" else ""

    wanted = pages.engrave(document)
    monkeypatch.setattr(pages, "DATA", shutil.copytree(pages.DATA, tmp_path / "José 録音"))
    monkeypatch.setattr(file_names, "IS_WINDOWS", True)
    monkeypatch.setattr(locale, "setlocale", setlocale)
    monkeypatch.setattr(verovio, "toolkit", WindowsToolkit)
    assert pages.engrave(document) == wanted
    assert locales[-1] == locales[0]


def test_music_fonts_that_cannot_be_opened_are_reported(document, tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "DATA", tmp_path)
    with pytest.raises(ScorifyError, match=r"music fonts in .* cannot be opened"):
        pages.engrave(document)


@pytest.mark.parametrize("title", ["", '#read("a") $x$ *b* \\ "Дуэт"'])
def test_a_pdf_is_a4_with_its_text_as_text_and_no_bitmap(title):
    content = pages.pdf_file(notated(played(TUNE), title=title, tempo=100))
    (page,) = pypdf.PdfReader(io.BytesIO(content)).pages
    assert (round(page.mediabox.width), round(page.mediabox.height)) == (595, 842)
    assert title in page.extract_text()
    assert "100" in page.extract_text()
    assert not page.images

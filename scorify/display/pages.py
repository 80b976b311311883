"""Engraved pages: SVG by Verovio, and PDF and PNG from that."""

import html
import json
import re
from importlib import resources

import verovio

from scorify.core.errors import ScorifyError
from scorify.core.piece import Piece
from scorify.core.text import title_lines
from scorify.display.file_names import utf8_file_names
from scorify.display.fonts import (
    SIGN_FONTS,
    TEXT_FONTS,
    check_fonts,
    spare_font_folder,
    spare_fonts,
)
from scorify.formats.musicxml.writer import musicxml

A4 = {
    "pageWidth": 2100,
    "pageHeight": 2970,
    "pageMarginLeft": 130,
    "pageMarginRight": 130,
    "pageMarginTop": 120,
    "pageMarginBottom": 120,
}
TITLE_LINE = (
    '<credit page="1"><credit-words justify="center" valign="top" font-size="14">'
    "{}</credit-words></credit>"
)
PDF_LAYOUT = b"""
#set document(title: sys.inputs.title, date: none)
#set page(paper: "a4", margin: 0pt)
#for svg in json(bytes(sys.inputs.pages)) {
  page(image(bytes(svg), format: "svg", width: 100%, height: 100%))
}
"""
DATA = resources.files("verovio") / "data"
# Verovio sets the accidentals of chord symbols and note names in its music font.
ACCIDENTAL = re.compile(
    r'<tspan font-family="Leipzig" font-size="(\d+)px">([\ue260-\ue264\uea64-\uea68]+)</tspan>'
)
ACCIDENTALS = dict(zip("\ue260\ue261\ue262\ue263\ue264", ("♭", "♮", "♯", "♯♯", "♭♭"), strict=True))
ACCIDENTALS |= dict(zip("\uea64\uea65\uea66\uea67\uea68", ("♭", "♮", "♯", "♯♯", "♭♭"), strict=True))
TEXT_WITH_SIGNS = re.compile(r"<text (?=(?:(?!</text>).)*[♭♮♯])", re.DOTALL)
ACCIDENTAL_SCALE = 0.56  # The music font is larger than a text font of the same size.
TEMPO_MARK = re.compile(
    r'<text x="(?P<x>-?\d+)" y="(?P<y>-?\d+)"(?P<opening>[^<>]*>(?:\s*<tspan[^<>]*>)*?)\s*'
    r'<tspan font-family="Leipzig" font-size="(?P<size>\d+)px">(?P<glyphs>[^<]*)</tspan>'
)
GLYPH_SCALE, GLYPH_WIDTH = 0.75e-3, 0.33  # of the font size


def engrave(document: bytes, **options: object) -> list[str]:
    """One SVG for each page. `options` are Verovio's."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    # Verovio opens a file for each sign as it draws, so this must last until the final page.
    with utf8_file_names():
        # It returns whether the fonts were loaded, though its annotation says None.
        if not toolkit.setResourcePath(str(DATA)):  # type: ignore[func-returns-value]
            raise ScorifyError(
                f"The music fonts in {DATA} cannot be opened; install Scorify again, in a folder "
                "whose path has only English letters."
            )
        toolkit.setOptions({"footer": "none", "xmlIdSeed": 1, "smuflTextFont": "none", **options})
        if not toolkit.loadData(document.decode()):
            raise ScorifyError(
                "The score could not be engraved; write .musicxml and open it in MuseScore."
            )
        numbers = range(1, toolkit.getPageCount() + 1)
        return [_portable(toolkit.renderToSVG(number)) for number in numbers]


def _portable(svg: str) -> str:
    """Needs no music font: the note of a tempo mark becomes a shape, like all the other notes."""

    def drawn(mark: re.Match[str]) -> str:
        x, y, size, shapes = int(mark["x"]), int(mark["y"]), int(mark["size"]), ""
        for glyph in filter(str.strip, mark["glyphs"]):
            outline = re.sub(
                r' id="\w+"', "", (DATA / "Leipzig" / f"{ord(glyph):X}.xml").read_text()
            )
            place = f"translate({x} {y - size // 10}) scale({size * GLYPH_SCALE:.3f})"
            shapes += f'<g transform="{place}">{outline}</g>'
            x += round(size * GLYPH_WIDTH)
        return f'{shapes}<text x="{x}" y="{y}"{mark["opening"]}'

    def as_text(signs: re.Match[str]) -> str:
        size = round(int(signs[1]) * ACCIDENTAL_SCALE)
        text = "".join(ACCIDENTALS[s] for s in signs[2])
        return f'<tspan font-size="{size}px">{text}</tspan>'

    svg = TEXT_WITH_SIGNS.sub(f'<text font-family="{SIGN_FONTS}" ', ACCIDENTAL.sub(as_text, svg))
    # Some renderers give a heading's position to the white space before it.
    svg = re.sub(r"<title.*?</title>", "", svg)
    svg = re.sub(r"(?<=>)\s*\n\s*(?=</?tspan|</text)", "", svg)
    return TEMPO_MARK.sub(drawn, svg).replace(
        'font-family="Times, serif"', f'font-family="{TEXT_FONTS}"'
    )


def _pages(piece: Piece) -> list[str]:
    check_fonts(piece.score)
    document = musicxml(piece.score)
    if len(lines := title_lines(piece.score.title)) > 1:  # Verovio gives each credit a line.
        credits = "".join(TITLE_LINE.format(html.escape(line, quote=False)) for line in lines)
        document = document.replace(b"<part-list>", f"{credits}<part-list>".encode(), 1)
    return engrave(document, **A4)


def svg_files(piece: Piece) -> list[bytes]:
    paper = '<rect width="100%" height="100%" fill="white" style="stroke:none"/>'
    return [page.replace("</desc>", "</desc>" + paper, 1).encode() for page in _pages(piece)]


def png_files(piece: Piece) -> list[bytes]:
    from resvg_py import svg_to_bytes

    return [svg_to_bytes(page.decode(), font_files=spare_fonts()) for page in svg_files(piece)]


def pdf_file(piece: Piece) -> bytes:
    """The engraved score on A4 pages."""
    import typst

    # The title and the pages go in as data, so that no text is taken for Typst's own commands.
    inputs = {"title": piece.score.title, "pages": json.dumps(_pages(piece))}
    with spare_font_folder() as folder:
        fonts = typst.Fonts(include_embedded_fonts=False, font_paths=[folder])
        return typst.compile(PDF_LAYOUT, font_paths=fonts, sys_inputs=inputs)

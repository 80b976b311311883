"""Engraved pages: SVG by Verovio, and PDF and PNG from that."""

import html
import json
import re
from importlib import resources

import verovio

from scorify.core.errors import ScorifyError
from scorify.core.layout import SIDE_MARGIN_MM, TOP_MARGIN_MM, Layout
from scorify.core.manuscript import Manuscript
from scorify.core.processes import NO_HELPERS, Helpers
from scorify.core.score import Score
from scorify.core.text import title_lines
from scorify.display.file_names import utf8_file_names
from scorify.display.fonts import (
    SIGN_FONTS,
    TEXT_FONTS,
    check_fonts,
    spare_font_folder,
    spare_fonts,
)
from scorify.display.lines import engraved_in_lines
from scorify.formats.musicxml.writer import musicxml

CREDIT = '<credit page="1"><credit-words justify="{}" valign="top">{}</credit-words></credit>'
DEFAULTS = re.compile(r"<defaults>.*?</defaults>", re.DOTALL)
FIRST_CREDIT_SIZE = re.compile(r'(class="pgHead">.*?<tspan font-size=")(\d+)', re.DOTALL)
TITLE_SCALE = 1.5  # Verovio prints a title of its own so much larger than a credit.
LYRICS = {"lyricElision": "unicode", "lyricSize": 4.2, "lyricWordSpace": 1.6}
PDF_LAYOUT = b"""
#set document(title: sys.inputs.title, date: none)
#let (width, height) = json(bytes(sys.inputs.page_mm))
#set page(width: width * 1mm, height: height * 1mm, margin: 0pt)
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
GLYPH_SCALE = 0.64e-3  # of the font size
GLYPH_WIDTH = 0.3  # of the font size
# Verovio takes a tempo mark for narrower than it is, and would let its end touch a beam or a chord
# symbol. So the mark is engraved with some spaces after it.
TEMPO_PADDING = "\N{NO-BREAK SPACE}" * 3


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
        toolkit.setOptions(LYRICS)
        toolkit.setOptions({"footer": "none", "xmlIdSeed": 1, "smuflTextFont": "none", **options})
        padded = document.decode().replace("</per-minute>", f"{TEMPO_PADDING}</per-minute>")
        if not toolkit.loadData(padded):
            raise ScorifyError(
                "The score could not be engraved; write .musicxml and open it in MuseScore."
            )
        numbers = range(1, toolkit.getPageCount() + 1)
        return [_portable(toolkit.renderToSVG(number)) for number in numbers]


def _portable(svg: str) -> str:
    """Needs no music font: the note of a tempo mark becomes a shape, like all the other notes."""

    def drawn(mark: re.Match[str]) -> str:
        x = int(mark["x"])
        y = int(mark["y"])
        size = int(mark["size"])
        shapes = ""
        for glyph in filter(str.strip, mark["glyphs"]):
            outline = re.sub(
                r' id="\w+"', "", (DATA / "Leipzig" / f"{ord(glyph):X}.xml").read_text()
            )
            place = f"translate({x} {y - size // 12}) scale({size * GLYPH_SCALE:.3f})"
            shapes += f'<g transform="{place}">{outline}</g>'
            x += round(size * GLYPH_WIDTH)
        return f'{shapes}<text x="{x}" y="{y}"{mark["opening"]}'

    def as_text(signs: re.Match[str]) -> str:
        size = round(int(signs[1]) * ACCIDENTAL_SCALE)
        text = "".join(ACCIDENTALS[s] for s in signs[2])
        return f'<tspan font-size="{size}px">{text}</tspan>'

    svg = svg.replace(f"{TEMPO_PADDING}</tspan>", "</tspan>")
    svg = TEXT_WITH_SIGNS.sub(f'<text font-family="{SIGN_FONTS}" ', ACCIDENTAL.sub(as_text, svg))
    # Some renderers give a heading's position to the white space before it.
    svg = re.sub(r"<title.*?</title>", "", svg)
    svg = re.sub(r"(?<=>)\s*\n\s*(?=</?tspan|</text)", "", svg)
    return TEMPO_MARK.sub(drawn, svg).replace(
        'font-family="Times, serif"', f'font-family="{TEXT_FONTS}"'
    )


def _page_options(layout: Layout) -> dict[str, object]:
    """Verovio measures in tenths of a millimetre. For a larger staff, it gets a smaller page."""
    width_mm, height_mm = layout.page_mm
    lengths_mm = {
        "pageWidth": width_mm,
        "pageHeight": height_mm,
        "pageMarginLeft": SIDE_MARGIN_MM,
        "pageMarginRight": SIDE_MARGIN_MM,
        "pageMarginTop": TOP_MARGIN_MM,
        "pageMarginBottom": TOP_MARGIN_MM,
    }
    return {name: round(10 * length_mm / layout.zoom) for name, length_mm in lengths_mm.items()}


def _credits(titles: list[str], composers: list[str]) -> str:
    """Verovio gives each credit a line, and prints the file's own title if there is none."""
    if len(titles) < 2 and not composers:
        return ""
    # Each column begins at the top, so blank lines take the composer down past the title.
    blanks = ["\N{NO-BREAK SPACE}"] * len(titles) if composers else []
    lines = [("center", text) for text in titles] + [("right", text) for text in blanks + composers]
    return "".join(CREDIT.format(side, html.escape(text, quote=False)) for side, text in lines)


def printed_pages(score: Score, helpers: Helpers = NO_HELPERS) -> list[str]:
    """Each page as SVG, at ten pixels to the millimetre."""
    check_fonts(score)
    titles = title_lines(score.title, score.layout.zoom)
    composers = title_lines(score.composer, score.layout.zoom)
    # Verovio prints no credits for a file that has its own layout.
    document = DEFAULTS.sub("", musicxml(score, helpers).decode(), count=1)
    document = document.replace("<part-list>", f"{_credits(titles, composers)}<part-list>", 1)
    options = _page_options(score.layout) | {"svgViewBox": True}
    pages = engraved_in_lines(
        score, document, lambda text, breaks: engrave(text.encode(), breaks=breaks, **options)
    )
    if composers and len(titles) == 1:
        pages[0] = FIRST_CREDIT_SIZE.sub(
            lambda size: f"{size[1]}{round(TITLE_SCALE * int(size[2]))}", pages[0], count=1
        )
    width_mm, height_mm = score.layout.page_mm
    size = f'<svg width="{10 * width_mm:g}px" height="{10 * height_mm:g}px" '
    return [page.replace("<svg ", size, 1) for page in pages]


def svg_files(manuscript: Manuscript) -> list[bytes]:
    paper = '<rect width="100%" height="100%" fill="white" style="stroke:none"/>'
    return [
        page.replace("</desc>", "</desc>" + paper, 1).encode()
        for page in printed_pages(manuscript.score, manuscript.helpers)
    ]


def png_files(manuscript: Manuscript) -> list[bytes]:
    from resvg_py import svg_to_bytes

    return [svg_to_bytes(page.decode(), font_files=spare_fonts()) for page in svg_files(manuscript)]


def pdf_file(manuscript: Manuscript) -> bytes:
    import typst

    # The title and the pages go in as data, so that no text is taken for Typst's own commands.
    inputs = {
        "title": manuscript.score.title,
        "pages": json.dumps(printed_pages(manuscript.score, manuscript.helpers)),
        "page_mm": json.dumps(manuscript.score.layout.page_mm),
    }
    with spare_font_folder() as folder:
        fonts = typst.Fonts(include_embedded_fonts=False, font_paths=[folder])
        return typst.compile(PDF_LAYOUT, font_paths=fonts, sys_inputs=inputs)

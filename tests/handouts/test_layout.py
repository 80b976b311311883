"""The paper, the size of the staves, the lines, the composer and numbered notes."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
from helpers import TUNE, musescore_complaints, xml_of
from mending import project_of
from PIL import Image
from resvg_py import svg_to_bytes
from scipy.ndimage import distance_transform_edt

from scorify.display.fonts import spare_fonts
from scorify.display.pages import pdf_file, png_files, printed_pages
from scorify.formats.musicxml.writer import musicxml
from scorify.pipeline import Stages, manuscript_of

LONG = f"D4 {TUNE} {TUNE} {TUNE}"
LETTER_POINTS = [612, 792]
STAGES = Stages.remembering()


def manuscript_for(text=LONG, pickup=1, **chosen):
    project = project_of(("flute", text), time="4/4", tempo=100, pickup=pickup, **chosen)
    return manuscript_of(project, STAGES)


def size_of(pdf):
    box = pypdf.PdfReader(io.BytesIO(pdf)).pages[0].mediabox
    return [round(box.width), round(box.height)]


def staff_mm(png):
    """From the rows of the first five long lines, at ten pixels to the millimetre."""
    is_line = (np.array(Image.open(io.BytesIO(png)).convert("L")) < 200).mean(axis=1) > 0.6
    tops = np.flatnonzero(np.diff(is_line.astype(int)) == 1)
    return (tops[4] - tops[0]) / 10


def test_paper_staff_size_and_composer_are_printed():
    manuscript = manuscript_for(paper="Letter", staff_size=9, composer="Trad. <arr.> & co")
    pdf, (png,) = pdf_file(manuscript), png_files(manuscript)
    assert size_of(pdf) == LETTER_POINTS
    assert "Trad. <arr.> & co" in pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert Image.open(io.BytesIO(png)).size == (2159, 2794)
    assert staff_mm(png) == pytest.approx(9, abs=0.15)
    assert staff_mm(png_files(manuscript_for())[0]) == pytest.approx(7.2, abs=0.15)


def test_musescore_takes_the_layout(tmp_path):
    manuscript = manuscript_for(paper="letter", staff_size=9, composer="Trad.", bars_per_line=3)
    (tmp_path / "in.musicxml").write_bytes(musicxml(manuscript.score))
    assert musescore_complaints("-o", tmp_path / "out.mscx", tmp_path / "in.musicxml") == []
    # MuseScore 3.2 writes these tenths for such a page, though it reads them from no file.
    page = xml_of(manuscript).find("defaults/page-layout")
    assert [page.findtext("page-width"), page.findtext("page-height")] == ["959.56", "1241.78"]
    read = ElementTree.parse(tmp_path / "out.mscx")
    assert float(read.findtext(".//Spatium")) == pytest.approx(9 / 4, abs=0.01)
    assert read.findtext(".//metaTag[@name='composer']") == "Trad."
    assert len(read.findall(".//LayoutBreak")) == 3


@pytest.mark.parametrize(
    ("text", "count", "lines"),
    [(LONG, 3, [4, 3, 3, 3]), (LONG, 8, [9, 4]), (f"D4 {TUNE} r:20 {TUNE}", 3, [4, 3, 3])],
)
def test_lines_have_so_many_bars_besides_a_pickup(text, count, lines):
    (page,) = printed_pages(manuscript_for(text, bars_per_line=count).score)
    systems = page.split('class="system"')[1:]
    assert [system.count('class="measure"') for system in systems] == lines


@pytest.mark.parametrize(
    ("text", "chosen", "numbers"),
    [
        ("G4 C#5 D5 F5 E5 F#5 G5:2", {"key": "G"}, "1 ♯4 5 ♭7 6 7 1"),
        ("G4 C#5 D5 F5 E5 F#5 G5:2", {"key": "G", "transpose": "Eb"}, "1 ♯4 5 ♭7 6 7 1"),
        ("A4 C5 E5 G5 G#5 A5:3", {"key": "Am", "instrument": "clarinet"}, "1 3 5 7 ♯7 1"),
    ],
)
def test_numbers_count_from_the_tonic(text, chosen, numbers):
    root = xml_of(manuscript_for(text, 0, note_names="numbers", **chosen))
    assert [own.text for own in root.iterfind(".//lyric/text")] == numbers.split()


def ink(svg):
    png = svg_to_bytes(svg, font_files=spare_fonts(), background="white")
    return np.array(Image.open(io.BytesIO(png)).convert("L"))[:900] < 128


def test_a_tempo_mark_keeps_clear_of_beams_and_chord_symbols():
    """Each bar has its high note in another place, so that one lies at the mark's end."""
    bars = ("G4:1/4 " * n + "E6:1/4 " + "G4:1/4 " * (11 - n) for n in range(2, 8))
    parts = ("flute", "".join(bars)), ("piano", "G2+B3+D4:3 C3+E3+G3:3 " * 3)
    score = manuscript_of(project_of(*parts, time="6/8", tempo=66, pickup=0, lead_sheet=True)).score
    marked = replace(score, times=tuple(replace(time, bpm=108) for time in score.times))
    (page,) = printed_pages(marked)
    others = ink(re.sub('class="tempo"', 'display="none"', page))
    marks = ink(page) & ~others
    assert distance_transform_edt(~others)[marks].min() >= 5  # This is half a millimetre.

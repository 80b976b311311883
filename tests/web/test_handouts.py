"""Making a handout in a real browser."""

import base64
import io

import pypdf
import pytest
from browsing import User
from helpers import BASS, TUNE
from mending import project_of
from selenium.webdriver.common.keys import Keys

from scorify.formats.project.writer import project_file


@pytest.fixture
def opened(chromium, server, tmp_path):
    user = User(chromium)

    def open_take(*parts, **settings):
        content = project_file(project_of(*parts, time="4/4", **settings), tmp_path)
        take, _ = server.upload(content, "take.scorify")
        user.open(f"{server.address}#{take.removeprefix('takes/')}").settle()
        return user, take

    yield open_take
    assert user.complaints() == []


def pages_of(pdf):
    """The size and the letters of each page."""
    pages = pypdf.PdfReader(io.BytesIO(pdf)).pages
    sizes = [(round(page.mediabox.width), round(page.mediabox.height)) for page in pages]
    return sizes, [sorted("".join(page.extract_text().split())) for page in pages]


def test_a_part_is_transposed_laid_out_and_printed_as_its_pdf(opened, server):
    user, take = opened(("violin", f"{TUNE} " * 4), ("cello", f"{BASS} " * 4))
    links = user.value("[...document.querySelectorAll('#downloads a')].map((own) => own.download)")
    assert links[:3] == ["Take.pdf", "Take - Violin.pdf", "Take - Cello.pdf"]
    for control, choice in {
        "#transpose": "To F major: 2 down",
        "#only": "Cello alone",
        "#clefs label:last-child select": "Tenor",
        "#paper": "Letter",
        "#bars_per_line": "2",
        "#staff_size": "Very large: 12 mm",
    }.items():
        user.choose(control, choice)
        user.settle()
    user.find("#composer").send_keys("<b>Trad.\n")
    user.settle()
    assert user.value("selection.written[0].name") == "F2"
    assert user.value("byId('key').selectedOptions[0].text") == "G major (found)"
    assert user.find("#byline").text == "<b>Trad."
    printed = user.driver.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})
    downloaded = pages_of(server.request(f"{take}/files/pdf")[1])
    assert downloaded[0] == [(612, 792)] * 2
    assert pages_of(base64.b64decode(printed["data"])) == downloaded
    assert "V" in pages_of(server.request(f"{take}/files/pdf?part=1")[1])[1][0]


def test_the_cursor_goes_back_in_a_repeat_and_an_edit_holds_in_each_pass(opened):
    user, _ = opened(("violin", f"{TUNE} " * 3), tempo=100, pickup=0)
    user.click("#repeats")
    user.settle()
    assert user.value("page.view.bars.length") == 4
    user.run("player.jump(0.3 + 2 * 9.6 + 1.3)")
    assert user.lit() == [2]
    user.click_note(2)
    user.press(Keys.ARROW_UP)
    user.settle()
    assert user.value("page.view.notes.filter((note) => note.midi === 70).length") == 3


def test_a_drum_is_named_changed_and_played(opened):
    user, _ = opened(("drums", "36+42 42 38+42 42 " * 4), tempo=100, pickup=0)
    user.click_note(2)
    assert user.find("#note-name").text == "Snare"
    user.run("""
        const voice = synth.voice.bind(synth);
        window.struck = [];
        synth.voice = (hz, ...times) => struck.push(hz) && voice(hz, ...times);
    """)
    user.press("e")
    user.settle()
    assert user.find("#note-name").text == "High Tom"
    assert user.wait("struck.length && struck") == [350]

"""Bars, pieces and guesses are overruled in a real browser, and the page keeps still."""

from dataclasses import replace

import numpy as np
import pytest
from browsing import selected, told, written
from helpers import TUNE, played, sound
from selenium.webdriver.common.keys import Keys
from songs import mixed, sung

import scorify
from scorify.core.settings import Settings
from scorify.formats.project.writer import project_file
from scorify.recordings import start_project, with_settings

CHORDS = "G2+D3+B3:4 C3+G3+C4:4 D3+A3:4 G2+D3+B3:4"
PIANO = ("piano", played(TUNE) + played(CHORDS))


def test_bars_pieces_and_cuts_from_a_note(opened):
    user = opened(("flute", f"{TUNE} {TUNE}"))
    user.click_note(13)
    user.click("#piece-here")
    user.settle()
    user.click("#piece-title")
    user.press("<i>Second</i>", Keys.ENTER)
    user.choose("#key", "D major")
    user.settle()
    assert user.value("page.view.pieces.map((piece) => piece.decided.key)") == [
        "G major",
        "D major",
    ]
    assert "<i>Second</i>" in user.value("byId('pages').textContent")
    user.click("#cut-start")
    assert len(written(user, "midi")) == 13
    user.click("#restore-start")
    user.settle()
    user.click("#join-pieces")
    user.settle()
    user.click_note(1)
    user.click("#bar-here")
    assert (written(user, "bar")[:3], user.value("page.view.pieces.length")) == ([0, 1, 1], 1)


def test_what_is_about_to_be_clicked_outlives_a_change(opened):
    user = opened(("flute", TUNE))
    user.run("window.targets = [...document.querySelectorAll('option, #downloads a')]")
    user.choose("#key", "D major")
    user.settle()
    assert user.value("targets.length") > 50
    assert user.value("targets.filter((own) => !own.isConnected).map((own) => own.text)") == []
    assert user.texts("#key option")[0] == "Let Scorify find it"


def test_guesses_are_overruled_and_taken_back(opened, tmp_path):
    scorify.write_audio(sound(PIANO[1], decay=1.5), tmp_path / "take.wav")
    user = opened(content=(tmp_path / "take.wav").read_bytes(), name="take.wav")
    before = user.value("page.view.notes.map((note) => note.midi)")
    checks = [
        (
            "#texture",
            "One line",
            "new Set(selection.written.map((n) => n.place)).size === selection.written.length",
        ),
        (
            "#tuning",
            "A = 415 Hz",
            f"Math.max(...page.view.notes.map((n) => n.midi)) === {max(before) + 1}",
        ),
        (
            "#shortest",
            "Simpler: quarters only",
            "selection.written.every((n) => n.place % 1 === 0 || n.signs.includes('grace'))",
        ),
    ]
    for control, choice, holds in checks:
        assert not user.value(holds)
        user.choose(control, choice)
        user.settle()
        assert user.value(holds), choice
        user.choose(control, user.texts(f"{control} option")[0])
        user.settle()
        assert user.value("page.view.notes.map((note) => note.midi)") == before


@pytest.mark.filterwarnings("ignore:Talk was left out")
def test_talk_is_said_to_be_singing_and_left_out_again(opened, tmp_path):
    phrases = played("C4 E4 G4:2") + played("G4 F4 E4 D4 C4:2", start_s=5)
    project = start_project(mixed(sung(phrases)), Settings(instrument=("voice",)))
    # The first phrase counts as talk here, whatever the network makes of it.
    (line,) = project.lines
    is_early = np.arange(len(line.talk)) < len(line.talk) / 2
    project = replace(project, lines=(replace(line, talk=is_early.astype(float)),))
    user = opened(content=project_file(with_settings(project, Settings()), tmp_path))
    assert min(written(user, "onS")) > 4
    user.choose("#talk", "It is singing")
    assert min(written(user, "onS")) < 2
    user.choose("#talk", "Leave it out")
    assert (min(written(user, "onS")) > 4, "Talk was left out" in told(user)) == (True, True)


def test_enter_ends_tapping_from_a_list_and_a_text_field_keeps_its_keys(opened):
    user = opened(("flute", TUNE))
    user.click_note(0)
    user.click("#title")
    user.press(Keys.END, " 5ab", Keys.UP, Keys.ENTER)
    assert (selected(user), user.driver.title) == ("G4 quarter", "Take 5ab")
    user.press("t")
    user.value("byId('speed').focus()")
    user.press(Keys.ENTER)
    assert not user.find("#tapping").is_displayed()


@pytest.mark.parametrize("width", [1200, 360])
def test_no_line_is_cut_short_where_a_stretch_ends(opened, width):
    user = opened(("flute", f"{TUNE} " * 42), width=width)
    lines = user.value(
        """[...document.querySelectorAll('#score .system')].map((line) => {
            const paths = [...line.querySelectorAll('.staff > path')];
            const ends = paths.map((own) => Number(own.getAttribute('d').match(/L(\\d+)/)[1]));
            return [Math.max(...ends), line.querySelectorAll('.measure').length];
        })"""
    )
    ends, bars = zip(*lines[:-1], strict=True)
    assert user.value("byId('pages').children.length") > 2
    assert (min(ends) > 0.99 * max(ends), min(bars) >= max(bars) / 2) == (True, True)

"""Each kind of edit in a real browser, by keyboard, mouse and touch."""

from dataclasses import replace

import numpy as np
import pytest
from browsing import Server, User
from helpers import TUNE, played, sound
from mending import project_of
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from songs import mixed, sung

import scorify
from scorify.core.settings import Settings
from scorify.formats.project.writer import project_file
from scorify.recordings import start_project, with_settings

CHORDS = "G2+D3+B3:4 C3+G3+C4:4 D3+A3:4 G2+D3+B3:4"
PIANO = ("piano", played(TUNE) + played(CHORDS))
WRITTEN = "selection.written.filter((note) => note.row === %d).map((note) => note.%s)"
SPY = """
    window.sounded = [];
    synth.tone = (hz) => sounded.push(Math.round(69 + 12 * Math.log2(hz / 440)));
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data")) as server:
        yield server


@pytest.fixture
def opened(chromium, server, tmp_path):
    """Opens a take of these parts. The browser must have no complaint afterwards."""
    user = User(chromium)

    def open_take(*parts, width=1200, content=None, name="take.scorify", **settings):
        content = content or project_file(project_of(*parts, **settings), tmp_path)
        take, _ = server.upload(content, name)
        user.open(f"{server.address}#{take.removeprefix('takes/')}", width).settle()
        return user

    yield open_take
    assert [text for text in user.complaints() if "400 (Bad Request)" not in text] == []


def written(user, field, row=0):
    user.settle()
    return user.value(WRITTEN % (row, field))


def told(user):
    user.settle()
    return user.find("#notice-text").text


def selected(user):
    user.settle()
    return " ".join(user.find("#note-text").text.split())


def test_a_newcomer_sees_the_score_and_few_controls(opened):
    user = opened(PIANO)
    controls = "[...document.querySelectorAll('button, select, input, summary')]"
    assert user.value(f"{controls}.filter((own) => own.checkVisibility()).length") <= 17
    assert user.find("#score").rect["y"] < 200


def test_quick_keys_change_the_notes_that_were_selected_when_they_were_pressed(opened):
    user = opened(("flute", TUNE))
    user.run(SPY)
    user.click_note(0)
    user.press(
        Keys.UP, Keys.UP, Keys.RIGHT, Keys.DOWN, Keys.RIGHT, Keys.DELETE, Keys.RIGHT, "r", Keys.UP
    )
    assert written(user, "midi")[:5] == [69, 66, 71, 72, 72]
    assert (user.value("sounded")[-1], 69 in user.value("sounded")) == (72, True)


def test_pitch_octave_and_spelling_as_a_clarinettist_reads_them(opened):
    user = opened(("clarinet", TUNE), instrument="clarinet")
    user.click_note(0)
    assert selected(user) == "A4 quarter"
    user.press("f")
    assert selected(user) == "F♯4 quarter"
    user.press("j")
    user.press_with(Keys.CONTROL, Keys.UP)
    assert selected(user) == "G♭5 quarter"
    user.click("#octave-down")
    user.click("#respell")
    assert (selected(user), written(user, "midi")[0]) == ("F♯4 quarter", 64)


def test_a_note_is_dragged_on_its_staff_and_a_slip_is_only_a_click(opened):
    def drag(number, rise_px, *keys):
        x, y = user.place_of(f'[data-id="head-{number}"] .notehead')
        actions = webdriver.ActionChains(user.driver, 0)
        pointer = actions.w3c_actions.pointer_action
        pointer.move_to_location(x, y).pointer_down().move_to_location(x, y - rise_px)
        actions.perform()
        webdriver.ActionChains(user.driver, 0).send_keys(*keys).release().perform()
        return written(user, "name")[:3]

    user = opened(("flute", TUNE))
    tops = [user.find(f".staff > path:nth-of-type({line})").rect["y"] for line in (1, 5)]
    staff_px = tops[1] - tops[0]
    assert (drag(1, 3), selected(user)) == (["G4", "G4", "A4"], "G4 quarter")
    assert drag(0, 40, Keys.ESCAPE) == ["G4", "G4", "A4"]
    assert (drag(2, staff_px * 5 / 8), selected(user)) == (["G4", "G4", "F#5"], "F♯5 quarter")
    user.press_with(Keys.ALT, Keys.SHIFT, Keys.DOWN)
    assert selected(user) == "E5 quarter"


def test_lengths_dots_triplets_splits_and_joins(opened):
    user = opened(("flute", TUNE))
    user.click_note(4)
    user.press("5.")
    assert selected(user) == "C5 dotted quarter"
    user.press("h", "x")
    assert written(user, "length")[4:6] == ["1", "1"]
    user.press(Keys.LEFT, "+", "q", "w")
    assert selected(user) == "C5 half"
    user.click_note(7)
    user.click_note(9, Keys.SHIFT)
    user.click("#triplet")
    assert written(user, "length")[7:10] == ["2/3"] * 3


def test_a_step_earlier_and_later(opened):
    user = opened(("flute", TUNE))
    user.click_note(1)
    user.press("]]", "[")
    assert written(user, "place")[:3] == [0, 1.5, 2]
    user.click("#move-earlier")
    user.choose("#step", "By a 16th")
    user.click("#start-later")
    assert (written(user, "place")[:3], written(user, "length")[:3]) == (
        [0, 1.25, 2],
        ["5/4", "3/4", "1"],
    )
    user.click("#end-earlier")
    user.press("<", ">")
    assert written(user, "length")[:3] == ["5/4", "1/2", "1"]


def test_hand_part_and_voice(opened):
    user = opened(("flute", "D5:4 E5:4 F#5:4 G5:4"), PIANO)
    user.value("page.goTo(selection.written.find((note) => note.midi === 72))")
    user.press_with(Keys.CONTROL, Keys.SHIFT, Keys.DOWN)
    assert 72 in written(user, "midi", row=2)
    user.click("#right-hand")
    user.settle()
    user.click("#send button")
    assert written(user, "midi") == [74, 76, 72, 78, 79]
    before = user.value("byId('pages').innerHTML")
    user.press("v")
    assert told(user) == "" and user.value("byId('pages').innerHTML") != before


def test_a_string(opened):
    user = opened(("guitar", "E4 D4 C4 B3 E4:4"), tab=True)
    frets = "[...document.querySelectorAll('.tabGrp text')].map((own) => Number(own.textContent))"
    before = user.value(frets)
    user.click_note(0)
    user.click("#string-down")
    user.settle()
    after = user.value(frets)
    assert (after[0] - before[0] in (4, 5), after[1:]) == (True, before[1:])
    user.press_with(Keys.CONTROL, Keys.SHIFT, Keys.UP)
    user.settle()
    assert user.value(frets) == before


def test_notes_are_added_to_a_chord_and_drawn_with_their_length(opened):
    user = opened(("flute", TUNE))
    user.click_note(0)
    user.click("#add-above")
    user.press_with(Keys.SHIFT, "e")
    assert written(user, "name")[:3] == ["E5", "B4", "G4"]
    user.click("#add-note")
    user.press(Keys.ESCAPE)
    assert user.find("#add-note").text == "Add a note"
    user.click("#add-note")
    user.place_of("#roll-frame")
    box = user.value("byId('roll').getBoundingClientRect()")
    x, y = box["x"] + user.value("2.7 * roll.PIXELS_PER_S"), box["y"] + user.value("roll.y(69) + 3")
    actions = webdriver.ActionChains(user.driver, 0)
    pointer = actions.w3c_actions.pointer_action
    pointer.move_to_location(x, y).pointer_down()
    pointer.move_to_location(x + 0.9 * user.value("roll.PIXELS_PER_S"), y).pointer_up()
    actions.perform()
    assert (selected(user), user.value("selection.focus.place")) == ("A4 dotted quarter", 4)


def test_chord_symbols_are_typed_changed_and_removed(opened):
    def symbols():
        user.settle()
        return user.value(
            "page.view.bars.map((bar) => bar.symbols.map((own) => own.text).join(' '))"
        )

    user = opened(("flute", TUNE))
    user.click_note(0)
    user.press_with(Keys.CONTROL, "k")
    user.press("F#m7/A", Keys.SPACE, Keys.SPACE, "bb", Keys.TAB, "H7", Keys.ENTER)
    assert symbols()[:2] == ["F#m7/A Bb", ""]
    assert ("not a chord symbol" in told(user), user.value("byId('chord').value")) == (True, "H7")
    user.press(Keys.ESCAPE)
    assert "m7/A" in user.value("byId('pages').textContent")
    user.click(".harm text")
    user.click("#chord-remove")
    assert (symbols()[0], written(user, "midi")) == ("Bb", [note.midi for note in played(TUNE)])


def test_stray_dots_and_a_grace_note(opened):
    user = opened(("flute", played(TUNE, touch=0.3)))
    assert user.texts("#score .artic")
    user.press_with(Keys.CONTROL, "a")
    user.click("#sign-staccato")
    user.settle()
    assert not user.texts("#score .artic")
    user.click_note(7)
    user.press("/", Keys.ESCAPE)
    user.settle()
    user.click_note(7)
    assert selected(user) == "G4 grace note"


def test_a_chord_and_a_range_of_bars(opened):
    user = opened(PIANO)
    low = written(user, "midi", row=1)
    user.value("page.goTo(selection.written.find((note) => note.midi === 43))")
    user.click("#select-chord")
    user.press_with(Keys.CONTROL, Keys.DOWN)
    assert (
        sum(low) - sum(written(user, "midi", row=1))
        == 12 * user.value("selection.notes.length")
        > 12
    )
    top_line = "#score [data-id=bar-%d] > .staff > path:nth-of-type(1)"
    for bar, held in ((1, ()), (2, (Keys.SHIFT,))):
        x, y = user.place_of(top_line % bar)
        user.click_at((x - 0.45 * user.find(top_line % bar).rect["width"], y + 2), *held)
    assert selected(user).endswith("bars 2\u20133")
    user.press(Keys.DELETE)
    assert set(written(user, "bar")) == {0, 3}
    assert set(written(user, "bar", row=1)) == {0, 1, 2, 3}


def test_a_chord_is_copied_over_another(opened):
    user = opened(PIANO)
    user.value("selection.chooseChord(selection.written.find((note) => note.midi === 43))")
    chord = user.value("selection.notes.map((note) => note.midi)")
    user.press_with(Keys.CONTROL, "c")
    user.press(Keys.RIGHT)
    user.press_with(Keys.CONTROL, "v")
    assert written(user, "midi", row=1)[: 2 * len(chord)] == chord * 2


def test_a_copy_is_pasted_at_each_picked_note_but_once_in_a_range(opened):
    user = opened(("flute", TUNE))
    user.click_note(0)
    user.press_with(Keys.CONTROL, "c")
    for first, second, held in ((2, 4, Keys.CONTROL), (5, 6, Keys.SHIFT)):
        user.click_note(first)
        user.click_note(second, held)
        user.press_with(Keys.CONTROL, "v")
        user.settle()
    assert written(user, "name")[:7] == ["G4", "G4", "G4", "B4", "G4", "G4", "A4"]


def test_by_touch_on_a_phone(opened):
    user = opened(("flute", TUNE), width=360)
    user.touch('[data-id="head-2"] .notehead')
    for tool in ("up", "length-4", "select-more", "down"):
        user.touch(f"#{tool}")
        user.settle()
    assert (written(user, "midi")[2:4], written(user, "length")[2]) == ([69, 70], "1/2")
    assert user.value("document.documentElement.scrollWidth") <= 360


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

"""Each kind of edit in a real browser, by keyboard, mouse and touch."""

from browsing import selected, told, written
from helpers import TUNE, played
from selenium import webdriver
from selenium.webdriver.common.keys import Keys

CHORDS = "G2+D3+B3:4 C3+G3+C4:4 D3+A3:4 G2+D3+B3:4"
PIANO = ("piano", played(TUNE) + played(CHORDS))
SPY = """
    window.sounded = [];
    synth.tone = (hz) => sounded.push(Math.round(69 + 12 * Math.log2(hz / 440)));
"""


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

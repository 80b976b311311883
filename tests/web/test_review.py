"""The review page, in a real browser."""

import base64
import re

import pytest
from browsing import User
from helpers import TUNE, played
from selenium.webdriver.common.keys import Keys

import scorify

TITLE = "</script><!--<script><b>Tom & 'Jerry'</b> <!-- data --> $style"
NOTES = played(TUNE)
SPY = """
    window.sounded = [];
    synth.tone = (hz) => sounded.push(Math.round(69 + 12 * Math.log2(hz / 440)));
    synth.click = (isDownbeat) => sounded.push(isDownbeat ? "bar" : "beat");
    synth.silence = () => sounded.at(-1) === "bar" && sounded.pop();
"""


@pytest.fixture(scope="module")
def folder(duet_wav, tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    result = scorify.transcribe(duet_wav, title=TITLE, time="4/4", pickup=0)
    result.save(*(folder / f"s.{extension}" for extension in ("html", "musicxml", "mid")))
    return folder


@pytest.fixture
def user(chromium, folder):
    user = User(chromium).open((folder / "s.html").as_uri())
    user.wait("audio.readyState >= 2")
    yield user
    assert user.complaints() == []


def page_of_notes(chromium, tmp_path, rows, width=1200, **settings):
    lines = ("onset_s,offset_s,midi,confidence", *(",".join(map(str, row)) for row in rows))
    (tmp_path / "n.csv").write_text("\n".join(lines))
    scorify.transcribe(tmp_path / "n.csv", **settings).save(tmp_path / "n.html")
    user = User(chromium).open((tmp_path / "n.html").as_uri(), width)
    user.wait("audio.readyState >= 2")
    return user


def test_playing_lights_the_note_that_sounds_and_moves_the_cursor(user):
    user.click("#play")
    user.wait("audio.currentTime > 1")
    user.click("#play")
    user.wait("audio.paused && !page.animate()")
    now_s = user.value("audio.currentTime")
    begun = [n for n, note in enumerate(NOTES) if note.onset_s < now_s + 0.05]
    assert user.lit()[0] in begun[-2:]
    head_x = [
        user.find(f'[data-id="head-{user.lit()[0] + n}"] .notehead').rect["x"] for n in (0, 1)
    ]
    assert head_x[0] - 1 <= user.find("#cursor").rect["x"] <= head_x[1] + 1


def test_a_click_jumps_and_the_place_survives_a_change_of_sound(user):
    user.click_note(3)
    assert user.lit()[0] == 3
    user.choose("#speed", "50 %")
    assert user.texts("#sound option")[:3] == ["Recording", "Notes", "Both"]
    user.choose("#sound", user.texts("#sound option")[4])
    user.wait("audio.readyState >= 2")
    assert user.value("audio.currentTime") == pytest.approx(NOTES[3].onset_s, abs=0.05)
    assert user.value("audio.playbackRate") == 0.5


def test_the_keys_work_after_a_button_and_leave_a_list_and_a_slider_alone(user):
    user.click("#metronome")
    user.press(Keys.SPACE)
    user.wait("!audio.paused")
    user.press(Keys.SPACE)
    user.wait("audio.paused")
    user.click_note(0)
    user.press(Keys.RIGHT * 5, "s")
    assert user.value("selection.focus.midi") == NOTES[5].midi
    assert user.value("[player.sound.name, isPressed('metronome')]") == ["Notes", True]
    for control in ("position", "speed"):
        user.value(f"byId('{control}').focus()")
        user.press(Keys.RIGHT, "m")
    assert user.value("[audio.playbackRate, isPressed('metronome')]") == [0.75, True]
    assert user.value("audio.currentTime") != pytest.approx(NOTES[5].onset_s, abs=0.05)
    assert user.value("selection.focus.midi") == NOTES[5].midi


def test_a_loop_takes_the_bar_in_which_an_early_note_is_written(chromium, tmp_path):
    rows = [(n.onset_s, n.offset_s, n.midi, 1) for n in NOTES]
    rows.append((NOTES[4].onset_s - 0.045, NOTES[4].offset_s, 64, 1))
    user = page_of_notes(chromium, tmp_path, sorted(rows), time="4/4", pickup=0)
    user.value("page.goTo(page.view.notes.find((note) => note.midi === 64))")
    user.press("ll")
    start_s, end_s = user.value("[player.loop.startS, player.loop.endS]")
    assert NOTES[3].onset_s < start_s < rows[-1][0] < NOTES[6].onset_s < end_s < NOTES[7].onset_s
    bars = (
        "[...document.querySelectorAll('#score .looped')].map((own) => own.parentNode.dataset.id)"
    )
    assert user.value(bars) == ["bar-1"]
    user.press("l")
    assert user.value(bars) == []


def test_a_sound_that_will_not_play_is_told_and_the_notes_still_play(chromium, folder, tmp_path):
    page = (folder / "s.html").read_text("utf-8")
    broken = re.sub(r'(audio/mpeg;base64,)[^"]*', r"\1AAAA", page)
    (tmp_path / "s.html").write_text(broken, "utf-8")
    user = User(chromium).open((tmp_path / "s.html").as_uri())
    assert "cannot be played" in user.wait("byId('notice-text').textContent")
    user.wait("audio.readyState >= 2")
    assert user.texts("#sound option") == ["Notes"]


def test_a_loop_repeats_its_bar_with_the_recording_the_notes_and_a_metronome(user):
    user.run(SPY)
    user.click_note(5)
    user.press("llm")
    user.choose("#sound", "Both")
    user.value("player.jump(player.loop.startS)")
    user.click("#play")
    sounded = user.wait("sounded.filter((what) => what === 'bar').length > 1 && sounded")
    assert [what for what in sounded if isinstance(what, str)][:5] == ["bar", *["beat"] * 3, "bar"]
    assert {what for what in sounded if isinstance(what, int)} == {72, 71, 69, 52, 48}
    assert user.value("[audio.muted, audio.currentTime < 5.1]") == [False, True]


def test_text_downloads_and_no_network(user, folder):
    assert user.driver.title == user.find("h1").text == TITLE
    assert "100 quarter notes" in user.find("#decisions").text
    links = user.value("[...document.querySelectorAll('#downloads a')].map((a) => a.href)")
    files = [(folder / name).read_bytes() for name in ("s.musicxml", "s.mid")]
    assert [base64.b64decode(link.partition(",")[2]) for link in links] == files
    assert user.value("performance.getEntriesByType('resource').length") == 0


def test_a_print_has_the_score_and_no_controls(user):
    user.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    shown = [user.find(own).is_displayed() for own in ("#score", "#play", "#roll", "#download")]
    user.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert shown == [True, False, False, False]


def test_a_ringing_note_is_lit_only_as_long_as_it_is_written(chromium, tmp_path):
    rows = [(n.onset_s, n.offset_s + 3 * (n is NOTES[3]), n.midi, 1) for n in NOTES]
    user = page_of_notes(chromium, tmp_path, rows, texture="melody", time="4/4", pickup=0)
    user.value(f"player.jump({NOTES[4].onset_s + 0.3})")
    assert user.lit() == [4]


def test_doubts_on_a_phone_whose_screen_is_nearly_all_score(chromium, tmp_path):
    rows = [(n.onset_s, n.offset_s, n.midi, 0.3 if n is NOTES[5] else 1) for n in NOTES]
    user = page_of_notes(chromium, tmp_path, rows, width=360)
    assert user.value("document.documentElement.scrollWidth") <= 360
    assert user.find("#score").rect["y"] + user.find("#dock").rect["height"] < 200
    assert len(user.texts("#score .doubtful")) == 1
    user.click("#next-doubt")
    assert user.lit() == [5]


def test_webkit_is_not_asked_to_skip_the_bars_out_of_sight(user, folder, tmp_path):
    """Early Safari 18 would paint no text. A font that Chromium knows stands in for Apple's."""
    style = "getComputedStyle(byId('pages').firstChild).contentVisibility"
    assert user.value(style) == "auto"
    page = (folder / "s.html").read_bytes()
    (tmp_path / "s.html").write_bytes(page.replace(b"-apple-system-body", b"caption"))
    user.open((tmp_path / "s.html").as_uri())
    user.wait("audio.readyState >= 2")
    assert user.value(style) == "visible"


@pytest.mark.parametrize("speed", [1, 0.5])
def test_clicks_are_on_time_when_the_sound_s_clock_moves_in_steps(user, speed):
    """As in Firefox. Time is made up here, so that a busy machine changes nothing."""
    errors_s = user.run(
        """
        const speed = arguments[0];
        let nowMs = 0;
        const trueS = () => (speed * nowMs) / 1000;
        const given = { paused: false, seeking: false, readyState: 4, playbackRate: speed };
        for (const [name, value] of Object.entries(given)) {
            Object.defineProperty(audio, name, { value, configurable: true });
        }
        const steppedS = () => (speed * 40 * Math.floor(nowMs / 40)) / 1000;
        Object.defineProperty(audio, "currentTime", { get: steppedS });
        performance.now = () => nowMs;
        const clicksS = [];
        synth.context = {};
        synth.silence = () => {};
        synth.click = (_, inS) => clicksS.push(trueS() + speed * inS);
        player.setMetronome(true);
        for (; trueS() < 8; nowMs += 27) player.tick();
        Object.defineProperty(audio, "paused", { value: true });
        const errorS = (atS) => Math.min(...player.grid.beatsS.map((s) => Math.abs(s - atS)));
        return clicksS.filter((atS) => atS > 1).map(errorS);
        """,
        speed,
    )
    assert len(errors_s) > 10
    assert max(errors_s) < 0.004

"""`scorify serve`, as a user meets it: a real browser, and the real server."""

import pytest
from browsing import Server, User, eventually
from helpers import TUNE, played, sound
from selenium.webdriver.common.keys import Keys

import scorify
from scorify.formats.musicxml.sheet import read_sheet

# Nothing in an even scale says that it is a waltz, so only the user can.
SCALE = played("C4 D4 E4 F4 G4 A4 B4 C5 D5 E5 D5 C5 B4 A4 G4 F4 E4 D4 C4:3", 120)
TITLE = "<img src=x onerror=alert(1)> & 'Émile'"


def brought(chromium, server, path, **size):
    user = User(chromium).open(server.address, **size)
    user.wait("!document.getElementById('start').hidden")
    user.find("#file").send_keys(str(path))
    return user


def notes_file(path, notes):
    rows = "".join(f"{note.onset_s},{note.offset_s},{note.midi},piano\n" for note in notes)
    path.write_text("onset_s,offset_s,midi,instrument\n" + rows)
    return path


def pitches(user):
    user.settle()
    return user.value("page.view.notes.map((note) => note.midi)")


def tap(user, times_s):
    """The sound crawls from one tap to the next, so that a busy machine cannot make them late."""
    user.value("audio.playbackRate = 0.0625")
    user.click("#tap-along")
    user.wait("!audio.paused")
    for time_s in times_s:
        user.value(f"player.jump({time_s})")
        user.press(Keys.SPACE)
    user.press(Keys.ENTER)
    user.settle()


def downloaded(user, folder, name):
    user.download_to(folder)
    user.click("#download summary")
    user.click(f'#downloads a[download$=".{name.rpartition(".")[2]}"]')
    eventually(lambda: (folder / name).exists() and (folder / name).stat().st_size)
    return folder / name


def test_a_take_is_mended_and_survives_a_killed_server(chromium, tmp_path):
    scorify.write_audio(sound(SCALE), tmp_path / "Waltz.wav")
    wanted = [note.midi for note in SCALE]
    with Server(tmp_path) as server:
        user = brought(chromium, server, tmp_path / "Waltz.wav")
        assert pitches(user) == wanted
        assert user.value("page.view.pieces[0].decided.time") != "3/4"

        user.click_note(4)
        user.press(Keys.UP, Keys.UP, Keys.DOWN)
        wanted[4] += 1
        assert pitches(user) == wanted
        assert user.find("#note-name").text == "G♯4"

        user.click("#metronome")
        tap(user, [SCALE[n].onset_s + late_s for n, late_s in ((0, 0.03), (3, -0.05), (6, 0.02))])
        assert user.value("isPressed('metronome')")
        assert user.value("page.view.pieces[0].decided.time") == "3/4"
        assert user.value("!audio.paused && audio.currentTime") > SCALE[6].onset_s
        user.click("#play")

        user.click_note(8)
        user.click("#delete")
        assert pitches(user) == wanted[:8] + wanted[9:]
        user.click("#undo")
        assert pitches(user) == wanted
        user.choose("#key", "F major")
        user.settle()
        assert user.complaints() == []

    user.choose("#key", "G major")
    assert "has stopped" in user.wait("!server.waiting && byId('notice-text').textContent")

    with Server(tmp_path) as server:
        user.open(server.address).wait("document.querySelector('#takes a')")
        assert user.texts("#takes a") == ["Waltz"]
        user.click("#takes a")
        user.settle()
        sheet = read_sheet(downloaded(user, tmp_path, "Waltz.musicxml"))
    assert {(bar.metre, bar.length) for bar in sheet.bars} == {((3, 4), 3)}
    assert sheet.bars[0].key[0] == -1
    assert [(note.start, note.midi) for note in sheet.parts[0].notes] == list(enumerate(wanted))


def test_a_tablature_gets_a_capo_and_goes_again(chromium, server, tmp_path):
    user = brought(chromium, server, notes_file(tmp_path / "tune.csv", played(TUNE)))
    user.settle()
    user.reach("#tab")
    assert not user.find("#capo").is_displayed()
    user.click("#tab")
    user.settle()
    assert "no tablature for piano" in user.find("#notice-text").text
    assert (
        user.value("byId('instruments').querySelector('option').text") == "Guitar (for tablature)"
    )
    assert user.find("#notice").rect["y"] > user.find("#tab").rect["y"]
    user.choose("#capo", "Fret 2")
    user.settle()
    assert "Capo 2" in user.value("byId('pages').textContent")
    user.click("#tab")
    user.settle()
    assert "Capo" not in user.value("byId('pages').textContent")


def test_another_reading_is_heard_with_its_metronome_and_then_chosen(chromium, server, tmp_path):
    user = brought(chromium, server, notes_file(tmp_path / "scale.csv", SCALE), height=420)
    user.settle()
    first = user.value("page.view.grid")
    user.click("#show-readings")
    user.settle()
    assert 3 <= len(user.texts("#reading-list li")) <= 4
    user.click("#reading-list li:nth-child(2) button")
    heard = user.wait("!audio.paused && isPressed('metronome') && player.grid")
    scrolled = user.value("scrollY")
    user.value("score.system = undefined")  # This makes the cursor arrive at its line again.
    user.wait("score.system")
    assert user.value("scrollY") == scrolled  # The choices stay in sight while the music plays.
    user.click("#show-readings")
    assert user.value("player.grid") == first
    user.click("#show-readings")
    user.settle()
    user.click("#reading-list li:nth-child(2) button:last-child")
    user.settle()
    assert user.value("page.view.grid") == heard != first
    user.click("#forget-bars")
    user.settle()
    assert user.value("page.view.grid") == first


def test_the_microphone(chromium, server):
    user = User(chromium).open(server.address)
    user.wait("!document.getElementById('start').hidden")
    user.click("#record")
    user.wait("byId('recorded').textContent >= '0:04'")
    user.click("#stop")
    heard = " ".join(map(str, pitches(user)))
    assert "69 71 72" in heard
    assert user.driver.title.startswith("Recording")


def test_a_bad_file_gets_a_sentence_and_titles_stay_text(chromium, server, tmp_path):
    (tmp_path / "<b>song.mp3").write_text("These are the words.")
    user = brought(chromium, server, tmp_path / "<b>song.mp3", width=360)
    told = user.wait("!byId('drop').hidden && byId('notice-text').textContent")
    assert told.startswith("<b>song.mp3 is not a recording")

    user.find("#file").send_keys(str(notes_file(tmp_path / "plain.csv", SCALE)))
    user.settle()
    assert user.value("document.documentElement.scrollWidth") <= 360
    user.click("#title")
    user.value("byId('title').select()")
    user.press(TITLE, Keys.ENTER)
    user.settle()
    assert user.driver.title == TITLE
    user.click("#back")
    user.wait("!byId('earlier').hidden")
    assert user.texts("#takes a")[0] == TITLE

    count = len(list(server.takes.iterdir()))
    user.click("#takes button[aria-label^=Delete]")
    user.driver.switch_to.alert.accept()
    user.wait(f"byId('takes').children.length === {count - 1}")
    assert len(list(server.takes.iterdir())) == count - 1
    assert user.complaints() == []


def test_a_change_late_in_a_long_score_redraws_only_its_own_bars(chromium, server, tmp_path):
    rows = (f"{n.onset_s},{n.offset_s},{n.midi},0.5" for n in played(f"{TUNE} " * 24))
    (tmp_path / "long.csv").write_text("\n".join(("onset_s,offset_s,midi,confidence", *rows)))
    user = brought(chromium, server, tmp_path / "long.csv")
    user.settle()
    user.value("window.first = score.heads[0].shape")
    user.click('#pages > :last-child [data-id="head-0"] .notehead')
    number, midi = user.value("[page.view.notes.indexOf(selection.focus), selection.focus.midi]")
    assert number == sum(user.value("page.view.heads.slice(0, -1).map((own) => own.length)")) > 0
    user.press(Keys.ARROW_UP)
    user.settle()
    assert user.value(f"page.view.notes[{number}].midi") == midi + 1
    assert user.value("first.isConnected")
    sizes = user.value(
        "performance.getEntriesByType('resource').map((e) => [e.name, e.encodedBodySize])"
    )
    whole, change = (
        next(size for name, size in sizes if kind in name) for kind in ("/view", "/changes")
    )
    assert change < 0.75 * whole
    assert user.value("document.querySelectorAll('#score .question').length") == 13 * 24 - 1


def test_taps_are_exact_when_the_sound_s_clock_moves_in_steps(chromium, server, tmp_path):
    """As in Firefox. Time is made up here, so that a busy machine changes nothing."""
    user = brought(chromium, server, notes_file(tmp_path / "scale.csv", SCALE))
    user.settle()
    taps_ms = [1035, 2549, 4063]
    taps_s = user.run(
        """
        let nowMs = 0;
        Object.defineProperty(audio, "paused", { value: false, configurable: true });
        Object.defineProperty(audio, "currentTime", { get: () => 0.04 * Math.floor(nowMs / 40) });
        performance.now = () => nowMs;
        for (; nowMs < 5000; nowMs++) {
            if (nowMs % 27 === 0) player.tick();
            if (arguments[0].includes(nowMs)) tapping.tap();
        }
        Object.defineProperty(audio, "paused", { value: true });
        return tapping.timesS;
        """,
        taps_ms,
    )
    assert taps_s == pytest.approx([tap_ms / 1000 for tap_ms in taps_ms], abs=0.004)

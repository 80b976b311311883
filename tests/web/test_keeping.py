"""No way of ending a recording loses it, and Cancel does what it says. In a real browser."""

import shutil
import time
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from browsing import Server, User, eventually
from helpers import SAMPLES

import scorify

TUNE_FILE = SAMPLES / "twinkle.musicxml"
WATCH_MICROPHONE = """
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    navigator.mediaDevices.getUserMedia = async (wishes) => (window.stream = await open(wishes));
"""
MICROPHONE_IS_OFF = "stream.getTracks().every((track) => track.readyState === 'ended')"
ROWS = """Object.fromEntries([...byId('%s').children].map((row) => [
    row.querySelector('.name').textContent,
    [...row.querySelectorAll('.quiet, button')].map((own) => own.textContent),
]))"""
PLACE_OF = "return document.querySelector(arguments[0])?.getBoundingClientRect().toJSON()"
FAILED = ["Retry", "Download", "Delete"]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data"), is_faulty=True) as server:
        yield server


@pytest.fixture
def server(running):
    yield running
    for take in running.ask("takes")["takes"]:
        running.request(f"takes/{take['id']}", method="DELETE")


def arrive(chromium, server):
    user = User(chromium).open(server.address)
    user.wait("byId('largest').textContent")
    return user


def record(user, seconds=2):
    user.run(WATCH_MICROPHONE)
    user.click("#record")
    user.wait(f"byId('recorded').textContent >= '0:0{seconds}'")


def rows(user, name="takes"):
    """By their titles: what each says, and then its buttons."""
    return user.value(ROWS % name)


def only_row(user, name, words):
    """Waits until the list has one row, which says these words."""

    def found():
        listed = list(rows(user, name).values())
        return len(listed) == 1 and words in listed[0][0] and listed[0]

    return eventually(found)


def told(user, words):
    user.wait(f"byId('notice-text').textContent.includes('{words}')")
    return user.find("#notice-text").text


def press(user, label):
    """The list moves up when the recorder closes, so the button must first come to rest."""
    selector = f'button[aria-label^="{label}"]'

    def is_at_rest():
        before = user.run(PLACE_OF, selector)
        time.sleep(0.3)
        return before and before == user.run(PLACE_OF, selector)

    eventually(is_at_rest)
    user.click(selector)


def download(user, folder):
    user.download_to(folder / "downloads")
    press(user, "Download")
    (path,) = eventually(lambda: [p for p in folder.glob("downloads/*.webm") if p.stat().st_size])
    return path


def holds_the_tune(path):
    """The tests' microphone begins with a G4."""
    audio = scorify.read_audio(path)
    spectrum = abs(np.fft.rfft(audio.samples[: round(1.3 * audio.rate_hz), 0], audio.rate_hz))
    return abs(spectrum.argmax() - 392) < 4


def only_source(server):
    (source,) = server.takes.glob("*/source.*")
    return source


def drop(user, *paths):
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        event = {"type": kind, "x": 600, "y": 250, "data": data}
        user.driver.execute_cdp_cmd("Input.dispatchDragEvent", event)


@contextmanager
def full_disk(server):
    if not hasattr(psutil, "RLIMIT_FSIZE"):
        pytest.skip("This system cannot limit another process's files.")
    process = psutil.Process(server.process.pid)
    before = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (200, before[1]))
    try:
        yield
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, before)


def test_a_recording_outlives_the_server_and_the_tab(chromium, tmp_path):
    with Server(tmp_path) as server:
        user = arrive(chromium, server)
        record(user)
    user.click("#stop")
    text, *buttons = only_row(user, "arrivals", "Scorify has stopped")
    assert "This browser keeps the recording" in text
    assert buttons == FAILED
    saved = download(user, tmp_path)
    assert holds_the_tune(saved)

    with Server(tmp_path) as server:
        press(user, "Retry")
        only_row(user, "arrivals", "Scorify was started again")
        user = arrive(chromium, server)
        told(user, "It is now in your takes")
        assert only_source(server).read_bytes() == saved.read_bytes()
        assert user.value("keeping.leftBehind()") == []


def test_a_tab_from_before_a_restart_keeps_its_recording(chromium, tmp_path):
    with Server(tmp_path) as server:
        user = arrive(chromium, server)
    with Server(tmp_path) as server:
        record(user)
        user.click("#stop")
        assert only_row(user, "arrivals", "Scorify was started again")[1:] == FAILED
        press(user, "Delete")
        user.driver.switch_to.alert.dismiss()
        assert holds_the_tune(download(user, tmp_path))
        press(user, "Delete")
        user.driver.switch_to.alert.accept()
        user.wait("byId('unsent').hidden")
        assert user.value("keeping.leftBehind()") == []


@pytest.mark.parametrize("way", ["back", "cancel", "unplugged"])
def test_a_recording_that_is_broken_off_is_kept(chromium, server, way):
    user = arrive(chromium, server)
    record(user)
    if way == "back":
        user.driver.back()
    elif way == "cancel":
        user.click("#cancel-recording")
    else:
        user.value("stream.getTracks()[0].stop()")
    told(user, "What you recorded is in your takes")
    assert user.value(MICROPHONE_IS_OFF)
    assert only_row(user, "takes", "no score yet")[1:] == FAILED
    assert holds_the_tune(only_source(server))
    if way == "back":
        user.driver.forward()
        user.wait("!location.hash")
        assert user.value(MICROPHONE_IS_OFF)
    press(user, "Retry")
    user.settle()
    assert user.value("page.view.notes[0].midi") == 67


def test_a_recording_is_found_after_its_tab_has_gone(chromium, server):
    user = arrive(chromium, server)
    first = chromium.current_window_handle
    chromium.switch_to.new_window("tab")
    try:
        record(arrive(chromium, server), 3)
        second = chromium.current_window_handle
        chromium.switch_to.window(first)
        assert user.value("keeping.leftBehind()") == []  # It is the other tab's while that runs.
        chromium.switch_to.window(second)
    finally:
        chromium.close()
        chromium.switch_to.window(first)
    user.wait("keeping.leftBehind().then((found) => found.length)")
    told(arrive(chromium, server), "It is now in your takes")
    assert holds_the_tune(only_source(server))


def test_a_browser_that_stores_nothing_says_so(chromium, server, tmp_path):
    user = arrive(chromium, server)
    user.value("void (keeping.open = () => Promise.reject(new Error('There is no room.')))")
    record(user)
    with full_disk(server):
        user.click("#stop")
        only_row(user, "arrivals", "Only this tab has the recording")
    assert holds_the_tune(download(user, tmp_path))


def test_a_recording_without_notes_stays_until_it_is_deleted(chromium, server, tmp_path):
    user = arrive(chromium, server)
    user.run(
        """navigator.mediaDevices.getUserMedia = async () => {
            const context = new AudioContext();
            const buffer = context.createBuffer(1, 5 * context.sampleRate, context.sampleRate);
            let seed = 1;
            const noise = () => (seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5;
            buffer.copyToChannel(buffer.getChannelData(0).map(noise), 0);
            const source = new AudioBufferSourceNode(context, { buffer, loop: true });
            source.start();
            return source.connect(context.createMediaStreamDestination()).stream;
        }"""
    )
    record(user)
    user.click("#stop")
    assert only_row(user, "takes", "No notes were found")[1:] == FAILED
    assert download(user, tmp_path).read_bytes() == only_source(server).read_bytes()
    press(user, "Delete")
    user.driver.switch_to.alert.dismiss()
    assert only_source(server)
    press(user, "Delete")
    user.driver.switch_to.alert.accept()
    user.wait("byId('earlier').hidden")
    assert list(server.takes.iterdir()) == []


def test_a_disk_with_no_room_for_the_recording(chromium, server):
    user = arrive(chromium, server)
    record(user)
    with full_disk(server):
        user.click("#stop")
        assert only_row(user, "arrivals", "free some disk space")[1:] == FAILED
    assert list(server.takes.iterdir()) == []
    press(user, "Retry")
    user.settle()
    assert holds_the_tune(only_source(server))


def test_a_disk_with_no_room_for_the_project(chromium, server, tmp_path):
    user = arrive(chromium, server)
    record(user)
    user.click("#cancel-recording")
    only_row(user, "takes", "no score yet")
    with full_disk(server):
        press(user, "Retry")
        assert only_row(user, "takes", "free some disk space")[1:] == FAILED
    assert holds_the_tune(download(user, tmp_path))
    press(user, "Retry")
    user.settle()
    assert user.value("page.view.notes[0].midi") == 67


def test_cancel_stops_the_listening_and_keeps_the_take(chromium, server, tune_wav, tmp_path):
    user = arrive(chromium, server)
    drop(user, shutil.copy(tune_wav, tmp_path / "slow.wav"))
    user.wait("!byId('working').hidden && byId('stage').textContent === 'Finding notes…'")
    user.click("#cancel")
    assert told(user, "Stopped") == "Stopped listening to “slow.wav”. It stays in your takes."
    assert only_row(user, "takes", "You cancelled")[1:] == FAILED
    assert only_source(server).read_bytes() == tune_wav.read_bytes()
    press(user, "Retry")
    user.settle()


def test_files_queue_and_cancel_acts_on_the_one_that_it_names(chromium, server, tmp_path):
    def says(title):
        return rows(user).get(title, [""])[0]

    slow, second, third, fourth = (
        shutil.copy(TUNE_FILE, tmp_path / f"{name}.musicxml")
        for name in ("slow", "second", "third", "fourth")
    )
    user = arrive(chromium, server)
    drop(user, slow)
    user.wait("!byId('working').hidden")
    drop(user, second, third, fourth)
    eventually(lambda: "Waiting" in says("fourth") and user.value("byId('unsent').hidden"))
    press(user, "Cancel: third")
    told(user, "Stopped listening to “third.musicxml”")
    eventually(lambda: "cancelled" in says("third"))
    assert (says("slow"), says("second")) == ("Finding notes…", "Waiting for another take…")
    press(user, "Cancel: slow")
    eventually(lambda: rows(user)["fourth"][1:] == ["Delete"])
    written = {take["title"]: take["has_project"] for take in server.ask("takes")["takes"]}
    assert written == {"slow": False, "second": True, "third": False, "fourth": True}


def test_cancelling_a_copy_leaves_the_other_files_alone(chromium, server, tmp_path):
    user = arrive(chromium, server)
    user.value("void (arrivals.queue = new Promise((resolve) => (window.goOn = resolve)))")
    drop(user, *(shutil.copy(TUNE_FILE, tmp_path / f"{name}.musicxml") for name in "ab"))
    eventually(lambda: len(rows(user, "arrivals")) == 2)
    press(user, "Cancel: a.musicxml")
    told(user, "Stopped copying “a.musicxml”")
    user.value("goOn()")
    user.wait("byId('unsent').hidden")
    assert list(rows(user)) == ["b"]


def test_a_dropped_folder_is_called_a_folder(chromium, server, tmp_path):
    (tmp_path / "Lessons").mkdir()
    user = arrive(chromium, server)
    drop(user, tmp_path / "Lessons")
    assert told(user, "Lessons").startswith("“Lessons” is a folder")
    assert server.ask("takes")["takes"] == []


def test_a_change_from_another_tab_shows_when_the_user_returns(chromium, server):
    take, _ = server.upload(TUNE_FILE.read_bytes(), "tune.musicxml")
    user = User(chromium).open(f"{server.address}#{take.removeprefix('takes/')}")
    user.settle()
    server.ask(f"{take}/changes", {"action": "settings", "values": {"title": "Elsewhere"}})
    user.value("dispatchEvent(new Event('focus'))")
    user.wait("document.title === 'Elsewhere'")


def test_a_take_whose_score_cannot_be_drawn_opens_without_it(chromium, server, tmp_path):
    path = tmp_path / "odd.csv"
    path.write_text("onset_s,offset_s,midi,instrument\n0,1,60,Undrawn\n1,2,62,Undrawn\n")
    user = arrive(chromium, server)
    drop(user, path)
    user.settle()
    told(user, "The score cannot be drawn")
    assert len(user.texts("#roll .played")) == 2
    assert user.complaints() == []

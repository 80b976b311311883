"""The review page, in a real browser."""

import base64
import os

import pytest
from helpers import TUNE, played, program
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

import scorify

TITLE = "</script><b>Tom & 'Jerry'</b> $style"
NOTES = played(TUNE)
QUIET = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync mute-audio "
)


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium", "chromium-browser", "google-chrome")
    for flag in QUIET.split() + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


@pytest.fixture(scope="module")
def folder(duet_wav, tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    scorify.transcribe(duet_wav, title=TITLE).save(
        *(folder / f"s.{e}" for e in ("html", "musicxml", "mid"))
    )
    return folder


def opened(browser, path, width=1100):
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(path.as_uri())
    wait(browser, "readyState >= 2")
    return browser


@pytest.fixture
def page(browser, folder):
    yield opened(browser, folder / "s.html")
    assert browser.get_log("browser") == []


def audio(page, expression):
    return page.execute_script(f"return document.getElementById('audio').{expression}")


def wait(page, condition):
    WebDriverWait(page, 30, 0.02).until(lambda _: audio(page, condition))


def head(page, number, layout="wide"):
    return page.find_element(By.CSS_SELECTOR, f'.{layout} [data-id="head-{number}"]')


def click(page, element):
    webdriver.ActionChains(page).move_to_element(
        element.find_element(By.CLASS_NAME, "notehead")
    ).click().perform()


def is_lit(element):
    return "sounding" in element.get_attribute("class")


def test_playing_lights_the_notes_that_sound(page):
    page.find_element(By.ID, "play").click()
    wait(page, "currentTime > 0.5")
    page.execute_async_script(
        "const done = arguments[0]; (function poll() "
        "{ if (document.querySelector('.wide .sounding')) { audio.pause(); done(); } else "
        "requestAnimationFrame(poll); })()"
    )
    now_s = audio(page, "currentTime")
    for number, note in enumerate(NOTES[:6]):
        if min(abs(now_s - note.onset_s), abs(now_s - note.offset_s)) > 0.08:
            assert is_lit(head(page, number)) == (note.onset_s < now_s < note.offset_s)
    assert page.find_elements(By.CSS_SELECTOR, "#roll .sounding")


def test_a_click_jumps_and_the_place_survives_a_change_of_sound(page):
    click(page, head(page, 3))
    assert (is_lit(head(page, 3)), is_lit(head(page, 2))) == (True, False)
    Select(page.find_element(By.ID, "speed")).select_by_value("0.5")
    sounds = Select(page.find_element(By.ID, "sound"))
    assert len(sounds.options) == 4
    sounds.select_by_visible_text("Transcription")
    wait(page, "readyState >= 2")
    assert audio(page, "currentTime") == pytest.approx(NOTES[3].onset_s, abs=0.05)
    assert audio(page, "playbackRate") == 0.5


def test_the_keyboard(page):
    webdriver.ActionChains(page).send_keys(Keys.RIGHT * 4, Keys.LEFT).perform()
    assert any(is_lit(head(page, number)) for number in (1, 2))
    webdriver.ActionChains(page).send_keys(Keys.SPACE).perform()
    wait(page, "paused === false")


def test_text_downloads_and_no_network(page, folder):
    assert page.title == page.find_element(By.TAG_NAME, "h1").text == TITLE
    assert "100 quarter notes" in page.find_element(By.ID, "decisions").text
    for link, name in (("musicxml", "s.musicxml"), ("midi", "s.mid")):
        encoded = page.find_element(By.ID, link).get_attribute("href").partition(",")[2]
        assert base64.b64decode(encoded) == (folder / name).read_bytes()
    assert page.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_doubts_on_a_phone(browser, tmp_path):
    rows = (
        f"{n.onset_s},{n.offset_s},{n.midi},{0.3 if i == 5 else 1}\n" for i, n in enumerate(NOTES)
    )
    (tmp_path / "n.csv").write_text("onset_s,offset_s,midi,confidence\n" + "".join(rows))
    scorify.transcribe(tmp_path / "n.csv").save(tmp_path / "n.html")
    page = opened(browser, tmp_path / "n.html", width=360)
    assert page.execute_script("return document.documentElement.scrollWidth") <= 360
    assert page.find_elements(By.CSS_SELECTOR, ".narrow .doubtful") == [head(page, 5, "narrow")]
    page.find_element(By.ID, "next-doubt").click()
    assert is_lit(head(page, 5, "narrow"))

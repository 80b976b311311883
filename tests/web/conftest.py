import os

import pytest
import soundfile
from browsing import Server, User
from helpers import program
from mending import project_of
from selenium import webdriver

from scorify.formats.project.writer import project_file

FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync mute-audio "
    "use-fake-ui-for-media-stream use-fake-device-for-media-stream"
)


@pytest.fixture(scope="session")
def chromium(tune_wav, tmp_path_factory):
    """Its microphone plays the tests' tune."""
    microphone = tmp_path_factory.mktemp("microphone") / "tune.wav"
    soundfile.write(microphone, *soundfile.read(tune_wav), "PCM_16")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium", "chromium-browser", "google-chrome")
    for flag in FLAGS.split() + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.add_argument(f"--use-file-for-fake-audio-capture={microphone}%noloop")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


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

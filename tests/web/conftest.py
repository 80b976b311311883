import os

import pytest
import soundfile
from helpers import program
from selenium import webdriver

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

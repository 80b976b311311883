"""Remake the README's picture: the page, with the score that Scorify writes for a sample.

It needs Chromium and its driver, and the extra `test`.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

ROOT = Path(__file__).resolve().parents[1]
SCREEN = {"width": 1200, "height": 470, "deviceScaleFactor": 1.5, "mobile": False}
PATIENCE_S = 60
SELECTED_NOTEHEAD = 14


@contextmanager
def served(recording: Path) -> Iterator[str]:
    """The address of a page that has no other takes."""
    with TemporaryDirectory() as folder:
        titled = shutil.copy(recording, Path(folder, "Minuet").with_suffix(recording.suffix))
        command = [sys.executable, "-m", "scorify", "serve", "--no-open", str(titled)]
        environment = os.environ | {"XDG_DATA_HOME": folder}
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=environment
        ) as server:
            try:
                assert server.stdout
                yield server.stdout.readline().split()[-1]
            finally:
                server.terminate()


def browser() -> webdriver.Chrome:
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--hide-scrollbars"):
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def main() -> None:
    with served(ROOT / "samples" / "minuet-piano.ogg") as address, browser() as driver:
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", SCREEN)
        driver.get(address)
        selector = f'[data-id="head-{SELECTED_NOTEHEAD}"] .notehead'
        wait = WebDriverWait(driver, PATIENCE_S)
        notehead = wait.until(lambda _: driver.find_element(By.CSS_SELECTOR, selector))
        webdriver.ActionChains(driver).click(notehead).pause(1).perform()
        driver.save_screenshot(str(ROOT / "docs" / "page.png"))


if __name__ == "__main__":
    main()

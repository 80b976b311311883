"""A user at the browser, and the real server in a process of its own."""

import http.client
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import quote, urlsplit

from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

import scorify

PATIENCE_S = 45
FAULTY = Path(__file__).with_name("faulty_scorify.py")
ASSETS = Path(scorify.__file__).parent / "web" / "assets"
# The page has no globals, so a test borrows what its modules export.
WITH_MODULES = """
    const isReview = document.querySelector("script[type=importmap]");
    const served = NAMES.map((name) => new URL(`assets/${name}`, location).href);
    const names = isReview ? Object.keys(JSON.parse(isReview.textContent).imports) : served;
    const modules = window.hasModules ? [] : await Promise.all(names.map((name) => import(name)));
    Object.assign(window, ...modules);
    window.hasModules = true;
""".replace("NAMES", json.dumps([p.name for p in ASSETS.glob("*.js") if p.name != "review.js"]))
WRITTEN = "selection.written.filter((note) => note.row === %d).map((note) => note.%s)"
CLOSED_HEADING = """
    const panel = arguments[0].closest("[hidden]");
    return panel && document.querySelector(`[aria-controls="${panel.id}"]`);
"""
CENTRED = """
    const [element, done] = arguments;
    element.scrollIntoView({ block: "center" });
    const { x, y, width, height } = element.getBoundingClientRect();
    requestAnimationFrame(() => setTimeout(done, 0, [x + width / 2, y + height / 2]));
"""


def eventually(condition):
    return WebDriverWait(None, PATIENCE_S, 0.02).until(lambda _: condition())


def looking_again(look):
    """The page may draw an element anew between the finding and the reading of it."""
    waiting = WebDriverWait(None, PATIENCE_S, 0.02, [StaleElementReferenceException])
    return waiting.until(lambda _: [look()])[0]


class User:
    def __init__(self, driver):
        self.driver = driver

    def open(self, address, width=1200, height=800):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.driver.get("about:blank")
        self.driver.get_log("browser")
        self.driver.get(address)
        return self

    def value(self, expression):
        return self.run(f"return {expression}")

    def run(self, script, *arguments):
        return self.driver.execute_script(WITH_MODULES + script, *arguments)

    def wait(self, expression):
        return eventually(lambda: self.value(expression))

    def settle(self):
        """Until the score is there, and every change has been shown."""
        self.wait("page.view && !server.waiting && audio.readyState >= 2")

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        find_all = self.driver.find_elements
        return looking_again(lambda: [own.text for own in find_all(By.CSS_SELECTOR, selector)])

    def reach(self, selector):
        """The element, after a click on the heading that it is under."""
        element = self.find(selector)
        if heading := self.driver.execute_script(CLOSED_HEADING, element):
            heading.click()
        return element

    def place_of(self, selector):
        """Selenium itself would scroll a shape to the edge, under the controls."""
        run = self.driver.execute_async_script
        return looking_again(lambda: run(CENTRED, self.reach(selector)))

    def click(self, selector, *held):
        self.click_at(self.place_of(selector), *held)

    def click_at(self, place, *held):
        actions = webdriver.ActionChains(self.driver, 0)
        actions.w3c_actions.pointer_action.move_to_location(*place)
        actions.w3c_actions.key_action.pause()
        self._holding(held, actions, actions.click)

    def touch(self, selector):
        x, y = self.place_of(selector)
        for kind, points in (("touchStart", [{"x": x, "y": y}]), ("touchEnd", [])):
            event = {"type": kind, "touchPoints": points}
            self.driver.execute_cdp_cmd("Input.dispatchTouchEvent", event)

    def press_with(self, *keys):
        """The last key, while the others are held."""
        actions = webdriver.ActionChains(self.driver, 0)
        self._holding(keys[:-1], actions, lambda: actions.send_keys(keys[-1]))

    def _holding(self, held, actions, act):
        for key in held:
            actions.key_down(key)
        act()
        for key in held:
            actions.key_up(key)
        actions.perform()

    def click_note(self, number, *held):
        self.click(f'[data-id="head-{number}"] .notehead', *held)

    def press(self, *keys):
        webdriver.ActionChains(self.driver, 0).send_keys(*keys).perform()

    def choose(self, selector, text):
        Select(self.reach(selector)).select_by_visible_text(text)

    def lit(self):
        """The numbers of the noteheads that are lit."""
        shapes = self.value(
            "[...document.querySelectorAll('#score .sounding')].map(e => e.dataset.id)"
        )
        return [int(name.removeprefix("head-")) for name in shapes]

    def download_to(self, folder):
        behaviour = {"behavior": "allow", "downloadPath": str(folder)}
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)

    def complaints(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]


def written(user, field, row=0):
    user.settle()
    return user.value(WRITTEN % (row, field))


def told(user):
    user.settle()
    return user.find("#notice-text").text


def selected(user):
    user.settle()
    return " ".join(user.find("#note-text").text.split())


class Server:
    """`scorify serve`, with its takes under `folder`."""

    def __init__(self, folder, *arguments, is_faulty=False):
        program = [FAULTY] if is_faulty else ["-m", "scorify"]
        command = [sys.executable, *program, "serve", "--no-open", *map(str, arguments)]
        environment = os.environ | {"XDG_DATA_HOME": str(folder), "TMPDIR": str(folder)}
        self.takes = folder / "scorify" / "takes"
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
        self.address = self.process.stdout.readline().split()[-1]
        self.parts = urlsplit(self.address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def request(self, path, body=None, *, method=None, headers=None):
        """The status and the body. A path with no slash before it lies under the token."""
        connection = http.client.HTTPConnection(self.parts.netloc, timeout=PATIENCE_S)
        path = path if path.startswith("/") else self.parts.path + path
        connection.request(method or ("GET" if body is None else "POST"), path, body, headers or {})
        with connection.getresponse() as response:
            answer = response.status, response.read()
        connection.close()
        return answer

    def ask(self, path, content=None, **options):
        return json.loads(self.request(path, content and json.dumps(content), **options)[1])

    def upload(self, content, name):
        """The take's address, and why it failed if it did."""
        take = "takes/" + json.loads(self.request(f"takes?name={quote(name)}", content)[1])["id"]
        return take, self.opened(take)

    def opened(self, take):
        while not ((status := self.ask(take))["isReady"] or status["failure"]):
            time.sleep(0.05)
        return status["failure"]

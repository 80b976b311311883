"""Pasting and changing a song's words, in a real browser."""

from browsing import Server, User
from mending import project_of
from selenium.webdriver.common.keys import Keys

from scorify.formats.project.writer import project_file


def test_paste_the_words_change_a_syllable_and_push_the_rest(chromium, tmp_path):
    user = User(chromium)

    def printed():
        user.settle()
        return user.value("[...document.querySelectorAll('.verse')].map(e => e.textContent.trim())")

    with Server(tmp_path) as server:
        content = project_file(project_of(("voice", "C4 D4 E4 F4 G4:4")), tmp_path)
        take, _ = server.upload(content, "song.scorify")
        user.open(f"{server.address}#{take.removeprefix('takes/')}").settle()
        user.reach("#lyrics").send_keys("[Verse]\nTwinkle little <b>star")
        user.click("#place-lyrics")
        assert printed() == ["Twin", "kle", "lit", "tle", "<b>star"]

        user.click('[data-id="head-2"] .verse text')
        assert user.find("#syllable").get_property("value") == "lit-"
        user.press("gen-", "tle ", "moon", Keys.ENTER)
        assert printed() == ["Twin", "kle", "gen", "tle", "moon"]

        user.click('[data-id="head-2"] .verse text')
        user.click("#words-later")
        assert printed() == ["Twin", "kle", "gen", "tle\u203fmoon"]
        assert user.value("selection.focus.name") == "F4"

        user.click("#remove-lyrics")
        assert (printed(), user.find("#lyrics").get_property("value")) == ([], "")
    assert user.complaints() == []

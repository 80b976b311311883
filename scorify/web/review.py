"""The review page: one HTML file that holds the score, the sounds and its own code."""

import base64
import html
import json
import re
from importlib import resources

from scorify.core.manuscript import Manuscript
from scorify.display.pages import printed_pages
from scorify.formats.audio.writer import encode_audio
from scorify.formats.midi.writer import midi_file
from scorify.formats.musicxml.writer import MIME_TYPE, musicxml
from scorify.web.page_data import (
    PAGE_WIDTHS,
    Json,
    sound_names,
    sound_of,
    spectrogram_file,
    view_of,
)

ASSETS = resources.files("scorify.web") / "assets"
SERVED_ONLY = re.compile(r" *<!-- served -->.*?<!-- /served -->\n?", re.DOTALL)
FIRST_MODULE = "review.js"
IMPORT = re.compile(r'^(import .* from ")\./(.*)";$', re.MULTILINE)
# One pass fills all of these, so that nothing in a title can be taken for another.
PLACES = re.compile(
    r'<link rel="stylesheet" href="assets/(?P<style>.*?)">'
    r'|(?P<script><script type="module" .*?</script>)'
    r"|(?P<title><title>.*?</title>)|(?P<data><!-- data -->)"
)


def review_page(manuscript: Manuscript) -> bytes:
    """The server's page, without its mending, and with every file that it needs inside it."""

    def filled(place: re.Match[str]) -> str:
        if place["title"]:
            return f"<title>{html.escape(manuscript.score.title)}</title>"
        if place["data"]:
            return f'<script id="data" type="application/json">{_data(manuscript)}</script>'
        if place["script"]:
            return _scripts()
        return f"<style>\n{(ASSETS / place['style']).read_text('utf-8')}</style>"

    page = SERVED_ONLY.sub("", (ASSETS / "page.html").read_text("utf-8"))
    return PLACES.sub(filled, page).encode()


def _scripts() -> str:
    """Each module is a data address in an import map. Those cannot import by a relative path."""
    addresses: dict[str, str] = {}
    waiting = [FIRST_MODULE]
    while waiting:
        name = waiting.pop()
        if f"scorify/{name}" not in addresses:
            code = (ASSETS / name).read_text("utf-8")
            waiting += [imported for _, imported in IMPORT.findall(code)]
            mapped = IMPORT.sub(r'\1scorify/\2";', code)
            addresses[f"scorify/{name}"] = _url("text/javascript", mapped.encode())
    return (
        f'<script type="importmap">{json.dumps({"imports": addresses})}</script>\n'
        f'<script type="module">import "scorify/{FIRST_MODULE}";</script>'
    )


def _data(manuscript: Manuscript) -> str:
    """The page's data as JSON, with its sounds, its picture and its downloads inside it."""
    data: Json = view_of(manuscript, tuple(PAGE_WIDTHS)) | {"sounds": [], "spectrogram": None}
    data["printed"] = printed_pages(manuscript.score, manuscript.helpers)
    sound = manuscript.playable
    if sound:
        for number, name in sound_names(manuscript).items():
            mp3 = bytes(encode_audio(sound_of(sound, number), "MP3", "MPEG_LAYER_III"))
            data["sounds"].append({"name": name, "url": _url("audio/mpeg", mp3)})
        jpeg = spectrogram_file(sound, manuscript.performance.tuning_hz)
        data["spectrogram"] = _url("image/jpeg", jpeg)
    musicxml_url = _url(MIME_TYPE, musicxml(manuscript.score, manuscript.helpers))
    midi_url = _url("audio/midi", midi_file(manuscript))
    data["downloads"] = [
        {"name": "MusicXML", "extension": "musicxml", "url": musicxml_url},
        {"name": "MIDI", "extension": "mid", "url": midi_url},
    ]
    # With these escaped, no title can end the script or open a comment in it.
    return json.dumps(data).replace("</", "<\\/").replace("<!", "\\u003c!")


def _url(mime_type: str, content: bytes) -> str:
    return f"data:{mime_type};base64,{base64.b64encode(content).decode()}"

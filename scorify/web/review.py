"""The review page: one HTML file that holds the score, the sounds and its own code."""

import base64
import html
import io
import json
from dataclasses import replace
from importlib import resources
from string import Template

from matplotlib.image import imsave

from scorify.core.audio import Audio, mono, resample
from scorify.core.performance import Note
from scorify.core.piece import Piece
from scorify.core.spectra import excerpt
from scorify.core.synthesis import PEAK, synthesise
from scorify.display.pages import engrave
from scorify.display.summary import decisions
from scorify.formats.audio.writer import encode_audio
from scorify.formats.midi.writer import midi_file
from scorify.formats.musicxml.writer import MIME_TYPE, musicxml
from scorify.pitch.picture import pitch_range, spectrogram_image

ASSETS = resources.files("scorify.web") / "assets"
DOUBTFUL_CONFIDENCE = 0.85
RECORDING_RATE_HZ, TONES_RATE_HZ = 32000, 16000
PAGE_WIDTHS = {"wide": 2100, "narrow": 950}
MOST_COLUMNS = 16000  # browsers refuse much wider images


def review_page(piece: Piece) -> bytes:
    heads: list[Note] = []
    document, heard = musicxml(piece.score, heads=heads), piece.heard
    start_s = heard.start_s if heard else 0.0
    notes = sorted(
        (note, index) for index, part in enumerate(piece.performance.parts) for note in part.notes
    )
    number_of = {note: number for number, (note, _) in enumerate(notes)}
    low, high = pitch_range([note.midi for note, _ in notes])
    data = {
        "title": piece.score.title,
        "startS": start_s,
        "durationS": heard.recording.duration_s
        if heard
        else max(note.offset_s for note, _ in notes),
        "low": low,
        "high": high,
        "notes": [_note(note, part, start_s) for note, part in notes],
        "heads": [number_of[note] for note in heads],
        "beatsS": [round(t - start_s, 3) for r in piece.readings for t in r.grid.beats_s],
        "barsS": [round(t - start_s, 3) for r in piece.readings for t in r.grid.bar_lines_s],
        "decisions": list(decisions(piece)),
        "sounds": [
            {"name": name, "url": _sound_url(audio)}
            for name, audio in _sounds(piece, start_s).items()
        ],
        "spectrogram": _spectrogram_url(piece, low, high),
        "musicxml": _url(MIME_TYPE, musicxml(piece.score)),
        "midi": _url("audio/midi", midi_file(piece)),
    }
    page = Template((ASSETS / "page.html").read_text("utf-8")).substitute(
        title=html.escape(piece.score.title),
        style=(ASSETS / "page.css").read_text("utf-8"),
        script=(ASSETS / "page.js").read_text("utf-8"),
        data=json.dumps(data).replace("<", "\\u003c"),  # so that no title can close the script
        **{name: _engraved(document, width) for name, width in PAGE_WIDTHS.items()},
    )
    return page.encode()


def _note(note: Note, part: int, start_s: float) -> dict[str, float]:
    return {
        "onS": round(note.onset_s - start_s, 3),
        "offS": round(note.offset_s - start_s, 3),
        "midi": note.midi,
        "part": part,
        "doubtful": note.confidence < DOUBTFUL_CONFIDENCE,
    }


def _engraved(document: bytes, width: int) -> str:
    options = {"adjustPageHeight": True, "svgViewBox": True, "svgHtml5": True, "header": "none"}
    return "\n".join(engrave(document, pageWidth=width, xmlIdSeed=width, **options))


def _sounds(piece: Piece, start_s: float) -> dict[str, Audio]:
    sounds = {}
    if heard := piece.heard:
        original = heard.original()
        sounds["Recording"] = resample(
            original if original.channels == 2 else mono(original), RECORDING_RATE_HZ
        )
        if len(heard.separated) == len(heard.sources) > 1:
            sounds |= {
                f"{part.name} alone": source
                for part, source in zip(piece.score.parts, heard.sources, strict=True)
            }
    tones = synthesise(piece.performance, TONES_RATE_HZ)
    stop = (
        round((start_s + heard.recording.duration_s) * TONES_RATE_HZ)
        if heard
        else len(tones.samples)
    )
    return sounds | {
        "Transcription": replace(
            tones, samples=excerpt(tones.samples, round(start_s * TONES_RATE_HZ), stop)
        )
    }


def _sound_url(audio: Audio) -> str:
    even = Audio(audio.samples * (PEAK / (abs(audio.samples).max() or 1)), audio.rate_hz)
    return _url("audio/mpeg", bytes(encode_audio(even, "MP3", "MPEG_LAYER_III")))


def _spectrogram_url(piece: Piece, low: int, high: int) -> str | None:
    if piece.heard is None:
        return None
    image = spectrogram_image(
        piece.heard.recording,
        low,
        high,
        columns=MOST_COLUMNS,
        tuning_hz=piece.performance.tuning_hz,
    )
    imsave(buffer := io.BytesIO(), image, cmap="gray_r", vmin=0, vmax=1.4, format="jpeg")
    return _url("image/jpeg", buffer.getvalue())


def _url(mime_type: str, content: bytes) -> str:
    return f"data:{mime_type};base64,{base64.b64encode(content).decode()}"

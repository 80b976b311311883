"""What the page shows of a piece, as JSON values. Times count from the start of its sound."""

import io
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any

import numpy as np
from PIL import Image

from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, mono
from scorify.core.grid import BeatGrid
from scorify.core.performance import Note
from scorify.core.piece import Piece, Sound
from scorify.core.pitches import HIGHEST_MIDI, LOWEST_MIDI
from scorify.core.score import Score
from scorify.core.synthesis import PEAK
from scorify.display.summary import decisions
from scorify.formats.musicxml.stretches import stretches
from scorify.pitch.picture import pitch_range, spectrogram_image
from scorify.web.engraving import engraved

DOUBTFUL_CONFIDENCE = 0.85
RECORDING_RATE_HZ = 32000
PAGE_WIDTHS = {"wide": 2300, "narrow": 1000}
MOST_COLUMNS = 16000  # Browsers refuse much wider images.
DARKEST_GREY = 75  # The notes are drawn over the spectrogram, so it is never black.
Json = dict[str, Any]


def view_of(piece: Piece, layouts: tuple[str, ...], in_sight: int | None = None) -> Json:
    """The notes, the beats, and the engraved score in each of `layouts`.

    The score and its noteheads come as a list, with an item for each stretch of bars. With
    `in_sight`, a stretch's index, those far from it may be left for a later call.
    """
    cut = list(stretches(piece.score))
    start_s, notes = origin_s(piece), listed_notes(piece)
    number_of = {pair: number for number, pair in enumerate(notes)}
    low, high = pitch_range([note.midi for note, _ in notes])
    end_s = max(note.offset_s for note, _ in notes)
    bar_ends = ((r.grid, line) for r in piece.readings for line in r.grid.bar_lines[1:])
    return {
        "title": piece.score.title,
        "startS": start_s,
        "durationS": piece.sound.duration_s if piece.sound else end_s,
        "tuningHz": piece.performance.tuning_hz,
        "low": low,
        "high": high,
        "parts": [{"name": part.name, "staves": len(part.staves)} for part in piece.score.parts],
        "notes": [_note(note, part, start_s) for note, part in notes],
        "heads": [
            [
                [number_of[note, part], round(on_s - start_s, 3), round(off_s - start_s, 3), staff]
                for note, part, staff, on_s, off_s in _timed_heads(score, bar_ends)
            ]
            for score, *_ in cut
        ],
        "grid": grid_view([reading.grid for reading in piece.readings], start_s),
        "decisions": list(decisions(piece)),
        "scores": {name: engraved(cut, PAGE_WIDTHS[name], in_sight) for name in layouts},
    }


def origin_s(piece: Piece) -> float:
    """The time in the file at which the page's clock starts."""
    return piece.sound.start_s if piece.sound else 0.0


def listed_notes(piece: Piece) -> list[tuple[Note, int]]:
    """Each note with the index of its part, in the page's order."""
    parts = enumerate(piece.performance.parts)
    return sorted((note, index) for index, part in parts for note in part.notes)


def grid_view(grids: list[BeatGrid], start_s: float) -> Json:
    return {
        "beatsS": sorted(round(at - start_s, 3) for grid in grids for at in grid.beats_s),
        "barsS": sorted(round(at - start_s, 3) for grid in grids for at in grid.bar_lines_s),
    }


def _note(note: Note, part: int, start_s: float) -> Json:
    return {
        "onS": round(note.onset_s - start_s, 3),
        "offS": round(note.offset_s - start_s, 3),
        "midi": note.midi,
        "velocity": note.velocity,
        "part": part,
        "doubtful": note.confidence < DOUBTFUL_CONFIDENCE,
    }


def _timed_heads(
    score: Score, bar_ends: Iterator[tuple[BeatGrid, Fraction]]
) -> Iterator[tuple[Note, int, int, float, float]]:
    """Each notehead in the order of its id: its note, part and staff, and its written time.

    This takes an item from `bar_ends` for each bar.
    """
    ends = list(islice(bar_ends, len(score.times)))
    for index, part in enumerate(score.parts):
        for time, (grid, end), *bars in zip(score.times, ends, *part.staves, strict=True):
            voices = ((staff, voice) for staff, bar in enumerate(bars) for voice in bar.voices)
            for staff, voice in voices:
                places = np.cumsum([float(end - time.length), *(float(e.length) for e in voice)])
                for event, (on_s, off_s) in zip(
                    voice, pairwise(grid.seconds(places).tolist()), strict=True
                ):
                    for note in event.notes:
                        yield note, index, staff, on_s if event.tied_from else note.onset_s, off_s


def sound_names(piece: Piece) -> dict[int, str]:
    """What can be heard, by the number that `sound_of` takes."""
    if piece.playable is None:
        return {}
    sources = [part.source for part in piece.performance.parts]
    named = zip(sources, piece.score.parts, strict=True)
    alone = {1 + source: f"{part.name} alone" for source, part in named}
    return {0: "Recording"} | (alone if len(alone) == len(sources) > 1 else {})


def sound_of(sound: Sound, number: int) -> Audio:
    """The recording for 0, and else one source, at a level that is good to listen to."""
    audio = (
        sound.sources(ANALYSIS_RATE_HZ)[number - 1]
        if number
        else sound.recording(RECORDING_RATE_HZ)
    )
    samples = (audio if audio.channels == 2 else mono(audio)).samples
    return Audio(samples * (PEAK / (max(samples.max(), -samples.min()) or 1)), audio.rate_hz)


def spectrogram_file(sound: Sound, tuning_hz: float) -> bytes:
    """A JPEG of the 88 pitches."""
    audio, buffer = sound.recording(ANALYSIS_RATE_HZ), io.BytesIO()
    darkness = spectrogram_image(
        audio, LOWEST_MIDI, HIGHEST_MIDI, columns=MOST_COLUMNS, tuning_hz=tuning_hz
    )
    Image.fromarray((255 - (255 - DARKEST_GREY) * darkness).astype(np.uint8)).save(buffer, "JPEG")
    return buffer.getvalue()

"""What the page shows of a manuscript, as JSON values. Times count from the start of its sound."""

import io
from itertools import accumulate
from typing import Any

import numpy as np
from PIL import Image

from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, mono
from scorify.core.grid import BeatGrid
from scorify.core.layout import USUAL_PAPER
from scorify.core.manuscript import Manuscript, Sound
from scorify.core.performance import Note
from scorify.core.pitches import HIGHEST_MIDI, LOWEST_MIDI
from scorify.core.score import Score
from scorify.core.synthesis import PEAK
from scorify.display.summary import decisions
from scorify.formats.musicxml.stretches import stretches
from scorify.pitch.picture import pitch_range, spectrogram_image
from scorify.web.engraving import engraved
from scorify.web.written import (
    PrintedHead,
    bar_facts,
    echoed_bars,
    note_facts,
    timed_heads,
    written_bars,
)

DOUBTFUL_CONFIDENCE = 0.85
RECORDING_RATE_HZ = 32000
PAGE_WIDTHS = {"wide": 2300, "narrow": 1000}
MOST_COLUMNS = 16000  # Browsers refuse much wider images.
DARKEST_GREY = 75  # The notes are drawn over the spectrogram, so it is never black.
Json = dict[str, Any]


def view_of(manuscript: Manuscript, layouts: tuple[str, ...], in_sight: int | None = None) -> Json:
    """The notes, the beats, and the engraved score in each of `layouts`.

    The score and its noteheads come as a list, with an item for each stretch of bars. With
    `in_sight`, a stretch's index, those far from it may be left for a later call.
    """
    cut = list(stretches(manuscript.score))
    start_s = origin_s(manuscript)
    notes = _listed_notes(manuscript)
    facts = note_facts(manuscript)
    low, high = pitch_range([note.midi for note, _ in notes])
    end_s = max(note.offset_s for note, _ in notes)
    bars = written_bars(manuscript)
    bar_counts = [len(stretch.score.times) for stretch in cut]
    first_bars = list(accumulate(bar_counts[:-1], initial=0))
    transpositions = (piece.semitones for piece in manuscript.draft.pieces if piece.semitones)
    # A written note is shown by the first of its played notes, and a bar by its first note.
    number_of: dict[int, int] = {}
    onsets_s: dict[int, float] = {}
    for number, (note, owner) in enumerate(notes):
        number_of.setdefault(owner, number)
        onsets_s.setdefault(facts[owner]["bar"], note.onset_s)

    def head_view(head: PrintedHead) -> list[float]:
        """The number of the head's played note, and when the head begins and ends to sound."""
        number = number_of[head.note]
        note, _ = notes[number]
        on_s = head.start_s if head.is_tied_to else note.onset_s
        off_s = head.end_s if head.end_s > head.start_s else note.offset_s
        return [number, round(on_s - start_s, 3), round(off_s - start_s, 3)]

    heads = []
    for stretch, first_bar in zip(cut, first_bars, strict=True):
        printed = timed_heads(stretch.score, bars[first_bar:])
        heads.append([head_view(head) for head in printed])

    return {
        "title": manuscript.score.title,
        "composer": manuscript.score.composer,
        "paper": manuscript.score.layout.paper or USUAL_PAPER,
        "startS": start_s,
        "durationS": manuscript.sound.duration_s if manuscript.sound else end_s,
        "tuningHz": manuscript.performance.tuning_hz,
        "semitones": next(transpositions, 0),
        "low": low,
        "high": high,
        "parts": _parts_view(manuscript),
        "rowsOfStaves": _rows_of_staves(manuscript.score),
        "notes": [_note(note, owner, start_s) | facts[owner] for note, owner in notes],
        "heads": heads,
        "bars": bar_facts(manuscript, bars, onsets_s, start_s),
        "echoedBars": echoed_bars(manuscript, start_s),
        "firstBars": first_bars,
        "grid": grid_view([reading.grid for reading in manuscript.readings], start_s),
        "decisions": list(decisions(manuscript)),
        "scores": {
            name: engraved(cut, PAGE_WIDTHS[name], in_sight, manuscript.helpers) for name in layouts
        },
    }


def _parts_view(manuscript: Manuscript) -> list[Json]:
    draft = manuscript.draft
    return [
        {
            "name": part.name,
            "number": number,
            "staves": len(part.staves),
            "hasTablature": bool(part.fretboard),
            "isKit": number in draft.kits,
        }
        for number, part in zip(draft.shown_parts, manuscript.score.parts, strict=True)
    ]


def origin_s(manuscript: Manuscript) -> float:
    """The time in the file at which the page's clock starts."""
    return manuscript.sound.start_s if manuscript.sound else 0.0


def _listed_notes(manuscript: Manuscript) -> list[tuple[Note, int]]:
    """Each played note in the page's order, with the id of the written note that stands for it."""
    written = (note for own in manuscript.draft.pieces for note in own.sounding)
    pairs = ((played, note.id) for note in written for played in note.played)
    return sorted(
        pairs, key=lambda pair: (pair[0].onset_s, pair[0].offset_s, pair[0].midi, pair[1])
    )


def _rows_of_staves(score: Score) -> list[int]:
    """For each staff that is printed, the row of its notes. A tablature shares its part's."""
    rows: list[int] = []
    for part in score.parts:
        first = rows[-1] + 1 if rows else 0
        rows += [first, first] if part.fretboard else range(first, first + len(part.staves))
    return rows


def grid_view(grids: list[BeatGrid], start_s: float) -> Json:
    return {
        "beatsS": sorted(round(at - start_s, 3) for grid in grids for at in grid.beats_s),
        "barsS": sorted(round(at - start_s, 3) for grid in grids for at in grid.bar_lines_s),
    }


def _note(note: Note, owner: int, start_s: float) -> Json:
    return {
        "id": owner,
        "onS": round(note.onset_s - start_s, 3),
        "offS": round(note.offset_s - start_s, 3),
        "midi": note.midi,
        "velocity": note.velocity,
        "doubtful": note.confidence < DOUBTFUL_CONFIDENCE,
    }


def sound_names(manuscript: Manuscript) -> dict[int, str]:
    """What can be heard, by the number that `sound_of` takes."""
    if manuscript.playable is None:
        return {}
    sources = [part.source for part in manuscript.performance.parts]
    named = zip(sources, manuscript.score.parts, strict=True)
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
    audio = sound.recording(ANALYSIS_RATE_HZ)
    buffer = io.BytesIO()
    darkness = spectrogram_image(
        audio, LOWEST_MIDI, HIGHEST_MIDI, columns=MOST_COLUMNS, tuning_hz=tuning_hz
    )
    Image.fromarray((255 - (255 - DARKEST_GREY) * darkness).astype(np.uint8)).save(buffer, "JPEG")
    return buffer.getvalue()

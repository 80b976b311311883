"""The stages, in order: sound, sources, notes, beats, score."""

from dataclasses import replace

import numpy as np

from scorify.core.audio import Audio, live_channels, playing_level
from scorify.core.blocks import report
from scorify.core.errors import ScorifyError
from scorify.core.instruments import AUTOMATIC
from scorify.core.limits import check_size
from scorify.core.performance import Note, Part, Performance
from scorify.core.piece import Heard, Piece
from scorify.core.settings import Settings
from scorify.methods import find_notes
from scorify.notation.key import bar_keys
from scorify.notation.writing import write_score
from scorify.notes.instrument import recognise
from scorify.notes.skyline import top_line
from scorify.pitch.tuning import estimate_tuning
from scorify.rhythm.reading import read_rhythm
from scorify.separation.harmonic import without_drums
from scorify.separation.leakage import without_leakage
from scorify.separation.noise import denoised
from scorify.separation.sources import find_sources

SILENT_LEVEL = 1e-7  # under one step of 24 bits
TIME_DECIMALS = 4  # as in the notes CSV, so that its notes give the same score again


def audible(audio: Audio) -> Audio:
    """The live channels of a recording that is not silent."""
    if not len(audio.samples) or playing_level(audio := live_channels(audio)) < SILENT_LEVEL:
        raise ScorifyError("The recording is silent; check the microphone and record again.")
    return audio


def cleaned(audio: Audio, settings: Settings) -> Audio:
    audio = denoised(audio) if settings.denoise else audio
    return without_drums(audio, settings.hpss) if settings.remove_drums else audio


def listen(recording: Audio, settings: Settings) -> tuple[Performance, Heard]:
    """`recording` is audible, and at the analysis rate. Parts come highest first."""
    sources = without_leakage(find_sources(cleaned(recording, settings), settings.sources))
    tuning_hz = settings.tuning or estimate_tuning(sources)
    results = [(source, find_notes(source, tuning_hz, settings)) for source in sources]
    results = [(source, found) for source, found in results if found.notes]
    if not results:
        raise ScorifyError("No notes were found; check the recording, or raise --sensitivity.")
    results.sort(key=lambda result: -np.mean([note.midi for note in result[1].notes]))
    start_s = settings.start or 0.0
    parts = tuple(
        Part(
            tuple(sorted(_shifted(n, start_s) for n in found.notes)),
            recognise(source, found.notes, tuning_hz, melody=found.is_melody),
        )
        for source, found in results
    )
    heard = Heard(
        recording,
        tuple(s for s, _ in results),
        tuple(f.is_melody for _, f in results),
        start_s,
        lambda: recording,
    )
    return Performance(parts, tuning_hz), heard


def selected(performance: Performance, settings: Settings) -> Performance:
    """Of notes read from a file: those in the chosen passage and range."""

    def wanted(note: Note) -> bool:
        in_time = (settings.start or 0) <= note.onset_s < (settings.end or np.inf)
        return in_time and settings.lowest <= note.midi <= settings.highest

    parts = [replace(part, notes=tuple(filter(wanted, part.notes))) for part in performance.parts]
    if settings.texture == "melody":
        parts = [replace(part, notes=top_line(part.notes)) for part in parts]
    if not any(part.notes for part in parts):
        raise ScorifyError("No note lies in the chosen passage and range; widen them.")
    return replace(performance, parts=tuple(part for part in parts if part.notes))


def notate(performance: Performance, heard: Heard | None, settings: Settings) -> Piece:
    check_size(performance)
    performance = _named(performance, settings.instrument)
    readings = read_rhythm(performance, settings)
    report("Writing the score", 0)
    given = settings.key
    keys = tuple((given,) * len(r.grid.bars) if given else bar_keys(r) for r in readings)
    return Piece(
        performance, readings, keys, write_score(performance, readings, keys, settings), heard
    )


def _shifted(note: Note, seconds: float) -> Note:
    onset_s, offset_s = (
        round(max(0, t) + seconds, TIME_DECIMALS) for t in (note.onset_s, note.offset_s)
    )
    return replace(note, onset_s=onset_s, offset_s=offset_s)


def _named(performance: Performance, names: tuple[str, ...]) -> Performance:
    parts = list(performance.parts)
    if len(names) > len(parts):
        raise ScorifyError(
            f"{len(names)} instruments were named for {len(parts)} part(s); name fewer, or set "
            "--sources."
        )
    for index, name in enumerate(names):
        parts[index] = parts[index] if name == AUTOMATIC else Part(parts[index].notes, name)
    return replace(performance, parts=tuple(parts))

"""The stages, in order: sound, sources, notes, beats, score."""

from dataclasses import replace

import numpy as np

from scorify.arrangement import tune_alone, with_instruments
from scorify.core.audio import Audio, live_channels, mono, playing_level
from scorify.core.blocks import report
from scorify.core.errors import ScorifyError, warn
from scorify.core.grid import Reading
from scorify.core.keys import Key
from scorify.core.limits import check_size
from scorify.core.performance import Note, Part, Performance
from scorify.core.piece import Heard, Piece
from scorify.core.score import ChordSymbol
from scorify.core.settings import Settings
from scorify.methods import find_players
from scorify.notation.harmony import chord_symbols
from scorify.notation.key import bar_keys
from scorify.notation.staves import is_line
from scorify.notation.writing import write_score
from scorify.notes.duets import are_one_player
from scorify.notes.lines import sounding_counts
from scorify.notes.players import Player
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
    """Find each player's notes in a recording that is audible and at the analysis rate.

    Players are separated by direction where they have one, and then by timbre and register. Tunes
    come highest first, and an accompaniment comes last.
    """
    clean = cleaned(recording, settings)
    count = settings.parts or (len(settings.instrument) if len(settings.instrument) > 1 else None)
    sources = without_leakage(find_sources(clean, 1 if count == 1 else settings.sources))
    tuning_hz = settings.tuning or estimate_tuning(sources)
    players = _players(sources, tuning_hz, settings, count)
    if len(sources) == 2 and not settings.sources and are_one_player(*players):
        sources = (mono(clean),)
        players = _players(sources, tuning_hz, settings, count)
    found = [
        (player, source) for own, source in zip(players, sources, strict=True) for player in own
    ]
    if not found:
        raise ScorifyError(
            "No notes were found, and drums and talk are not written; check the recording, or "
            "raise --sensitivity."
        )
    found.sort(
        key=lambda pair: (not pair[0].is_melody, -np.mean([note.midi for note in pair[0].notes]))
    )
    if settings.parts and len(found) < settings.parts:
        warn(
            f"Only {len(found)} of {settings.parts} parts could be heard; try a higher "
            "--sensitivity."
        )
    start_s = settings.start or 0.0
    parts = tuple(
        Part(tuple(sorted(_shifted(n, start_s) for n in p.notes)), p.instrument) for p, _ in found
    )
    melodies = tuple(player.is_melody for player, _ in found)
    heard = Heard(
        recording, tuple(source for _, source in found), melodies, start_s, lambda: recording
    )
    return Performance(parts, tuning_hz), heard


def _players(
    sources: tuple[Audio, ...], tuning_hz: float, settings: Settings, count: int | None
) -> list[list[Player]]:
    """The players of each source. Of `count` in two sources, the fuller source gets more."""
    if len(sources) == 1:
        return [find_players(sources[0], tuning_hz, settings, count)]
    players = [find_players(source, tuning_hz, settings, 1) for source in sources]
    if count and count > 2 and all(players):
        left, right = (float(sounding_counts(own[0].notes).mean()) for own in players)
        on_left = min(max(round(count * left / (left + right)), 1), count - 1)
        shares = zip(sources, (on_left, count - on_left), strict=True)
        return [find_players(source, tuning_hz, settings, share) for source, share in shares]
    return players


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
    """Everything after listening. It is quick, and depends only on the notes and the settings."""
    check_size(performance)
    performance = with_instruments(performance, settings)
    readings, given = read_rhythm(performance, settings), settings.key
    report("Writing the score", 0)
    keys = tuple((given,) * len(r.grid.bars) if given else bar_keys(r) for r in readings)
    wanted = settings.chord_symbols or settings.lead_sheet
    chords = [
        _chords(performance, *pair) if wanted else [] for pair in zip(readings, keys, strict=True)
    ]
    if settings.lead_sheet:
        performance, reading, index = tune_alone(performance, readings[0])
        readings, keys, chords = (reading,), keys[:1], chords[:1]
        heard = heard and replace(heard, sources=heard.sources[index:][:1], melodies=(True,))
        settings = replace(settings, texture="melody", instrument=settings.instrument[index:][:1])
    return Piece(
        performance,
        readings,
        keys,
        write_score(performance, readings, keys, chords, settings),
        heard,
    )


def _chords(
    performance: Performance, reading: Reading, keys: tuple[Key, ...]
) -> list[list[ChordSymbol]]:
    tunes = {index for index in reading.parts if is_line(performance.parts[index].notes)}
    if len(reading.parts) == len(tunes) == 1:
        warn("A melody alone does not tell its chords, so it gets no chord symbols.")
        return []
    return chord_symbols(reading, keys, tunes & {0})


def _shifted(note: Note, seconds: float) -> Note:
    onset_s, offset_s = (
        round(max(0, t) + seconds, TIME_DECIMALS) for t in (note.onset_s, note.offset_s)
    )
    return replace(note, onset_s=onset_s, offset_s=offset_s, sustain_s=round(note.sustain_s, 2))

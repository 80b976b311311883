"""The first stages: from a recording's sound to each player's notes."""

from dataclasses import replace
from typing import NamedTuple

from scorify.band.beats import beats_of, has_drums, hear_pulse
from scorify.band.drums import may_have_drums
from scorify.band.section import RhythmSection, hear_kit, hear_section
from scorify.core.audio import (
    Audio,
    live_channels,
    loud_duration_s,
    mono,
    playing_level,
)
from scorify.core.errors import ScorifyError
from scorify.core.instruments import DRUMS
from scorify.core.performance import HeardBeat, Note, Performance
from scorify.core.settings import Settings
from scorify.lineup import performance_of, players_of
from scorify.methods import Source, has_singer, listened_source, talk_in
from scorify.notes.duets import are_one_player
from scorify.pitch.tuning import estimate_tuning
from scorify.rhythm.ensemble import singer_among
from scorify.separation.harmonic import without_drums
from scorify.separation.leakage import without_leakage
from scorify.separation.noise import denoised
from scorify.separation.sources import find_sources
from scorify.singer.talk import report_talk

SILENT_LEVEL = 1e-7  # This is under one step of 24 bits.
MOST_STRAYS = 3
STRAY_SHARE = 0.25


def audible(audio: Audio) -> Audio:
    """The live channels of a recording that is not silent."""
    if not len(audio.samples) or playing_level(audio := live_channels(audio)) < SILENT_LEVEL:
        raise ScorifyError("The recording is silent; check the microphone and record again.")
    return audio


def cleaned(audio: Audio, settings: Settings) -> Audio:
    audio = denoised(audio) if settings.denoise else audio
    return without_drums(audio, settings.hpss) if settings.remove_drums else audio


class Heard(NamedTuple):
    performance: Performance
    sources: tuple[Source, ...]  # one or two
    section: RhythmSection


def listen(recording: Audio, settings: Settings) -> Heard:
    """Find each player's notes in a recording that is audible and at the analysis rate.

    Players are separated by direction where they have one, and then by timbre and register.
    """
    start_s = settings.start or 0.0
    has_networks = settings.method == "auto"
    mix = mono(recording)
    may_be_band = has_networks and (DRUMS in settings.instrument or may_have_drums(mix))
    beats = beats_of(hear_pulse(mix), start_s) if may_be_band else ()
    kit = hear_kit(mix, beats, settings) if may_be_band else None
    clean = cleaned(recording, settings)
    # A band has more players than two channels can tell apart.
    is_one_source = settings.parts == 1 or (kit is not None and not settings.sources)
    sounds = without_leakage(find_sources(clean, 1 if is_one_source else settings.sources))
    tuning_hz = settings.tuning or estimate_tuning(sounds)
    sources = tuple(listened_source(sound, tuning_hz, settings) for sound in sounds)
    section = RhythmSection()
    if len(sources) == 2 and not settings.sources:
        players = players_of(sources, section, settings)
        if are_one_player(*players):
            sources = (listened_source(mono(clean), tuning_hz, settings),)
    if has_networks:
        has_voice = any(has_singer(source, settings) for source in sources)
        section = hear_section(mono(clean), kit, beats, tuning_hz, settings, has_voice=has_voice)
    if len(sources) == 1 or settings.sources or section != RhythmSection():
        players = players_of(sources, section, settings)
    if _are_strays([note for own in players for player in own for note in player.notes], clean):
        players = []
    for source in sources:
        report_talk(talk_in(source, settings), start_s)
    performance = performance_of(players, tuning_hz, start_s, settings)
    if has_networks and not may_be_band and singer_among(performance.parts) is not None:
        beats = beats_of(hear_pulse(mix), start_s)
    beats = _trusted(beats, performance, len(sources))
    return Heard(replace(performance, beats=beats), sources, section)


def _trusted(
    beats: tuple[HeardBeat, ...], performance: Performance, sources: int
) -> tuple[HeardBeat, ...]:
    """The beat network knows bands and songs. In other music the notes show the beat better."""
    is_song = singer_among(performance.parts) is not None
    has_kit = any(part.is_kit for part in performance.parts)
    may_be_band = sources == 1 and has_drums(beats)
    return beats if is_song or has_kit or may_be_band else ()


def _are_strays(notes: list[Note], audio: Audio) -> bool:
    """A knock now and then rings at a pitch, but such notes explain little of the sound."""
    return len(notes) <= MOST_STRAYS and (
        sum(note.offset_s - note.onset_s for note in notes) < STRAY_SHARE * loud_duration_s(audio)
    )

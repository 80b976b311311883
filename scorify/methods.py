"""The ways to find the players of one source and their notes, by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from scorify.core.arrays import Bools, Ints
from scorify.core.audio import Audio
from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT
from scorify.core.settings import Settings
from scorify.notes.chords import chord_notes
from scorify.notes.instrument import recognise, timbre_votes, tone_votes
from scorify.notes.lines import split_lines
from scorify.notes.melody import melody_notes
from scorify.notes.onsets import find_onsets
from scorify.notes.players import Listener, Player
from scorify.notes.segments import cut
from scorify.notes.single import single_notes
from scorify.notes.texture import is_melody
from scorify.pitch.acf import acf_method
from scorify.pitch.frames import FrameMethod
from scorify.pitch.hearing import Hearing
from scorify.pitch.hps import HPS
from scorify.pitch.klapuri import klapuri_roll
from scorify.pitch.network import hear
from scorify.pitch.proofreader import proofread
from scorify.pitch.saa import SAA
from scorify.pitch.yin import YIN
from scorify.separation.noise import without_rumble
from scorify.singer.backing import played_frames, sounds_vocal, without_singer, without_speaker
from scorify.singer.line import Line, follow
from scorify.singer.notes import sung_notes
from scorify.singer.presence import LEAST_BACKING_SHARE, backing_share, may_have_voice, sings
from scorify.singer.talk import silenced, spoken_frames, words_around

NAMING_S = 12.0  # This much of a part is enough to name its instrument.


@dataclass(frozen=True)
class Source:
    """The sound from one direction, at the analysis rate."""

    audio: Callable[[], Audio | None]  # It gives None if the recording has been lost.
    hearing: Hearing | None  # The default method needs little else.
    tuning_hz: float
    line: Line | None = None  # It has one if somebody sings or speaks.


def listened_source(audio: Audio, tuning_hz: float, settings: Settings) -> Source:
    if settings.method != "auto":
        return Source(lambda: audio, None, tuning_hz)
    hearing = proofread(hear(audio, tuning_hz=tuning_hz))
    has_voice = settings.names_voice or may_have_voice(audio, hearing)
    return Source(lambda: audio, hearing, tuning_hz, follow(audio) if has_voice else None)


def has_singer(source: Source, settings: Settings) -> bool:
    line, hearing = source.line, source.hearing
    return bool(line and hearing and sings(line, hearing, is_named=settings.names_voice))


def talk_in(source: Source, settings: Settings) -> Bools:
    """The frames that are left out as talk. A user who names the voice keeps them all."""
    if source.line is None:
        return np.zeros(0, bool)
    is_spoken = spoken_frames(source.line)
    if source.hearing:
        is_played = played_frames(source.hearing, source.line)
        words = words_around(silenced(source.line, is_spoken), is_played)
        if sounds_vocal(source.hearing, words):
            is_spoken |= words
    return is_spoken & (not settings.names_voice)


def find_players(source: Source, settings: Settings, count: int | None) -> list[Player]:
    """`count` players, or as many as the method hears. Those without notes are left out."""
    tuning_hz = source.tuning_hz
    players = []
    if hearing := source.hearing:
        players = _by_networks(source, hearing, settings, count)
    elif (audio := source.audio()) and settings.method == "klapuri":
        players = _by_klapuri(audio, tuning_hz, settings, count or 1)
    elif audio:
        players = [_named(_one_line(audio, tuning_hz, settings), audio, tuning_hz, melody=True)]
    in_range = (
        player._replace(notes=[note for note in player.notes if _in_range(note.midi, settings)])
        for player in players
    )
    return [player for player in in_range if player.notes]


def _by_networks(
    source: Source, hearing: Hearing, settings: Settings, count: int | None
) -> list[Player]:
    """The singer, if there is one, and whoever else the note network heard."""

    def listener(heard: Hearing) -> Listener:
        wanted = heard.only(_in_range(heard.midi, settings))
        return Listener(wanted, source.audio, source.tuning_hz, settings)

    if source.line is None:
        return listener(hearing).players(count)
    is_spoken = talk_in(source, settings)
    hearing = without_speaker(hearing, source.line, is_spoken)
    line = silenced(source.line, is_spoken)
    if not sings(line, hearing, is_named=settings.names_voice):
        return listener(hearing).players(count)
    rest = without_singer(hearing, line)
    backing = listener(rest)
    has_backing = backing_share(backing.hearing, hearing) > LEAST_BACKING_SHARE
    notes = sung_notes(
        line,
        rest if has_backing else None,
        tuning_hz=source.tuning_hz,
        sensitivity=settings.sensitivity,
    )
    is_choir = (count or 0) > 2 and not backing.is_struck
    wants_backing = has_backing and settings.texture != "melody"
    if not notes or is_choir or (wants_backing and settings.parts == 1):
        return listener(hearing).players(count)
    if count is None:
        count = 2 if wants_backing else 1
    return [Player(notes, "voice", is_melody=True), *backing.accompaniment(count - 1)]


def _in_range(midi: Ints | int, settings: Settings) -> Bools:
    return np.logical_and(settings.lowest <= midi, midi <= settings.highest)


def _by_klapuri(audio: Audio, tuning_hz: float, settings: Settings, count: int) -> list[Player]:
    roll = klapuri_roll(audio, tuning_hz=tuning_hz, settings=settings.klapuri)
    outside = ~_in_range(LOWEST_MIDI + np.arange(PITCH_COUNT), settings)
    roll.onset[:, outside] = roll.sustain[:, outside] = 0
    melody = count == 1 and (settings.texture == "melody" if settings.texture else is_melody(roll))
    notes = (melody_notes if melody else chord_notes)(roll, sensitivity=settings.sensitivity)
    lines = split_lines(notes, np.ones((len(notes), 1)), count) if count > 1 and notes else [notes]
    return [_named(line, audio, tuning_hz, melody=melody or count > 1) for line in lines]


def _one_line(audio: Audio, tuning_hz: float, settings: Settings) -> list[Note]:
    audio = without_rumble(audio)
    segments = cut(audio, find_onsets(audio, settings.onsets, settings.sensitivity))
    return single_notes(
        audio, segments, FRAME_METHODS[settings.method](tuning_hz, settings), tuning_hz
    )


def _named(notes: list[Note], audio: Audio, tuning_hz: float, *, melody: bool) -> Player:
    """Only the network knows timbres, so it listens to another method's first notes."""
    if not notes:
        return Player(notes, None, melody)
    start_s = notes[0].onset_s
    samples = audio.samples[round(start_s * audio.rate_hz) :][: round(NAMING_S * audio.rate_hz)]
    opening = [
        replace(note, onset_s=note.onset_s - start_s, offset_s=note.offset_s - start_s)
        for note in notes
        if note.onset_s < start_s + NAMING_S
    ]
    votes = timbre_votes(hear(Audio(samples, audio.rate_hz), tuning_hz=tuning_hz), opening)
    tones = partial(tone_votes, audio, notes, tuning_hz)
    return Player(notes, recognise(votes, tones, notes, melody=melody), melody)


def _trained(tuning_hz: float, settings: Settings) -> FrameMethod:
    from scorify.formats.note_model import read_model  # with PyWavelets, which few runs need

    return read_model(settings.model or Path()).as_method(tuning_hz)


FRAME_METHODS: dict[str, Callable[[float, Settings], FrameMethod]] = {
    "yin": lambda *_: YIN,
    "acf": lambda _, settings: acf_method(settings.acf.clipping),
    "hps": lambda *_: HPS,
    "saa": lambda *_: SAA,
    "wavelet-svm": _trained,
}

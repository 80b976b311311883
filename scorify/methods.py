"""The ways to find one source's notes, by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scorify.core.audio import Audio
from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT
from scorify.core.settings import Settings
from scorify.notes.chords import chord_notes
from scorify.notes.intonation import renamed
from scorify.notes.melody import is_melody, melody_notes
from scorify.notes.onsets import find_onsets
from scorify.notes.segments import cut
from scorify.notes.single import single_notes
from scorify.pitch.acf import acf_method
from scorify.pitch.frames import FrameMethod
from scorify.pitch.hps import HPS
from scorify.pitch.klapuri import klapuri_roll
from scorify.pitch.network import network_roll
from scorify.pitch.roll import PitchRoll
from scorify.pitch.saa import SAA
from scorify.pitch.yin import YIN
from scorify.separation.noise import without_rumble


@dataclass(frozen=True)
class Found:
    notes: list[Note]
    is_melody: bool


Method = Callable[[Audio, float, Settings], Found]  # of one source and its tuning


def find_notes(audio: Audio, tuning_hz: float, settings: Settings) -> Found:
    found = METHODS[settings.method](audio, tuning_hz, settings)
    return replace(
        found, notes=[n for n in found.notes if settings.lowest <= n.midi <= settings.highest]
    )


def _auto(audio: Audio, tuning_hz: float, settings: Settings) -> Found:
    found = _decoded(network_roll(audio, tuning_hz=tuning_hz), settings)
    return (
        replace(found, notes=renamed(found.notes, audio, tuning_hz)) if found.is_melody else found
    )


def _klapuri(audio: Audio, tuning_hz: float, settings: Settings) -> Found:
    return _decoded(klapuri_roll(audio, tuning_hz=tuning_hz, settings=settings.klapuri), settings)


def _decoded(roll: PitchRoll, settings: Settings) -> Found:
    midi = LOWEST_MIDI + np.arange(PITCH_COUNT)
    outside = (midi < settings.lowest) | (midi > settings.highest)
    roll.onset[:, outside] = roll.sustain[:, outside] = 0
    melody = settings.texture == "melody" if settings.texture else is_melody(roll)
    return Found(
        (melody_notes if melody else chord_notes)(roll, sensitivity=settings.sensitivity), melody
    )


def _monophonic(choose: Callable[[float, Settings], FrameMethod]) -> Method:
    def method(audio: Audio, tuning_hz: float, settings: Settings) -> Found:
        audio = without_rumble(audio)
        segments = cut(audio, find_onsets(audio, settings.onsets, settings.sensitivity))
        return Found(
            single_notes(audio, segments, choose(tuning_hz, settings), tuning_hz), is_melody=True
        )

    return method


def _trained(tuning_hz: float, settings: Settings) -> FrameMethod:
    from scorify.formats.note_model import read_model  # with PyWavelets, which few runs need

    return read_model(settings.model or Path()).as_method(tuning_hz)


METHODS: dict[str, Method] = {
    "auto": _auto,
    "klapuri": _klapuri,
    "yin": _monophonic(lambda *_: YIN),
    "acf": _monophonic(lambda _, settings: acf_method(settings.acf.clipping)),
    "hps": _monophonic(lambda *_: HPS),
    "saa": _monophonic(lambda *_: SAA),
    "wavelet-svm": _monophonic(_trained),
}

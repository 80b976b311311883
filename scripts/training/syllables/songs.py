"""Rendered singers, alone or accompanied, as the shipped networks hear them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio
from scorify.core.pitches import STANDARD_TUNING_HZ
from scorify.pitch.hearing import Hearing
from scorify.pitch.network import hear
from scorify.pitch.proofreader import proofread
from training.notes import effects, music, vocoder
from training.notes.clips import Studio, Track

REAL_ODDS, LOOSE_ODDS, DISTURBED_ODDS = 0.25, 0.7, 0.05
ACCOMPANIED_ODDS, WRITTEN_SONG_ODDS = 0.42, 0.4
TUNING_ERROR_CENTS = 20  # A singer's tuning is hard to tell, and it drifts.


class Song(NamedTuple):
    sound: Floats
    tuning_hz: float  # as it was estimated; the true one is the standard
    hearing: Hearing
    notes: Floats  # the singer's, as rows of (onset_s, offset_s, midi)


def _singer(studio: Studio, *, real: bool) -> Track:
    rng = studio.rng
    if real:
        phrases = [voice for voice in studio.voices if voice.notes is not None]
        return Track(*vocoder.sung_phrase(rng, phrases[rng.integers(len(phrases))]), ("voice",))
    low = int(rng.integers(35, 64))
    return studio.sing(studio.tune(low, low + 19, music.log_uniform(rng, 0.15, 0.6)))


def _with_backing(studio: Studio, *, real: bool) -> tuple[Track, Floats]:
    """The singer, and a piano or a guitar. A written song also has passages without its singer."""
    rng = studio.rng
    if not real and rng.random() < WRITTEN_SONG_ODDS:
        tune, backing = studio.tune_and_backing()
        singer = studio.sing(np.add(tune, (0, 0, rng.choice((0, -12)), 0)))
    else:
        singer = _singer(studio, real=real)
        backing = music.harmonised(rng, singer.notes, 40, 72)
    patch = studio.keyboard() if rng.random() < 0.6 else studio.patch("guitar")
    return singer, studio.strike(patch, backing).at_level(music.log_uniform(rng, 0.3, 1.5)).sound


def song(studio: Studio, rng: Generator) -> Song:
    studio = replace(studio, rng=rng, loose=rng.random() < LOOSE_ODDS)
    real, accompanied, disturbed = rng.random(3) < (REAL_ODDS, ACCOMPANIED_ODDS, DISTURBED_ODDS)
    if accompanied:
        singer, backing = _with_backing(studio, real=real)
    else:
        singer, backing = _singer(studio, real=real), 0
    sound = singer.at_level(1).sound + backing
    sound += studio.noise(music.log_uniform(rng, 0.1, 0.6))[0].sound if disturbed else 0
    sound = effects.record(rng, sound.astype(np.float32), studio.rooms)
    tuning_hz = STANDARD_TUNING_HZ * 2 ** (rng.normal(0, TUNING_ERROR_CENTS) / 1200)
    hearing = proofread(hear(Audio(sound, ANALYSIS_RATE_HZ), tuning_hz=tuning_hz))
    return Song(sound.astype(np.float16), tuning_hz, hearing, singer.notes[:, :3])

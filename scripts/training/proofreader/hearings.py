"""Rendered clips as the shipped note network hears them, with their true onsets."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio
from scorify.core.pitches import STANDARD_TUNING_HZ
from scorify.pitch.hearing import Hearing
from scorify.pitch.network import hear
from scorify.pitch.timbres import TIMBRES
from training.notes.clips import Studio
from training.notes.everyday import EVERYDAY_SCENES

SCENES = {
    "piano": 0.3,
    "guitar": 0.12,
    "ensemble": 0.11,
    "solo": 0.08,
    "repeated": 0.04,
    "voice": 0.13,
    "song": 0.17,
    "choir": 0.005,
    "electronic": 0.015,
    "high": 0.005,
    "disturbed": 0.02,
    "noise": 0.005,
} | EVERYDAY_SCENES
TUNING_ERROR_CENTS = 8


class HeardClip(NamedTuple):
    scene: str
    hearing: Hearing
    notes: Floats  # rows of (onset_s, offset_s, midi, its index in TIMBRES)


def heard_clip(studio: Studio, rng: Generator) -> HeardClip:
    shares = np.array(list(SCENES.values()))
    scene = str(rng.choice(list(SCENES), p=shares / shares.sum()))
    sound, tracks = replace(studio, rng=rng).clip(scene)
    tuning_hz = STANDARD_TUNING_HZ * 2 ** (rng.normal(0, TUNING_ERROR_CENTS) / 1200)
    notes = [(*row[:3], TIMBRES.index(own.timbres[0])) for own in tracks for row in own.notes]
    hearing = hear(Audio(sound, ANALYSIS_RATE_HZ), tuning_hz=tuning_hz)
    return HeardClip(scene, hearing, np.reshape(notes, (-1, 4)))

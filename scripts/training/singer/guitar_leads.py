"""A guitarist's solo. Its bends, slides and vibrato are what makes a guitar pass for a voice."""

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.notes import sampler
from training.notes.banks import Patch
from training.notes.effects import overdriven
from training.notes.music import log_uniform

OVERDRIVE_ODDS = 0.25


def guitar_lead(rng: Generator, patch: Patch, tune: Floats) -> Floats:
    sound, notes = sampler.play_struck(rng, patch, tune, slur_odds=rng.uniform(0, 0.5))
    semitones = np.zeros(len(sound))
    odds = rng.uniform(0.1, 0.6)
    for onset_s, offset_s in notes[:, :2]:
        during = semitones[round(onset_s * RATE) : round(offset_s * RATE)]
        during[:] = _bend(rng, np.arange(len(during)) / RATE, odds)
    places = np.cumsum(2 ** (semitones / 12))
    bent = np.interp(places, np.arange(len(sound)), sound, right=0).astype(np.float32)
    return overdriven(rng, bent) if rng.random() < OVERDRIVE_ODDS else bent


def _bend(rng: Generator, times_s: Floats, odds: float) -> Floats:
    """In semitones. A note may be reached from below, be shaken, and fall at its end."""
    bend = np.zeros(len(times_s))
    if rng.random() < odds:
        arrival = (times_s / log_uniform(rng, 0.04, 0.25)).clip(0, 1)
        bend -= rng.uniform(0.5, 2.5) * (1 + np.cos(np.pi * arrival)) / 2
    if rng.random() < odds:
        bend += rng.uniform(0.05, 0.4) * np.sin(2 * np.pi * rng.uniform(4.5, 7) * times_s)
    if rng.random() < odds / 2:
        bend -= rng.uniform(0.5, 3) * np.exp((times_s - times_s[-1:]) / 0.05)
    return bend

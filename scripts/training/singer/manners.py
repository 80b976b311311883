"""How singers of popular music treat a note: they slide into it, fall off it, and let it rasp."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.notes.music import log_uniform
from training.notes.sampler import wander
from training.notes.vocoder import TIMES
from training.notes.voices import FRAME_S

BREATH_S = 0.15  # A longer rest begins a phrase.
LONGEST_SLIDE_S = 0.28
CONSONANT_S = 0.08


def slides(rng: Generator, notes: Floats) -> Floats:
    """Semitones to add at each of TIMES. Slides are deeper at the edges of a phrase."""
    scoop_odds = rng.uniform(0.1, 0.6)
    fall_odds = rng.uniform(0.05, 0.4)
    rests_s = np.r_[np.inf, notes[1:, 0] - notes[:-1, 1], np.inf]
    bend = np.zeros(len(TIMES))
    for number, (onset_s, offset_s, *_) in enumerate(notes):
        opens, closes = rests_s[number : number + 2] > BREATH_S
        length_s = offset_s - onset_s
        if rng.random() < scoop_odds + 0.25 * opens:
            depth = log_uniform(rng, 0.7, 5 if opens else 3)
            slide_s = min(LONGEST_SLIDE_S, length_s) * rng.uniform(0.35, 0.85)
            times_s = (onset_s - 2 * CONSONANT_S, onset_s - CONSONANT_S / 2, onset_s + slide_s)
            bend -= depth * np.interp(TIMES, times_s, (0, 1, 0)) ** rng.uniform(1, 1.6)
        if rng.random() < fall_odds + 0.25 * closes:
            depth = log_uniform(rng, 0.7, 6 if closes else 2.5)
            slide_s = min(LONGEST_SLIDE_S, length_s) * rng.uniform(0.25, 0.6)
            back_s = offset_s + (BREATH_S if closes else 0.02)
            times_s = (offset_s - slide_s, offset_s, back_s, back_s + 0.02)
            bend -= depth * np.interp(TIMES, times_s, (0, 1, 1, 0)) ** rng.uniform(1.2, 2)
    return gaussian_filter1d(bend, 0.015 / FRAME_S) + rng.uniform(0, 0.2) * wander(rng, TIMES, 8)


def rasping(rng: Generator, sound: Floats, f0_hz: Floats) -> Floats:
    """Now and then every second period is weaker, which adds partials an octave under the pitch."""
    times_s = np.arange(len(sound)) / RATE
    periods = np.cumsum(np.interp(times_s, TIMES, f0_hz)) / RATE
    depth = rng.uniform(0.1, 0.6) * (wander(rng, TIMES, 2) + rng.uniform(0, 1)).clip(0, 1.3)
    beating = np.sin(np.pi * periods) + rng.uniform(0, 1) * wander(rng, times_s, 150)
    return (sound * (1 + np.interp(times_s, TIMES, depth) * beating)).astype(np.float32)

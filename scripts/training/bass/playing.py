"""A bassist's line from a chart, and its sound through an amplifier."""

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, sosfilt

from scorify.band.bass_features import BASS_SEMITONES, LOWEST_BASS_MIDI
from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.bands import parts
from training.bands.chart import BEATS, Chart
from training.notes import effects, music, oddities, sampler
from training.notes.clips import Studio
from training.notes.effects import at_level
from training.notes.music import log_uniform

RIFF_INTERVALS = (0, 0, 0, 7, 12, 12, 10, 5, 3, 4, 9, 2, -2, -5, -1)
WALKING_STEPS = (-5, -4, -3, -2, -2, -1, -1, 1, 1, 2, 2, 3, 4, 5, 7)
SYNTHETIC_ODDS = 0.12
HIGHEST_MIDI = LOWEST_BASS_MIDI + BASS_SEMITONES - 3  # A clip may be played higher still.


def line(rng: Generator, chart: Chart) -> Floats:
    """Rows of (onset_s, offset_s, midi, loudness_db): roots, a riff on them, or a walk."""
    notes, draw = parts.bass(rng, chart), rng.random()
    if draw < 0.3:
        in_bar = max(1, np.count_nonzero(notes[:, 0] < chart.bar_quarters))
        notes[:, 2] += np.resize(np.r_[0, rng.choice(RIFF_INTERVALS, in_bar - 1)], len(notes))
    elif draw < 0.42:
        notes = _walk(rng, chart)
    if rng.random() < 0.12:
        notes[:, 2] += 12
    if rng.random() < 0.25:  # The bassist waits for a few bars.
        start = rng.uniform(0, 24)
        notes = notes[(notes[:, 0] < start) | (notes[:, 0] > start + rng.uniform(2, 12))]
    notes[notes[:, 2] < LOWEST_BASS_MIDI + 2, 2] += 12
    while (is_high := notes[:, 2] > HIGHEST_MIDI).any():
        notes[is_high, 2] -= 12
    return music.humanised(rng, chart.timed(notes), timing_s=0.01, loudness_db=rng.uniform(0.5, 3))


def _walk(rng: Generator, chart: Chart) -> Floats:
    beats = np.arange(BEATS - 1)
    midi = parts.LOWEST_BASS_MIDI + (chart.roots[beats] - parts.LOWEST_BASS_MIDI) % 12
    for beat in beats[beats % chart.bar_quarters > 0]:
        midi[beat] = midi[beat - 1] + rng.choice(WALKING_STEPS)
    return np.c_[beats, beats + rng.uniform(0.8, 1), midi, np.zeros(len(beats))]


def play(studio: Studio, notes: Floats) -> tuple[Floats, Floats]:
    """The sound at 0 dB, and the notes for as long as they can be heard."""
    rng = studio.rng
    if rng.random() < SYNTHETIC_ODDS:
        sound, notes = oddities.electronic(rng, notes, decay=rng.choice((0, 3)))
    else:
        slur_odds = rng.choice((0, 0, 0.15))
        sound, notes = sampler.play_struck(rng, studio.patch("bass"), notes, slur_odds=slur_odds)
    if rng.random() < 0.6:
        sound = effects.compressed(rng, sound)
    if rng.random() < 0.25:
        sound = np.tanh(at_level(sound, rng.uniform(-8, 8)) + rng.uniform(0, 0.4))
    if rng.random() < 0.5:  # Old strings and fingers give a dull tone.
        sound = sosfilt(butter(1, log_uniform(rng, 120, 1500), fs=RATE, output="sos"), sound)
    return at_level(effects.equalised(rng, sound - sound.mean()), 0), notes

"""The sound of a band that plays from a chart."""

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, sosfilt

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.bands import parts
from training.bands.chart import Chart
from training.bands.drums import play_kit
from training.notes import effects, oddities, sampler
from training.notes.clips import Studio
from training.notes.effects import at_level, overdriven
from training.notes.music import log_uniform

DRUMS_ODDS = 0.8
BASS_ODDS = 0.85
CHORD_PLAYERS = {"keys": 0.27, "strums": 0.24, "overdrive": 0.22, "picking": 0.1, "pad": 0.17}


def scraped(rng: Generator, sound: Floats, strokes_s: Floats) -> Floats:
    """With the noise of a guitarist's hand: the pick's scrape, and a knock on the body."""
    band_hz = (log_uniform(rng, 150, 2000), rng.uniform(3000, 7500))
    scrape = butter(1, band_hz, "bandpass", fs=RATE, output="sos")
    decay_s = log_uniform(rng, 0.006, 0.035)
    body_hz = rng.uniform(80, 220)
    times_s = np.arange(round(0.2 * RATE)) / RATE
    knock = np.sin(2 * np.pi * body_hz * times_s) * np.exp(-times_s / rng.uniform(0.01, 0.05))
    knock *= log_uniform(rng, 0.05, 1)
    noises = np.zeros(len(sound), np.float32)
    for stroke_s in strokes_s:
        noise = sosfilt(scrape, rng.standard_normal(len(times_s))) * np.exp(-times_s / decay_s)
        sampler.add_sound(noises, stroke_s, (noise + knock) * rng.lognormal(0, 0.6))
    return at_level(sound, 0) + at_level(noises, rng.uniform(-26, -6))


def chord_player(studio: Studio, chart: Chart, kind: str) -> Floats:
    rng = studio.rng
    if kind == "keys":
        patch = studio.patch("piano", "keys") if rng.random() < 0.5 else studio.keyboard()
        return studio.strike(patch, chart.timed(chart.piano)).sound
    if kind == "pad":
        return _pad(studio, [chart.timed(line) for line in parts.held_lines(rng, chart)])
    part = {"strums": parts.strummed, "overdrive": parts.power_chords, "picking": parts.picked}
    notes = chart.timed(part[kind](rng, chart))
    # With its releases given, a part keeps its own touch, and does not get a pianist's.
    sound = studio.strike(studio.patch("guitar"), np.c_[notes, notes[:, 1]]).sound
    return overdriven(rng, sound) if kind == "overdrive" or rng.random() < 0.15 else sound


def _pad(studio: Studio, lines: list[Floats]) -> Floats:
    if studio.rng.random() < 0.4:
        return oddities.electronic(studio.rng, np.vstack(lines), decay=0)[0]
    patch = studio.patch("reeds", "violin", "viola", "brass", "saxophone")
    return sum(sampler.play_sustained(studio.rng, patch, line)[0] for line in lines)


def chord_players(studio: Studio, chart: Chart) -> Floats:
    """One to three, each in their own colour."""
    rng = studio.rng
    kinds = rng.choice(list(CHORD_PLAYERS), rng.integers(1, 4), p=list(CHORD_PLAYERS.values()))
    tracks = [at_level(chord_player(studio, chart, kind), rng.normal(-2, 3)) for kind in kinds]
    return sum(effects.equalised(rng, track) for track in tracks)


def bassist(studio: Studio, chart: Chart) -> Floats:
    rng = studio.rng
    notes = chart.timed(parts.bass(rng, chart))
    if rng.random() < 0.15:
        sound = oddities.electronic(rng, notes, decay=rng.choice((0, 3)))[0]
    else:
        sound = studio.strike(studio.patch("bass"), np.c_[notes, notes[:, 1]]).sound
    return effects.equalised(rng, at_level(sound, rng.normal(0, 4)))


def drummer(studio: Studio, chart: Chart) -> Floats:
    rng = studio.rng
    sound = play_kit(rng, studio.patch("drums"), chart.timed_hits())
    if rng.random() < 0.5:
        sound = effects.compressed(rng, sound)
    return effects.equalised(rng, at_level(sound, 20 * np.log10(log_uniform(rng, 0.22, 2.2))))


def band(studio: Studio, chart: Chart) -> Floats:
    """Chord players, most often with bass and drums."""
    sound = chord_players(studio, chart)
    if studio.rng.random() < BASS_ODDS:
        sound += bassist(studio, chart)
    if studio.rng.random() < DRUMS_ODDS:
        sound += drummer(studio, chart)
    return sound

"""The sound of a band that plays from a chart."""

import numpy as np
import soxr
from numpy.random import Generator
from scipy.signal import butter, sosfilt

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.bands import parts
from training.bands.chart import Chart
from training.bands.drums import play_kit
from training.notes import effects, oddities, sampler
from training.notes.clips import Studio
from training.notes.music import log_uniform

DRUMS_ODDS = 0.8
BASS_ODDS = 0.85
CHORD_PLAYERS = {"keys": 0.27, "strums": 0.24, "overdrive": 0.22, "picking": 0.1, "pad": 0.17}


def at_level(sound: Floats, level_db: float) -> Floats:
    return (sound * (10 ** (level_db / 20) / (sound.std() + 1e-9))).astype(np.float32)


def overdriven(rng: Generator, sound: Floats) -> Floats:
    """Through an amplifier and its loudspeaker. The strings are distorted together."""
    tightened = sosfilt(butter(1, rng.uniform(100, 700), "highpass", fs=RATE, output="sos"), sound)
    # At the analysis rate the new partials would fold back, so the clipping is done at twice that.
    oversampled = soxr.resample(at_level(tightened, rng.uniform(5, 32)), 1, 2, "LQ")
    clipped = soxr.resample(np.tanh(oversampled + rng.uniform(0, 0.4)), 2, 1, "LQ")
    band_hz = (rng.uniform(60, 150), rng.uniform(2500, 5500))
    return sosfilt(butter(2, band_hz, "bandpass", fs=RATE, output="sos"), clipped)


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


def _bass(studio: Studio, chart: Chart) -> Floats:
    notes = chart.timed(parts.bass(studio.rng, chart))
    if studio.rng.random() < 0.15:
        return oddities.electronic(studio.rng, notes, decay=studio.rng.choice((0, 3)))[0]
    return studio.strike(studio.patch("bass"), np.c_[notes, notes[:, 1]]).sound


def band(studio: Studio, chart: Chart) -> Floats:
    """One to three chord players, most often with bass and drums, each in their own colour."""
    rng = studio.rng
    kinds = rng.choice(list(CHORD_PLAYERS), rng.integers(1, 4), p=list(CHORD_PLAYERS.values()))
    tracks = [at_level(chord_player(studio, chart, kind), rng.normal(-2, 3)) for kind in kinds]
    if rng.random() < BASS_ODDS:
        tracks.append(at_level(_bass(studio, chart), rng.normal(0, 4)))
    if rng.random() < DRUMS_ODDS:
        drums = play_kit(rng, studio.patch("drums"), chart.timed_hits())
        drums = effects.compressed(rng, drums) if rng.random() < 0.5 else drums
        tracks.append(at_level(drums, 20 * np.log10(log_uniform(rng, 0.4, 2.5))))
    return sum(effects.equalised(rng, track) for track in tracks)

"""Sounds at the edges of what users bring: electronic tones, drums, clicks and applause."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.pitches import midi_to_hz
from training.notes.banks import Patch
from training.notes.music import CLIP_S, log_uniform
from training.notes.sampler import CLIP_SAMPLES, add_sound, wander


def electronic(rng: Generator, notes: Floats, decay: float) -> tuple[Floats, Floats]:
    """From a sine to a sawtooth or a square, steady or dying away."""
    track, notes = np.zeros(CLIP_SAMPLES, np.float32), notes.copy()
    numbers = np.arange(1, rng.choice((2, 4, 9, 20)), rng.choice((1, 1, 2)))
    sizes = numbers ** -rng.uniform(0.7, 2.2)
    edge_s, touch = log_uniform(rng, 0.003, 0.03), rng.uniform(0.6, 1)
    notes[:, 1] = notes[:, 0] + np.maximum(0.05, touch * (notes[:, 1] - notes[:, 0]))
    for onset_s, offset_s, midi, loudness_db in notes:
        times, hz = np.arange(round((offset_s - onset_s) * RATE)) / RATE, midi_to_hz(midi)
        phases = np.outer(numbers, 2 * np.pi * (hz * times % 1)).astype(np.float32)
        tone = (sizes * (numbers * hz < 0.48 * RATE)) @ np.sin(phases)
        shape = (np.minimum(times, times[::-1]) / edge_s).clip(0, 1) * np.exp(-decay * times)
        add_sound(track, onset_s, tone * shape * 10 ** (loudness_db / 20))
    return track, notes


def drums(rng: Generator) -> Floats:
    track = np.zeros(CLIP_SAMPLES)
    step_s = log_uniform(rng, 0.12, 0.5)
    times = np.arange(4000) / RATE
    sweep_hz = rng.uniform(40, 70) * (1 + rng.uniform(0.5, 2) * np.exp(-times * 40))
    noise = rng.standard_normal(len(times))
    kit = (
        2 * np.sin(2 * np.pi * np.cumsum(sweep_hz) / RATE) * np.exp(-times * rng.uniform(20, 45)),
        lfilter([0.6], [1, -rng.uniform(0, 0.8)], noise) * np.exp(-times * rng.uniform(18, 80)),
        0.2 * np.diff(noise, prepend=0) * np.exp(-times * rng.uniform(15, 90)),
    )
    for onset_s in np.arange(rng.uniform(0, step_s), CLIP_S, step_s):
        add_sound(track, onset_s, kit[rng.integers(3)] * rng.uniform(0.5, 1))
    return track / track.std()


def drum_kit(rng: Generator, kit: Patch) -> Floats:
    """A repeating pattern on a few sampled drums, most often kick, snare and hi-hat."""
    track, step_s = np.zeros(CLIP_SAMPLES, np.float32), log_uniform(rng, 0.11, 0.35)
    keys = [36, 38, 42] * (rng.random() < 0.75) + [*rng.choice(kit.midi, rng.integers(1, 4))]
    for key in keys:
        hit, pattern = kit.notes[abs(kit.midi - key).argmin()][: 2 * RATE : 2], rng.random(8) < 0.35
        pattern[rng.integers(8)], gain = True, rng.uniform(0.3, 1)
        for step in np.flatnonzero(np.resize(pattern, int(CLIP_S / step_s))):
            add_sound(track, step * step_s, hit * gain * rng.uniform(0.6, 1))
    return track / track.std()


def metronome(rng: Generator) -> Floats:
    """Wooden clicks or short beeps, with a higher one on the first beat."""
    track, times = np.zeros(CLIP_SAMPLES), np.arange(2000) / RATE
    hz, length_s, beats = (
        log_uniform(rng, 600, 2500),
        log_uniform(rng, 0.01, 0.06),
        rng.integers(1, 5),
    )
    beeps, accent, beat_s = rng.random() < 0.4, rng.choice((1, 1.26, 1.5, 2)), rng.uniform(0.3, 1)
    shape = times < length_s if beeps else np.exp(-2.5 * times / length_s)
    modes = [(1, 1)] + [(rng.uniform(1.3, 3), rng.random() * (not beeps)) for _ in range(2)]
    for count, onset_s in enumerate(np.arange(rng.uniform(0, beat_s), CLIP_S, beat_s)):
        phase = 2 * np.pi * hz * (1 if count % beats else accent) * times
        add_sound(
            track, onset_s, shape * sum(size * np.sin(ratio * phase) for ratio, size in modes)
        )
    return track / track.std() / 3


def applause(rng: Generator) -> Floats:
    claps = rng.random(CLIP_SAMPLES) * (rng.random(CLIP_SAMPLES) < log_uniform(rng, 3, 300) / RATE)
    envelope = lfilter([1], [1, -rng.uniform(0.98, 0.995)], claps)
    sound = lfilter(
        [1], [1, -rng.uniform(0.8, 1.4), 0.6], envelope * rng.standard_normal(CLIP_SAMPLES)
    )
    return sound / sound.std()


def noise(rng: Generator) -> Floats:
    """A hiss or a roar, steady or in gusts."""
    sound = lfilter(
        [1], [1, -rng.choice((-0.5, 0, 0, 0.8, 0.97))], rng.standard_normal(CLIP_SAMPLES)
    )
    sound *= np.exp(rng.choice((0, 0, 1)) * wander(rng, np.arange(CLIP_SAMPLES) / RATE, 3))
    sound[: rng.choice((0, 2 * RATE))] = 0
    return sound / sound.std()

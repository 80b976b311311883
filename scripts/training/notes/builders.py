"""Instruments that no bank holds, built from their partials: organ, harmonica and music box."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.pitches import midi_to_hz
from training.notes.music import log_uniform
from training.notes.sampler import CLIP_SAMPLES, add_sound, wander

HIGHEST_HZ = 0.47 * RATE
# Each stop's pitch as a multiple of the key's, and the odds that it is drawn. The last three are
# the ranks of a mixture.
UPPER_STOPS = {2: 0.85, 3: 0.3, 4: 0.55, 5: 0.08, 6: 0.3, 8: 0.3, 12: 0.15}
TINE_OVERTONE = 6.27  # This is the second mode of a bar that is clamped at one end.


def _times_s(length_s: float) -> Floats:
    return np.arange(round(length_s * RATE), dtype=np.float32) / RATE


def _partials(rng: Generator, cycles: Floats, sizes: Floats, hz: float) -> Floats:
    """The harmonics of a tone that has gone through `cycles` periods at each sample."""
    numbers = np.arange(1, len(sizes) + 1)[: int(HIGHEST_HZ / hz)]
    phases = np.outer(numbers, cycles % 1) + rng.random((len(numbers), 1))
    return sizes[: len(numbers)] @ np.sin(2 * np.pi * phases.astype(np.float32))


def _envelope(times_s: Floats, held_s: float, attack_s: float, release_s: float) -> Floats:
    rise = 1 - np.exp(-times_s / attack_s)
    return rise * np.exp(-np.maximum(times_s - held_s, 0) / release_s)


def _pipe_sizes(rng: Generator) -> Floats:
    """From a flute to a reed. A stopped pipe has weak even harmonics."""
    numbers = np.arange(1, 7)
    sizes = numbers ** -rng.uniform(0.8, 3.0) * rng.lognormal(0, 0.3, len(numbers))
    if rng.random() < 0.3:
        sizes[1::2] *= 0.1
    return sizes


def organ(rng: Generator, notes: Floats) -> Floats:
    """Every key sounds a pipe of each drawn stop, and the pipes are never quite in tune."""
    drawn = [multiple for multiple, odds in UPPER_STOPS.items() if rng.random() < odds]
    stops = {multiple: log_uniform(rng, 0.3, 1.5) * _pipe_sizes(rng) for multiple in drawn}
    stops[1] = _pipe_sizes(rng)
    mistunings = rng.normal(1, rng.uniform(0.0002, 0.002), (128, max(UPPER_STOPS) + 1))
    attack_s = log_uniform(rng, 0.006, 0.04)
    release_s = log_uniform(rng, 0.02, 0.12)
    chiff = rng.choice((0, 0.15, 0.5))
    track = np.zeros(CLIP_SAMPLES, np.float32)
    for onset_s, offset_s, midi, _ in notes:
        times_s = _times_s(offset_s - onset_s + 4 * release_s)
        sound = chiff * rng.standard_normal(len(times_s)) * np.exp(-times_s / 0.02)
        for multiple, sizes in stops.items():
            hz = midi_to_hz(midi) * multiple * mistunings[int(midi), multiple]
            # A short pipe speaks sooner than a long one.
            shape = _envelope(times_s, offset_s - onset_s, attack_s / multiple**0.5, release_s)
            sound += shape * _partials(rng, hz * times_s.astype(float), sizes, hz)
        add_sound(track, onset_s, sound)
    return track


def harmonica(rng: Generator, notes: Floats) -> Floats:
    """Free reeds, rich in partials, behind a mouth and hands that move."""
    numbers = np.arange(1, 15)
    slope = rng.uniform(0.2, 1.0)
    formant_hz = log_uniform(rng, 900, 2600)
    track = np.zeros(CLIP_SAMPLES, np.float32)
    for onset_s, offset_s, midi, loudness_db in notes:
        times_s = _times_s(offset_s - onset_s + 0.08)
        hz = midi_to_hz(midi + rng.normal(0.05, 0.07))
        resonance = 1 + 2.5 * np.exp(-2 * np.log2(numbers * hz / formant_hz) ** 2)
        sizes = numbers**-slope * resonance * rng.lognormal(0, 0.45, len(numbers))
        scoop = rng.choice((0, 0, 0.5)) * np.exp(-times_s / 0.05)
        cycles = np.cumsum(hz * 2 ** (-scoop / 12), dtype=float) / RATE
        shape = _envelope(times_s, offset_s - onset_s, log_uniform(rng, 0.008, 0.06), 0.02)
        tone = _partials(rng, cycles, sizes / np.linalg.norm(sizes), hz)
        add_sound(track, onset_s, tone * shape * 10 ** (loudness_db / 20))
    times_s = _times_s(CLIP_SAMPLES / RATE)
    tremolo = rng.choice((0, 0.15, 0.45)) * np.sin(2 * np.pi * rng.uniform(3, 7) * times_s)
    breath = 1 + rng.uniform(0, 0.08) * rng.standard_normal(CLIP_SAMPLES)
    return track * breath * np.exp(tremolo + 0.25 * wander(rng, times_s, 2))


def music_box(rng: Generator, notes: Floats) -> tuple[Floats, Floats]:
    """Plucked tines, which nothing damps. The sound, and the notes for as long as they ring."""
    notes = notes.copy()
    ring_s = log_uniform(rng, 0.15, 0.7)
    mistunings = rng.normal(0, rng.uniform(0.02, 0.15), 128)
    brightness = log_uniform(rng, 0.1, 1.5)
    track = np.zeros(CLIP_SAMPLES, np.float32)
    for row in notes:
        onset_s, _, midi, loudness_db = row
        hz = midi_to_hz(midi + mistunings[int(midi)])
        decay_s = ring_s * 2 ** ((80 - midi) / 24)
        times_s = _times_s(5 * decay_s)
        overtone = TINE_OVERTONE * np.exp(2 * mistunings[int(midi)])
        modes = [(1, 1, decay_s), (2, 0.05, decay_s / 2), (overtone, brightness, decay_s / 4)]
        sound = sum(
            size * np.sin(2 * np.pi * ratio * hz * times_s) * np.exp(-times_s / lasts_s)
            for ratio, size, lasts_s in modes
            if ratio * hz < HIGHEST_HZ
        )
        tick = lfilter([1, -0.9], [1], rng.standard_normal(len(times_s))) * np.exp(-times_s / 0.004)
        add_sound(track, onset_s, (sound + 0.5 * brightness * tick) * 10 ** (loudness_db / 20))
        row[1] = onset_s + 3 * decay_s
    return track, notes

"""Play notes on a patch of the bank, with slurs, vibrato, swells and imperfect intonation."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.notes.banks import BANK_RATE_HZ, Patch
from training.notes.music import CLIP_S, log_uniform

CLIP_SAMPLES = round(CLIP_S * RATE)
INAUDIBLE = 0.012  # of the attack: a decaying note is labelled as over from here
LOOP_S = 0.7


def wander(rng: Generator, times_s: Floats, rate_hz: float) -> Floats:
    """A random curve of about unit size that turns `rate_hz` times a second."""
    knots = np.arange(times_s[0], times_s[-1] + 2 / rate_hz, 1 / rate_hz)
    return np.interp(times_s, knots, rng.normal(size=len(knots)))


def _pick(
    rng: Generator, patch: Patch, midi: float, bias: int, loudness_db: float = 0.0
) -> tuple[Floats, float]:
    """A recorded note of about this pitch and force, and the semitones by which to shift it."""
    unlike = abs(patch.midi - midi - bias) + 3 * abs(patch.force - 0.55 - loudness_db / 20)
    index = np.argmin(unlike + rng.uniform(0, 1.5, len(patch.midi)))
    return patch.notes[index], midi - patch.midi[index]


def _read(note: Floats, places: Floats) -> Floats:
    below = places.astype(np.int32)
    share = (places - below).astype(np.float32)
    return note[below] * (1 - share) + note[below + 1] * share


def add_sound(track: Floats, onset_s: float, sound: Floats) -> None:
    room = track[max(0, round(onset_s * RATE)) :]
    room[: len(sound)] += sound[: len(room)]


def play_struck(
    rng: Generator, patch: Patch, notes: Floats, *, slur_odds: float = 0.0
) -> tuple[Floats, Floats]:
    """The sound, and the notes cut to the time for which they can be heard.

    A slurred note has no pluck of its own, like a guitarist's hammer-on.
    """
    track, notes = np.zeros(CLIP_SAMPLES, np.float32), notes.copy()
    release_s, bias = log_uniform(rng, 0.015, 0.12), rng.integers(-3, 4)
    stretch, slope_db = rng.uniform(0, 0.004), rng.uniform(-0.25, 0.08)
    mistuning, damping = rng.normal(0, rng.uniform(0, 0.06), 128), rng.uniform(-0.5, 1.0)
    for row in notes:
        onset_s, offset_s, midi, loudness_db = row[:4]
        note, shift = _pick(rng, patch, midi, bias, loudness_db)
        if rng.random() < slur_odds and len(note) > BANK_RATE_HZ:
            note = note[round(rng.uniform(0.03, 0.15) * BANK_RATE_HZ) :]
            note = note * np.minimum(1, np.arange(len(note), dtype=np.float32) / 250)
        shift += stretch * (midi - 64) + mistuning[int(midi)]
        speed = 2 ** (shift / 12) * BANK_RATE_HZ / RATE
        size = int(min((len(note) - 2) / speed, (offset_s - onset_s + 5 * release_s) * RATE))
        times = np.arange(size, dtype=np.float32) / RATE
        sound = _read(note, np.arange(size) * speed) * np.exp(-np.float32(damping) * times)
        held_s = min(offset_s - onset_s, size / RATE - 3 * release_s)
        levels = sound[: size // 160 * 160].reshape(-1, 160).std(axis=1)
        audible_s = np.flatnonzero(levels >= INAUDIBLE * levels.max())[-1] / 100
        row[1] = onset_s + max(0.04, min(held_s, audible_s))
        sound *= np.exp(-np.maximum(times - np.float32(held_s), 0) / np.float32(release_s))
        dullness = np.clip(0.3 - loudness_db / 25 + rng.normal(0, 0.15), -0.3, 0.9)
        duller = lfilter([1 - dullness], [1, -dullness], sound)  # soft notes have fewer overtones
        gain = 10 ** ((loudness_db + slope_db * (midi - 60)) / 20)
        add_sound(track, onset_s, duller * gain * sound.std() / duller.std())
    return track, notes


def _uncertain_start(rng: Generator, times_s: Floats, length_s: float) -> Floats:
    """A gain for a bow that takes a while to grip: a swell, and a roughness that dies away."""
    settling = np.exp(-times_s / min(rng.uniform(0.05, 0.25), length_s / 2))
    roughness = rng.uniform(0, 0.5) * wander(rng, times_s, 25) + rng.uniform(0, 0.4) * wander(
        rng, times_s, 900
    )
    return np.exp(settling * (roughness - rng.uniform(0, 2)))


def play_sustained(
    rng: Generator,
    patch: Patch,
    notes: Floats,
    *,
    loose: bool = False,
    vibratos: tuple[float, ...] = (0, 0.1, 0.3),
) -> tuple[Floats, Floats]:
    """One line, with one of `vibratos` in semitones. The sound, and the notes as articulated."""
    track, notes = np.zeros(CLIP_SAMPLES, np.float32), notes.copy()
    slur_odds, detach_odds = rng.choice((0, 0.4, 0.85)), rng.choice((0, 0, 0.2, 0.9))
    vibrato, bias = rng.choice(vibratos), rng.integers(-2, 3)
    mistuning, soft_odds = rng.uniform(0.02, 0.14), rng.random()
    ring, rough_odds = (log_uniform(rng, 1, 5), rng.choice((0, 0.7))) if loose else (1, 0)
    meets = np.r_[False, notes[1:, 0] - notes[:-1, 1] < 0.02]
    steps = np.diff(notes[:, 2], prepend=notes[0, 2])
    slurred = np.r_[meets & (steps != 0) & (rng.random(len(notes)) < slur_odds), False]
    for i, row in enumerate(notes):
        length_s, release_s = row[1] - row[0], log_uniform(rng, 0.008, 0.04)
        if not slurred[i + 1]:
            gap_s = length_s * rng.uniform(0.15, 0.55) if rng.random() < detach_odds else 0
            length_s = max(0.045, length_s - gap_s - rng.uniform(0.005, min(0.07, length_s / 3)))
        row[1] = row[0] + length_s + release_s
        release_s *= ring
        times = np.arange(round((length_s + 5 * release_s) * RATE)) / RATE
        note, shift = _pick(rng, patch, row[2], bias)
        bend = shift + np.clip(rng.normal(0, mistuning), -0.3, 0.3) + 0.03 * wander(rng, times, 4)
        depth = vibrato * rng.uniform(0.3, 1.3) * np.minimum(1, times / rng.uniform(0.05, 0.5))
        bend += depth * np.sin(2 * np.pi * rng.uniform(4.5, 7) * times)
        if rng.random() < 0.2:
            start = -np.clip(steps[i], -2, 2) if slurred[i] else rng.uniform(-0.7, 0.3)
            bend += start * np.exp(-times / rng.uniform(0.008, 0.035))
        places = np.cumsum(np.exp2(bend / 12)) * BANK_RATE_HZ / RATE
        soft = slurred[i] or rng.random() < soft_odds / 2
        places += rng.uniform(0.1, 0.5) * len(note) / 3 if soft else 0
        end = min(len(note) * 0.75, len(note) - 2)
        loop = min(LOOP_S * BANK_RATE_HZ, end / 2)
        places = np.where(
            places < end, places, end - loop + abs((places - end) % (2 * loop) - loop)
        )
        attack_s = log_uniform(rng, 0.012, 0.05 if slurred[i] else 0.09) if soft else 0.002
        gain_db = row[3] + rng.uniform(0, 2.5) * wander(rng, times, 2.5)
        shape = np.minimum(1, times / attack_s) * np.exp(
            gain_db / 8.686 - np.maximum(times - length_s, 0) / release_s
        )
        if rough_odds and rng.random() < rough_odds:
            shape *= _uncertain_start(rng, times, length_s)
        add_sound(track, row[0] - attack_s / 4, _read(note, places) * shape)
    notes[:-1, 1] = np.minimum(notes[:-1, 1], notes[1:, 0])
    return track, notes


def play_ringing(rng: Generator, patch: Patch, notes: Floats) -> tuple[Floats, Floats]:
    """Each note with its own attack while the last still rings, so that a repeat hardly dips."""
    track, notes = np.zeros(CLIP_SAMPLES, np.float32), notes.copy()
    gap_s, release_s, bias = rng.uniform(0, 0.05), log_uniform(rng, 0.04, 0.2), rng.integers(-3, 4)
    for row in notes:
        note, shift = _pick(rng, patch, row[2], bias)
        speed, held_s = 2 ** (shift / 12) * BANK_RATE_HZ / RATE, row[1] - row[0] - gap_s
        size = int(min((len(note) - 2) / speed, (held_s + 5 * release_s) * RATE))
        held_s = min(held_s, size / RATE - 3 * release_s)
        shape = np.exp(row[3] / 8.686 - np.maximum(np.arange(size) / RATE - held_s, 0) / release_s)
        add_sound(track, row[0], _read(note, np.arange(size) * speed) * shape)
        row[1] = row[0] + max(0.05, held_s + gap_s)
    return track, notes

"""Notes as plain tones, to check a transcription by ear."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from scorify.core import drums
from scorify.core.arrays import Floats
from scorify.core.audio import Audio
from scorify.core.performance import Note, Performance
from scorify.core.pitches import midi_to_hz

PARTIALS = (1.0, 0.45, 0.25, 0.12)  # A laptop cannot play a bare sine in the bass.
ATTACK_S = 0.008
RELEASE_S = 0.03
SETTLING_S = 0.25  # Each note starts louder, so that repeated notes stand apart.
PEAK = 0.8


class DrumSound(NamedTuple):
    """A falling tone and a hiss, which die away together."""

    hz: float  # It is 0 for a cymbal.
    hiss_hz: float  # The hiss lies above this.
    hiss: float
    decay_s: float


DRUM_SOUNDS = {
    drums.PEDAL_HAT: DrumSound(0, 5000, 0.3, 0.015),
    drums.KICK: DrumSound(70, 1000, 0.03, 0.07),
    drums.FLOOR_TOM: DrumSound(100, 1000, 0.05, 0.15),
    drums.SNARE: DrumSound(190, 1200, 0.9, 0.05),
    drums.SIDE_STICK: DrumSound(520, 2000, 0.4, 0.012),
    drums.MIDDLE_TOM: DrumSound(135, 1000, 0.05, 0.13),
    drums.HIGH_TOM: DrumSound(175, 1000, 0.05, 0.11),
    drums.RIDE: DrumSound(0, 4500, 0.2, 0.2),
    drums.CLOSED_HAT: DrumSound(0, 6500, 0.45, 0.02),
    drums.OPEN_HAT: DrumSound(0, 6000, 0.4, 0.12),
    drums.CRASH: DrumSound(0, 2500, 0.5, 0.4),
}
DECAYS = 6  # A drum is stopped after so many of its decay times.
DRUM_GAIN = 3.0


def drum_sound(key: int) -> DrumSound:
    return DRUM_SOUNDS[drums.nearest_in_kit(key)]


def synthesise(performance: Performance, rate_hz: int) -> Audio:
    """The notes as one channel of plain harmonic tones and drums, for checking them by ear."""
    notes = [note for part in performance.parts for note in part.notes]
    samples = np.zeros(
        round((max(note.offset_s for note in notes) + RELEASE_S) * rate_hz) + 2, np.float32
    )
    stroke = cache(partial(_stroke, rate_hz=rate_hz))
    for part in performance.parts:
        for note in part.notes:
            sound = (
                stroke(note.midi) if part.is_kit else _tone(note, performance.tuning_hz, rate_hz)
            )
            room = samples[round(note.onset_s * rate_hz) :]
            room[: len(sound)] += sound[: len(room)] * note.velocity
    return Audio(samples * (PEAK / max(1.0, abs(samples).max())), rate_hz)


def _tone(note: Note, tuning_hz: float, rate_hz: int) -> Floats:
    """The samples of one pitched note."""
    sample_count = max(1, round((note.offset_s - note.onset_s) * rate_hz))
    times_s = np.arange(sample_count) / rate_hz
    hz = float(midi_to_hz(note.midi, tuning_hz))
    turns = hz * times_s % 1  # Without the whole turns, single precision is enough.
    phase = (2 * np.pi * turns).astype(np.float32)
    tone = np.zeros_like(phase)
    for harmonic, amplitude in enumerate(PARTIALS, 1):
        if harmonic * hz < rate_hz / 2:
            tone += amplitude * np.sin(harmonic * phase)
    fade_in = times_s / ATTACK_S
    fade_out = times_s[::-1] / RELEASE_S
    envelope = np.minimum(fade_in, fade_out).clip(0, 1)
    accent = 1 + np.exp(-times_s / SETTLING_S)
    return tone * envelope * accent


def _stroke(key: int, rate_hz: int) -> Floats:
    """The samples of one stroke on the drum with this General MIDI key."""
    sound = drum_sound(key)
    sample_count = round(DECAYS * sound.decay_s * rate_hz)
    times_s = np.arange(sample_count) / rate_hz
    falling_hz = sound.hz * (1 + np.exp(-times_s / RELEASE_S))
    tone = np.sin(2 * np.pi * np.cumsum(falling_hz) / rate_hz)

    noise = np.random.default_rng(key).uniform(-1, 1, sample_count)
    spectrum = np.fft.rfft(noise)
    bins_hz = np.fft.rfftfreq(sample_count, 1 / rate_hz)
    spectrum[bins_hz < sound.hiss_hz] = 0
    hiss = sound.hiss * np.fft.irfft(spectrum, sample_count)
    decay = np.exp(-times_s / sound.decay_s)
    return DRUM_GAIN * (tone + hiss) * decay

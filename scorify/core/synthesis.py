"""Notes as plain tones, to check a transcription by ear."""

import numpy as np

from scorify.core.audio import Audio
from scorify.core.performance import Performance
from scorify.core.pitches import midi_to_hz

PARTIALS = (1.0, 0.45, 0.25, 0.12)  # A laptop cannot play a bare sine in the bass.
ATTACK_S, RELEASE_S = 0.008, 0.03
SETTLING_S = 0.25  # Each note starts louder, so that repeated notes stand apart.
PEAK = 0.8


def synthesise(performance: Performance, rate_hz: int) -> Audio:
    """The notes as one channel of plain harmonic tones, for checking them by ear."""
    notes = [note for part in performance.parts for note in part.notes]
    samples = np.zeros(
        round((max(note.offset_s for note in notes) + RELEASE_S) * rate_hz) + 2, np.float32
    )
    for note in notes:
        times_s = np.arange(max(1, round((note.offset_s - note.onset_s) * rate_hz))) / rate_hz
        hz = float(midi_to_hz(note.midi, performance.tuning_hz))
        phase = (2 * np.pi * (hz * times_s % 1)).astype(np.float32)
        tone = sum(
            size * np.sin(n * phase) for n, size in enumerate(PARTIALS, 1) if n * hz < rate_hz / 2
        )
        edges = np.minimum(times_s / ATTACK_S, times_s[::-1] / RELEASE_S).clip(0, 1)
        shape = edges * (1 + np.exp(-times_s / SETTLING_S)) * note.velocity
        samples[round(note.onset_s * rate_hz) :][: len(times_s)] += tone * shape
    return Audio(samples * (PEAK / max(1.0, abs(samples).max())), rate_hz)

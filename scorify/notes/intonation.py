"""Name the notes of one line by their fine pitch, following a singer who drifts."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from scorify.core.arrays import runs
from scorify.core.audio import Audio
from scorify.core.performance import Note
from scorify.core.pitches import hz_to_midi
from scorify.core.spectra import frames
from scorify.pitch.yin import yin

WINDOW_S, HOP_S = 0.05, 0.02
SETTLED = (0.25, 0.9)  # the part of a note that is past the scoop and before the fall
MOST_FRAMES = 50
VIBRATO_S = 0.18  # one cycle
HELD_PERCENTILE = 85
REACH = 1.3  # semitones from the note's first name
LEAST_CLARITY = 0.8
DRIFT_NOTES = 5.0  # how many neighbours set the pitch that a note is heard against
AGREEMENT = 0.7  # among them, for their drift to be followed


def renamed(notes: list[Note], audio: Audio, tuning_hz: float) -> list[Note]:
    if not notes:
        return notes
    fine = np.array([_fine_pitch(note, audio, tuning_hz) for note in notes])
    nearby = gaussian_filter1d(np.exp(2j * np.pi * fine), DRIFT_NOTES, mode="reflect")
    drift = np.zeros(len(notes))
    for first, stop in runs(abs(nearby) > AGREEMENT):  # within one, it may pass a quarter tone
        drift[first:stop] = np.unwrap(np.angle(nearby[first:stop])) / (2 * np.pi)
    return [
        replace(note, midi=round(midi))
        for note, midi in zip(notes, (fine - drift).tolist(), strict=True)
    ]


def _fine_pitch(note: Note, audio: Audio, tuning_hz: float) -> float:
    first, last = (
        round((note.onset_s + share * (note.offset_s - note.onset_s)) / HOP_S) for share in SETTLED
    )
    span = range(first, last + 1, 1 + (last - first) // MOST_FRAMES)
    hz, clarity = yin(
        frames(
            audio.samples[:, 0], span, round(WINDOW_S * audio.rate_hz), round(HOP_S * audio.rate_hz)
        ),
        audio.rate_hz,
    )
    away = (hz_to_midi(hz, tuning_hz) - note.midi + 6) % 12 - 6  # the octave is already settled
    usable = (abs(away) < REACH) & (clarity > LEAST_CLARITY)
    if usable.mean() <= 0.5:
        return note.midi
    # Singers come at a note from below and sag from it: it is the height that they hold it at.
    steady = uniform_filter1d(away[usable], max(1, round(VIBRATO_S / HOP_S / span.step)))
    return note.midi + float(np.percentile(steady, HELD_PERCENTILE))

"""What the tone network sees: the partials, noise, attack and wavering of each note of a line.

Training and transcription share this file, so a change needs new weights.
"""

from collections.abc import Sequence

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.core.audio import Audio
from scorify.core.mapped_audio import release
from scorify.core.performance import Note
from scorify.core.pitches import midi_to_hz
from scorify.core.spectra import Framing, Spectrogram, spectrogram
from scorify.notes.intonation import frame_bends

TONES = (
    "violin",
    "viola",
    "cello",
    "double bass",
    "flute",
    "oboe",
    "clarinet",
    "saxophone",
    "bassoon",
    "trumpet",
    "brass",
    "reeds",  # accordions, harmonicas, organs and electronic tones
    "voice",
)
FRAMING = Framing(window_s=0.064, hop_s=0.02, padding=4.0)
LISTENING_S = 0.6
ATTACK_FRAMES = 4
BENDS = np.linspace(-0.8, 0.8, 33)  # These are in semitones from the note's name.
HARMONICS = np.arange(1, 41)
FIRST_HARMONICS = 10
ENVELOPE_HZ = np.geomspace(200, 7000, 18)
FLOOR = 1e-3  # This is 60 dB under the note's strongest partial.
TONE_CUE_COUNT = 74


def tone_cues(audio: Audio, notes: Sequence[Note], tuning_hz: float) -> Floats:
    """(notes, TONE_CUE_COUNT), from one channel at the analysis rate."""
    return np.array([_note_cues(audio, note, tuning_hz) for note in notes], np.float32)


def _note_cues(audio: Audio, note: Note, tuning_hz: float) -> Floats:
    """In order: the spectrum by harmonic and by hertz, noise, flutter, the attack, and the note.

    The factors and offsets only bring each cue near to a mean of 0 and a spread of 1.
    """
    length_s = min(note.offset_s - note.onset_s, LISTENING_S)
    first = round(note.onset_s / FRAMING.hop_s)
    count = max(ATTACK_FRAMES + 1, round(length_s / FRAMING.hop_s) - 1)
    spectra = spectrogram(audio, range(first, first + count), FRAMING)
    release()
    bend = frame_bends(spectra, note.midi, tuning_hz, BENDS, HARMONICS[:FIRST_HARMONICS])
    hz = midi_to_hz(note.midi + bend, tuning_hz)[:, None]
    partials, gaps = (_at(spectra, hz * (HARMONICS + between)) for between in (0, 0.5))
    partials, gaps = (np.log10(own / (partials.max() + TINY) + FLOOR) for own in (partials, gaps))
    attack = np.s_[:ATTACK_FRAMES]
    held = np.s_[ATTACK_FRAMES - 1 :]
    level = np.log10(np.sqrt((100**partials).sum(axis=1)))
    colour = partials - level[:, None]
    lowest = np.s_[:, :FIRST_HARMONICS]
    spectrum = colour[held].mean(axis=0)
    noise = (gaps - level[:, None])[lowest]
    return np.r_[
        1 + spectrum[: 2 * FIRST_HARMONICS - 4],
        1.5 + np.interp(ENVELOPE_HZ, hz.mean() * HARMONICS, spectrum),
        2 + noise[held].mean(axis=0),
        8 * colour[held][lowest].std(axis=0),
        2 * level[attack] + 1,
        2 * (colour[lowest][attack].mean(axis=1) - spectrum[:FIRST_HARMONICS].mean()),
        2 + noise[attack].mean(axis=1),
        3 * (bend[:2] - np.median(bend)),
        8 * bend[held].std(),
        15 * abs(np.diff(bend[held])).mean(),
        8 * level[held].std(),
        np.log(length_s / LISTENING_S + FLOOR) + 1,
        (note.midi - 62) / 8,
        abs(note.midi - 62) / 8 - 1,
    ]


def _at(spectra: Spectrogram, hz: Floats) -> Floats:
    """(frames, partials): the magnitudes at each frame's own frequencies."""
    bins = (hz / spectra.bin_hz).round().astype(int).clip(0, spectra.magnitudes.shape[1] - 1)
    return np.take_along_axis(spectra.magnitudes, bins, axis=1)

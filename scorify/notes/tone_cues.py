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
    """(TONE_CUE_COUNT,): the cues of the note's timbre, of its pitch's motion, and of the note.

    The factors and offsets only bring each cue near to a mean of 0 and a spread of 1.
    """
    length_s = min(note.offset_s - note.onset_s, LISTENING_S)
    first_frame = round(note.onset_s / FRAMING.hop_s)
    frame_count = max(ATTACK_FRAMES + 1, round(length_s / FRAMING.hop_s) - 1)
    spectra = spectrogram(audio, range(first_frame, first_frame + frame_count), FRAMING)
    release()
    bend = frame_bends(spectra, note.midi, tuning_hz, BENDS, HARMONICS[:FIRST_HARMONICS])
    fundamental_hz = midi_to_hz(note.midi + bend, tuning_hz)
    level, colour, noise = _harmonic_levels(spectra, fundamental_hz)

    attack = np.s_[:ATTACK_FRAMES]
    held = np.s_[ATTACK_FRAMES - 1 :]
    spectrum = colour[held].mean(axis=0)
    envelope = np.interp(ENVELOPE_HZ, fundamental_hz.mean() * HARMONICS, spectrum)
    low_colour = colour[:, :FIRST_HARMONICS]
    flutter = low_colour[held].std(axis=0)
    attack_colour = low_colour[attack].mean(axis=1) - spectrum[:FIRST_HARMONICS].mean()
    scoop = bend[:2] - np.median(bend)
    vibrato_depth = bend[held].std()
    vibrato_speed = abs(np.diff(bend[held])).mean()
    tremolo = level[held].std()
    register = (note.midi - 62) / 8
    return np.r_[
        1 + spectrum[: 2 * FIRST_HARMONICS - 4],
        1.5 + envelope,
        2 + noise[held].mean(axis=0),
        8 * flutter,
        2 * level[attack] + 1,
        2 * attack_colour,
        2 + noise[attack].mean(axis=1),
        3 * scoop,
        8 * vibrato_depth,
        15 * vibrato_speed,
        8 * tremolo,
        np.log(length_s / LISTENING_S + FLOOR) + 1,
        register,
        abs(register) - 1,
    ]


def _harmonic_levels(spectra: Spectrogram, fundamental_hz: Floats) -> tuple[Floats, Floats, Floats]:
    """The level, the colour and the noise, as logarithms to base 10 of magnitudes.

    The level is (frames,), of all partials together. The other two are relative to it: the colour
    is (frames, HARMONICS) at the partials, and the noise is (frames, FIRST_HARMONICS) between them.
    """
    partials = _at(spectra, fundamental_hz[:, None] * HARMONICS)
    gaps = _at(spectra, fundamental_hz[:, None] * (HARMONICS + 0.5))
    strongest = partials.max() + TINY
    log_partials = np.log10(partials / strongest + FLOOR)
    log_gaps = np.log10(gaps / strongest + FLOOR)
    power = (100**log_partials).sum(axis=1)
    level = np.log10(np.sqrt(power))
    colour = log_partials - level[:, None]
    noise = log_gaps - level[:, None]
    return level, colour, noise[:, :FIRST_HARMONICS]


def _at(spectra: Spectrogram, hz: Floats) -> Floats:
    """(frames, partials): the magnitudes at each frame's own frequencies."""
    bins = (hz / spectra.bin_hz).round().astype(int).clip(0, spectra.magnitudes.shape[1] - 1)
    return np.take_along_axis(spectra.magnitudes, bins, axis=1)

"""A singer's pitch in every frame, finer than a semitone, also under an accompaniment."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from scorify.core.arrays import Floats, Ints, peak_offset
from scorify.core.audio import Audio
from scorify.core.paths import viterbi
from scorify.core.pitches import LOWEST_MIDI, midi_to_hz
from scorify.core.spectra import Framing, spectrogram
from scorify.pitch.features import HOP_S

FRAMING = Framing(window_s=0.064, hop_s=HOP_S, padding=4.0)
SUNG_MIDI = np.arange(30, 91)
CELLS_PER_SEMITONE = 5
CELL_MIDI = (SUNG_MIDI[:, None] + np.linspace(-0.4, 0.4, CELLS_PER_SEMITONE)).ravel()
HARMONICS = np.arange(1, 9)
QUIET_SALIENCE = 0.3  # Frames far under this are silence, and their salience is not scaled up.
GUIDE_REACH = (5, 3)  # A held tone also guides the path in so many frames and semitones around it.
SEMITONE_COST, LEAP_COST = 0.25, 3.0


class Contour(NamedTuple):
    """It goes on through rests, where its harmonics are no higher than the valleys."""

    midi: Floats  # (frames,)
    harmonics: Floats  # (frames, HARMONICS): their magnitudes
    valleys: Floats  # the magnitudes half-way down to each harmonic's neighbour


def sung_contour(
    audio: Audio, span: range, held: Floats, *, level: float, tuning_hz: float
) -> Contour:
    """The pitch whose harmonics stand out most from their valleys, after Camacho (2007).

    `held` is the note network's (frames, 88) probability of a held tone. It keeps the path on the
    singer and in the right octave, and the spectrum gives the rest.
    """
    spectra = spectrogram(audio, span, FRAMING, gain=1 / level)
    cell_bins = midi_to_hz(CELL_MIDI, tuning_hz)[:, None] / spectra.bin_hz
    roots = np.sqrt(spectra.magnitudes)
    peaks, valleys = (
        roots.take((cell_bins * numbers).round().astype(int), axis=1, mode="clip")
        for numbers in (HARMONICS, HARMONICS - 0.5)
    )
    salience = (peaks - valleys) @ (HARMONICS**-0.5).astype(np.float32)
    semitones = _semitone_path(salience, held[:, SUNG_MIDI - LOWEST_MIDI])
    frames = np.arange(len(span))
    # Vibrato crosses the semitone's borders, so the peak may lie a little beyond them.
    near = (semitones * CELLS_PER_SEMITONE)[:, None] + np.arange(-2, CELLS_PER_SEMITONE + 2)
    near = near.clip(1, len(CELL_MIDI) - 2)
    cells = near[frames, salience[frames[:, None], near].argmax(axis=1)]
    between = peak_offset(*(salience[frames, cells + step] for step in (-1, 0, 1)))
    midi = CELL_MIDI[cells] + between / CELLS_PER_SEMITONE
    return Contour(midi, peaks[frames, cells] ** 2, valleys[frames, cells] ** 2)


def _semitone_path(salience: Floats, held: Floats) -> Ints:
    best = salience.reshape(len(salience), -1, CELLS_PER_SEMITONE).max(axis=2)
    scores = best / (best.max(axis=1, keepdims=True).clip(0) + QUIET_SALIENCE)
    moves = -np.minimum(SEMITONE_COST * abs(SUNG_MIDI - SUNG_MIDI[:, None]), LEAP_COST)
    return viterbi(scores + held + maximum_filter(held, GUIDE_REACH), moves)[0]

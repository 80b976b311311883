"""The logarithmic frequency axis, on which each harmonic lies a fixed distance above its pitch."""

from dataclasses import dataclass

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT, STANDARD_TUNING_HZ, midi_to_hz
from scorify.core.spectra import Spectrogram

SEMITONES = 98  # They reach from A0 to just under 8 kHz.


@dataclass(frozen=True)
class PitchAxis:
    """Equal cells from A0 up. `per_semitone` is odd, so that the middle cell is the note itself."""

    per_semitone: int
    tuning_hz: float = STANDARD_TUNING_HZ

    @property
    def size(self) -> int:
        return SEMITONES * self.per_semitone

    @property
    def candidates(self) -> int:
        """How many of the first cells can be a pitch."""
        return PITCH_COUNT * self.per_semitone

    def midi(self, cells: Floats) -> Floats:
        return LOWEST_MIDI + (cells - self.per_semitone // 2) / self.per_semitone

    def hz(self, cells: Floats) -> Floats:
        return midi_to_hz(self.midi(cells), self.tuning_hz)

    def project(self, spectra: Spectrogram) -> Floats:
        """(frames, cells): the greatest magnitude in each cell, interpolated in narrow cells."""
        magnitudes = spectra.magnitudes
        last = spectra.magnitudes.shape[1] - 1
        cells = np.arange(self.size, dtype=float)
        centre = np.minimum(self.hz(cells) / spectra.bin_hz, last - 1)
        below = centre.astype(int)
        share = (centre - below).astype(np.float32)
        by_bin = np.ascontiguousarray(magnitudes.T)  # whole rows are much faster to gather
        result = by_bin[below] * (1 - share[:, None]) + by_bin[below + 1] * share[:, None]
        first = np.ceil(self.hz(cells - 0.5) / spectra.bin_hz).astype(int)
        stop = np.minimum(np.ceil(self.hz(cells + 0.5) / spectra.bin_hz).astype(int), last + 1)
        for step in range(int((stop - first).max())):
            wide = np.flatnonzero(first + step < stop)
            result[wide] = np.maximum(result[wide], by_bin[first[wide] + step])
        projected: Floats = result.T
        return projected

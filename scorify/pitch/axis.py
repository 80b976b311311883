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
        by_bin = np.ascontiguousarray(spectra.magnitudes.T)  # Whole rows are much faster to gather.
        cells = np.arange(self.size, dtype=float)
        centre_bin = np.minimum(self.hz(cells) / spectra.bin_hz, len(by_bin) - 2)
        bin_below = centre_bin.astype(int)
        share_above = (centre_bin - bin_below).astype(np.float32)[:, None]
        by_cell = by_bin[bin_below] * (1 - share_above) + by_bin[bin_below + 1] * share_above

        first_bin = np.ceil(self.hz(cells - 0.5) / spectra.bin_hz).astype(int)
        stop_bin = np.ceil(self.hz(cells + 0.5) / spectra.bin_hz).astype(int)
        bin_counts = np.minimum(stop_bin, len(by_bin)) - first_bin
        for step in range(bin_counts.max()):
            wide = np.flatnonzero(bin_counts > step)
            by_cell[wide] = np.maximum(by_cell[wide], by_bin[first_bin[wide] + step])
        return by_cell.T

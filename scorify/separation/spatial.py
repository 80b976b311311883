"""Two channels into two sources."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from scorify.core.arrays import TINY, Complexes
from scorify.core.audio import Audio, playing_level
from scorify.core.mapped_audio import powers
from scorify.core.spectra import OVERLAP, filtered, frame_size, stft
from scorify.separation.directions import HIGHEST_HZ, Direction, locate, steering
from scorify.separation.infomax import inverse, unmix_each_bin, unmix_once
from scorify.separation.ordering import by_direction, by_direction_and_company

LOCATING_WINDOW_S = 0.064
WINDOW_S = 0.384  # A frame must outlast the room's strong echoes.
LEARNING_FRAMES = 600  # A longer recording is sampled in stretches.
STRETCH_FRAMES = 30
PANNED_PHASE_SHARE = 0.03  # In a panned mix, this share of the power may be out of phase.
PANNED_OBSERVATIONS = 20000


@dataclass(frozen=True)
class Separator:
    filters: Complexes  # (sources, channels, bins)
    size: int  # of a frame
    directions: tuple[Direction, Direction]

    def apply(self, audio: Audio) -> tuple[Audio, Audio]:
        """The left source and the right, each as its nearer microphone heard it."""
        left, right = filtered(audio.samples, self.unmixed, size=self.size, stage="Separating").T
        return Audio(left, audio.rate_hz), Audio(right, audio.rate_hz)

    def unmixed(self, spectra: Complexes) -> Complexes:
        return np.asarray(self.filters[:, 0] * spectra[:, :1] + self.filters[:, 1] * spectra[:, 1:])


def sample_spectra(audio: Audio, size: int) -> Complexes:
    """(frames, channels, bins) at a standard level: all, or loud stretches spread evenly."""
    count = len(audio.samples) * OVERLAP // size + 1
    if count <= LEARNING_FRAMES:
        return stft(audio.samples, range(count), size) / np.float32(playing_level(audio))
    stretches = LEARNING_FRAMES // STRETCH_FRAMES
    power = powers(audio.samples, size // OVERLAP * STRETCH_FRAMES)
    starts = [
        STRETCH_FRAMES * int(group[power[group].argmax()])
        for group in np.array_split(np.arange(len(power)), stretches)
    ]
    spectra = [stft(audio.samples, range(start, start + STRETCH_FRAMES), size) for start in starts]
    return np.concatenate(spectra) / np.float32(playing_level(audio))


def learn_separator(audio: Audio) -> Separator:
    """The filters that separate two players in two channels.

    A panned mix needs one matrix for all frequencies. Microphones in a room need one for each, and
    its two outputs must then be matched to the players.
    """
    size = frame_size(LOCATING_WINDOW_S, audio.rate_hz)
    spectra = sample_spectra(audio, size)
    hz = fft.rfftfreq(size, 1 / audio.rate_hz)
    directions = locate(spectra, hz)
    if _is_panned(spectra):
        matrix = _one_matrix(spectra[..., hz < HIGHEST_HZ])[None]
        unmixing = by_direction(matrix, steering(directions, hz[:1])).repeat(len(hz), axis=0)
    else:
        size = frame_size(WINDOW_S, audio.rate_hz)
        hz = fft.rfftfreq(size, 1 / audio.rate_hz)
        spectra, vectors = sample_spectra(audio, size), steering(directions, hz)
        unmixing = by_direction_and_company(unmix_each_bin(spectra, vectors), vectors, spectra)
    nearer = [int(direction.leftness < 0) for direction in directions]
    gains = inverse(unmixing)[:, nearer, [0, 1]]
    return Separator(
        (gains[..., None] * unmixing).transpose(1, 2, 0).astype(np.complex64), size, directions
    )


def _is_panned(spectra: Complexes) -> bool:
    """A pan pot delays nothing, so over time each frequency's two channels are in phase."""
    cross = (spectra[:, 0] * spectra[:, 1].conj()).sum(axis=0)
    return bool(abs(cross.imag).sum() < PANNED_PHASE_SHARE * (abs(spectra) ** 2).sum() / 2 + TINY)


def _one_matrix(spectra: Complexes) -> Complexes:
    """Learned on spectra, which are sparse even where a waveform is not."""
    cells = spectra.real.transpose(1, 0, 2).reshape(2, -1).astype(float)
    return unmix_once(cells[:, :: 1 + cells.shape[1] // PANNED_OBSERVATIONS]).astype(complex)

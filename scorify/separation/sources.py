"""Whether a recording holds one source or two, and each as a recording of its own."""

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.core.audio import Audio, mono, playing_level, side_by_side
from scorify.core.errors import ScorifyError
from scorify.core.spectra import frame_size
from scorify.separation.spatial import learn_separator, sample_spectra

WINDOW_S = 0.128
HIGHEST_HZ = 5000.0
LEAST_SECOND_SHARE = 3e-4  # Channels differ if no filter of one explains this share of the power.
QUIETEST_SOURCE = 0.06  # A source under this share of the other's level is only an echo.
MOST_LIKENESS = 0.62  # Duets stay under 0.55, and a solo split in two is over 0.7.


def find_sources(audio: Audio, count: int | None) -> tuple[Audio, ...]:
    """Separate a recording by direction, if it holds two players who can be told apart.

    Returns one or two single channels at the recording's rate, the left one first. `count` is the
    number of sources if the user knows it. A single player in a room also gives two outputs, so
    they are kept only if they hold different partials.
    """
    separable = count != 1 and audio.channels == 2 and _channels_differ(audio, surely=count == 2)
    if count == 2 and not separable:
        raise ScorifyError(
            "Two sources can only be told apart in two channels that differ; "
            "give such a recording, or leave out --sources."
        )
    if separable:
        sources = learn_separator(audio).apply(audio)
        if count == 2 or _are_two(sources):
            return sources
    return (mono(audio),)


def _channels_differ(audio: Audio, *, surely: bool) -> bool:
    spectra = sample_spectra(audio, frame_size(WINDOW_S, audio.rate_hz)).transpose(2, 1, 0)
    powers = np.linalg.eigvalsh((spectra @ spectra.conj().transpose(0, 2, 1)).astype(complex))
    return bool(powers[:, 0].sum() > LEAST_SECOND_SHARE * powers.sum() / (300 if surely else 1))


def _are_two(sources: tuple[Audio, Audio]) -> bool:
    """A solo and its own reverberation have the same partials, which rise and fall together."""
    levels = list(map(playing_level, sources))
    if min(levels) < QUIETEST_SOURCE * max(levels):
        return False
    size = frame_size(WINDOW_S, sources[0].rate_hz)
    magnitudes = abs(
        sample_spectra(side_by_side(sources), size)[::2, :, : round(HIGHEST_HZ * WINDOW_S)]
    )
    changes = np.diff(np.log1p(3 * magnitudes / np.sqrt(np.mean(magnitudes**2))), axis=0)
    return _cosine(magnitudes) + _cosine(changes) < MOST_LIKENESS


def _cosine(pair: Floats) -> float:
    left, right = pair[:, 0].ravel(), pair[:, 1].ravel()
    return float(left @ right / (np.linalg.norm(left) * np.linalg.norm(right) + TINY))

"""What the syllable network sees of each frame of a sung line.

No cue tells where the pitch lies between semitones, so a singer who drifts looks like any other.
Training and transcription share this file, so a change needs new weights.
"""

from functools import cache

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Floats
from scorify.core.audio import Audio
from scorify.core.pitches import LOWEST_MIDI
from scorify.core.spectra import Framing, spectrogram
from scorify.pitch.contour import HARMONICS, Contour, sung_contour
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import CERTAIN, Hearing
from scorify.pitch.timbres import PLANES

REST, ONSET, HELD = range(3)  # The network's first output has these classes.
# Its second is the way from the contour to the note's own pitch, in semitones, or else "further".
BENDS = np.linspace(-3, 3, 31)
STEPS = np.array([-12, -8, -5, -3, -2, -1, 1, 2, 3, 5, 8, 12])  # frames
WIDE_MOVE = 2.0  # Moves of many more semitones than this look alike.
SHORT = Framing(window_s=0.032, hop_s=HOP_S, padding=1.0)
BANDS, FLOOR = 20, 1e-3
HEARD_PLANES = ("tone onset", "tone", "struck onset", "struck")
HEARD_WIDTHS = (3, 9, 49)  # semitones around the contour
SYLLABLE_CUE_COUNT = (
    len(STEPS) + 2 * len(HARMONICS) + 2 * BANDS + len(HEARD_PLANES) * len(HEARD_WIDTHS) + 1
)


def syllable_cues(
    audio: Audio, hearing: Hearing, span: range, *, level: float, tuning_hz: float
) -> tuple[Floats, Contour]:
    """(frames, SYLLABLE_CUE_COUNT), and the contour that they follow."""
    planes = [hearing.cells.dense(span, PLANES.index(name)) / CERTAIN for name in HEARD_PLANES]
    held = planes[HEARD_PLANES.index("tone")]
    contour = sung_contour(audio, span, held, level=level, tuning_hz=tuning_hz)
    frames, pitches = np.arange(len(span)), contour.midi.round().astype(int) - LOWEST_MIDI
    moves = contour.midi.take(frames[:, None] + STEPS, mode="clip") - contour.midi[:, None]
    bands = _band_levels(audio, span, level)
    cues = [
        2 * np.tanh(moves / WIDE_MOVE),
        _compressed(contour.harmonics),
        _compressed(contour.harmonics) - _compressed(contour.valleys),
        bands,
        3 * np.diff(bands, axis=0, prepend=bands[:1]),
        *(
            2 * np.sqrt(maximum_filter1d(plane, width, axis=1)[frames, pitches])
            for plane in planes
            for width in HEARD_WIDTHS
        ),
        contour.midi / 12 - 5,
    ]
    return np.column_stack(cues).astype(np.float32), contour


def _compressed(magnitudes: Floats) -> Floats:
    """From about -1 in silence to 1 at the playing level."""
    return np.log10(magnitudes + FLOOR) / 1.5 + 1


def _band_levels(audio: Audio, span: range, level: float) -> Floats:
    """They tell vowels from consonants, and one vowel from the next."""
    spectra = spectrogram(audio, span, SHORT, gain=1 / level)
    bands = _mel_bands(spectra.magnitudes.shape[1], spectra.bin_hz)
    return _compressed(np.sqrt(spectra.magnitudes**2 @ bands))


@cache
def _mel_bands(bins: int, bin_hz: float) -> Floats:
    """(bins, BANDS): triangles that are equally wide on the mel scale."""
    mels = np.log1p(np.arange(bins) * bin_hz / 700)
    places = mels[:, None] / mels[-1] * (BANDS + 1) - np.arange(1, BANDS + 1)
    return (1 - abs(places)).clip(0).astype(np.float32)

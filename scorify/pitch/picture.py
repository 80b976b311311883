"""A spectrogram to look at, on the pitch axis."""

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.core.audio import Audio, mono
from scorify.core.blocks import spans
from scorify.core.pitches import HIGHEST_MIDI, LOWEST_MIDI, STANDARD_TUNING_HZ
from scorify.core.spectra import Framing, spectrogram
from scorify.pitch.axis import PitchAxis

WINDOW_S = 0.093
FINEST_HOP_S = 0.015
CELLS_PER_SEMITONE = 3
RANGE_DB = 55
BLOCK_FRAMES = 500
MARGIN_SEMITONES = 4


def pitch_range(midi: list[int]) -> tuple[int, int]:
    """The lowest and highest pitch to draw: those of the notes, with a margin."""
    with_margins = (min(midi) - MARGIN_SEMITONES, max(midi) + MARGIN_SEMITONES)
    low, high = np.clip(with_margins, LOWEST_MIDI, HIGHEST_MIDI).tolist()
    return min(low, min(midi)), max(high, max(midi))


def spectrogram_image(
    audio: Audio, low: int, high: int, *, columns: int, tuning_hz: float = STANDARD_TUNING_HZ
) -> Floats:
    """Darkness from 0 to 1, with the note `high` at the top and `low` at the bottom."""
    audio = mono(audio)
    axis = PitchAxis(CELLS_PER_SEMITONE, tuning_hz)
    framing = Framing(WINDOW_S, hop_s=max(FINEST_HOP_S, audio.duration_s / columns))
    first_cell = (low - LOWEST_MIDI) * CELLS_PER_SEMITONE
    stop_cell = (high + 1 - LOWEST_MIDI) * CELLS_PER_SEMITONE
    blocks = []
    for span in spans(framing.count(audio), BLOCK_FRAMES):
        on_axis = axis.project(spectrogram(audio, span, framing))
        blocks.append(on_axis[:, first_cell:stop_cell])
    magnitudes = np.concatenate(blocks).T[::-1]
    level_db = 20 * np.log10(magnitudes + TINY)
    darkness = 1 + (level_db - level_db.max()) / RANGE_DB
    return np.asarray(darkness.clip(0) ** 1.5)

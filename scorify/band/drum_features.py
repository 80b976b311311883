"""What the drum network sees and says.

Training and transcription share this file, so a change needs new weights.
"""

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.audio import Audio
from scorify.core.drums import (
    CLOSED_HAT,
    CRASH,
    FLOOR_TOM,
    HIGH_TOM,
    KICK,
    MIDDLE_TOM,
    OPEN_HAT,
    PEDAL_HAT,
    RIDE,
    SIDE_STICK,
    SNARE,
)
from scorify.core.spectra import Framing, spectrogram
from scorify.pitch.features import HOP_S
from scorify.pitch.mel import mel_levels

HALF_STEPS = Framing(0.032, HOP_S / 2, padding=1)
MEL_BANDS = 64
PLANES = 4
RISE_GAIN = 8.0
# The network says whether each family is struck, and then which of its drums that would be.
FAMILIES = (
    (KICK,),
    (SNARE, SIDE_STICK),
    (CLOSED_HAT, OPEN_HAT, PEDAL_HAT),
    (FLOOR_TOM, MIDDLE_TOM, HIGH_TOM),
    (RIDE,),
    (CRASH,),
)


def drum_features(audio: Audio, span: range, *, level: float) -> Floats:
    """(steps, PLANES * MEL_BANDS): the mel bands of each half of a step, and then their rises."""
    halves = range(2 * span.start - 1, 2 * span.stop)
    mels = mel_levels(spectrogram(audio, halves, HALF_STEPS, gain=1 / level), MEL_BANDS)
    levels = 4 * mels[1:] - 1
    rises = RISE_GAIN * np.diff(mels, axis=0)
    return np.c_[levels.reshape(len(span), -1), rises.reshape(len(span), -1)].astype(np.float32)

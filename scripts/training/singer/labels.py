"""The pitch of a clean voice, model-labelled by SwiftF0 (Nieradzik 2025)."""

from functools import cache

import numpy as np
from swift_f0 import SwiftF0

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.notes.voices import FRAME_S

VOICED_CONFIDENCE = 0.5
LOWEST_HZ = 55
HIGHEST_HZ = 1400
QUIETEST_DB = 35  # under the loudest frame


@cache
def _detector() -> SwiftF0:
    return SwiftF0(threads=1, spin=False)


def labelled_f0_hz(sound: Floats) -> Floats:
    """For each of the vocoder's frames. It is 0 where there is no voice."""
    result = _detector().detect(sound / abs(sound).max(), RATE, LOWEST_HZ, HIGHEST_HZ)
    is_voiced = result.confidence >= VOICED_CONFIDENCE
    is_voiced &= result.loudness_db > result.loudness_db.max() - QUIETEST_DB
    times_s = np.arange(round(len(sound) / RATE / FRAME_S)) * FRAME_S
    if not is_voiced.any():
        return np.zeros(len(times_s))
    f0_hz = np.interp(times_s, result.timestamps[is_voiced], result.pitch_hz[is_voiced])
    return np.where(np.interp(times_s, result.timestamps, is_voiced) > 0.5, f0_hz, 0)

"""What the note network heard beside the singer."""

import numpy as np

from scorify.core.arrays import Bools, Floats
from scorify.pitch.hearing import Hearing
from scorify.singer.line import Line

VOICED = 0.3
NEAR_SEMITONES = 1.5
OVERTONE_SEMITONES = (0, 12, 19)
VOCAL_SHARE = 0.5


def vocal_shares(hearing: Hearing) -> Floats:
    """For each cell, how much it sounds like somebody singing or speaking."""
    return hearing.timbre("voice") + hearing.timbre("speech")


def _under_voice(hearing: Hearing, line: Line) -> Bools:
    """The cells of a held tone on the voice's pitch, or on one of its first overtones."""
    frames = hearing.frames.clip(0, len(line.midi) - 1)
    intervals = hearing.midi - line.midi[frames]
    is_near = abs(intervals[:, None] - np.array(OVERTONE_SEMITONES)).min(axis=1) < NEAR_SEMITONES
    is_held = hearing.plane("tone") > hearing.plane("struck")
    return (line.voiced[frames] > VOICED) & is_near & is_held


def without_singer(hearing: Hearing, line: Line) -> Hearing:
    return hearing.only(~_under_voice(hearing, line))


def without_speaker(hearing: Hearing, line: Line, is_spoken: Bools) -> Hearing:
    """Without the voice in the spoken frames. What is played under it stays."""
    if not is_spoken.any():
        return hearing
    is_voice = _under_voice(hearing, line) | (vocal_shares(hearing) > VOCAL_SHARE)
    return hearing.only(~(is_voice & is_spoken.take(hearing.frames, mode="clip")))

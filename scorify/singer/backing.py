"""What the note network heard beside the singer."""

import numpy as np

from scorify.core.arrays import Bools, Floats
from scorify.notes.presence import SURE
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing
from scorify.singer.line import Line

VOICED = 0.3
NEAR_SEMITONES = 1.5
OVERTONE_SEMITONES = (0, 12, 19)
VOCAL_SHARE = 0.5
HARMONY_S = 0.4  # What sounds this near a sung note belongs to its harmony.
CLEARLY_PLAYED_S = 0.4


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
    """A guitar or a piano often doubles the tune, so what is likely to be struck stays."""
    is_struck = np.maximum(hearing.plane("struck"), hearing.plane("struck onset")) > 0.5
    return hearing.only(is_struck | ~_under_voice(hearing, line))


def played_frames(hearing: Hearing, line: Line) -> Bools:
    """The frames in which an instrument surely sounds."""
    is_played = (hearing.plane("sounding") > SURE) & ~_is_voice(hearing, line)
    return np.bincount(hearing.frames[is_played], minlength=hearing.frame_count) > 0


def _is_voice(hearing: Hearing, line: Line) -> Bools:
    return _under_voice(hearing, line) | (vocal_shares(hearing) > VOCAL_SHARE)


def sounds_vocal(hearing: Hearing, frames: Bools) -> bool:
    """Whether the note network, too, takes most of what sounds in these frames for a voice."""
    weights = hearing.plane("sounding") * frames.take(hearing.frames, mode="clip")
    return bool(weights @ vocal_shares(hearing) > VOCAL_SHARE * weights.sum())


def without_speaker(hearing: Hearing, line: Line, is_spoken: Bools) -> Hearing:
    """Without the voice in the spoken frames. What is played under it stays."""
    if not is_spoken.any():
        return hearing
    is_speaker = _is_voice(hearing, line) & is_spoken.take(hearing.frames, mode="clip")
    return hearing.only(~is_speaker)


def played_classes(backing: Hearing, times_s: Floats) -> Floats:
    """(notes, 12): from 0 to 1, how clearly each pitch class is played around each sung note."""
    cells = 12 * backing.frames + backing.midi % 12
    sure = backing.plane("sounding") ** 2
    chroma = np.bincount(cells, sure, 12 * backing.frame_count).reshape(-1, 12)
    totals_s = HOP_S * np.vstack([np.zeros(12), chroma.clip(0, 1).cumsum(axis=0)])
    frames = (times_s + np.array([-HARMONY_S, HARMONY_S])) / HOP_S
    first, stop = frames.astype(int).clip(0, len(chroma)).T
    return ((totals_s[stop] - totals_s[first]) / CLEARLY_PLAYED_S).clip(0, 1)

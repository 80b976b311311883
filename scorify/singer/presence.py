"""Whether a recording has a voice in it, and whether that voice sings."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from scorify.core.arrays import TINY
from scorify.core.audio import Audio, playing_level
from scorify.core.blocks import map_blocks, spans
from scorify.notes.presence import clear_times_s, sounding_time_s
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing
from scorify.singer.backing import vocal_shares
from scorify.singer.line import Line, line_during

STRETCH_FRAMES = 750
PROBE_FRAMES = 125
PROBE_VOICED = 0.6
LEAST_PROBE_S = 0.2
LEAST_VOCAL = 0.015  # Under this, the two networks could not agree for as long as a probe needs.
SURELY_VOICED = 0.9
LIKELY_VOICED = 0.5  # This is enough if the user has named the voice.
LEAST_SUNG_SHARE = 0.1  # of the time in which the music sounds
LEAST_AGREEMENT = 0.3
ENOUGH_SUNG_S = 8.0  # So much singing is a part, however long the music is.
LEAST_BACKING_SHARE = 0.4  # Less is what the voice left behind, or a sound from another room.


def may_have_voice(audio: Audio, hearing: Hearing) -> bool:
    """A quick look, which spares most instrumental music the singer's network.

    In each stretch, that network hears only the moment that the note network found most vocal.
    """
    weights = hearing.plane("sounding") * vocal_shares(hearing)
    vocal = np.bincount(hearing.frames, weights, hearing.frame_count).astype(float)
    around = uniform_filter1d(vocal, PROBE_FRAMES, mode="constant")
    level = playing_level(audio)

    def has_voice(stretch: range) -> bool:
        first = max(0, stretch.start + int(around[stretch].argmax()) - PROBE_FRAMES // 2)
        line = line_during(audio, range(first, first + PROBE_FRAMES), level=level)
        is_voiced = _voiced_s(line, PROBE_VOICED) >= LEAST_PROBE_S
        return is_voiced and _agreement(line, hearing, PROBE_VOICED, first) > LEAST_AGREEMENT

    stretches = spans(hearing.frame_count, STRETCH_FRAMES)
    stretches = [stretch for stretch in stretches if around[stretch].max() > LEAST_VOCAL]
    stretches.sort(key=lambda stretch: -around[stretch].max())
    return any(map_blocks(has_voice, stretches, "Listening for a singer"))


def sings(line: Line, hearing: Hearing, *, is_named: bool) -> bool:
    """An instrument may pass for a voice, but seldom surely, for long, and with both networks."""
    enough_s = min(ENOUGH_SUNG_S, LEAST_SUNG_SHARE * sounding_time_s(hearing))
    if is_named:
        return _voiced_s(line, LIKELY_VOICED) > enough_s
    is_long = _voiced_s(line, SURELY_VOICED) > enough_s
    return is_long and _agreement(line, hearing, SURELY_VOICED) > LEAST_AGREEMENT


def backing_share(rest: Hearing, whole: Hearing) -> float:
    """The share of the music's time in which the `rest`, without the singer, clearly sounds."""
    return max(clear_times_s(rest)) / max(HOP_S, sounding_time_s(whole))


def _agreement(line: Line, hearing: Hearing, least_belief: float, first: int = 0) -> float:
    """How much the note network also hears a voice, at the pitch where the line has one.

    The line begins at the hearing's frame `first`.
    """
    frames = hearing.frames.astype(int) - first
    is_during = (frames >= 0) & (frames < len(line.midi))
    is_voiced = is_during & (line.voiced.take(frames, mode="clip") > least_belief)
    is_on_line = is_voiced & (abs(hearing.midi - line.midi.take(frames, mode="clip")) < 1)
    weights = hearing.plane("sounding") * is_on_line
    return float(weights @ vocal_shares(hearing) / (weights.sum() + TINY))


def _voiced_s(line: Line, least_belief: float) -> float:
    return HOP_S * int(np.count_nonzero(line.voiced > least_belief))

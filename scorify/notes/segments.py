"""Cut a recording into sounds: from each onset to the noise floor or the next onset."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from scorify.core.arrays import TINY, Floats, runs
from scorify.core.audio import Audio, playing_level
from scorify.core.spectra import frames
from scorify.notes.onsets import Onsets

HOP_S = 0.01
SMOOTHING_HOPS = 3
NOISE_PERCENTILE = 2
ABOVE_NOISE_DB = 6.0
# The noise floor is kept in this range under the playing level, as there may be no pause.
FLOOR_RANGE_DB = (-50.0, -22.0)
FADED_DB = 35.0  # A sound has ended when it is this far under its own peak.
SHORTEST_S = 0.05
BEFORE_S, AFTER_S = 0.06, 0.16  # The level is compared this far to each side of an onset.
ATTACK_S = 0.03
FRAME_HOP_S = 0.015
LISTENING_S = 0.6  # A note's pitch is read from this much of its start.


@dataclass(frozen=True)
class Segment:
    start_s: float
    stop_s: float
    level_db: float = 0.0
    rise_db: float = 0.0  # from the dip at its onset
    sharp: bool = False


def cut(audio: Audio, onsets: Onsets) -> list[Segment]:
    """One segment from each onset, until its sound fades or the next one begins."""
    level_db = _level_db(audio)
    floor_db = np.clip(np.percentile(level_db, NOISE_PERCENTILE) + ABOVE_NOISE_DB, *FLOOR_RANGE_DB)
    before, after, segments = round(BEFORE_S / HOP_S), round(AFTER_S / HOP_S), []
    starts = (onsets.times_s / HOP_S).round().astype(int)
    spans = pairwise([*starts[starts < len(level_db)].tolist(), len(level_db)])
    for (start, limit), sharp in zip(spans, onsets.sharp.tolist(), strict=False):
        levels = level_db[start : max(start + 1, limit - SMOOTHING_HOPS)]  # before the next attack
        sounding = runs(levels > max(floor_db, levels.max() - FADED_DB))
        stop = next((last for _, last in sounding if last > levels.argmax()), 0)
        stop = limit - start if stop == len(levels) else stop
        if stop * HOP_S >= SHORTEST_S:
            dip_db = level_db[max(0, start - before) : start + before // 2].min()
            segments.append(
                Segment(
                    start * HOP_S,
                    (start + stop) * HOP_S,
                    float(levels.max()),
                    float(levels[:after].max() - dip_db),
                    sharp,
                )
            )
    return segments


def _level_db(audio: Audio) -> Floats:
    hop = round(HOP_S * audio.rate_hz)
    blocks = frames(audio.samples[:, 0], range(len(audio.samples) // hop + 1), hop, hop)
    power = uniform_filter1d(
        np.einsum("ij,ij->i", blocks, blocks).astype(float) / hop, SMOOTHING_HOPS
    )
    return np.asarray(10 * np.log10(abs(power) / playing_level(audio) ** 2 + TINY))


def segment_frames(audio: Audio, segment: Segment, window_s: float) -> Floats:
    """(frames, size), from just after the attack; at least one, from the middle."""
    first_s = segment.start_s + ATTACK_S + window_s / 2
    last_s = min(segment.stop_s, segment.start_s + LISTENING_S) - window_s / 2
    if last_s < first_s:
        first_s = last_s = (segment.start_s + segment.stop_s) / 2
    hop = round(FRAME_HOP_S * audio.rate_hz)
    span = range(round(first_s * audio.rate_hz / hop), round(last_s * audio.rate_hz / hop) + 1)
    return frames(audio.samples[:, 0], span, round(window_s * audio.rate_hz), hop)

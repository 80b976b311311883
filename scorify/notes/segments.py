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
SHORTEST_S = 0.05
# The level is compared this far to each side of an onset.
BEFORE_S = 0.06
AFTER_S = 0.16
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
    is_inside = (onsets.times_s / HOP_S).round() < len(level_db)
    starts = (onsets.times_s[is_inside] / HOP_S).round().astype(int).tolist()
    spans = pairwise([*starts, len(level_db)])
    segments = [
        _segment(level_db, start, limit, float(floor_db), sharp)
        for (start, limit), sharp in zip(spans, onsets.sharp[is_inside].tolist(), strict=True)
    ]
    return [segment for segment in segments if segment]


def _segment(
    level_db: Floats, start: int, limit: int, floor_db: float, sharp: bool
) -> Segment | None:
    """From the hop `start` until the sound is under the floor, or `limit`. None if too short."""
    # The smoothing lets the next attack raise the last few hops, so they are left out.
    sound_db = level_db[start : max(start + 1, limit - SMOOTHING_HOPS)]
    loudest = sound_db.argmax()
    fades = (stop for _, stop in runs(sound_db > floor_db) if stop > loudest)
    hop_count = next(fades, 0)
    if hop_count == len(sound_db):
        hop_count = limit - start
    if hop_count * HOP_S < SHORTEST_S:
        return None
    hops_before = round(BEFORE_S / HOP_S)
    dip_db = level_db[max(0, start - hops_before) : start + hops_before // 2].min()
    attack_db = sound_db[: round(AFTER_S / HOP_S)].max()
    return Segment(
        start_s=start * HOP_S,
        stop_s=(start + hop_count) * HOP_S,
        level_db=float(sound_db[loudest]),
        rise_db=float(attack_db - dip_db),
        sharp=sharp,
    )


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

"""Where each pitch is attacked, without learning. This is what keeps repeated notes apart."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d

from scorify.core.arrays import TINY, Floats
from scorify.core.pitches import PITCH_COUNT
from scorify.pitch.axis import PitchAxis
from scorify.pitch.salience import harmonic_cells

PARTIALS = 12
LEVEL_PARTIALS = 3
FLOOR = 1e-3  # of the playing level
NOISE_SHARE = 0.3  # An attack adds noise between the partials, and that counts against them.
SMOOTHING_S = 0.012
VALLEY_S = 0.28  # The rims of a dip may lie this far to each side.
VALLEY_DB = 4.5  # A dip this deep is as likely a new note as not.
TREMOLO_S = 0.3
TREMOLO_DB = 4.0  # Among other dips, it must be up to this much deeper.
JUMP_S = 0.05
JUMP_DB = 7.0  # A sudden rise by this is as likely a plucked or struck note as not.
LOOK_AHEAD_S = 0.1
SOUNDING = 0.5


def partials_and_level(magnitudes: Floats, axis: PitchAxis) -> tuple[Floats, Floats]:
    """Two measures in dB, each (frames, 88), from magnitudes on the pitch axis.

    The first is the mean of the partials' decibels. Vibrato sways single partials but hardly moves
    their mean, whereas a new attack lowers them all.
    """
    peaks = maximum_filter1d(magnitudes, axis.per_semitone, axis=1)
    partials = np.arange(1, PARTIALS + 1)
    on, between = (_comb(axis, tuple(partials + shift)) for shift in (0, 0.5))
    mean = np.log10(peaks + FLOOR) @ on - NOISE_SHARE * np.log10(magnitudes + FLOOR / 10) @ between
    power = peaks**2 @ _comb(axis, tuple(partials[:LEVEL_PARTIALS])) * LEVEL_PARTIALS
    return 20 * mean, 10 * np.log10(power + TINY)


def attacks(partials_db: Floats, sustain: Floats, hop_s: float) -> Floats:
    """(frames, 88), 0 to 1: where a pitch begins to sound, dips and returns, or jumps."""
    partials_db = gaussian_filter1d(partials_db, SMOOTHING_S / hop_s, axis=0)
    rim, jump, ahead = (max(1, round(s / hop_s)) for s in (VALLEY_S, JUMP_S, LOOK_AHEAD_S))
    sounding = sustain > SOUNDING
    # Only a pitch that sounds on both sides is being repeated.
    held = np.roll(sounding, ahead, axis=0) & np.roll(sounding, -ahead, axis=0)
    bottom = held & (partials_db == minimum_filter1d(partials_db, 2 * ahead + 1, axis=0))
    valley = bottom * (
        np.minimum(_greatest(partials_db, -rim), _greatest(partials_db, rim)) - partials_db
    )
    rise = bottom * (_greatest(partials_db, jump) - partials_db)
    needed_db = VALLEY_DB + np.minimum(_deepest_nearby(valley, hop_s), TREMOLO_DB)
    evidence = np.maximum(valley / needed_db, rise / JUMP_DB)
    begins = sounding & ~np.roll(sounding, 1, axis=0) & ~held
    return np.asarray(np.maximum(evidence**4 / (1 + evidence**4), begins), np.float32)


def _deepest_nearby(valley_db: Floats, hop_s: float) -> Floats:
    """The deepest other dip within one cycle of a tremolo."""
    reach = max(1, round(TREMOLO_S / hop_s))
    earlier = np.roll(valley_db, 1, axis=0)
    later = np.roll(valley_db, -1, axis=0)
    return np.maximum(_greatest(earlier, -reach), _greatest(later, reach))


def _greatest(values: Floats, reach: int) -> Floats:
    """The greatest value from each frame to `reach` frames later, or if negative earlier."""
    size = abs(reach) + 1
    origin = -(size // 2) if reach > 0 else (size - 1) // 2
    return np.asarray(maximum_filter1d(values, size, axis=0, origin=origin))


@lru_cache(maxsize=12)
def _comb(axis: PitchAxis, ratios: tuple[float, ...]) -> Floats:
    """(cells, 88): takes the mean over each pitch's multiples that lie on the axis."""
    own = np.arange(PITCH_COUNT) * axis.per_semitone + axis.per_semitone // 2
    cells = own + np.array([[harmonic_cells(axis, ratio)] for ratio in ratios])
    comb = (np.arange(axis.size)[:, None, None] == cells).sum(axis=1)
    return np.asarray(comb / np.maximum(comb.sum(axis=0), 1), np.float32)
